/*
 * Messages for no connection, or for another's (Q.714 annex B). Where one names its sender's
 * reference, the answer frees that end too.
 */
#include "control/sccp/layer.h"

void strays_answer(struct sccp *sccp, const struct delivery *delivery, enum sccp_type type,
		   uint8_t cause)
{
	const struct sccp_message answer = {
		.type = type,
		.cause = cause,
		.destination = delivery->message.source,
		.source = delivery->message.destination,
	};

	sccp_reply(sccp, delivery, &answer);
}

void strays_take_unassigned(struct sccp *sccp, const struct delivery *delivery)
{
	COUNT(sccp->runtime, SCCP_UNKNOWN_REFERENCE);
	if (delivery->message.type == SCCP_RLSD)
		strays_answer(sccp, delivery, SCCP_RLC, 0);
	else if (delivery->message.type == SCCP_IT)
		strays_answer(sccp, delivery, SCCP_ERR, SCCP_ERROR_UNASSIGNED_REFERENCE);
	else if (delivery->message.type == SCCP_CC) /* not every stack acts on an ERR */
		strays_answer(sccp, delivery, SCCP_RLSD, SCCP_RELEASE_INCONSISTENT_DATA);
}

static bool reject_stranger(struct sccp *sccp, const struct delivery *delivery,
			    enum sccp_error_cause cause)
{
	COUNT(sccp->runtime, SCCP_WRONG_PEER);
	if (delivery->message.type == SCCP_RLSD || delivery->message.type == SCCP_CC)
		strays_answer(sccp, delivery, SCCP_ERR, cause);
	return false;
}

bool strays_check_sender(struct sccp_connection *connection, const struct delivery *delivery)
{
	const struct sccp_message *message = &delivery->message;
	uint32_t origin = delivery->arrival->data.origin;
	bool unconfirmed = connection->state <= CONNECTION_ABANDONED;
	/* Only the answer shows at which point code a global title ends (3.1.4.2). */
	bool any_origin = unconfirmed && connection->peer->address.global_title[0];

	if (origin != connection->remote_point_code && !any_origin)
		return reject_stranger(connection->peer->sccp, delivery,
				       SCCP_ERROR_POINT_CODE_MISMATCH);
	if (message->type != SCCP_CC && message->type != SCCP_RLSD && message->type != SCCP_RLC)
		return true;
	if (unconfirmed) {
		connection->remote_point_code = origin;
		connection->remote_reference = message->source;
	}
	return message->source == connection->remote_reference ||
	       reject_stranger(connection->peer->sccp, delivery, SCCP_ERROR_INCONSISTENT_REFERENCE);
}
