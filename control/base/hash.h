/* A fixed-size hash table of intrusive lists. The caller compares whole keys. */
#pragma once

#include "control/base/bytes.h"
#include "control/base/list.h"

struct hash {
	struct list *buckets;
	uint32_t mask;
	uint64_t seed; /* so that a peer can't choose keys that collide */
};

bool hash_init(struct hash *hash, uint32_t expected_items, uint64_t seed);
void hash_free(struct hash *hash);
uint64_t hash_bytes(const struct hash *hash, struct bytes key);

static inline uint64_t hash_mix(uint64_t value)
{
	value = (value ^ value >> 32) * 0xd6e8feb86659fd93ULL;
	value = (value ^ value >> 32) * 0xd6e8feb86659fd93ULL;
	return value ^ value >> 32;
}

static inline struct list *hash_bucket(const struct hash *hash, uint64_t key)
{
	return &hash->buckets[hash_mix(key ^ hash->seed) & hash->mask];
}

/* Items leave by list_remove(). */
static inline void hash_add(struct hash *hash, uint64_t key, struct list_node *node)
{
	list_add(hash_bucket(hash, key), node);
}

/* Visits every item that may have the key. */
#define hash_for_each(item, hash, key, type, member) \
	list_for_each(item, hash_bucket(hash, key), type, member)
