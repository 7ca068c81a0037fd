/* Every cell and UE context, and the ways to find one. */
#pragma once

#include "control/access/members.h"
#include "control/access/records.h"
#include "control/hnbap/address_cap.h"
#include "control/hnbap/ue.h"

struct registry {
	struct pool cells; /* by cell.id */
	struct pool ues;   /* by context id */
	/* The key is the imsi_id. A subscriber may have several contexts. */
	struct hash ues_by_imsi;
	struct hash ues_by_identity; /* those that registered with something other than an IMSI */
	struct hash cells_by_identity, cells_by_id;
	uint32_t registered_cells;
	struct list waiting; /* the cells that are not registered */
	struct seniority waiting_order;
	struct address_cap address_cap;
	struct prefixes prefixes;
	struct records records;
	struct members members;
};

bool registry_init(struct gateway *gateway);
/* Also after a failed registry_init(). */
void registry_free(struct gateway *gateway);

void hnbap_receive(struct gateway *gateway, struct cell *cell, struct bytes message);
