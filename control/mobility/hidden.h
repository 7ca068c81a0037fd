/*
 * Relocation between two of our cells with the gateway in the core's place (TS 25.467 annex A).
 *
 * For each connection of the source, the target gets a stand-in that has no SCCP side, and each
 * bearer a twin. When the UE arrives the two trade places, and the stand-in is released instead.
 */
#pragma once

#include "control/iu/connection.h"
#include "control/mobility/relocation.h"

/* RELOCATION REQUIRED. Forwarded to the core whenever the gateway can't do it alone. */
enum step hidden_take_required(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu);
enum step hidden_take_cancel(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu);
/* Any message on a connection of either party. True if it has been dealt with. */
bool hidden_takes(struct gateway *gateway, struct connection *connection, enum direction direction,
		  const struct pdu *pdu);
/* The target's acknowledgement, once its legs are in force. */
void hidden_acknowledged(struct gateway *gateway, struct connection *stand_in,
			 const struct pdu *pdu);

/* The target has detected the UE, or said in one domain that it has arrived. */
void hidden_switch_user_plane(struct gateway *gateway, struct relocation *relocation);
void hidden_complete(struct gateway *gateway, struct relocation *relocation, enum cn_domain domain);

/* Ends it early: undone, or as it stands if the UE has already arrived. */
void hidden_abandon(struct gateway *gateway, struct relocation *relocation, unsigned cause);
/* Undoes the preparation and gives the core the source's request (A.3, step 5). */
void hidden_redirect(struct gateway *gateway, struct relocation *relocation);
