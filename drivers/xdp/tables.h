/* The maps that the BPF programs share with the driver, which writes them through mmap. */
#pragma once

#include "dataplane/leg.h"
#include "dataplane/next_hop.h"
#include "dataplane/verdict.h"

#define XDP_NEXT_HOPS 65536

/*
 * A slot's sequence is odd while the driver writes it. A program that finds it odd, or changed
 * after reading, leaves the packet to the slow path, so none is lost or sees half of an update.
 */
struct leg_slot {
	uint64_t packets;
	uint64_t bytes;
	uint32_t sequence;
	uint32_t reserved[3];
	struct leg leg;
};

_Static_assert(sizeof(struct leg_slot) == 192, "all but the RFCI map fits in two cache lines");

struct next_hop_slot {
	uint32_t sequence;
	uint32_t reserved;
	struct next_hop hop;
};

struct xdp_settings {
	struct leg_plan plan;
	/* The port that has each address; 0 if neither has. */
	uint32_t address_interfaces[LEG_MAX_LOCAL_ADDRESSES];
	struct {
		uint32_t interface;
		uint32_t takes_xdp_frames; /* if not, packets for it go by TC */
	} ports[PORT_COUNT];
};

/* One for each CPU. */
struct xdp_counts {
	uint64_t by_verdict[VERDICT_FORWARD + 1];
};
