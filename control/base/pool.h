/*
 * Objects of one size, named by ids that hold an index and a generation, so that a stale id finds
 * nothing. An id is never 0 or all ones. Memory is touched only as far as the pool has been used.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct pool_slot {
	uint32_t id;	    /* the current one, or the last */
	uint32_t next_free; /* POOL_SLOT_LIVE while in use */
};

#define POOL_SLOT_LIVE UINT32_MAX

struct pool {
	char *objects;
	struct pool_slot *slots;
	size_t object_size;
	uint32_t capacity;
	uint32_t live;
	uint32_t touched; /* the highest index handed out so far */
	uint32_t index_mask;
	uint32_t id_mask;
	uint32_t oldest_free, newest_free;
};

/* id_bits is the width of the field that carries the ids; capacity + 2 must fit in it. */
bool pool_init(struct pool *pool, size_t object_size, uint32_t capacity, unsigned id_bits);
void pool_free(struct pool *pool);

/* A zeroed object and its id, or NULL if the pool is full. */
void *pool_take(struct pool *pool, uint32_t *id);
void pool_give_back(struct pool *pool, uint32_t id);

/* The next live object after *cursor, which starts at 0; NULL at the end. */
void *pool_next(const struct pool *pool, uint32_t *cursor);

/* Safe for any id, also one that a peer made up. */
static inline void *pool_find(const struct pool *pool, uint32_t id)
{
	uint32_t index = id & pool->index_mask;

	if (index > pool->touched || pool->slots[index].id != id ||
	    pool->slots[index].next_free != POOL_SLOT_LIVE)
		return NULL;
	return pool->objects + index * pool->object_size;
}

/* The live object with that index, of whichever generation, or NULL. */
static inline void *pool_at(const struct pool *pool, uint32_t index)
{
	return index <= pool->touched ? pool_find(pool, pool->slots[index].id) : NULL;
}
