/* Packets that wait for their leg to get a destination, oldest first. */
#pragma once

#include "dataplane/forward.h"

#define HELD_SLOTS 4096
#define HELD_PER_LEG 32
#define HELD_PACKET_MAX 1920

struct held_queue {
	struct held_packet *slots;
	uint8_t *counts; /* by leg */
	uint32_t oldest;
	uint32_t used; /* slots from the oldest on, with those that were taken in between */
};

bool held_init(struct held_queue *queue, uint32_t legs);
void held_free(struct held_queue *queue);

/* Both return how many packets were dropped: this one, or older ones. */
unsigned held_add(struct held_queue *queue, uint32_t leg, const struct arrival *in,
		  uint64_t expiry);
unsigned held_expire(struct held_queue *queue, uint64_t now);

/* The leg's oldest, valid until the next held_add(); NULL at the end. *cursor starts at 0. */
const struct arrival *held_take(struct held_queue *queue, uint32_t leg, uint32_t *cursor);

static inline unsigned held_count(const struct held_queue *queue, uint32_t leg)
{
	return queue->counts[leg];
}
