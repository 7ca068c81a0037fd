/* The neighbours. The host's thread keeps them, and workers read only dpdk.hops. */
#pragma once

#include "drivers/dpdk/plugin/state.h"

#define NEIGHBOUR_COUNT 65536 /* with NEXT_HOP_NONE */
#define NEIGHBOUR_TICK_MS 250
#define NEIGHBOUR_BUFFERS 1024 /* that may wait for an answer, in all */

/* One word, so that it changes at once. 0: not resolved. */
union hop {
	uint64_t word;
	struct {
		uint8_t mac[MAC_SIZE];
		uint8_t link;
		bool resolved;
	};
};

static inline union hop hop_at(const struct dpdk *dpdk, uint16_t index)
{
	return (union hop){ atomic_load_explicit(&dpdk->hops[index], memory_order_relaxed) };
}

bool neighbours_open(struct dpdk *dpdk);
void neighbours_close(struct dpdk *dpdk);
void neighbours_tick(struct dpdk *dpdk);

/* A counted reference to the next hop, which is kept resolved. NEXT_HOP_NONE if there is none. */
uint16_t neighbours_take(struct dpdk *dpdk, uint8_t local_address,
			 const struct ip_address *destination);
void neighbours_give_back(struct dpdk *dpdk, uint16_t index);

/* Takes an IP packet, which may have to wait for its neighbour's answer. */
void neighbours_send(struct sender *sender, struct rte_mbuf *buffer, uint8_t local_address,
		     const struct ip_address *destination);

enum news {
	NEWS_OVERHEARD, /* corrects a known neighbour */
	NEWS_WEAK,	/* only resolves one that is being asked for, or confirms it */
	NEWS_ASKED_US,	/* also adds one, since an answer to it will follow */
};

/* local_address is the one of ours that it asked for, with NEWS_ASKED_US. */
void neighbours_learn(struct dpdk *dpdk, unsigned link, const struct ip_address *address,
		      const uint8_t *mac, enum news news, uint8_t local_address);
