#include "control/iu/connection.h"

#include <stdio.h>

#include "control/bearer/bearer.h"
#include "control/iu/procedures.h"
#include "control/iu/reroute.h"
#include "control/mobility/records.h"
#include "control/operations/outcomes.h"
#include "control/ranap/build.h"
#include "control/rua/receive.h"
#include "control/state.h"

static struct connection *connection_of(struct relay *relay)
{
	return container_of(relay, struct connection, relay);
}

static void legs_in_force(struct gateway *gateway, struct leg_waiter *waiter)
{
	struct connection *connection = container_of(waiter, struct connection, waiter);

	/* A leg that was refused has moved to another port, and is on its way again. */
	if (bearers_have_moved(connection))
		connection_wait(gateway, connection);
	else if (!policy_is_holding(connection))
		relay_resume(gateway, &connection->relay);
}

void connection_wait(struct gateway *gateway, struct connection *connection)
{
	legs_wait(&gateway->user_plane, &connection->waiter, legs_in_force);
}

static bool pass(struct gateway *gateway, struct relay *relay, enum direction direction,
		 struct bytes message, bool prepared)
{
	struct connection *connection = connection_of(relay);

	if (!procedures_pass(gateway, connection, direction, message, prepared) ||
	    relay_is_closed(relay))
		return false;
	connection_wait(gateway, connection);
	return true;
}

static void disconnect_cell(struct gateway *gateway, struct relay *relay, enum relay_ending ending)
{
	static const struct cause causes[] = {
		[ENDING_REFUSED] = { CAUSE_RADIO_NETWORK, RUA_CONNECT_FAILED },
		[ENDING_RELEASED] = { CAUSE_RADIO_NETWORK, RUA_NETWORK_RELEASE },
		[ENDING_FAILED] = { CAUSE_TRANSPORT, TRANSPORT_RESOURCE_UNAVAILABLE },
	};
	const struct connection *connection = connection_of(relay);

	if (!connection->known_to_cell)
		return;
	outcomes_cut_off(gateway, connection, ending);
	rua_send_disconnect(gateway, connection->ue->cell, connection->ue->context_id,
			    connection->domain, causes[ending]);
}

static void closed(struct gateway *gateway, struct relay *relay)
{
	struct connection *connection = connection_of(relay);

	LOG(&gateway->runtime, DEBUG, RUA, "%s: closed", connection_name(connection).text);
	if (connection->ue && connection->ue->iu.relocation)
		relocation_connection_closed(gateway, connection);
	legs_stop_waiting(&connection->waiter);
	timer_stop(&connection->forwarding_window);
	bearers_close(gateway, connection);
	reroute_end(gateway, connection);
	call_records_free(gateway, connection);
	connection_set_node(connection, NULL);
	list_remove(&connection->by_core_id);
	list_remove(&connection->doomed);

	struct ue *ue = connection->ue;

	connection->ue = NULL;
	connection->known_to_cell = false;
	if (!ue)
		return;
	ue->iu.connections[connection->domain] = NULL;
	if (ue_is_connected(&ue->iu) || ue->leaving)
		return;
	ue_became_idle(gateway, ue);
	relocation_ue_disconnected(gateway, ue);
}

static void give_back(struct gateway *gateway, struct relay *relay)
{
	pool_give_back(&gateway->connections, connection_of(relay)->id);
}

static const struct relay_user rua_user = {
	.pass = pass,
	.disconnect_cell = disconnect_cell,
	.closed = closed,
	.free = give_back,
};

/* A connection's id is its Iu signalling connection id, whose top bit is the core's. */
bool connections_init(struct gateway *gateway)
{
	uint32_t capacity = TUNABLE(&gateway->runtime, MAX_CONNECTIONS) +
			    TUNABLE(&gateway->runtime, EMERGENCY_RESERVE);

	return pool_init(&gateway->connections, sizeof(struct connection), capacity,
			 SIGNALLING_ID_BITS - 1) &&
	       hash_init(&gateway->connections_by_core_id, capacity, gateway->runtime.seed);
}

static struct connection *create(struct gateway *gateway, enum cn_domain domain, struct node *node,
				 enum relay_state state, bool may_use_reserve)
{
	bool has_room = may_use_reserve ||
			gateway->connections.live < TUNABLE(&gateway->runtime, MAX_CONNECTIONS);
	uint32_t id;
	struct connection *connection = has_room ? pool_take(&gateway->connections, &id) : NULL;

	if (!connection) {
		COUNT(&gateway->runtime, CONNECTS_NO_ROOM);
		return NULL;
	}
	if (node)
		COUNT(&gateway->runtime, CONNECTIONS);
	connection->id = id;
	connection->core_signalling_id = id;
	connection->domain = domain;
	connection_set_node(connection, node);
	relay_open(gateway, &connection->relay, &rua_user, state);
	return connection;
}

struct connection *connection_new(struct gateway *gateway, enum cn_domain domain, struct node *node,
				  enum relay_state state)
{
	return create(gateway, domain, node, state, false);
}

struct connection *connection_new_from_cell(struct gateway *gateway, struct ue *ue,
					    struct node *node)
{
	struct connection *connection =
		create(gateway, node->domain, node, RELAY_OPEN, ue_is_emergency(ue));

	if (connection) {
		connection_attach(connection, ue);
		connection->known_to_cell = true;
	}
	return connection;
}

void connection_attach(struct connection *connection, struct ue *ue)
{
	connection->ue = ue;
	ue->iu.connections[connection->domain] = connection;
}

void connection_set_node(struct connection *connection, struct node *node)
{
	if (connection->node)
		connection->node->connection_count--;
	list_remove(&connection->at_node);
	connection->node = node;
	if (node) {
		node->connection_count++;
		list_add(&node->connections, &connection->at_node);
	}
}

void connection_take_core_id(struct gateway *gateway, struct connection *connection, uint32_t id)
{
	connection->core_signalling_id = connection->cell_signalling_id = id;
	hash_add(&gateway->connections_by_core_id, id, &connection->by_core_id);
}

struct connection *connection_by_core_id(const struct gateway *gateway, const struct node *node,
					 uint32_t id)
{
	struct connection *ours = pool_find(&gateway->connections, id);

	if (ours && ours->node == node && ours->core_signalling_id == id)
		return ours;
	hash_for_each(theirs, &gateway->connections_by_core_id, id, struct connection, by_core_id) {
		if (theirs->node == node && theirs->core_signalling_id == id)
			return theirs;
	}
	return NULL;
}

static bool send_to_core(struct gateway *gateway, struct connection *connection, struct bytes ranap)
{
	if (!connection->node)
		return true;
	COUNT(&gateway->runtime, RANAP_TO_CORE);
	if (connection->known_to_core)
		return sccp_send(gateway->sccp, connection->relay.sccp, ranap);
	connection->relay.sccp = sccp_connect(connection->node->peer, connection->id, ranap);
	connection->known_to_core = connection->relay.sccp != 0;
	return connection->known_to_core;
}

/* Of a relocation's two requests, the second goes in DIRECT TRANSFER (TS 25.468 8.3.2). */
static bool send_to_cell(struct gateway *gateway, struct connection *connection, struct bytes ranap)
{
	const struct ue *ue = connection->ue;
	const struct connection *other = ue->iu.connections[!connection->domain];
	bool is_first = !connection->known_to_cell && !(other && other->known_to_cell);
	const struct rua_message message = {
		.procedure = is_first ? RUA_CONNECT : RUA_DIRECT_TRANSFER,
		.domain = connection->domain,
		.context_id = ue->context_id,
		.ranap = ranap,
		.emergency = ue->emergency,
		.membership = connection->membership,
	};

	COUNT(&gateway->runtime, RANAP_TO_CELL);
	if (!rua_send(gateway, ue->cell, &message))
		return false;
	connection->known_to_cell = true;
	return true;
}

void connection_send(struct gateway *gateway, struct connection *connection,
		     enum direction direction, struct bytes ranap)
{
	if (relay_is_closed(&connection->relay))
		return;
	if (!ranap.size)
		COUNT(&gateway->runtime, RANAP_TOO_LONG);
	else if ((direction == TO_CORE ? send_to_core : send_to_cell)(gateway, connection, ranap))
		return;
	LOG(&gateway->runtime, WARNING, RUA, "%s: can't send to the %s",
	    connection_name(connection).text, direction == TO_CORE ? "core" : "cell");
	relay_abort(gateway, &connection->relay,
		    connection->known_to_core ? ENDING_FAILED : ENDING_REFUSED);
}

void connection_say(struct gateway *gateway, struct connection *connection,
		    enum direction direction, enum pdu_kind kind, enum ranap_procedure procedure,
		    unsigned cause)
{
	uint8_t buffer[RANAP_SHORT_MAX];

	connection_send(gateway, connection, direction,
			ranap_build_short(buffer, kind, procedure, cause));
}

enum step connection_reject(struct gateway *gateway, struct connection *connection,
			    enum direction direction, enum ranap_cause cause)
{
	bool sender_listens =
		direction == TO_CORE ? connection->known_to_cell : connection->known_to_core;

	COUNT(&gateway->runtime, RANAP_ERRORS);
	LOG(&gateway->runtime, WARNING, RANAP, "%s: dropped a message from the %s with cause %u",
	    connection_name(connection).text, direction == TO_CORE ? "cell" : "core", cause);
	if (sender_listens)
		connection_say(gateway, connection, direction == TO_CORE ? TO_CELL : TO_CORE,
			       PDU_INITIATING, RANAP_ERROR_INDICATION, cause);
	return STEP_DONE;
}

void connection_disconnected_by_cell(struct gateway *gateway, struct connection *connection,
				     struct bytes last)
{
	connection->known_to_cell = false;
	relay_cell_disconnected(gateway, &connection->relay, last);
}

struct connection_name connection_name(const struct connection *connection)
{
	struct connection_name name;

	if (connection->ue)
		snprintf(name.text, sizeof(name.text), "%s: context %u %s",
			 cell_name(connection->ue->cell).text, connection->ue->context_id,
			 domain_name(connection->domain));
	else
		snprintf(name.text, sizeof(name.text), "connection %u from %s", connection->id,
			 connection->node ? connection->node->settings->name : "the core");
	return name;
}
