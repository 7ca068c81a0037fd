/*
 * The flow record. A bearer is two legs, one a direction; a leg is named by its place in one
 * table, which follows from the local address and port, or the TEID, that its packets arrive on.
 *
 * This file is the one source of the layout for C, BPF and SystemVerilog: fields are naturally
 * aligned, there is no hidden padding, and numbers are in host byte order.
 */
#pragma once

#include "dataplane/address.h"

#define GTPU_PORT 2152
#define LEG_MAX_LOCAL_ADDRESSES 16
#define LEG_PATHS 2 /* the second is used during a handover */
#define LEG_RFCI_COUNT 64
#define LEG_RFCI_DROP 0xff /* in rfci_map: the other side has no such frame format */

enum leg_kind {
	LEG_UNUSED,
	LEG_RTP, /* on an even port, with its RTCP on the next one */
	LEG_GTPU,
};

enum leg_flag {
	/* Report the source of the first RTP packet from an allowed sender. */
	LEG_LEARN_SOURCE = 1 << 0,
	/* Iu UP control frames are forwarded and also reported. */
	LEG_WATCH_IUUP = 1 << 1,
	/* Iu UP control frames are reported and not forwarded. */
	LEG_TRAP_IUUP = 1 << 2,
	/* Its packets may also arrive multiplexed (TS 25.444 5.3). */
	LEG_ACCEPT_MUX = 1 << 3,
	/* rfci_map applies to Iu UP data frames from senders[0] or [1], or to to[0] or [1]. */
	LEG_MAP_FROM_FIRST = 1 << 4,
	LEG_MAP_FROM_SECOND = 1 << 5,
	LEG_MAP_TO_FIRST = 1 << 6,
	LEG_MAP_TO_SECOND = 1 << 7,
};

/* As senders[1], it admits every address: data forwarded in a relocation has no known source. */
static inline struct ip_address ip_anyone(void)
{
	return (struct ip_address){ .words = { UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX } };
}

static inline bool ip_is_anyone(const struct ip_address *address)
{
	return (address->words[0] & address->words[1] & address->words[2] & address->words[3]) ==
	       UINT32_MAX;
}

struct leg_destination {
	struct ip_address address; /* not set: there is none, or none yet */
	uint32_t teid;
	uint16_t port;	   /* RTP's, or GTPU_PORT */
	uint16_t next_hop; /* the driver's to fill in; control leaves 0 */
	uint16_t local_port;
	uint8_t local_address; /* to send from: an index into leg_plan.addresses */
	uint8_t reserved;
};

struct leg {
	uint8_t kind;  /* enum leg_kind */
	uint8_t flags; /* enum leg_flag */
	uint8_t dscp;
	uint8_t local_address; /* that packets arrive on */
	uint32_t teid;	       /* GTP-U: the whole TEID that packets must carry */
	/* Source ports are not checked: real cells send GTP-U from any. */
	struct ip_address senders[LEG_PATHS];
	struct leg_destination to[LEG_PATHS];
	uint8_t rfci_map[LEG_RFCI_COUNT];
};

_Static_assert(sizeof(struct leg) == 160, "the layout is shared with BPF and the FPGA");

/* The shape of the table: the tunnel legs, then a run of RTP legs for each local address. */
struct leg_plan {
	struct ip_address addresses[LEG_MAX_LOCAL_ADDRESSES]; /* both sides', each once */
	uint32_t address_count;
	uint32_t tunnel_legs; /* a power of two: the low bits of a TEID are its leg */
	uint16_t first_port;  /* even */
	uint16_t port_pairs;
	uint16_t mux_port; /* 0: none */
	uint16_t reserved;
};

static inline uint32_t leg_count(const struct leg_plan *plan)
{
	return plan->tunnel_legs + plan->address_count * plan->port_pairs;
}

static inline uint32_t leg_of_teid(const struct leg_plan *plan, uint32_t teid)
{
	return teid & (plan->tunnel_legs - 1);
}

static inline bool leg_port_in_plan(const struct leg_plan *plan, uint16_t port)
{
	return (uint32_t)(port - plan->first_port) < 2U * plan->port_pairs;
}

/* Whether the UDP port is the user plane's. */
static inline bool plan_has_port(const struct leg_plan *plan, uint16_t port)
{
	return port == GTPU_PORT || leg_port_in_plan(plan, port) ||
	       (port == plan->mux_port && port != 0);
}

static inline uint32_t leg_of_port(const struct leg_plan *plan, uint32_t address, uint16_t port)
{
	return plan->tunnel_legs + address * plan->port_pairs +
	       (uint32_t)(port - plan->first_port) / 2;
}

/* The even port of an RTP leg. */
static inline uint16_t leg_port(const struct leg_plan *plan, uint32_t leg)
{
	return plan->first_port + 2 * ((leg - plan->tunnel_legs) % plan->port_pairs);
}
