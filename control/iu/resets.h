/* Ends the connections that a RESET or RESET RESOURCE names (TS 25.413 8.26, 8.29). */
#pragma once

#include "control/hnbap/cell.h"
#include "control/iu/node.h"

void reset_cell(struct gateway *gateway, struct cell *cell, enum cn_domain domain);

/* Each side names connections by the ids that it knows, and can reach only its own. */
void reset_resources_of_cell(struct gateway *gateway, struct cell *cell,
			     const struct ranap_connectionless *request);
void reset_resources_of_node(struct node *node, const struct ranap_connectionless *request);
