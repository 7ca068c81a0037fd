/* RAB Assignment (TS 25.413 8.2): the bearers follow what the core asks and the cell answers. */
#pragma once

#include "control/bearer/bearer.h"

enum step assignment_take_request(struct gateway *gateway, struct connection *connection,
				  const struct pdu *pdu);
void assignment_forward_request(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu);
enum step assignment_take_response(struct gateway *gateway, struct connection *connection,
				   const struct pdu *pdu);
void assignment_forward_response(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu);

/* The steps that the relocations share with it. */

/* Opens a bearer for each new RAB of the list. If one can't be had, none is: false. */
bool assignment_open_bearers(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu, enum rab_list_kind kind);
/* Notes what the core asks of each, until the cell answers. */
void assignment_note_requests(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu, enum rab_list_kind kind);
/* After the wait. False if a new bearer is broken; the new ones are then closed. */
bool assignment_bearers_are_open(struct gateway *gateway, struct connection *connection);
/* Takes the cell's ends from a list. If one is of no use, the message is dealt with: false. */
bool assignment_take_cell_ends(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu, enum rab_list_kind kind);
void assignment_close_bearers(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu, enum rab_list_kind kind);
/* Waits only if there are legs to wait for. */
enum step assignment_wait(const struct connection *connection);
