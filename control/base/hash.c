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
	size_t at = 0;
	uint64_t word;

	for (; at + sizeof(word) <= key.size; at += sizeof(word)) {
		memcpy(&word, key.data + at, sizeof(word));
		state = hash_mix(state ^ word) + hash->seed;
	}
	if (at == key.size)
		return state;
	word = 0;
	memcpy(&word, key.data + at, key.size - at);
	return hash_mix(state ^ word) + hash->seed;
}
