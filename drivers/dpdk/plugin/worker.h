/* A thread that polls one queue of each port. Whatever takes a frame also frees it. */
#pragma once

#include "drivers/dpdk/plugin/reassembly.h"

struct worker {
	_Alignas(RTE_CACHE_LINE_SIZE) struct sender sender;
	unsigned index;
	unsigned bells; /* a bit for each inbox that this burst has put something in */
	uint64_t by_verdict[VERDICT_FORWARD + 1];
	struct reassembly reassembly;
	_Atomic uint32_t round; /* the last in which it caught up */
	unsigned polls_in_round;
	pthread_t thread;
	bool running;
};

/* worker.c. workers_close() follows either result. */
bool workers_open(struct dpdk *dpdk);
bool workers_start(struct dpdk *dpdk, char *error, size_t error_size);
void workers_close(struct dpdk *dpdk);
/* Waits, though never for long, until they have taken what is in the ports' queues now. */
void workers_catch_up(struct dpdk *dpdk);
/* One burst from each port. Returns the number of frames. */
unsigned worker_poll(struct worker *worker);
void worker_drop(struct worker *worker, struct rte_mbuf *frame, enum bypass_counter why);
void worker_hand_over(struct worker *worker, enum inbox_kind kind, struct rte_mbuf *buffer);

/* shortcut.c: forwards what it can, and gives the rest to receive_frame(), all in order. */
void forward_burst(struct worker *worker, unsigned port, struct rte_mbuf **frames, unsigned count);

/* receive.c: any frame. */
void receive_frame(struct worker *worker, unsigned port, struct rte_mbuf *frame);
whole_frame_handler receive_reassembled;

/* relay.c: any UDP datagram for one of our addresses. */
void relay_datagram(struct worker *worker, struct rte_mbuf *frame, const struct ip_packet *packet,
		    uint8_t address);
