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

/* A fan is a device map whose entries all name one port. See fan.bpf.h. */
#define FAN_MAX_COPIES 64
#define FANS_PER_PORT (FAN_MAX_COPIES / 2 + 1)

/* The smallest of a port's fans that makes so many copies: they make 1, 2, 4, 6 and so on. */
static inline uint32_t fan_for(uint32_t copies)
{
	return copies == 1 ? 0 : (copies + 1) / 2;
}

static inline uint32_t fan_size(uint32_t fan)
{
	return fan ? 2 * fan : 1;
}

/* One for each CPU. */
struct xdp_counts {
	uint64_t by_verdict[VERDICT_FORWARD + 1];
};
