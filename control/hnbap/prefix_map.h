/* S-RNTI prefixes as ranges of the 65,536 values that the longest prefix can have. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PREFIX_SLOTS 65536
#define PREFIX_LEAST_BITS 6 /* 1,000 UEs, under an extended RNC-ID */
/* The slots of the shortest prefix, so that no prefix spans two pages. */
#define PREFIX_PAGE_SLOTS (PREFIX_SLOTS >> PREFIX_LEAST_BITS)

struct prefix {
	uint16_t value;
	uint8_t bits;
};

struct prefix_map {
	uint64_t words[PREFIX_SLOTS / 64];
};

/* A map that holds only the pages in use. Zeroed, it is empty. */
struct sparse_prefix_map {
	struct prefix_page *pages;
};

static inline uint32_t prefix_slots(struct prefix prefix)
{
	return PREFIX_SLOTS >> prefix.bits;
}

static inline uint32_t prefix_first_slot(struct prefix prefix)
{
	return prefix.value * prefix_slots(prefix);
}

void prefix_map_add(struct prefix_map *map, struct prefix prefix);
void prefix_map_merge(struct prefix_map *map, const struct sparse_prefix_map *other);
/* Sets the value to that of the first free prefix of its length, from a slot on and around. */
bool prefix_map_find_free(const struct prefix_map *map, uint32_t from_slot, struct prefix *prefix);

/* The prefixes in one sparse map must not overlap. False: no memory. */
bool sparse_prefix_map_add(struct sparse_prefix_map *map, struct prefix prefix);
void sparse_prefix_map_remove(struct sparse_prefix_map *map, struct prefix prefix);
