/* Connectionless transfer (Q.714 4), with segmentation and the return of what is undeliverable. */
#include "control/sccp/layer.h"

/* An XUDT's last pointer must reach past itself, three lengths, the addresses and the data. */
#define XUDT_POINTER_REACH (UINT8_MAX - 4)
#define IN_SEQUENCE_CLASS 1

/* One SLS a peer keeps its messages in order. */
static bool send_message(struct sccp_peer *peer, const struct sccp_message *message)
{
	return m3ua_send_searching(peer->route, peer - peer->sccp->peers,
				   sccp_write(peer->sccp->outgoing, message));
}

/* 4.1.1.1.2 */
static bool send_segments(struct sccp_peer *peer, struct sccp_message *message, struct bytes data)
{
	size_t most = XUDT_POINTER_REACH - peer->called.size - peer->calling.size;
	size_t count = (data.size + most - 1) / most;
	size_t each = (data.size + count - 1) / count;

	if (count > MAX_UNITDATA_SEGMENTS) {
		COUNT(peer->sccp->runtime, SCCP_OVERFLOWS);
		return false;
	}
	message->type = SCCP_XUDT;
	message->protocol_class = IN_SEQUENCE_CLASS;
	message->hop_counter = SCCP_MAX_HOPS;
	message->segment.present = true;
	message->segment.reference = peer->sccp->next_segment_reference++;
	for (size_t at = 0; at < data.size; at += each) {
		message->return_on_error = message->segment.first = at == 0;
		message->segment.remaining = --count;
		message->data = bytes_of(data.data + at, count ? each : data.size - at);
		if (!send_message(peer, message))
			return false;
	}
	return true;
}

bool sccp_send_unitdata(struct sccp_peer *peer, struct bytes data)
{
	struct sccp_message message = {
		.type = SCCP_UDT,
		.return_on_error = true,
		.called = peer->called,
		.calling = peer->calling,
		.data = data,
	};

	if (!peer->reachable || !data.size)
		return false;
	if (data.size > SCCP_DATA_MAX)
		return send_segments(peer, &message, data);
	return send_message(peer, &message);
}

/* 4.2. Of a long message, the beginning goes back. */
static void send_back(struct sccp *sccp, const struct delivery *delivery,
		      enum sccp_return_cause cause)
{
	struct sccp_message message = delivery->message;

	message.type = message.type == SCCP_UDT ? SCCP_UDTS : SCCP_XUDTS;
	message.cause = cause;
	message.hop_counter = SCCP_MAX_HOPS;
	message.called = delivery->message.calling;
	message.calling = delivery->message.called;
	if (delivery->message.type == SCCP_LUDT && message.data.size > SCCP_OPTIONAL_DATA_MAX)
		message.data.size = SCCP_OPTIONAL_DATA_MAX;
	sccp_reply(sccp, delivery, &message);
}

static void reassembly_expired(struct runtime *runtime, struct timer *timer)
{
	(void)timer;
	COUNT(runtime, SCCP_REASSEMBLY_FAILURES);
}

static struct reassembly *find_reassembly(const struct sccp_peer *peer, uint32_t reference)
{
	for (unsigned i = 0; i < MAX_REASSEMBLIES; i++) {
		struct reassembly *reassembly = &peer->sccp->reassemblies[i];

		if (timer_is_running(&reassembly->timer) && reassembly->peer == peer &&
		    reassembly->reference == reference)
			return reassembly;
	}
	return NULL;
}

static struct reassembly *begin_reassembly(const struct sccp_peer *peer,
					   const struct sccp_message *first)
{
	struct runtime *runtime = peer->sccp->runtime;

	for (unsigned i = 0; i < MAX_REASSEMBLIES; i++) {
		struct reassembly *reassembly = &peer->sccp->reassemblies[i];

		if (timer_is_running(&reassembly->timer))
			continue;
		reassembly->peer = peer;
		reassembly->reference = first->segment.reference;
		reassembly->remaining = first->segment.remaining + 1;
		reassembly->return_on_error = first->return_on_error;
		reassembly->size = 0;
		timer_start(runtime, &reassembly->timer, TUNABLE(runtime, SCCP_REASSEMBLY),
			    reassembly_expired);
		return reassembly;
	}
	return NULL;
}

static bool append_segment(struct reassembly *reassembly, const struct sccp_message *message)
{
	if (message->segment.remaining != reassembly->remaining - 1 ||
	    message->data.size > sizeof(reassembly->data) - reassembly->size)
		return false;
	memcpy(reassembly->data + reassembly->size, message->data.data, message->data.size);
	reassembly->size += message->data.size;
	reassembly->remaining--;
	return true;
}

/* 4.1.1.2. Returns the message once it is whole. */
static struct bytes reassemble(struct sccp_peer *peer, const struct delivery *delivery)
{
	const struct sccp_message *message = &delivery->message;
	struct reassembly *reassembly = find_reassembly(peer, message->segment.reference);

	if (!reassembly && message->segment.first)
		reassembly = begin_reassembly(peer, message);
	if (reassembly && append_segment(reassembly, message)) {
		if (reassembly->remaining)
			return NO_BYTES;
		timer_stop(&reassembly->timer);
		return bytes_of(reassembly->data, reassembly->size);
	}
	COUNT(peer->sccp->runtime, SCCP_REASSEMBLY_FAILURES);
	if (reassembly)
		timer_stop(&reassembly->timer);
	if (reassembly ? reassembly->return_on_error
		       : message->segment.first && message->return_on_error)
		send_back(peer->sccp, delivery, SCCP_RETURN_TRANSPORT_ERROR);
	return NO_BYTES;
}

void unitdata_receive(struct sccp *sccp, const struct delivery *delivery)
{
	static const enum sccp_return_cause causes[] = {
		[NOT_OUR_TITLE] = SCCP_RETURN_NO_TRANSLATION,
		[NO_SUCH_SUBSYSTEM] = SCCP_RETURN_UNEQUIPPED_USER,
		[UNKNOWN_SENDER] = SCCP_RETURN_UNQUALIFIED,
	};
	const struct sccp_message *message = &delivery->message;
	enum delivery_fault fault;
	struct sccp_peer *peer;
	struct bytes data;

	if (!message->data.size || message->protocol_class > IN_SEQUENCE_CLASS) {
		COUNT(sccp->runtime, SCCP_MALFORMED);
		return;
	}
	if (delivery->called.ssn == SSN_MANAGEMENT) {
		peers_take_management(sccp, delivery);
		return;
	}
	fault = sccp_route(sccp, delivery, &peer);
	if (fault != DELIVERABLE) {
		if (message->return_on_error)
			send_back(sccp, delivery, causes[fault]);
		return;
	}
	data = message->segment.present ? reassemble(peer, delivery) : message->data;
	if (data.size)
		peer->user.unitdata(peer->owner, data);
}
