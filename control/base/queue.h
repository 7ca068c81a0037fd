/*
 * Messages that wait their turn, in blocks from a pool that many queues share, so that waiting
 * allocates nothing.
 */
#pragma once

#include "control/base/bytes.h"
#include "control/base/pool.h"

/* A zeroed queue is empty. */
struct queue {
	uint32_t first_block, last_block;
	uint32_t messages;
};

bool queue_pool_init(struct pool *blocks, uint32_t kilobytes);

/* False, and nothing queued, if the pool has no room. The tag is the caller's own. */
bool queue_push(struct pool *blocks, struct queue *queue, uint8_t tag, struct bytes message);
/* Moves the oldest message of a queue that has one into a buffer of MESSAGE_MAX octets. */
struct bytes queue_pop(struct pool *blocks, struct queue *queue, uint8_t *tag, uint8_t *buffer);
/* The same, but leaves it in the queue. NO_BYTES if there is none. */
struct bytes queue_peek(const struct pool *blocks, const struct queue *queue, uint8_t *buffer);
void queue_clear(struct pool *blocks, struct queue *queue);
