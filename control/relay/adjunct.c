#include "control/relay/adjunct.h"

#include "control/sccp/message.h"
#include "control/state.h"

/* Cells count up from 0, so the ids that the gateway chooses come from the upper half. */
#define OWN_CONTEXT_IDS (1U << (CONTEXT_ID_BITS - 1))

static struct adjunct_connection *connection_of(struct relay *relay)
{
	return container_of(relay, struct adjunct_connection, relay);
}

static uint64_t key_of(const struct cell *cell, uint32_t context_id)
{
	return (uint64_t)cell->id << 32 | context_id;
}

struct adjunct_connection *adjunct_find(const struct gateway *gateway, const struct cell *cell,
					enum adjunct_kind kind, const struct adjunct *node,
					uint32_t context_id)
{
	hash_for_each(connection, &gateway->adjuncts.by_context, key_of(cell, context_id),
		      struct adjunct_connection, by_context) {
		if (connection->cell == cell && connection->context_id == context_id &&
		    connection->node->protocol->kind == kind && (!node || connection->node == node))
			return connection;
	}
	return NULL;
}

static bool attach(struct adjunct_connection *connection, struct cell *cell, uint32_t context_id)
{
	struct gateway *gateway = connection->node->gateway;

	if (cell->iu.adjunct_count >= TUNABLE(&gateway->runtime, ADJUNCT_CONNECTIONS_PER_CELL) ||
	    adjunct_find(gateway, cell, connection->node->protocol->kind, connection->node,
			 context_id))
		return false;
	connection->cell = cell;
	connection->context_id = context_id;
	hash_add(&gateway->adjuncts.by_context, key_of(cell, context_id), &connection->by_context);
	list_add(&cell->iu.adjunct_connections, &connection->at_cell);
	cell->iu.adjunct_count++;
	return true;
}

static bool send_to_node(struct gateway *gateway, struct adjunct_connection *connection,
			 struct bytes message)
{
	if (connection->known_to_node)
		return sccp_send(gateway->sccp, connection->relay.sccp, message);
	connection->relay.sccp = sccp_connect(connection->node->peer, connection->id, message);
	connection->known_to_node = connection->relay.sccp != 0;
	return connection->known_to_node;
}

static bool send_to_cell(struct adjunct_connection *connection, struct bytes message)
{
	enum carrier carrier = connection->known_to_cell ? CARRIER_TRANSFER : CARRIER_CONNECT;

	if (!connection->node->protocol->send(connection, carrier, message, ENDING_RELEASED))
		return false;
	connection->known_to_cell = true;
	return true;
}

static void legs_in_force(struct gateway *gateway, struct leg_waiter *waiter)
{
	relay_resume(gateway, &container_of(waiter, struct adjunct_connection, waiter)->relay);
}

static bool find_cell(struct adjunct_connection *connection, struct bytes first)
{
	struct cell *cell = connection->node->protocol->find_cell(connection->node, first);

	return cell && attach(connection, cell, OWN_CONTEXT_IDS | connection->id);
}

static bool pass(struct gateway *gateway, struct relay *relay, enum direction direction,
		 struct bytes message, bool prepared)
{
	struct adjunct_connection *connection = connection_of(relay);
	const struct adjunct_protocol *protocol = connection->node->protocol;
	bool is_first = !connection->known_to_cell || !connection->known_to_node;
	uint8_t buffer[MESSAGE_MAX];

	if (!connection->cell && !find_cell(connection, message)) {
		COUNT(&gateway->runtime, ADJUNCT_UNDELIVERED);
		relay_abort(gateway, relay, ENDING_REFUSED);
		return false;
	}
	if (!prepared && protocol->prepare && protocol->prepare(connection, direction, message)) {
		legs_wait(&gateway->user_plane, &connection->waiter, legs_in_force);
		return true;
	}

	struct bytes crossing = protocol->translate(connection, direction, message, buffer);
	bool sent =
		crossing.size && (direction == TO_CORE ? send_to_node(gateway, connection, crossing)
						       : send_to_cell(connection, crossing));

	if (!sent && (crossing.size || is_first))
		relay_abort(gateway, relay, is_first ? ENDING_REFUSED : ENDING_FAILED);
	return false;
}

static void disconnect_cell(struct gateway *gateway, struct relay *relay, enum relay_ending ending)
{
	const struct adjunct_connection *connection = connection_of(relay);

	(void)gateway;
	if (connection->known_to_cell)
		connection->node->protocol->send(connection, CARRIER_DISCONNECT, NO_BYTES, ending);
}

static void closed(struct gateway *gateway, struct relay *relay)
{
	struct adjunct_connection *connection = connection_of(relay);

	(void)gateway;
	if (connection->node->protocol->closed)
		connection->node->protocol->closed(connection);
	if (connection->cell)
		connection->cell->iu.adjunct_count--;
	connection->node->connection_count--;
	list_remove(&connection->by_context);
	list_remove(&connection->at_cell);
	legs_stop_waiting(&connection->waiter);
}

static void give_back(struct gateway *gateway, struct relay *relay)
{
	pool_give_back(&gateway->adjuncts.connections, connection_of(relay)->id);
}

static const struct relay_user adjunct_user = { pass, disconnect_cell, closed, give_back };

static struct adjunct_connection *create(struct adjunct *node, enum relay_state state)
{
	uint32_t id;
	struct adjunct_connection *connection =
		pool_take(&node->gateway->adjuncts.connections, &id);

	if (!connection)
		return NULL;
	connection->id = id;
	connection->node = node;
	node->connection_count++;
	relay_open(node->gateway, &connection->relay, &adjunct_user, state);
	return connection;
}

bool adjunct_connect(struct adjunct *node, struct cell *cell, uint32_t context_id,
		     struct bytes first)
{
	struct gateway *gateway = node->gateway;
	struct adjunct_connection *connection = create(node, RELAY_OPEN);

	if (!connection)
		return false;
	if (!attach(connection, cell, context_id)) {
		relay_abort(gateway, &connection->relay, ENDING_REFUSED);
		return false;
	}
	connection->known_to_cell = true;
	if (first.size)
		relay_message(gateway, &connection->relay, TO_CORE, first);
	else if (!send_to_node(gateway, connection, NO_BYTES))
		relay_abort(gateway, &connection->relay, ENDING_REFUSED);
	return true;
}

/* Unlike on Iu, it is the cell's side that releases (TS 25.467 7.2.2.5, 7.3.3.4.1). */
void adjunct_disconnected(struct adjunct_connection *connection, struct bytes last)
{
	struct gateway *gateway = connection->node->gateway;
	uint8_t buffer[MESSAGE_MAX];

	if (last.size)
		last = connection->node->protocol->translate(connection, TO_CORE, last, buffer);
	if (last.size) {
		sccp_release_with(gateway->sccp, connection->relay.sccp, last);
		connection->relay.sccp = 0;
	}
	connection->known_to_cell = false;
	relay_cell_disconnected(gateway, &connection->relay, NO_BYTES);
}

void adjuncts_disconnect_cell(struct cell *cell, enum adjunct_kind kind, const struct adjunct *node)
{
	list_for_each(connection, &cell->iu.adjunct_connections, struct adjunct_connection,
		      at_cell) {
		if (connection->node->protocol->kind == kind && (!node || connection->node == node))
			adjunct_disconnected(connection, NO_BYTES);
	}
}

static void on_reachability(void *owner, bool reachable)
{
	struct adjunct *node = owner;

	node->reachable = reachable;
	LOG(&node->gateway->runtime, INFO, SCCP, "%s is %s", node->settings->name,
	    reachable ? "reachable" : "unreachable");
}

/* Neither protocol has a way to slow a cell down. */
static void on_congestion(void *owner)
{
	(void)owner;
}

static void on_unitdata(void *owner, struct bytes data)
{
	struct adjunct *node = owner;

	node->protocol->unitdata(node, data);
}

static void on_incoming(void *owner, sccp_connection_id id, struct bytes data)
{
	struct adjunct *node = owner;
	struct gateway *gateway = node->gateway;
	bool may_suit =
		node->protocol->find_cell && (!data.size || node->protocol->find_cell(node, data));
	struct adjunct_connection *connection = may_suit ? create(node, RELAY_INCOMING) : NULL;

	if (!connection) {
		COUNT(&gateway->runtime, ADJUNCT_UNDELIVERED);
		sccp_refuse(gateway->sccp, id, NO_BYTES);
		return;
	}
	connection->relay.sccp = id;
	connection->known_to_node = true;
	sccp_accept(gateway->sccp, id, connection->id);
	if (data.size)
		relay_message(gateway, &connection->relay, TO_CELL, data);
}

static void on_data(void *owner, uint32_t user, struct bytes data)
{
	struct gateway *gateway = ((struct adjunct *)owner)->gateway;
	struct adjunct_connection *connection = pool_find(&gateway->adjuncts.connections, user);

	if (connection)
		relay_message(gateway, &connection->relay, TO_CELL, data);
}

static void on_ended_with(void *owner, uint32_t user, enum sccp_ending how, struct bytes last)
{
	struct adjunct *node = owner;
	struct adjunct_connection *connection =
		pool_find(&node->gateway->adjuncts.connections, user);
	enum relay_ending ending = how == SCCP_REFUSED	  ? ENDING_REFUSED
				   : how == SCCP_RELEASED ? ENDING_RELEASED
							  : ENDING_FAILED;
	uint8_t buffer[MESSAGE_MAX];

	if (!connection)
		return;
	if (connection->known_to_cell && last.size) {
		last = node->protocol->translate(connection, TO_CELL, last, buffer);
		connection->known_to_cell =
			!node->protocol->send(connection, CARRIER_DISCONNECT, last, ending);
	}
	relay_core_ended(node->gateway, &connection->relay, ending);
}

static void on_ended(void *owner, uint32_t user, enum sccp_ending how)
{
	on_ended_with(owner, user, how, NO_BYTES);
}

static const struct sccp_user sccp_user = {
	.reachability = on_reachability,
	.congested = on_congestion,
	.unitdata = on_unitdata,
	.incoming = on_incoming,
	.data = on_data,
	.ended = on_ended,
	.ended_with = on_ended_with,
};

bool adjuncts_init(struct gateway *gateway)
{
	const struct runtime *runtime = &gateway->runtime;
	bool needed = runtime->settings->core.rncs.count || runtime->settings->core.sases.count;
	uint32_t capacity = needed ? TUNABLE(runtime, MAX_ADJUNCT_CONNECTIONS) : 0;

	return pool_init(&gateway->adjuncts.connections, sizeof(struct adjunct_connection),
			 capacity, CONTEXT_ID_BITS - 1) &&
	       hash_init(&gateway->adjuncts.by_context, capacity, runtime->seed);
}

void adjuncts_free(struct adjuncts *adjuncts)
{
	pool_free(&adjuncts->connections);
	hash_free(&adjuncts->by_context);
}

bool adjuncts_add(struct gateway *gateway, const struct adjunct_protocol *protocol,
		  const struct adjunct_list *settings)
{
	for (unsigned i = 0; i < settings->count; i++) {
		struct adjunct *node = &gateway->adjuncts.of[protocol->kind].nodes[i];

		*node = (struct adjunct){ .gateway = gateway,
					  .protocol = protocol,
					  .settings = &settings->nodes[i] };
		node->peer = sccp_add_peer(gateway->sccp, &node->settings->address, protocol->ssn,
					   SCCP_OPTIONAL_DATA_MAX, &sccp_user, node);
		if (!node->peer)
			return false;
	}
	gateway->adjuncts.of[protocol->kind].count = settings->count;
	return true;
}
