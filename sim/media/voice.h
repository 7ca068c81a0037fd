/* One end of a speech bearer: Iu UP in support mode (TS 25.415) over RTP (TS 25.414 5.1.3). */
#pragma once

#include "sim/base/ladder.h"
#include "sim/media/amr.h"
#include "sim/media/multiplexer.h"

struct voice_frame {
	struct amr_format format;
	uint8_t quality;
	uint8_t number; /* modulo 16 */
	uint32_t timestamp;
	struct bytes payload;
};

struct voice_port;

struct voice_user {
	/* Optional. The peer has acknowledged voice_initialise(), or never did. */
	void (*initialised)(struct voice_port *port, bool acknowledged);
	/* NULL stands for a frame with a bad CRC, an unknown RFCI or the wrong size. */
	void (*heard)(struct voice_port *port, const struct voice_frame *frame);
};

struct voice_port {
	struct udp_port udp;
	const struct voice_user *user;
	enum lane lane;
	struct endpoint peer;	 /* as signalled, else as an initialisation reveals it */
	struct multiplexer *mux; /* or NULL */
	struct rfci_set rfcis;
	bool in_chain;
	struct timer repeat;
	unsigned attempts_left;
	uint16_t sequence;
	uint32_t ssrc;
};

bool voice_open(struct voice_port *port, struct sim *sim, const struct ip_address *address,
		enum lane lane, const struct voice_user *user);
/* Safe on a port that is closed. */
void voice_close(struct voice_port *port);

/* Offers the port's RFCIs to the peer. The peer's own offers are acknowledged at any time. */
void voice_initialise(struct voice_port *port);
/* Drops a frame whose format has no RFCI here. */
void voice_send(struct voice_port *port, const struct voice_frame *frame);

static inline struct transport voice_transport(const struct voice_port *port)
{
	return (struct transport){ port->udp.local.address, port->udp.local.port, false };
}
