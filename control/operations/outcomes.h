/* Reads how procedures end from the RANAP messages that cross, for the journal and latencies. */
#pragma once

#include "control/iu/connection.h"

/* A core that rejects a request does so within its first few NAS messages. */
#define NAS_ANSWERS_READ 6

void outcomes_read(struct gateway *gateway, struct connection *connection, enum direction direction,
		   const struct pdu *pdu);

/* Most messages are DIRECT TRANSFERs, and cost no more than this test. */
static inline void outcomes_observe(struct gateway *gateway, struct connection *connection,
				    enum direction direction, const struct pdu *pdu)
{
	if (pdu->procedure != RANAP_DIRECT_TRANSFER ||
	    (direction == TO_CELL && connection->nas_answers < NAS_ANSWERS_READ))
		outcomes_read(gateway, connection, direction, pdu);
}

/* The gateway or the core ends a connection that the cell has not been told to release. */
void outcomes_cut_off(struct gateway *gateway, const struct connection *connection,
		      enum relay_ending ending);
