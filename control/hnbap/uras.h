/* The URAs that cells are in, the prefixes in use in each, and which ones overlap. */
#pragma once

#include "control/base/hash.h"
#include "control/hnbap/prefix_map.h"

/* The cells that name no URA are treated as one. */
#define URA_NONE 65536

struct ura {
	uint32_t id;
	struct list_node by_id;
	struct list places;   /* of struct ura_place */
	struct list overlaps; /* with the URAs that share a cell with this one */
	uint32_t overlap_count;
	struct sparse_prefix_map used;
};

/* One cell's place in one URA. */
struct ura_place {
	struct list_node in_ura;
	struct ura *ura;
	struct prefix_lease *lease;
};

struct uras {
	struct hash by_id;
	struct hash overlaps;
};

bool uras_init(struct uras *uras, uint64_t seed);
void uras_free(struct uras *uras);

/* NULL if no cell is in it. */
struct ura *uras_find(const struct uras *uras, uint32_t id);

/* False, and nothing changed, if memory is short. */
bool uras_join(struct uras *uras, uint32_t id, struct ura_place *place, struct prefix prefix);
void uras_leave(struct ura_place *place, struct prefix prefix);

/* Counts one more, or one fewer, cell that is in both. False: no memory. */
bool uras_add_overlap(struct uras *uras, struct ura *a, struct ura *b);
void uras_remove_overlap(struct uras *uras, struct ura *a, struct ura *b);
bool uras_overlap(const struct uras *uras, const struct ura *a, const struct ura *b);

/* Marks what is in use in a URA and in those that overlap it. False if those are too many. */
bool uras_mark_used(const struct uras *uras, uint32_t id, struct prefix_map *map);
