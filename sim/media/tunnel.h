/* GTP-U (TS 29.281): the tunnels that end at one local address. */
#pragma once

#include "control/base/hash.h"
#include "control/codec/transport.h"
#include "sim/media/udp.h"

struct tunnel;
typedef void tunnel_handler(struct tunnel *tunnel, struct bytes packet);

struct tunnel_site {
	struct udp_port receiver;
	struct udp_port sender; /* real cells don't send from the port that they listen on */
	struct hash tunnels;
	uint32_t last_teid;
	uint64_t strays; /* packets for no tunnel */
};

/* A zeroed one is closed. */
struct tunnel {
	struct tunnel_site *site;
	struct list_node in_site;
	uint32_t teid;
	struct transport peer;
	uint16_t sequence;
	tunnel_handler *handler;
};

bool tunnel_site_open(struct tunnel_site *site, struct sim *sim, const struct ip_address *address);
void tunnel_site_close(struct tunnel_site *site);

void tunnel_open(struct tunnel *tunnel, struct tunnel_site *site, tunnel_handler *handler);
void tunnel_close(struct tunnel *tunnel);
/* Does nothing until the peer is known. */
void tunnel_send(struct tunnel *tunnel, struct bytes packet);

static inline struct transport tunnel_transport(const struct tunnel *tunnel)
{
	return (struct transport){ tunnel->site->receiver.local.address, tunnel->teid, true };
}
