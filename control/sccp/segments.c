/* Data on a connection: cut into DT1s and joined again (Q.714 3.5.3), or held for the CC. */
#include "control/sccp/layer.h"

#define MAX_SEGMENTS 1024 /* of one message, as each takes a block however short it is */

bool segments_send(struct sccp_connection *connection, struct bytes data)
{
	uint8_t *buffer = connection->peer->sccp->outgoing;

	connection->peer->sccp->last_sender = connection->id;
	while (data.size) {
		bool more = data.size > SCCP_DATA_MAX;
		struct bytes segment = bytes_of(data.data, more ? SCCP_DATA_MAX : data.size);

		if (!connection_transmit(
			    connection,
			    sccp_write_dt1(buffer, connection->remote_reference, more, segment)))
			return false;
		data = bytes_of(data.data + segment.size, data.size - segment.size);
	}
	return true;
}

bool segments_hold(struct sccp_connection *connection, struct bytes data)
{
	struct sccp *sccp = connection->peer->sccp;

	if (connection->waiting.messages < TUNABLE(sccp->runtime, SCCP_WAITING_MESSAGES) &&
	    queue_push(&sccp->waiting_blocks, &connection->waiting, 0, data))
		return true;
	COUNT(sccp->runtime, SCCP_OVERFLOWS);
	return false;
}

void segments_send_held(struct sccp_connection *connection)
{
	struct sccp *sccp = connection->peer->sccp;
	uint8_t tag;

	while (connection->waiting.messages)
		segments_send(connection, queue_pop(&sccp->waiting_blocks, &connection->waiting,
						    &tag, sccp->dequeued));
}

bool segments_join(struct sccp_connection *connection, const struct sccp_message *segment,
		   struct bytes *message)
{
	struct sccp *sccp = connection->peer->sccp;
	size_t size = 0;
	uint8_t tag;

	if (connection->partial_size + segment->data.size > MESSAGE_MAX ||
	    connection->partial.messages == MAX_SEGMENTS ||
	    !queue_push(&sccp->partial_blocks, &connection->partial, 0, segment->data))
		return false;
	connection->partial_size += segment->data.size;
	if (!segment->more) {
		while (connection->partial.messages)
			size += queue_pop(&sccp->partial_blocks, &connection->partial, &tag,
					  sccp->reassembled + size)
					.size;
		connection->partial_size = 0;
	}
	*message = bytes_of(sccp->reassembled, size);
	return true;
}

void segments_discard(struct sccp_connection *connection)
{
	struct sccp *sccp = connection->peer->sccp;

	queue_clear(&sccp->waiting_blocks, &connection->waiting);
	queue_clear(&sccp->partial_blocks, &connection->partial);
}
