#include "control/hnbap/uras.h"

#include <stdlib.h>

#define BUCKETS 65536
/* Bounds the work of one registration. */
#define MOST_OVERLAPS_VISITED 256

struct overlap {
	struct list_node by_pair;
	uint32_t cells;
	struct overlap_end {
		struct list_node in_ura;
		struct ura *other;
	} ends[2];
};

bool uras_init(struct uras *uras, uint64_t seed)
{
	return hash_init(&uras->by_id, BUCKETS, seed) && hash_init(&uras->overlaps, BUCKETS, seed);
}

void uras_free(struct uras *uras)
{
	hash_free(&uras->by_id);
	hash_free(&uras->overlaps);
}

struct ura *uras_find(const struct uras *uras, uint32_t id)
{
	hash_for_each(ura, &uras->by_id, id, struct ura, by_id) {
		if (ura->id == id)
			return ura;
	}
	return NULL;
}

static void free_if_empty(struct ura *ura)
{
	if (ura->places.first)
		return;
	list_remove(&ura->by_id);
	free(ura);
}

bool uras_join(struct uras *uras, uint32_t id, struct ura_place *place, struct prefix prefix)
{
	struct ura *ura = uras_find(uras, id);

	if (!ura) {
		ura = calloc(1, sizeof(*ura));
		if (!ura)
			return false;
		ura->id = id;
		hash_add(&uras->by_id, id, &ura->by_id);
	}
	if (!sparse_prefix_map_add(&ura->used, prefix)) {
		free_if_empty(ura);
		return false;
	}
	place->ura = ura;
	list_add(&ura->places, &place->in_ura);
	return true;
}

void uras_leave(struct ura_place *place, struct prefix prefix)
{
	sparse_prefix_map_remove(&place->ura->used, prefix);
	list_remove(&place->in_ura);
	free_if_empty(place->ura);
}

static uint64_t pair_key(const struct ura *a, const struct ura *b)
{
	return a->id < b->id ? (uint64_t)a->id << 32 | b->id : (uint64_t)b->id << 32 | a->id;
}

static struct overlap *find_overlap(const struct uras *uras, uint64_t key)
{
	hash_for_each(overlap, &uras->overlaps, key, struct overlap, by_pair) {
		if (pair_key(overlap->ends[0].other, overlap->ends[1].other) == key)
			return overlap;
	}
	return NULL;
}

static void attach(struct ura *ura, struct overlap_end *end, struct ura *other)
{
	end->other = other;
	list_add(&ura->overlaps, &end->in_ura);
	ura->overlap_count++;
}

bool uras_add_overlap(struct uras *uras, struct ura *a, struct ura *b)
{
	struct overlap *overlap = find_overlap(uras, pair_key(a, b));

	if (!overlap) {
		overlap = calloc(1, sizeof(*overlap));
		if (!overlap)
			return false;
		attach(a, &overlap->ends[0], b);
		attach(b, &overlap->ends[1], a);
		hash_add(&uras->overlaps, pair_key(a, b), &overlap->by_pair);
	}
	overlap->cells++;
	return true;
}

void uras_remove_overlap(struct uras *uras, struct ura *a, struct ura *b)
{
	struct overlap *overlap = find_overlap(uras, pair_key(a, b));

	if (!overlap || --overlap->cells)
		return;
	list_remove(&overlap->by_pair);
	list_remove(&overlap->ends[0].in_ura);
	list_remove(&overlap->ends[1].in_ura);
	a->overlap_count--;
	b->overlap_count--;
	free(overlap);
}

bool uras_overlap(const struct uras *uras, const struct ura *a, const struct ura *b)
{
	return find_overlap(uras, pair_key(a, b)) != NULL;
}

bool uras_mark_used(const struct uras *uras, uint32_t id, struct prefix_map *map)
{
	const struct ura *ura = uras_find(uras, id);

	if (!ura)
		return true;
	if (ura->overlap_count > MOST_OVERLAPS_VISITED)
		return false;
	prefix_map_merge(map, &ura->used);
	list_for_each(end, &ura->overlaps, struct overlap_end, in_ura)
		prefix_map_merge(map, &end->other->used);
	return true;
}
