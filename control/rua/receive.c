#include "control/rua/receive.h"

#include "control/iu/connect.h"
#include "control/iu/connection.h"
#include "control/iu/connectionless.h"
#include "control/state.h"

bool rua_send(struct gateway *gateway, const struct cell *cell, const struct rua_message *message)
{
	uint8_t buffer[MESSAGE_MAX];
	struct bytes bytes = rua_write(message, buffer, sizeof(buffer));

	if (bytes.size)
		cell_send(gateway, cell, PPID_RUA, bytes);
	else
		COUNT(&gateway->runtime, RANAP_TOO_LONG);
	return bytes.size != 0;
}

void rua_send_connectionless(struct gateway *gateway, const struct cell *cell, struct bytes ranap)
{
	rua_send(gateway, cell,
		 &(struct rua_message){ .procedure = RUA_CONNECTIONLESS, .ranap = ranap });
}

void rua_send_disconnect(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			 enum cn_domain domain, struct cause cause)
{
	const struct rua_message message = {
		.procedure = RUA_DISCONNECT,
		.domain = domain,
		.context_id = context_id,
		.cause = cause,
	};

	rua_send(gateway, cell, &message);
}

static struct connection *own_connection(const struct gateway *gateway, const struct cell *cell,
					 const struct rua_message *message)
{
	const struct ue *ue = ue_find(gateway, cell, message->context_id);
	struct connection *connection = ue ? ue->iu.connections[message->domain] : NULL;

	return connection && connection->known_to_cell ? connection : NULL;
}

static void refuse_unknown(struct gateway *gateway, const struct cell *cell,
			   const struct rua_message *message, enum rua_cause cause)
{
	COUNT(&gateway->runtime, RUA_UNKNOWN_CONTEXT);
	LOG(&gateway->runtime, INFO, RUA, "%s: context %u has no %s connection",
	    cell_name(cell).text, message->context_id, domain_name(message->domain));
	rua_send_disconnect(gateway, cell, message->context_id, message->domain,
			    CAUSE(RADIO_NETWORK, cause));
}

static void on_connect(struct gateway *gateway, struct cell *cell,
		       const struct rua_message *message)
{
	struct ue *ue = ue_find(gateway, cell, message->context_id);

	if (ue)
		iu_connect(gateway, ue, message);
	else
		refuse_unknown(gateway, cell, message, RUA_CONNECT_FAILED);
}

static bool has_handed_over(const struct gateway *gateway, const struct cell *cell,
			    const struct rua_message *message)
{
	const struct ue *ue = pool_find(&gateway->registry.ues, message->context_id);
	const struct connection *connection = ue ? ue->iu.connections[message->domain] : NULL;

	return connection && connection->former_cell == cell->id;
}

/*
 * A cell that has handed the connection over gets UE DE-REGISTER, and no DISCONNECT. The context
 * keeps its id, so that would end the call if the UE is already on its way back.
 */
static void on_direct_transfer(struct gateway *gateway, struct cell *cell,
			       const struct rua_message *message)
{
	struct connection *connection = own_connection(gateway, cell, message);

	if (connection)
		relay_message(gateway, &connection->relay, TO_CORE, message->ranap);
	else if (has_handed_over(gateway, cell, message))
		COUNT(&gateway->runtime, RUA_LATE_TRANSFERS);
	else
		refuse_unknown(gateway, cell, message, RUA_NETWORK_RELEASE);
}

/* A stray one is normal after the core has released first, and is never answered. */
static void on_disconnect(struct gateway *gateway, struct cell *cell,
			  const struct rua_message *message)
{
	struct connection *connection = own_connection(gateway, cell, message);

	if (connection)
		connection_disconnected_by_cell(gateway, connection, message->ranap);
	else
		COUNT(&gateway->runtime, RUA_LATE_DISCONNECTS);
}

static void on_connectionless(struct gateway *gateway, struct cell *cell,
			      const struct rua_message *message)
{
	connectionless_from_cell(gateway, cell, message->ranap);
}

static void on_error_indication(struct gateway *gateway, struct cell *cell,
				const struct rua_message *message)
{
	COUNT(&gateway->runtime, RUA_ERRORS_RECEIVED);
	LOG(&gateway->runtime, WARNING, RUA, "%s reports an error: %s", cell_name(cell).text,
	    cause_name(&rua_protocol.radio_network_causes, message->cause));
}

static void (*const handlers[])(struct gateway *, struct cell *, const struct rua_message *) = {
	[RUA_CONNECT] = on_connect,
	[RUA_DIRECT_TRANSFER] = on_direct_transfer,
	[RUA_DISCONNECT] = on_disconnect,
	[RUA_CONNECTIONLESS] = on_connectionless,
	[RUA_ERROR_INDICATION] = on_error_indication,
};

static void report(struct gateway *gateway, const struct cell *cell,
		   const struct reception *reception, enum ruling ruling)
{
	uint8_t buffer[ENVELOPE_ERROR_MAX];

	COUNT(&gateway->runtime, RUA_ERRORS);
	LOG(&gateway->runtime, WARNING, RUA, "%s: bad message: %s", cell_name(cell).text,
	    cause_name(&rua_protocol.radio_network_causes, reception->cause));
	if (ruling != RULING_DROP)
		cell_send(gateway, cell, PPID_RUA,
			  envelope_error_indication(&rua_protocol, reception, buffer));
}

/*
 * A cell that sends DISCONNECT has forgotten the connection. If only the RANAP message is out of
 * place, keeping the connection would leak it.
 */
static bool disconnects_all_the_same(const struct rua_message *message,
				     const struct reception *reception)
{
	const struct diagnostics *diagnostics = &reception->diagnostics;

	if (message->procedure != RUA_DISCONNECT || !envelope_has(reception, RUA_IE_DOMAIN) ||
	    !envelope_has(reception, RUA_IE_CONTEXT_ID) || !envelope_has(reception, IE_CAUSE) ||
	    rua_cause_is_normal(message->cause) == (message->ranap.size != 0))
		return false;
	return reception->cause.value != PROTOCOL_TRANSFER_SYNTAX_ERROR &&
	       (diagnostics->count == 0 ||
		(diagnostics->count == 1 && diagnostics->ies[0].id == RUA_IE_RANAP));
}

void rua_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes)
{
	struct rua_message message;
	struct reception reception;

	if (!cell->registered) {
		COUNT(&gateway->runtime, RUA_UNREGISTERED);
		return;
	}

	enum ruling ruling = rua_read(bytes, &message, &reception);

	if (ruling != RULING_ACCEPT)
		report(gateway, cell, &reception, ruling);
	if (ruling == RULING_ACCEPT || ruling == RULING_ACCEPT_AND_INDICATE ||
	    disconnects_all_the_same(&message, &reception))
		handlers[message.procedure](gateway, cell, &message);
}
