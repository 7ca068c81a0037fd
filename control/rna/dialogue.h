/* What two cells have going on Iurh: a setup that awaits its answer, or a signalling connection. */
#pragma once

#include "control/rna/iurh.h"

#define SETUP_CONTEXT UINT32_MAX /* in place of a context id, which has 24 bits */

struct dialogue {
	uint32_t id;
	uint32_t context_id;
	struct iurh_peer *opener;
	uint32_t
		other_cell; /* its id in the registry, as a setup may find it with no association */
	struct rnl_identity other;
	struct list_node by_key, at_opener, at_other;
	struct timer expiry; /* of a setup */
};

/* NULL if the gateway or the opener has no room. */
struct dialogue *dialogue_open(struct gateway *gateway, struct iurh_peer *opener,
			       const struct cell *other, uint32_t context_id);
struct dialogue *dialogue_find(const struct gateway *gateway, const struct cell *opener,
			       const struct cell *other, uint32_t context_id);
void dialogue_close(struct gateway *gateway, struct dialogue *dialogue);

/* A setup resets the interface between two cells (TS 25.471 8.2.1). Neither is told. */
void dialogues_reset(struct gateway *gateway, struct iurh_peer *a, struct iurh_peer *b);
/* The peer has gone, and its partners are told. */
void dialogues_end_all(struct gateway *gateway, struct iurh_peer *peer);
