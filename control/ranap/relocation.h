/* What the gateway reads in the messages that prepare a relocation (TS 25.413 9.1.9, 9.1.10). */
#pragma once

#include "control/ranap/values.h"

/* From Source RNC to Target RNC Transparent Container (9.2.1.28). */
struct relocation_target {
	uint32_t cell_id;
	unsigned instances; /* the Iu connections that are relocated together */
};

/* False if the container is absent, garbled or names no cell. */
bool ranap_find_relocation_target(const struct pdu *pdu, struct relocation_target *target);
/* From Target ID. False if the target is no RNC. */
bool ranap_find_target_rnc(const struct pdu *pdu, plmn_id *plmn, uint16_t *rnc_id);
