#include "control/base/hash.h"

#include <stdlib.h>

bool hash_init(struct hash *hash, uint32_t expected_items, uint64_t seed)
{
	uint32_t buckets = 16;

	while (buckets < expected_items)
		buckets *= 2;
	*hash = (struct hash){
		.buckets = calloc(buckets, sizeof(struct list)),
		.mask = buckets - 1,
		.seed = seed,
	};
	return hash->buckets != NULL;
}

void hash_free(struct hash *hash)
{
	free(hash->buckets);
	hash->buckets = NULL;
}

uint64_t hash_bytes(const struct hash *hash, struct bytes key)
{
	uint64_t state = hash->seed + key.size;

	for (size_t at = 0; at < key.size; at += sizeof(uint64_t)) {
		size_t left = key.size - at;
		uint64_t word = 0;

		memcpy(&word, key.data + at, left < sizeof(word) ? left : sizeof(word));
		state = hash_mix(state ^ word) + hash->seed;
	}
	return state;
}
