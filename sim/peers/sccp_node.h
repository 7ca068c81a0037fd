/*
 * A further node behind the STP. It keeps nothing of a connection: it takes the gateway's
 * reference as its own, and its messages are too short to need segments.
 */
#pragma once

#include "control/sccp/message.h"
#include "sim/core/stp.h"

struct sccp_node {
	struct stp_guest guest; /* the user sets its point code */
	uint8_t ssn;
	const char *protocol;
	/* Each message that holds data. A connection request has been confirmed. */
	void (*hear)(struct sccp_node *node, const struct sccp_message *message);
	uint32_t ended; /* connections */
	struct stp *stp;
};

void sccp_node_join(struct sccp_node *node, struct stp *stp);
void sccp_node_leave(struct sccp_node *node);

/* The name is that of the data, for the ladder. */
void sccp_node_send(struct sccp_node *node, struct sccp_message message, const char *name);
/* In the way in which the other came: without a connection, or on the one that it asked for. */
void sccp_node_answer(struct sccp_node *node, const struct sccp_message *heard, struct bytes data,
		      const char *name);
