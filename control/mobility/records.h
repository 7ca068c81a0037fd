/*
 * What the core has said about a call, kept so that the gateway can say it again to another cell
 * (TS 25.467 A.6 to A.10). Nothing is kept unless relocations are hidden.
 */
#pragma once

#include "control/bearer/bearer.h"

void records_observe(struct gateway *gateway, struct connection *connection,
		     enum direction direction, const struct pdu *pdu);
/* False if there is none. The buffer is of MESSAGE_MAX. */
bool records_recall(const struct gateway *gateway, const struct connection *connection,
		    enum call_record record, uint8_t *buffer, struct pdu *pdu);
void call_records_free(struct gateway *gateway, struct connection *connection);

/* A RAB is kept as an item of RELOCATION REQUEST. A request counts once the cell has granted it. */
void rab_record_request(struct gateway *gateway, struct bearer *bearer,
			const struct rab_item *item);
void rab_record_conclude(struct gateway *gateway, struct bearer *bearer, bool granted);
void rab_record_free(struct gateway *gateway, struct bearer *bearer);
