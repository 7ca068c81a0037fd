/*
 * Enhanced relocation to and from a macro RNC (TS 25.467 5.11.2). The source tells the target how
 * the core knows the call, in RANAP ENHANCED RELOCATION INFORMATION REQUEST. A cell and an RNC see
 * different ids and addresses, so the gateway translates that.
 */
#pragma once

#include "control/iu/connection.h"

/* Each gives the request as it is to cross, or NO_BYTES. The buffer is of MESSAGE_MAX. */
struct bytes macro_describe_outbound(struct gateway *gateway, struct cell *cell,
				     const struct pdu *request, uint8_t *buffer);
struct bytes macro_describe_inbound(struct gateway *gateway, struct cell *cell,
				    const struct pdu *request, uint8_t *buffer);

/* Before an inbound request crosses: the cell is to send to the gateway from the start. */
bool macro_open_bearers(struct gateway *gateway, struct cell *cell, const struct pdu *request);
/* Gives those bearers to the connection on which the cell completes the relocation. */
void macro_hand_over_bearers(struct gateway *gateway, struct connection *connection,
			     uint32_t old_id);
