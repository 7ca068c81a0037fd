#include "drivers/slow/tunnels.h"

#include <stdlib.h>

#include "drivers/core/address_hash.h"

bool tunnel_index_init(struct tunnel_index *index, uint32_t tunnel_legs)
{
	index->buckets = calloc(tunnel_legs, sizeof(uint32_t));
	index->next = calloc((size_t)tunnel_legs * LEG_PATHS + 1, sizeof(uint32_t));
	index->mask = tunnel_legs - 1;
	return index->buckets && index->next;
}

void tunnel_index_free(struct tunnel_index *index)
{
	free(index->buckets);
	free(index->next);
}

uint32_t tunnel_index_first(const struct tunnel_index *index, const struct ip_address *peer,
			    uint32_t teid)
{
	return index->buckets[address_hash(peer, teid) & index->mask];
}

/* NULL if the leg has no such far end. */
static uint32_t *bucket_of(struct tunnel_index *index, const struct leg *leg, unsigned path)
{
	const struct leg_destination *to = &leg->to[path];

	if (leg->kind != LEG_GTPU || !ip_is_set(&to->address))
		return NULL;
	return &index->buckets[address_hash(&to->address, to->teid) & index->mask];
}

void tunnel_index_add(struct tunnel_index *index, uint32_t leg_index, const struct leg *leg)
{
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		uint32_t *bucket = bucket_of(index, leg, path);
		uint32_t end = leg_index * LEG_PATHS + path + 1;

		if (!bucket)
			continue;
		index->next[end] = *bucket;
		*bucket = end;
	}
}

void tunnel_index_remove(struct tunnel_index *index, uint32_t leg_index, const struct leg *leg)
{
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		uint32_t *link = bucket_of(index, leg, path);
		uint32_t end = leg_index * LEG_PATHS + path + 1;

		if (!link)
			continue;
		while (*link != end)
			link = &index->next[*link];
		*link = index->next[end];
	}
}
