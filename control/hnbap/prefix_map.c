#include "control/hnbap/prefix_map.h"

#include <stdlib.h>

#define PAGE_WORDS (PREFIX_PAGE_SLOTS / 64)

struct prefix_page {
	struct prefix_page *next;
	uint32_t number;
	uint32_t prefixes;
	uint64_t words[PAGE_WORDS];
};

/* A prefix is whole words, or the same bits of one. */
static uint64_t mask_of(struct prefix prefix)
{
	if (prefix_slots(prefix) >= 64)
		return UINT64_MAX;
	return ((1ULL << prefix_slots(prefix)) - 1) << prefix_first_slot(prefix) % 64;
}

static uint32_t words_of(struct prefix prefix)
{
	return (prefix_slots(prefix) + 63) / 64;
}

void prefix_map_add(struct prefix_map *map, struct prefix prefix)
{
	for (uint32_t i = 0; i < words_of(prefix); i++)
		map->words[prefix_first_slot(prefix) / 64 + i] |= mask_of(prefix);
}

void prefix_map_merge(struct prefix_map *map, const struct sparse_prefix_map *other)
{
	for (const struct prefix_page *page = other->pages; page; page = page->next) {
		for (uint32_t i = 0; i < PAGE_WORDS; i++)
			map->words[page->number * PAGE_WORDS + i] |= page->words[i];
	}
}

static bool is_free(const struct prefix_map *map, struct prefix prefix)
{
	for (uint32_t i = 0; i < words_of(prefix); i++) {
		if (map->words[prefix_first_slot(prefix) / 64 + i] & mask_of(prefix))
			return false;
	}
	return true;
}

bool prefix_map_find_free(const struct prefix_map *map, uint32_t from_slot, struct prefix *prefix)
{
	uint32_t size = prefix_slots(*prefix);
	uint32_t stride = 64 * words_of(*prefix);

	for (uint32_t passed = 0; passed < PREFIX_SLOTS; passed += stride) {
		uint32_t first = (from_slot / stride * stride + passed) % PREFIX_SLOTS;

		if (map->words[first / 64] == UINT64_MAX)
			continue;
		for (uint32_t slot = first; slot < first + stride; slot += size) {
			prefix->value = slot / size;
			if (is_free(map, *prefix))
				return true;
		}
	}
	return false;
}

static struct prefix_page **find_page(struct sparse_prefix_map *map, struct prefix prefix)
{
	struct prefix_page **link = &map->pages;

	while (*link && (*link)->number != prefix_first_slot(prefix) / PREFIX_PAGE_SLOTS)
		link = &(*link)->next;
	return link;
}

static void flip(struct prefix_page *page, struct prefix prefix)
{
	for (uint32_t i = 0; i < words_of(prefix); i++)
		page->words[prefix_first_slot(prefix) / 64 % PAGE_WORDS + i] ^= mask_of(prefix);
}

bool sparse_prefix_map_add(struct sparse_prefix_map *map, struct prefix prefix)
{
	struct prefix_page **link = find_page(map, prefix);

	if (!*link)
		*link = calloc(1, sizeof(**link));
	if (!*link)
		return false;
	(*link)->number = prefix_first_slot(prefix) / PREFIX_PAGE_SLOTS;
	(*link)->prefixes++;
	flip(*link, prefix);
	return true;
}

void sparse_prefix_map_remove(struct sparse_prefix_map *map, struct prefix prefix)
{
	struct prefix_page **link = find_page(map, prefix);
	struct prefix_page *page = *link;

	if (!page)
		return;
	flip(page, prefix);
	if (--page->prefixes == 0) {
		*link = page->next;
		free(page);
	}
}
