/*
 * The workers' copy of the legs. A slot's sequence is odd while the host's thread writes it, and a
 * worker that finds it odd, or changed after reading, leaves the packet to the next slower path.
 */
#pragma once

#include "drivers/dpdk/plugin/state.h"

#define ADDRESS_SLOT_BITS 8

struct leg_slot {
	_Alignas(RTE_CACHE_LINE_SIZE) uint32_t sequence;
	struct leg leg;			/* with the next hops of neighbours.h */
	struct driver_leg_stats before; /* the workers' figures when it came into use */
};

/*
 * What forward_decide() says of a plain packet from the first sender, worked out in advance, for a
 * leg that goes from IPv4 to one IPv4 destination. All is as it lies in a packet.
 */
struct shortcut {
	uint32_t sequence;
	uint32_t sender;
	uint32_t local; /* the address that it arrives on */
	uint32_t teid;
	struct {
		uint32_t source, destination;
		uint16_t source_port, destination_port;
	} out;
	uint32_t new_teid;
	uint16_t ip_sum;     /* of the new header, without length and identification */
	uint16_t udp_change; /* to the checksum, once the old source port is added to that */
	uint16_t pseudo_sum; /* of the old pseudo-header, without the length */
	uint16_t next_hop;   /* NEXT_HOP_NONE: there is no shortcut */
	uint8_t traffic_class;
};

/* With the first worker's figures, so that a packet on one core costs one cache line. */
struct shortcut_slot {
	_Alignas(RTE_CACHE_LINE_SIZE) struct shortcut shortcut;
	struct driver_leg_stats stats;
};

_Static_assert(sizeof(struct shortcut_slot) == RTE_CACHE_LINE_SIZE, "one cache line");

/* One of our IPv4 addresses. No two have the same slot. */
struct address_slot {
	uint32_t address;
	uint32_t first_leg;
	uint16_t vlan;
	uint8_t port; /* PORT_COUNT in an empty slot */
};

struct leg_table {
	struct leg_slot *slots;
	struct shortcut_slot *shortcuts;
	/* Each worker counts alone. The first one's figures are in the shortcuts. */
	struct driver_leg_stats *stats[DPDK_MAX_CORES];
	uint32_t count;
	uint32_t touched; /* one more than the highest index written */
	uint32_t multiplier;
	struct address_slot addresses[1 << ADDRESS_SLOT_BITS];
};

static inline uint32_t address_slot_of(uint32_t multiplier, uint32_t address)
{
	return address * multiplier >> (32 - ADDRESS_SLOT_BITS);
}

static inline struct driver_leg_stats *leg_stats_of(const struct leg_table *table, unsigned worker,
						    uint32_t leg)
{
	return worker == 0 ? &table->shortcuts[leg].stats : &table->stats[worker][leg];
}

static inline uint32_t sequence_before(const uint32_t *sequence)
{
	return __atomic_load_n(sequence, __ATOMIC_ACQUIRE);
}

/* Whether what was read since sequence_before() is whole. */
static inline bool sequence_holds(const uint32_t *sequence, uint32_t before)
{
	atomic_thread_fence(memory_order_acquire);
	return __atomic_load_n(sequence, __ATOMIC_RELAXED) == (before & ~1U);
}

/* False with errno. leg_table_close() follows either result. */
bool leg_table_open(struct dpdk *dpdk);
void leg_table_close(struct dpdk *dpdk);
void leg_table_write(struct dpdk *dpdk, uint32_t index, const struct leg *leg);
/* Finds every leg's next hops anew. */
void leg_table_reroute(struct dpdk *dpdk);
void leg_table_add_stats(struct dpdk *dpdk, uint32_t index, struct driver_leg_stats *stats);
