#include "control/iu/node.h"

#include "control/iu/connection.h"
#include "control/iu/connectionless.h"
#include "control/mobility/inbound.h"
#include "control/state.h"

enum node_event {
	BECAME_REACHABLE,
	BECAME_UNREACHABLE,
	RESET_RECEIVED,
	RESET_ACKNOWLEDGED,
	RESET_ORDERED,
	TIMER_EXPIRED,
	NODE_EVENT_COUNT,
};

static void enter_unreachable(struct node *node);
static void enter_resetting(struct node *node);
static void enter_guarding(struct node *node);
static void enter_ready(struct node *node);

#define TO(state)                  \
	{                          \
		true, NODE_##state \
	}
#define ALWAYS                                                                   \
	[BECAME_UNREACHABLE] = TO(UNREACHABLE), [RESET_RECEIVED] = TO(GUARDING), \
	[RESET_ORDERED] = TO(RESETTING)

/* An event that a state doesn't list is ignored. Crossing RESETs end ours (8.26.3.3). */
static const struct {
	const char *name;
	void (*enter)(struct node *node);
	struct {
		bool listed;
		enum node_state state;
	} next[NODE_EVENT_COUNT];
} states[NODE_STATE_COUNT] = {
	[NODE_UNREACHABLE] = { "unreachable",
			       enter_unreachable,
			       { [BECAME_REACHABLE] = TO(RESETTING),
				 [RESET_RECEIVED] = TO(GUARDING) } },
	[NODE_RESETTING] = { "resetting",
			     enter_resetting,
			     { ALWAYS, [RESET_ACKNOWLEDGED] = TO(READY),
			       [TIMER_EXPIRED] = TO(RESETTING) } },
	[NODE_GUARDING] = { "resetting", enter_guarding, { ALWAYS, [TIMER_EXPIRED] = TO(READY) } },
	[NODE_READY] = { "ready", enter_ready, { ALWAYS, [BECAME_REACHABLE] = TO(RESETTING) } },
};

static void dispatch(struct node *node, enum node_event event)
{
	if (!states[node->state].next[event].listed)
		return;
	timer_stop(&node->timer);
	if (event != TIMER_EXPIRED)
		node->reset_was_ordered = event == RESET_ORDERED;
	node->state = states[node->state].next[event].state;
	states[node->state].enter(node);
}

static void timer_expired(struct runtime *runtime, struct timer *timer)
{
	struct node *node = container_of(timer, struct node, timer);

	if (node->state == NODE_RESETTING)
		LOG(runtime, WARNING, RANAP, "%s has not answered RESET", node->settings->name);
	dispatch(node, TIMER_EXPIRED);
}

static void end_connections(struct node *node)
{
	struct connection *connection;

	while ((connection = list_first(&node->connections, struct connection, at_node)))
		relay_abort(node->gateway, &connection->relay, ENDING_RELEASED);
}

static void enter_unreachable(struct node *node)
{
	LOG(&node->gateway->runtime, WARNING, RANAP, "%s is unreachable", node->settings->name);
	queue_clear(&node->gateway->queue_blocks, &node->acknowledgement);
	end_connections(node);
}

/* 8.26.3.2 would give up after n tries, which would leave a node that starts late unused. */
static void enter_resetting(struct node *node)
{
	struct runtime *runtime = &node->gateway->runtime;
	struct rnc_identity rnc = own_rnc_identity(node->gateway);
	uint8_t buffer[MESSAGE_MAX];

	end_connections(node);
	COUNT(runtime, RESETS_SENT);
	node_send(node,
		  ranap_build_reset(buffer, &rnc, node->domain,
				    node->reset_was_ordered ? RANAP_CAUSE_OM_INTERVENTION
							    : RANAP_CAUSE_SIGNALLING_FAILURE));
	timer_start(runtime, &node->timer, TUNABLE(runtime, RESET_REPEAT), timer_expired);
}

static void enter_guarding(struct node *node)
{
	struct runtime *runtime = &node->gateway->runtime;

	end_connections(node);
	if (TUNABLE(runtime, RESET_GUARD))
		timer_start(runtime, &node->timer, TUNABLE(runtime, RESET_GUARD), timer_expired);
	else
		dispatch(node, TIMER_EXPIRED);
}

static void enter_ready(struct node *node)
{
	uint8_t buffer[MESSAGE_MAX];
	uint8_t tag;

	if (node->acknowledgement.messages)
		node_send(node, queue_pop(&node->gateway->queue_blocks, &node->acknowledgement,
					  &tag, buffer));
	overload_clear(&node->overload);
	LOG(&node->gateway->runtime, INFO, RANAP, "%s is in service", node->settings->name);
}

void node_reset(struct node *node)
{
	dispatch(node, RESET_ORDERED);
}

void node_reset_received(struct node *node, struct bytes acknowledgement)
{
	struct pool *blocks = &node->gateway->queue_blocks;

	COUNT(&node->gateway->runtime, RESETS_FROM_CORE);
	LOG(&node->gateway->runtime, WARNING, RANAP, "%s has reset, with %u connections",
	    node->settings->name, node->connection_count);
	queue_clear(blocks, &node->acknowledgement);
	if (!queue_push(blocks, &node->acknowledgement, 0, acknowledgement))
		node_send(node, acknowledgement);
	dispatch(node, RESET_RECEIVED);
}

void node_reset_acknowledged(struct node *node)
{
	dispatch(node, RESET_ACKNOWLEDGED);
}

void node_send(struct node *node, struct bytes ranap)
{
	if (ranap.size)
		sccp_send_unitdata(node->peer, ranap);
}

const char *node_state_name(const struct node *node)
{
	return states[node->state].name;
}

struct rnc_identity own_rnc_identity(const struct gateway *gateway)
{
	const struct settings *settings = gateway->runtime.settings;

	return (struct rnc_identity){ settings->plmn, settings->rnc_id };
}

static void on_reachability(void *node, bool reachable)
{
	dispatch(node, reachable ? BECAME_REACHABLE : BECAME_UNREACHABLE);
}

static void on_congestion(void *owner)
{
	struct node *node = owner;

	overload_report(&node->gateway->runtime, &node->overload, 1, false);
}

static void on_unitdata(void *node, struct bytes data)
{
	connectionless_from_core(node, data);
}

static void on_incoming(void *node, sccp_connection_id id, struct bytes data)
{
	inbound_connection(node, id, data);
}

static void on_data(void *owner, uint32_t user, struct bytes data)
{
	struct gateway *gateway = ((struct node *)owner)->gateway;
	struct connection *connection = pool_find(&gateway->connections, user);

	if (connection)
		relay_message(gateway, &connection->relay, TO_CELL, data);
}

static void on_ended(void *owner, uint32_t user, enum sccp_ending ending)
{
	struct gateway *gateway = ((struct node *)owner)->gateway;
	struct connection *connection = pool_find(&gateway->connections, user);

	if (connection)
		relay_core_ended(gateway, &connection->relay,
				 ending == SCCP_REFUSED ? ENDING_REFUSED : ENDING_RELEASED);
}

static const struct sccp_user ranap_user = {
	.reachability = on_reachability,
	.congested = on_congestion,
	.unitdata = on_unitdata,
	.incoming = on_incoming,
	.data = on_data,
	.ended = on_ended,
};

bool nodes_init(struct gateway *gateway)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct pool_settings *settings =
			&gateway->runtime.settings->core.pools[domain];
		struct node_pool *pool = &gateway->node_pools[domain];

		for (; pool->count < settings->count; pool->count++) {
			struct node *node = &pool->nodes[pool->count];

			node->gateway = gateway;
			node->settings = &settings->nodes[pool->count];
			node->domain = domain;
			node->peer =
				sccp_add_peer(gateway->sccp, &node->settings->address, SSN_RANAP,
					      node->settings->max_connect_data, &ranap_user, node);
			if (!node->peer)
				return false;
		}
	}
	return true;
}
