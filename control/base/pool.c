#include "control/base/pool.h"

#include <stdlib.h>
#include <string.h>

/* A freed slot rests behind this many others, so that late messages don't meet a reused id. */
#define RESTING_SLOTS 1024

bool pool_init(struct pool *pool, size_t object_size, uint32_t capacity, unsigned id_bits)
{
	uint32_t index_mask = 1;

	while (index_mask <= capacity)
		index_mask = index_mask << 1 | 1;
	*pool = (struct pool){
		.objects = calloc((size_t)capacity + 1, object_size),
		.slots = calloc((size_t)capacity + 1, sizeof(struct pool_slot)),
		.object_size = object_size,
		.capacity = capacity,
		.index_mask = index_mask,
		.id_mask = UINT32_MAX >> (32 - id_bits),
	};
	return pool->objects && pool->slots && index_mask <= pool->id_mask;
}

void pool_free(struct pool *pool)
{
	free(pool->objects);
	free(pool->slots);
	*pool = (struct pool){ 0 };
}

void *pool_take(struct pool *pool, uint32_t *id)
{
	uint32_t resting = pool->touched - pool->live;
	uint32_t index;

	if (pool->live == pool->capacity)
		return NULL;
	if (resting < RESTING_SLOTS && pool->touched < pool->capacity) {
		index = ++pool->touched;
		*id = index;
	} else {
		index = pool->oldest_free;
		pool->oldest_free = pool->slots[index].next_free;
		*id = (pool->slots[index].id + pool->index_mask + 1) & pool->id_mask;
	}
	pool->slots[index] = (struct pool_slot){ .id = *id, .next_free = POOL_SLOT_LIVE };
	pool->live++;
	return memset(pool->objects + index * pool->object_size, 0, pool->object_size);
}

void pool_give_back(struct pool *pool, uint32_t id)
{
	uint32_t index = id & pool->index_mask;

	pool->slots[index].next_free = 0;
	if (pool->oldest_free)
		pool->slots[pool->newest_free].next_free = index;
	else
		pool->oldest_free = index;
	pool->newest_free = index;
	pool->live--;
}

void *pool_next(const struct pool *pool, uint32_t *cursor)
{
	while (*cursor < pool->touched) {
		if (pool->slots[++*cursor].next_free == POOL_SLOT_LIVE)
			return pool->objects + *cursor * pool->object_size;
	}
	return NULL;
}
