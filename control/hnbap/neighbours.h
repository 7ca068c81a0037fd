/* What a cell may learn of other cells (TS 25.469 8.10, 8.12; TS 25.467 5.8). */
#pragma once

#include "control/hnbap/messages.h"

void neighbours_transfer(struct gateway *gateway, const struct cell *asker,
			 const struct config_transfer_request *request);
void neighbours_answer_query(struct gateway *gateway, const struct cell *asker, uint32_t urnti);

/*
 * The cell that gave out one of our U-RNTIs. Where a prefix is in use twice, the URAs of the asker
 * decide, if there is one. NULL if no cell fits, or several do.
 */
struct cell *neighbours_find_by_urnti(const struct gateway *gateway, const struct cell *asker,
				      uint32_t urnti);
