/*
 * In a shared network, takes the registration of a UE that names no operator from core to core
 * until one accepts it (TS 25.413 8.22.2.1 and 8.23.2.1).
 */
#pragma once

#include "control/iu/connection.h"
#include "control/iu/selection.h"

bool reroutes_init(struct gateway *gateway);

/* Keeps the cell's INITIAL UE MESSAGE for further attempts. False if there is no room. */
bool reroute_begin(struct gateway *gateway, struct connection *connection, struct bytes initial_ue);
/* A DIRECT TRANSFER from the core. */
enum step reroute_take_answer(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu);
void reroute_end(struct gateway *gateway, struct connection *connection);
