#include "control/iu/connectionless.h"

#include "control/iu/resets.h"
#include "control/rua/receive.h"
#include "control/state.h"

/* One message, from either a node or a cell. */
struct arrival {
	struct gateway *gateway;
	struct node *node;
	struct cell *cell;
	struct rnc_identity rnc;
	struct ranap_connectionless message;
	struct reception reception;
};

static const struct rnc_identity *speaker(const struct arrival *arrival)
{
	return arrival->node ? &arrival->rnc : NULL;
}

static struct cell_name sender_name(const struct arrival *arrival)
{
	struct cell_name name;

	if (arrival->cell)
		return cell_name(arrival->cell);
	memcpy(name.text, arrival->node->settings->name, NAME_SIZE);
	return name;
}

static void reply(const struct arrival *arrival, struct bytes ranap)
{
	if (arrival->node)
		node_send(arrival->node, ranap);
	else
		rua_send_connectionless(arrival->gateway, arrival->cell, ranap);
}

static struct bytes answer(const struct arrival *arrival, uint8_t *buffer)
{
	return ranap_build_answer(buffer, speaker(arrival), &arrival->message, &arrival->reception);
}

static void acknowledge(const struct arrival *arrival)
{
	uint8_t buffer[MESSAGE_MAX];

	reply(arrival, answer(arrival, buffer));
}

static void report(struct arrival *arrival, enum ruling ruling)
{
	struct runtime *runtime = &arrival->gateway->runtime;
	uint8_t buffer[MESSAGE_MAX];

	COUNT(runtime, RANAP_ERRORS);
	LOG(runtime, WARNING, RANAP, "%s: bad connectionless message: %s",
	    sender_name(arrival).text, cause_name(NULL, arrival->reception.cause));
	if (arrival->node)
		arrival->message.domain = arrival->node->domain;
	if (ruling != RULING_DROP)
		reply(arrival, ranap_build_refusal(buffer, speaker(arrival), &arrival->message,
						   &arrival->reception, ruling));
}

static void refuse(struct arrival *arrival, enum protocol_cause cause)
{
	report(arrival, envelope_logical_error(&ranap_connectionless_protocol, &arrival->reception,
					       CAUSE(PROTOCOL, cause)));
}

static void on_error_indication(struct arrival *arrival)
{
	COUNT(&arrival->gateway->runtime, RANAP_ERRORS_RECEIVED);
	LOG(&arrival->gateway->runtime, WARNING, RANAP, "%s reports an error with cause %u",
	    sender_name(arrival).text, arrival->message.cause);
}

static void on_reset_resource(struct arrival *arrival)
{
	if (!arrival->message.range_count) {
		refuse(arrival, PROTOCOL_SEMANTIC_ERROR);
		return;
	}
	COUNT(&arrival->gateway->runtime, RESOURCE_RESETS);
	if (arrival->node)
		reset_resources_of_node(arrival->node, &arrival->message);
	else
		reset_resources_of_cell(arrival->gateway, arrival->cell, &arrival->message);
	acknowledge(arrival);
}

static void on_core_reset(struct arrival *arrival)
{
	uint8_t buffer[MESSAGE_MAX];

	node_reset_received(arrival->node, answer(arrival, buffer));
}

static void on_core_reset_acknowledge(struct arrival *arrival)
{
	node_reset_acknowledged(arrival->node);
}

static void on_core_paging(struct arrival *arrival)
{
	paging_request(arrival->node, &arrival->message, arrival->reception.pdu.whole);
}

static void on_core_overload(struct arrival *arrival)
{
	const struct ranap_connectionless *message = &arrival->message;

	overload_report(&arrival->gateway->runtime, &arrival->node->overload,
			message->overload_steps ? message->overload_steps : 1,
			message->has_priority_class);
}

static void on_core_information(struct arrival *arrival)
{
	information_distribute(arrival->node, arrival->reception.pdu.whole);
	acknowledge(arrival);
}

static void on_core_direct_information(struct arrival *arrival)
{
	information_direct_from_core(arrival->gateway, arrival->reception.pdu.whole);
}

static void on_core_exchange_answer(struct arrival *arrival)
{
	information_exchange_answer(arrival->node, arrival->message.transaction_id,
				    &arrival->reception.pdu);
}

static void on_cell_reset(struct arrival *arrival)
{
	COUNT(&arrival->gateway->runtime, RESETS_FROM_CELLS);
	reset_cell(arrival->gateway, arrival->cell, arrival->message.domain);
	acknowledge(arrival);
}

static void on_cell_overload(struct arrival *arrival)
{
	struct runtime *runtime = &arrival->gateway->runtime;

	COUNT(runtime, OVERLOADS_FROM_CELLS);
	arrival->cell->iu.overloaded_until_ms =
		runtime->now_ms + TUNABLE(runtime, OVERLOAD_RECOVER);
}

/* The core has had its confirmation from the gateway. */
static void on_cell_information_answer(struct arrival *arrival)
{
	if (arrival->reception.pdu.kind == PDU_UNSUCCESSFUL)
		on_error_indication(arrival);
}

static void on_cell_direct_information(struct arrival *arrival)
{
	information_direct_from_cell(arrival->gateway, arrival->cell, arrival->message.domain,
				     arrival->reception.pdu.whole);
}

static void on_cell_exchange_request(struct arrival *arrival)
{
	if (!information_exchange_request(arrival->gateway, arrival->cell, &arrival->message,
					  &arrival->reception.pdu))
		refuse(arrival, PROTOCOL_WRONG_STATE);
}

/* A message that comes from the side with no handler is a logical error. */
static const struct handler {
	enum ranap_procedure procedure;
	enum pdu_kind kind;
	void (*from_core)(struct arrival *arrival);
	void (*from_cell)(struct arrival *arrival);
} handlers[] = {
	{ RANAP_PAGING, PDU_INITIATING, on_core_paging, NULL },
	{ RANAP_RESET, PDU_INITIATING, on_core_reset, on_cell_reset },
	{ RANAP_RESET, PDU_SUCCESSFUL, on_core_reset_acknowledge, NULL },
	{ RANAP_RESET_RESOURCE, PDU_INITIATING, on_reset_resource, on_reset_resource },
	{ RANAP_OVERLOAD, PDU_INITIATING, on_core_overload, on_cell_overload },
	{ RANAP_ERROR_INDICATION, PDU_INITIATING, on_error_indication, on_error_indication },
	{ RANAP_INFORMATION_TRANSFER, PDU_INITIATING, on_core_information, NULL },
	{ RANAP_INFORMATION_TRANSFER, PDU_SUCCESSFUL, NULL, on_cell_information_answer },
	{ RANAP_INFORMATION_TRANSFER, PDU_UNSUCCESSFUL, NULL, on_cell_information_answer },
	{ RANAP_DIRECT_INFORMATION_TRANSFER, PDU_INITIATING, on_core_direct_information,
	  on_cell_direct_information },
	{ RANAP_UPLINK_INFORMATION_EXCHANGE, PDU_INITIATING, NULL, on_cell_exchange_request },
	{ RANAP_UPLINK_INFORMATION_EXCHANGE, PDU_SUCCESSFUL, on_core_exchange_answer, NULL },
	{ RANAP_UPLINK_INFORMATION_EXCHANGE, PDU_UNSUCCESSFUL, on_core_exchange_answer, NULL },
};

static void act(struct arrival *arrival)
{
	const struct pdu *pdu = &arrival->reception.pdu;

	/* An SGSN pages for an MSC over Gs; nothing else may be about the other domain. */
	if (arrival->node && envelope_has(&arrival->reception, RANAP_IE_DOMAIN) &&
	    arrival->message.domain != arrival->node->domain && pdu->procedure != RANAP_PAGING) {
		refuse(arrival, PROTOCOL_SEMANTIC_ERROR);
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(handlers); i++) {
		const struct handler *row = &handlers[i];
		void (*handle)(struct arrival *) = arrival->node ? row->from_core : row->from_cell;

		if (handle && row->procedure == pdu->procedure && row->kind == pdu->kind) {
			handle(arrival);
			return;
		}
	}
	refuse(arrival, PROTOCOL_WRONG_STATE);
}

static void receive(struct gateway *gateway, struct node *node, struct cell *cell,
		    struct bytes ranap)
{
	struct arrival arrival = {
		.gateway = gateway,
		.node = node,
		.cell = cell,
		.rnc = own_rnc_identity(gateway),
	};
	enum ruling ruling = envelope_receive(&ranap_connectionless_protocol, ranap,
					      &arrival.message, &arrival.reception);

	if (ruling == RULING_ACCEPT || ruling == RULING_ACCEPT_AND_INDICATE)
		act(&arrival);
	if (ruling != RULING_ACCEPT)
		report(&arrival, ruling);
}

void connectionless_from_core(struct node *node, struct bytes ranap)
{
	receive(node->gateway, node, NULL, ranap);
}

void connectionless_from_cell(struct gateway *gateway, struct cell *cell, struct bytes ranap)
{
	receive(gateway, NULL, cell, ranap);
}
