/* Tunnels for the data that a cell forwards as its UE leaves (TS 25.413 8.6.2, 8.12). */
#pragma once

#include "control/iu/connection.h"

/* RELOCATION COMMAND or SRNS DATA FORWARD COMMAND. */
enum step forwarding_take_command(struct gateway *gateway, struct connection *connection,
				  const struct pdu *pdu);
void forwarding_forward_command(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu);
/* RELOCATION PREPARATION FAILURE or RELOCATION CANCEL ACKNOWLEDGE. */
enum step forwarding_take_cancellation(struct gateway *gateway, struct connection *connection,
				       const struct pdu *pdu);
