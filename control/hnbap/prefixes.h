/*
 * S-RNTI prefixes (TS 25.467 5.2.2). A cell gets one that no other cell has while there is such a
 * one, and after that one that is not in use in or around its URAs.
 */
#pragma once

#include "control/hnbap/uras.h"

struct cell;

struct prefixes {
	struct uras uras;
	struct hash leases;	/* by prefix */
	struct prefix_map used; /* by any cell */
	uint32_t *holders;	/* how many leases cover each slot */
	uint32_t reuse_slot;	/* moves on, so that reuse is spread evenly */
};

struct prefix_lease {
	struct cell *cell;
	struct list_node by_prefix;
	struct prefix prefix;
	uint8_t ura_count;   /* that the cell named */
	uint8_t place_count; /* the same, or 1 for URA_NONE */
	struct ura_place places[];
};

struct prefix_need {
	unsigned bits;
	const uint16_t *uras;
	unsigned ura_count;
	const struct prefix *neighbours; /* to stay clear of, whatever their URAs */
	unsigned neighbour_count;
};

/* What the RNC-ID leaves of a U-RNTI. */
unsigned srnti_bits(uint16_t rnc_id);
/* The length of the longest prefix that leaves an S-RNTI for each RRC connection. */
unsigned prefix_bits_for(uint16_t rnc_id, unsigned capacity);

bool prefixes_init(struct prefixes *prefixes, uint64_t seed);
/* After every lease has been released. */
void prefixes_free(struct prefixes *prefixes);

/* NULL if no prefix is left. */
struct prefix_lease *prefixes_lease(struct prefixes *prefixes, const struct prefix_need *need,
				    struct cell *cell);
/* Takes NULL too. */
void prefixes_release(struct prefixes *prefixes, struct prefix_lease *lease);

/* The holder, nearest to the asker, of the slot. NULL if there is none or it could be several. */
struct cell *prefixes_find(const struct prefixes *prefixes, uint16_t slot,
			   const struct prefix_lease *asker);

/* Other cells in the URAs that this one named, each once. Returns how many. */
unsigned lease_companions(const struct prefix_lease *lease, struct cell **cells, unsigned most);

static inline uint16_t lease_ura(const struct prefix_lease *lease, unsigned index)
{
	return lease->places[index].ura->id;
}
