#include "control/hnbap/prefixes.h"

#include <stdlib.h>

#include "control/hnbap/protocol.h"
#include "control/settings.h"

enum distance {
	SAME_URA,
	OVERLAPPING_URA,
	FAR,
	NOWHERE,
};

unsigned srnti_bits(uint16_t rnc_id)
{
	return rnc_id > RNC_ID_MAX_PLAIN ? 16 : 20;
}

unsigned prefix_bits_for(uint16_t rnc_id, unsigned capacity)
{
	unsigned bits = PREFIX_MAX_BITS;

	while (bits > PREFIX_LEAST_BITS && 1U << (srnti_bits(rnc_id) - bits) < capacity)
		bits--;
	return bits;
}

bool prefixes_init(struct prefixes *prefixes, uint64_t seed)
{
	prefixes->holders = calloc(PREFIX_SLOTS, sizeof(*prefixes->holders));
	return prefixes->holders && uras_init(&prefixes->uras, seed) &&
	       hash_init(&prefixes->leases, PREFIX_SLOTS, seed);
}

void prefixes_free(struct prefixes *prefixes)
{
	uras_free(&prefixes->uras);
	hash_free(&prefixes->leases);
	free(prefixes->holders);
	prefixes->holders = NULL;
}

static uint64_t key_of(struct prefix prefix)
{
	return 1U << prefix.bits | prefix.value;
}

static void count_holder(struct prefixes *prefixes, struct prefix prefix, int change)
{
	uint32_t first = prefix_first_slot(prefix);

	for (uint32_t slot = first; slot < first + prefix_slots(prefix); slot++) {
		uint64_t *word = &prefixes->used.words[slot / 64];
		uint64_t bit = 1ULL << slot % 64;

		prefixes->holders[slot] += change;
		*word = prefixes->holders[slot] ? *word | bit : *word & ~bit;
	}
}

static unsigned distinct_uras(const struct prefix_need *need, uint32_t ids[MAX_URAS])
{
	unsigned count = 0;

	ids[0] = URA_NONE;
	for (unsigned i = 0; i < need->ura_count; i++) {
		unsigned at = 0;

		while (at < count && ids[at] != need->uras[i])
			at++;
		if (at == count)
			ids[count++] = need->uras[i];
	}
	return count ? count : 1;
}

static bool find_reusable(struct prefixes *prefixes, const struct prefix_need *need,
			  const uint32_t *ids, unsigned id_count, struct prefix *prefix)
{
	struct prefix_map nearby = { 0 };

	for (unsigned i = 0; i < id_count; i++) {
		if (!uras_mark_used(&prefixes->uras, ids[i], &nearby))
			return false;
	}
	for (unsigned i = 0; i < need->neighbour_count; i++)
		prefix_map_add(&nearby, need->neighbours[i]);
	/* An odd number of words on, so that every word gets its turn. */
	prefixes->reuse_slot = (prefixes->reuse_slot + PREFIX_PAGE_SLOTS + 64) % PREFIX_SLOTS;
	return prefix_map_find_free(&nearby, prefixes->reuse_slot, prefix);
}

/* Undoes the last place, which has been linked with the first so many others. */
static void leave_last(struct uras *uras, struct prefix_lease *lease, unsigned linked)
{
	struct ura_place *place = &lease->places[--lease->place_count];

	for (unsigned i = 0; i < linked; i++)
		uras_remove_overlap(uras, lease->places[i].ura, place->ura);
	uras_leave(place, lease->prefix);
}

static bool join(struct uras *uras, struct prefix_lease *lease, uint32_t id)
{
	struct ura_place *place = &lease->places[lease->place_count];

	if (!uras_join(uras, id, place, lease->prefix))
		return false;
	place->lease = lease;
	lease->place_count++;
	for (unsigned i = 0; &lease->places[i] != place; i++) {
		if (!uras_add_overlap(uras, lease->places[i].ura, place->ura)) {
			leave_last(uras, lease, i);
			return false;
		}
	}
	return true;
}

struct prefix_lease *prefixes_lease(struct prefixes *prefixes, const struct prefix_need *need,
				    struct cell *cell)
{
	struct prefix prefix = { .bits = need->bits };
	uint32_t ids[MAX_URAS];
	unsigned id_count = distinct_uras(need, ids);

	if (!prefix_map_find_free(&prefixes->used, 0, &prefix) &&
	    !find_reusable(prefixes, need, ids, id_count, &prefix))
		return NULL;

	struct prefix_lease *lease =
		calloc(1, sizeof(*lease) + id_count * sizeof(lease->places[0]));

	if (!lease)
		return NULL;
	lease->cell = cell;
	lease->prefix = prefix;
	lease->ura_count = need->ura_count ? id_count : 0;
	hash_add(&prefixes->leases, key_of(prefix), &lease->by_prefix);
	count_holder(prefixes, prefix, 1);
	for (unsigned i = 0; i < id_count; i++) {
		if (!join(&prefixes->uras, lease, ids[i])) {
			prefixes_release(prefixes, lease);
			return NULL;
		}
	}
	return lease;
}

void prefixes_release(struct prefixes *prefixes, struct prefix_lease *lease)
{
	if (!lease)
		return;
	while (lease->place_count)
		leave_last(&prefixes->uras, lease, lease->place_count - 1);
	count_holder(prefixes, lease->prefix, -1);
	list_remove(&lease->by_prefix);
	free(lease);
}

static enum distance distance_between(const struct uras *uras, const struct prefix_lease *a,
				      const struct prefix_lease *b)
{
	enum distance distance = FAR;

	for (unsigned i = 0; a && i < a->place_count; i++) {
		for (unsigned j = 0; j < b->place_count; j++) {
			if (a->places[i].ura == b->places[j].ura)
				return SAME_URA;
			if (uras_overlap(uras, a->places[i].ura, b->places[j].ura))
				distance = OVERLAPPING_URA;
		}
	}
	return distance;
}

struct cell *prefixes_find(const struct prefixes *prefixes, uint16_t slot,
			   const struct prefix_lease *asker)
{
	enum distance least = NOWHERE;
	struct cell *nearest = NULL;

	for (unsigned bits = PREFIX_LEAST_BITS; bits <= PREFIX_MAX_BITS; bits++) {
		uint64_t key = key_of((struct prefix){ slot >> (PREFIX_MAX_BITS - bits), bits });

		hash_for_each(lease, &prefixes->leases, key, struct prefix_lease, by_prefix) {
			if (key_of(lease->prefix) != key)
				continue;

			enum distance distance = distance_between(&prefixes->uras, asker, lease);

			if (distance > least)
				continue;
			nearest = distance < least ? lease->cell : NULL;
			least = distance;
		}
	}
	return nearest;
}

static bool is_in_one_of(const struct prefix_lease *lease, const struct ura_place *places,
			 unsigned count)
{
	for (unsigned i = 0; i < lease->place_count; i++) {
		for (unsigned j = 0; j < count; j++) {
			if (lease->places[i].ura == places[j].ura)
				return true;
		}
	}
	return false;
}

unsigned lease_companions(const struct prefix_lease *lease, struct cell **cells, unsigned most)
{
	unsigned count = 0;

	for (unsigned i = 0; i < lease->ura_count; i++) {
		list_for_each(place, &lease->places[i].ura->places, struct ura_place, in_ura) {
			if (count == most)
				return count;
			if (place->lease != lease && !is_in_one_of(place->lease, lease->places, i))
				cells[count++] = place->lease->cell;
		}
	}
	return count;
}
