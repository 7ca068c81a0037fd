/* Undelivered data, summed over the cells that a hidden relocation has joined (TS 25.467 A.7). */
#pragma once

#include "control/bearer/bearer.h"

/* The message with earlier cells' volumes added to those in the list. Buffer of MESSAGE_MAX. */
struct pdu volumes_add(const struct connection *connection, const struct pdu *pdu,
		       enum rab_list_kind kind, uint8_t *buffer);
/* IU RELEASE COMPLETE or DATA VOLUME REPORT: to the core, or to the RAB's next cell's account. */
void volumes_forward_report(struct gateway *gateway, struct connection *connection,
			    const struct pdu *pdu);
