/* Where a bearer's packets go, as RANAP and HNBAP say it: an address, and a port or a TEID. */
#pragma once

#include "control/codec/per_reader.h"
#include "control/codec/per_writer.h"
#include "control/settings.h"

struct transport {
	struct ip_address address; /* not set: absent, or in no form that we know */
	uint32_t id;		   /* the TEID, or the UDP port of a binding id */
	bool is_tunnel;
};

static inline bool transport_equal(const struct transport *a, const struct transport *b)
{
	return a->id == b->id && a->is_tunnel == b->is_tunnel && ip_equal(&a->address, &b->address);
}

/* Transport Layer Address. Takes raw IPv4 and IPv6, and their NSAPs, padded or not. */
struct ip_address transport_read_address(struct per_reader *in);
void transport_write_address(struct per_writer *out, const struct ip_address *address,
			     enum address_form form);

/* RANAP's Iu Transport Association. False for a kind from a later release. */
bool transport_read_association(struct per_reader *in, struct transport *transport);
void transport_write_association(struct per_writer *out, const struct transport *transport);
