/* Every cell and UE context, and the ways to find one. */
#pragma once

#include "control/hnbap/ue.h"

struct registry {
	struct pool cells; /* by cell.id */
	struct pool ues;   /* by context id */
	struct hash
		ues_by_imsi; /* the key is the imsi_id; a subscriber may have several contexts */
	uint32_t registered_cells;
};

bool registry_init(struct gateway *gateway);
/* Also after a failed registry_init(). */
void registry_free(struct gateway *gateway);

void hnbap_receive(struct gateway *gateway, struct cell *cell, struct bytes message);
