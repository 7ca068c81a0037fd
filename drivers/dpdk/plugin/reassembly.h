/* Fragments into packets, by DPDK's library. Each worker has its own table. */
#pragma once

#include <rte_ip_frag.h>

#include "drivers/dpdk/plugin/state.h"

#define REASSEMBLY_PACKETS 256
#define REASSEMBLY_BUFFERS (REASSEMBLY_PACKETS * RTE_LIBRTE_IP_FRAG_MAX_FRAG)

/* What tells the pieces of one packet from others, and where a piece lies in it. */
struct piece {
	struct ip_address source, destination;
	uint32_t id;
	uint32_t start, end;
	bool is_last;
};

struct reassembly {
	struct sender *sender; /* for its counts and pools */
	struct rte_ip_frag_tbl *table;
	struct rte_ip_frag_death_row dead;
	uint64_t next_expiry;

	/* The library takes few pieces a packet, so a long one's are joined as they come. */
	struct rte_mbuf *run;
	struct piece run_piece;
	uint64_t run_deadline;
};

/* Takes a frame, with its l2_len set. */
typedef void whole_frame_handler(void *context, struct rte_mbuf *frame);

bool reassembly_init(struct reassembly *reassembly, struct sender *sender);
void reassembly_free(struct reassembly *reassembly);

/* Takes a frame with its l2_len and port set, which the whole one will have too. */
void reassembly_add(struct reassembly *reassembly, struct rte_mbuf *frame,
		    const struct ip_packet *packet, whole_frame_handler *handler, void *context);
/* To be called often. */
void reassembly_expire(struct reassembly *reassembly, whole_frame_handler *handler, void *context);
