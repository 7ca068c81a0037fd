/* A single-producer, single-consumer ring of descriptors, fit for shared memory. */
#pragma once

#include <stdalign.h>
#include <stdatomic.h>
#include <stddef.h>

#include "drivers/ring/descriptors.h"

#define RING_SLOTS 4096U
#define RING_CACHE_LINE 64

/* The counts run freely and wrap. Zeroed memory is an empty ring. */
struct ring {
	alignas(RING_CACHE_LINE) _Atomic uint32_t produced;
	alignas(RING_CACHE_LINE) _Atomic uint32_t consumed;
	alignas(RING_DESCRIPTOR_SIZE) struct ring_descriptor slots[RING_SLOTS];
};

struct ring_pair {
	struct ring commands; /* control to driver */
	struct ring events;   /* driver to control */
};

static inline uint32_t ring_space(const struct ring *ring)
{
	return RING_SLOTS - (atomic_load_explicit(&ring->produced, memory_order_relaxed) -
			     atomic_load_explicit(&ring->consumed, memory_order_acquire));
}

/* The next slot, its header filled in, or NULL if the ring is full. ring_publish() sends it. */
static inline struct ring_descriptor *ring_claim(struct ring *ring, uint8_t type, uint32_t leg)
{
	if (ring_space(ring) == 0)
		return NULL;

	uint32_t produced = atomic_load_explicit(&ring->produced, memory_order_relaxed);
	struct ring_descriptor *slot = &ring->slots[produced % RING_SLOTS];

	slot->header =
		(struct ring_header){ .version = RING_ABI_VERSION, .type = type, .leg = leg };
	return slot;
}

static inline void ring_publish(struct ring *ring)
{
	uint32_t produced = atomic_load_explicit(&ring->produced, memory_order_relaxed);

	atomic_store_explicit(&ring->produced, produced + 1, memory_order_release);
}

/* The oldest descriptor, or NULL. It stays valid until ring_consume(). */
__attribute__((nonnull)) static inline const struct ring_descriptor *
ring_peek(const struct ring *ring)
{
	uint32_t consumed = atomic_load_explicit(&ring->consumed, memory_order_relaxed);

	if (atomic_load_explicit(&ring->produced, memory_order_acquire) == consumed)
		return NULL;
	return &ring->slots[consumed % RING_SLOTS];
}

static inline void ring_consume(struct ring *ring)
{
	uint32_t consumed = atomic_load_explicit(&ring->consumed, memory_order_relaxed);

	atomic_store_explicit(&ring->consumed, consumed + 1, memory_order_release);
}
