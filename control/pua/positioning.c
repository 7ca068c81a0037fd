#include "control/pua/positioning.h"

#include "control/pua/pua.h"
#include "control/state.h"

static bool say(struct gateway *gateway, const struct cell *cell, const struct pua_message *message,
		const struct reception *reception)
{
	uint8_t buffer[MESSAGE_MAX];
	struct bytes bytes = pua_write(message, reception, buffer, sizeof(buffer));

	if (bytes.size)
		cell_send(gateway, cell, PPID_PUA, bytes);
	return bytes.size != 0;
}

static bool send_on(const struct adjunct_connection *connection, enum carrier carrier,
		    struct bytes pcap, enum relay_ending ending)
{
	static const struct cause causes[] = {
		[ENDING_REFUSED] = { CAUSE_RADIO_NETWORK, PUA_CONNECT_FAILED },
		[ENDING_RELEASED] = { CAUSE_RADIO_NETWORK, PUA_SAS_RELEASE },
		[ENDING_FAILED] = { CAUSE_MISC, PUA_SAS_UNAVAILABLE },
	};
	const struct pua_message message = {
		.procedure = carrier == CARRIER_DISCONNECT ? PUA_DISCONNECT : PUA_DIRECT_TRANSFER,
		.has_context_id = true,
		.context_id = connection->context_id,
		.pcap = pcap,
		.cause = causes[ending],
	};

	return say(connection->node->gateway, connection->cell, &message, NULL);
}

static struct bytes translate(struct adjunct_connection *connection, enum direction direction,
			      struct bytes pcap, uint8_t *buffer)
{
	struct pcap_route route = { connection->node, connection->cell, connection };

	return direction == TO_CORE ? transaction_to_sas(&route, pcap, buffer)
				    : transaction_to_cell(&route, pcap, buffer);
}

static void take_unitdata(struct adjunct *sas, struct bytes pcap)
{
	struct pcap_route route = { .sas = sas };
	uint8_t buffer[MESSAGE_MAX];
	const struct pua_message message = {
		.procedure = PUA_CONNECTIONLESS,
		.pcap = transaction_to_cell(&route, pcap, buffer),
	};

	if (message.pcap.size)
		say(sas->gateway, route.cell, &message, NULL);
}

static const struct adjunct_protocol iupc = {
	.kind = ADJUNCT_SAS,
	.ssn = SSN_PCAP,
	.send = send_on,
	.translate = translate,
	.unitdata = take_unitdata,
	.closed = transactions_end_on,
};

bool positioning_init(struct gateway *gateway)
{
	return transactions_init(gateway) &&
	       adjuncts_add(gateway, &iupc, &gateway->runtime.settings->core.sases);
}

/* A SAS that has no indicator takes those that no other has. With no SAS, *cause says why. */
static struct adjunct *choose_sas(struct gateway *gateway, const struct pua_message *message,
				  struct cause *cause)
{
	struct adjunct *nodes = gateway->adjuncts.of[ADJUNCT_SAS].nodes;
	unsigned count = gateway->adjuncts.of[ADJUNCT_SAS].count;
	uint16_t wanted = NO_SAS_INDICATOR;

	for (unsigned i = 0; i < count && message->has_indicator; i++) {
		if (nodes[i].settings->indicator == message->indicator)
			wanted = message->indicator;
	}
	*cause = CAUSE(MISC, PUA_SAS_NOT_CONFIGURED);
	for (unsigned i = 0; i < count; i++) {
		if (message->has_indicator && nodes[i].settings->indicator != wanted)
			continue;
		if (nodes[i].reachable)
			return &nodes[i];
		*cause = CAUSE(MISC, PUA_SAS_UNAVAILABLE);
	}
	COUNT(&gateway->runtime, PUA_NO_SAS);
	return NULL;
}

static void disconnect(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
		       struct cause cause)
{
	const struct pua_message message = {
		.procedure = PUA_DISCONNECT,
		.has_context_id = true,
		.context_id = context_id,
		.cause = cause,
	};

	say(gateway, cell, &message, NULL);
}

static void on_connect(struct gateway *gateway, struct cell *cell,
		       const struct pua_message *message)
{
	struct cause cause;
	struct adjunct *sas = choose_sas(gateway, message, &cause);

	if (!sas)
		disconnect(gateway, cell, message->context_id, cause);
	else if (!message->pcap.size ||
		 !adjunct_connect(sas, cell, message->context_id, message->pcap))
		disconnect(gateway, cell, message->context_id,
			   CAUSE(RADIO_NETWORK, PUA_CONNECT_FAILED));
}

static void on_connectionless(struct gateway *gateway, struct cell *cell,
			      const struct pua_message *message)
{
	struct pua_message error = { .procedure = PUA_ERROR_INDICATION };
	const struct pcap_route route = { choose_sas(gateway, message, &error.cause), cell, NULL };
	uint8_t buffer[MESSAGE_MAX];
	struct bytes pcap =
		route.sas ? transaction_to_sas(&route, message->pcap, buffer) : NO_BYTES;
	struct transaction transaction;
	struct pdu pdu;

	if (pcap.size && sccp_send_unitdata(route.sas->peer, pcap))
		return;
	error.has_transaction_id = numbered_pdu_read(&pdu, &transaction, message->pcap, false);
	error.transaction_id = transaction.id;
	if (route.sas && error.has_transaction_id && pdu.kind == PDU_INITIATING)
		error.cause = CAUSE(MISC, MISC_PROCESSING_OVERLOAD);
	else if (route.sas)
		error.cause = CAUSE(PROTOCOL, PROTOCOL_SEMANTIC_ERROR);
	say(gateway, cell, &error, NULL);
}

static void act(struct gateway *gateway, struct cell *cell, const struct pua_message *message)
{
	struct adjunct_connection *connection =
		adjunct_find(gateway, cell, ADJUNCT_SAS, NULL, message->context_id);

	switch (message->procedure) {
	case PUA_CONNECT:
		if (connection)
			adjunct_disconnected(connection, NO_BYTES); /* the cell has forgotten it */
		on_connect(gateway, cell, message);
		break;
	case PUA_DIRECT_TRANSFER:
		if (connection)
			relay_message(gateway, &connection->relay, TO_CORE, message->pcap);
		else
			disconnect(gateway, cell, message->context_id,
				   CAUSE(RADIO_NETWORK, PUA_GATEWAY_RELEASE));
		break;
	case PUA_DISCONNECT:
		if (connection)
			adjunct_disconnected(connection, message->pcap);
		break;
	case PUA_CONNECTIONLESS:
		on_connectionless(gateway, cell, message);
		break;
	case PUA_ERROR_INDICATION:
		COUNT(&gateway->runtime, PUA_ERRORS_RECEIVED);
		LOG(&gateway->runtime, WARNING, RUA, "%s reports a PUA error: %s",
		    cell_name(cell).text,
		    cause_name(&pua_protocol.radio_network_causes, message->cause));
		break;
	}
}

void positioning_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes)
{
	struct pua_message message;
	struct reception reception;
	enum ruling ruling = cell->registered ? pua_read(bytes, &message, &reception) : RULING_DROP;

	if (ruling != RULING_ACCEPT)
		COUNT(&gateway->runtime, PUA_ERRORS);
	if (ruling != RULING_ACCEPT && ruling != RULING_DROP) {
		const struct pua_message error = {
			.procedure = PUA_ERROR_INDICATION,
			.has_context_id = message.has_context_id,
			.context_id = message.context_id,
			.cause = reception.cause,
		};

		say(gateway, cell, &error, &reception);
	}
	if (ruling == RULING_ACCEPT || ruling == RULING_ACCEPT_AND_INDICATE)
		act(gateway, cell, &message);
}
