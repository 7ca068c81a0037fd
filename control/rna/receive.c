/* Routes RNA messages between cells by their RNL identities. They cross as they were sent. */
#include "control/base/text.h"
#include "control/mobility/tnl_update.h"
#include "control/rna/dialogue.h"
#include "control/rna/iur.h"
#include "control/state.h"

struct arrival {
	struct gateway *gateway;
	struct iurh_peer *from;
	struct cell *receiver;
	struct iurh_peer *to;
	struct rna_message message;
	struct reception reception;
};

static void relay(const struct arrival *arrival)
{
	COUNT(&arrival->gateway->runtime, RNA_RELAYED);
	iurh_send(arrival->gateway, arrival->to, arrival->reception.pdu.whole);
}

/* The gateway answers in the name of the receiver that was asked for. */
static void answer(const struct arrival *arrival, enum pdu_kind kind, enum rna_procedure procedure,
		   struct cause cause)
{
	const struct rna_message *asked = &arrival->message;
	const struct cell *cell = arrival->from->cell;
	const struct rna_message message = {
		.kind = kind,
		.procedure = procedure,
		.sender = asked->receiver,
		.receiver = cell ? rnl_identity_of(cell) : asked->sender,
		.has_context_id = asked->has_context_id,
		.context_id = asked->context_id,
		.cause = cause,
	};

	iurh_say(arrival->gateway, arrival->from, &message, &arrival->reception);
}

static void report(const struct arrival *arrival, enum ruling ruling)
{
	const struct reception *reception = &arrival->reception;
	struct runtime *runtime = &arrival->gateway->runtime;

	COUNT(runtime, RNA_ERRORS);
	LOG(runtime, WARNING, RNA, "%s: bad message: %s",
	    endpoint_text(&arrival->from->endpoint).text,
	    cause_name(&rna_protocol.radio_network_causes, reception->cause));
	if (ruling == RULING_FAIL && envelope_has(reception, RNA_IE_SENDER) &&
	    envelope_has(reception, RNA_IE_RECEIVER))
		answer(arrival, PDU_UNSUCCESSFUL, RNA_SETUP, reception->cause);
	else if (ruling != RULING_DROP)
		answer(arrival, PDU_INITIATING, RNA_ERROR_INDICATION, reception->cause);
}

static void refuse(struct arrival *arrival, struct cause cause)
{
	report(arrival, envelope_logical_error(&rna_protocol, &arrival->reception, cause));
}

static void turn_away(const struct arrival *arrival, enum pdu_kind kind,
		      enum rna_procedure procedure)
{
	bool for_rnc = arrival->message.receiver.kind == RNL_RNC;

	COUNT(&arrival->gateway->runtime, RNA_UNDELIVERED);
	answer(arrival, kind, procedure,
	       CAUSE(RADIO_NETWORK, for_rnc ? RNA_PEER_RNC_UNAVAILABLE : RNA_CONNECT_FAILED));
}

static void on_setup_request(struct arrival *arrival)
{
	struct gateway *gateway = arrival->gateway;
	struct dialogue *setup =
		dialogue_find(gateway, arrival->from->cell, arrival->receiver, SETUP_CONTEXT);

	if (!setup && arrival->receiver)
		setup = dialogue_open(gateway, arrival->from, arrival->receiver, SETUP_CONTEXT);
	if (setup && arrival->to) {
		dialogues_reset(gateway, arrival->from, arrival->to);
		relay(arrival);
	} else if (!setup || !iurh_send_to_unclaimed(gateway, arrival->receiver,
						     arrival->reception.pdu.whole)) {
		if (setup)
			dialogue_close(gateway, setup);
		turn_away(arrival, PDU_UNSUCCESSFUL, RNA_SETUP);
	}
}

static void on_setup(struct arrival *arrival)
{
	if (arrival->message.kind == PDU_INITIATING) {
		on_setup_request(arrival);
		return;
	}

	struct dialogue *setup = dialogue_find(arrival->gateway, arrival->receiver,
					       arrival->from->cell, SETUP_CONTEXT);

	if (!setup) {
		refuse(arrival, CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE));
		return;
	}
	dialogue_close(arrival->gateway, setup);
	relay(arrival);
}

/* Either cell may have opened it. */
static struct dialogue *find_connection(const struct arrival *arrival)
{
	const struct cell *sender = arrival->from->cell;
	uint32_t context_id = arrival->message.context_id;
	struct dialogue *dialogue =
		dialogue_find(arrival->gateway, sender, arrival->receiver, context_id);

	return dialogue ? dialogue
			: dialogue_find(arrival->gateway, arrival->receiver, sender, context_id);
}

static void on_connect(struct arrival *arrival)
{
	if (find_connection(arrival))
		refuse(arrival, CAUSE(RADIO_NETWORK, RNA_BAD_CONTEXT_ID));
	else if (arrival->to && dialogue_open(arrival->gateway, arrival->from, arrival->receiver,
					      arrival->message.context_id))
		relay(arrival);
	else
		turn_away(arrival, PDU_INITIATING, RNA_DISCONNECT);
}

static void on_direct_transfer(struct arrival *arrival)
{
	if (find_connection(arrival))
		relay(arrival);
	else
		refuse(arrival, CAUSE(RADIO_NETWORK, RNA_BAD_CONTEXT_ID));
}

/* Two may cross, so one for no connection is not answered. */
static void on_disconnect(struct arrival *arrival)
{
	struct dialogue *connection = find_connection(arrival);

	if (!connection) {
		COUNT(&arrival->gateway->runtime, RNA_UNDELIVERED);
		return;
	}

	const struct cell *source = connection->opener->cell;
	const struct cell *target =
		source == arrival->receiver ? arrival->from->cell : arrival->receiver;

	dialogue_close(arrival->gateway, connection);
	relay(arrival);
	tnl_iurh_connection_ended(arrival->gateway, source, target, arrival->message.context_id);
}

static void on_connectionless(struct arrival *arrival)
{
	if (arrival->to)
		relay(arrival);
	else
		turn_away(arrival, PDU_INITIATING, RNA_ERROR_INDICATION);
}

static void on_error_indication(struct arrival *arrival)
{
	COUNT(&arrival->gateway->runtime, RNA_ERRORS_RECEIVED);
	if (arrival->to && (!arrival->message.has_context_id || find_connection(arrival)))
		relay(arrival);
}

static void (*const handlers[])(struct arrival *arrival) = {
	[RNA_SETUP] = on_setup,
	[RNA_CONNECT] = on_connect,
	[RNA_DIRECT_TRANSFER] = on_direct_transfer,
	[RNA_DISCONNECT] = on_disconnect,
	[RNA_CONNECTIONLESS] = on_connectionless,
	[RNA_ERROR_INDICATION] = on_error_indication,
};

static void connect_to_rnc(struct arrival *arrival, struct adjunct *rnc)
{
	const struct rna_message *message = &arrival->message;

	if (!rnc->reachable ||
	    !adjunct_connect(rnc, arrival->from->cell, message->context_id, message->rnsap))
		turn_away(arrival, PDU_INITIATING, RNA_DISCONNECT);
}

/* Iur has no setup, so the gateway answers by whether the RNC can be reached (5.9.4). */
static void route_to_rnc(struct arrival *arrival, struct adjunct *rnc)
{
	const struct rna_message *message = &arrival->message;
	struct cell *cell = arrival->from->cell;
	struct adjunct_connection *connection =
		adjunct_find(arrival->gateway, cell, ADJUNCT_RNC, rnc, message->context_id);

	switch (message->procedure) {
	case RNA_SETUP:
		if (message->kind != PDU_INITIATING) {
			refuse(arrival, CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE));
		} else if (rnc->reachable) {
			adjuncts_disconnect_cell(cell, ADJUNCT_RNC, rnc);
			answer(arrival, PDU_SUCCESSFUL, RNA_SETUP, message->cause);
		} else {
			turn_away(arrival, PDU_UNSUCCESSFUL, RNA_SETUP);
		}
		break;
	case RNA_CONNECT:
		if (connection)
			refuse(arrival, CAUSE(RADIO_NETWORK, RNA_BAD_CONTEXT_ID));
		else
			connect_to_rnc(arrival, rnc);
		break;
	case RNA_DIRECT_TRANSFER:
		if (connection)
			relay_message(arrival->gateway, &connection->relay, TO_CORE,
				      message->rnsap);
		else
			refuse(arrival, CAUSE(RADIO_NETWORK, RNA_BAD_CONTEXT_ID));
		break;
	case RNA_DISCONNECT:
		if (connection)
			adjunct_disconnected(connection, message->rnsap);
		break;
	case RNA_CONNECTIONLESS:
		if (!rnc->reachable)
			turn_away(arrival, PDU_INITIATING, RNA_ERROR_INDICATION);
		else if (!iur_send_connectionless(rnc, message->rnsap))
			refuse(arrival, CAUSE(PROTOCOL, PROTOCOL_SEMANTIC_ERROR));
		break;
	case RNA_ERROR_INDICATION:
		COUNT(&arrival->gateway->runtime, RNA_ERRORS_RECEIVED);
		break;
	}
}

static void route(struct arrival *arrival)
{
	struct gateway *gateway = arrival->gateway;
	const struct rna_message *message = &arrival->message;

	/* The first message on an association must belong to a setup (TS 25.471 8.2.2.3). */
	if (!arrival->from->cell && message->procedure != RNA_SETUP) {
		refuse(arrival, CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE));
		return;
	}
	if (message->sender.kind != RNL_NONE &&
	    !iurh_claim(gateway, arrival->from, &message->sender)) {
		COUNT(&gateway->runtime, RNA_IMPERSONATIONS);
		refuse(arrival, CAUSE(PROTOCOL, PROTOCOL_SEMANTIC_ERROR));
		return;
	}

	struct adjunct *rnc = iur_rnc_named(gateway, &message->receiver);

	if (rnc) {
		route_to_rnc(arrival, rnc);
		return;
	}
	arrival->receiver = iurh_cell_named(gateway, &message->receiver);
	if (arrival->receiver == arrival->from->cell)
		arrival->receiver = NULL;
	arrival->to = iurh_peer_of(gateway, arrival->receiver);
	handlers[message->procedure](arrival);
}

void iurh_receive(struct gateway *gateway, uint32_t peer_id, struct bytes bytes)
{
	struct arrival arrival = { .gateway = gateway,
				   .from = pool_find(&gateway->iurh.peers, peer_id) };

	if (!arrival.from || !iurh_within_rate(gateway, arrival.from))
		return;

	enum ruling ruling = rna_read(bytes, &arrival.message, &arrival.reception);

	if (ruling != RULING_ACCEPT)
		report(&arrival, ruling);
	if (ruling == RULING_ACCEPT || ruling == RULING_ACCEPT_AND_INDICATE)
		route(&arrival);
}
