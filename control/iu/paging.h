/* Finds the cells to page (TS 25.467 5.6), and remembers who paged whom. */
#pragma once

#include "control/hnbap/cell.h"
#include "control/iu/node.h"
#include "control/ranap/nas.h"

struct paging {
	struct groups cells;
	struct pool pagings;
	struct hash by_imsi, by_tmsi;
};

bool paging_init(struct gateway *gateway);
void paging_free(struct paging *paging);

void paging_add_cell(struct paging *paging, struct cell *cell);
void paging_remove_cell(struct paging *paging, struct cell *cell);

void paging_request(struct node *node, const struct ranap_connectionless *request,
		    struct bytes ranap);
/* The subscriber has shown up. Returns the node that was paging it, if any. */
struct node *paging_answered(struct gateway *gateway, enum cn_domain domain,
			     imsi_id registered_imsi, const struct nas_summary *nas);
