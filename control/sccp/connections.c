/* Class 2 connections (Q.714 3). No call from the user frees a connection that it knows of. */
#include "control/sccp/layer.h"

/* A message's event is its type. */
enum event {
	EVENT_TIMER = SCCP_TYPE_LIMIT,
	EVENT_RELEASE,
	EVENT_AWAIT_RELEASE,
	EVENT_COUNT,
};

/* The message is NULL for the other events. */
typedef void action(struct sccp_connection *connection, const struct sccp_message *message);

static timer_handler expired;

static struct runtime *runtime_of(const struct sccp_connection *connection)
{
	return connection->peer->sccp->runtime;
}

static void start_timer(struct sccp_connection *connection, uint64_t delay_ms)
{
	timer_start(runtime_of(connection), &connection->timer, delay_ms, expired);
}

static bool send_message(struct sccp_connection *connection, struct sccp_message message)
{
	message.destination = connection->remote_reference;
	message.source = connection->id;
	message.protocol_class = CONNECTION_CLASS;
	return connection_transmit(connection,
				   sccp_write(connection->peer->sccp->outgoing, &message));
}

static void deliver(struct sccp_connection *connection, struct bytes data)
{
	if (connection->has_user && data.size)
		connection->peer->user.data(connection->peer->owner, connection->user, data);
}

static void dismiss_user(struct sccp_connection *connection, enum sccp_ending ending)
{
	if (!connection->has_user)
		return;
	connection->has_user = false;
	connection->peer->user.ended(connection->peer->owner, connection->user, ending);
}

static struct sccp_connection *create(struct sccp_peer *peer, enum connection_state state)
{
	sccp_connection_id id;
	struct sccp_connection *connection = pool_take(&peer->sccp->connections, &id);

	if (!connection) {
		COUNT(peer->sccp->runtime, SCCP_OVERFLOWS);
		return NULL;
	}
	connection->peer = peer;
	connection->id = id;
	connection->state = state;
	connection->remote_point_code = peer->address.point_code;
	list_add(&peer->connections, &connection->of_peer);
	return connection;
}

static void end(struct sccp_connection *connection, enum sccp_ending ending, struct bytes last_data)
{
	connection->state = CONNECTION_ENDED;
	timer_stop(&connection->timer);
	list_remove(&connection->of_peer);
	segments_discard(connection);
	if (connection->has_user && last_data.size && connection->peer->user.ended_with) {
		connection->has_user = false;
		connection->peer->user.ended_with(connection->peer->owner, connection->user, ending,
						  last_data);
	}
	deliver(connection, last_data);
	dismiss_user(connection, ending);
	pool_give_back(&connection->peer->sccp->connections, connection->id);
}

static void begin_release(struct sccp_connection *connection, enum sccp_release_cause cause,
			  struct bytes data)
{
	struct runtime *runtime = runtime_of(connection);

	connection->state = CONNECTION_RELEASING;
	connection->release_by_ms = runtime->now_ms + TUNABLE(runtime, SCCP_RELEASE_TOTAL);
	segments_discard(connection);
	send_message(connection,
		     (struct sccp_message){ .type = SCCP_RLSD, .cause = cause, .data = data });
	start_timer(connection, TUNABLE(runtime, SCCP_RELEASE));
}

static void fail(struct sccp_connection *connection, enum sccp_release_cause cause)
{
	begin_release(connection, cause, NO_BYTES);
	dismiss_user(connection, SCCP_FAILED);
}

/* 3.4. One timer serves both directions, and is set for whichever falls due first. */
static void watch_activity(struct sccp_connection *connection, const struct sccp_message *message)
{
	struct runtime *runtime = runtime_of(connection);
	uint64_t give_up_ms = connection->heard_ms + TUNABLE(runtime, SCCP_RECEIVE_INACTIVITY);
	uint64_t interval = TUNABLE(runtime, SCCP_SEND_INACTIVITY), test_ms;

	(void)message;
	if (runtime->now_ms >= give_up_ms) {
		COUNT(runtime, SCCP_INACTIVITY_TIMEOUTS);
		fail(connection, SCCP_RELEASE_INACTIVITY);
		return;
	}
	if (runtime->now_ms >= connection->sent_ms + interval)
		send_message(connection, (struct sccp_message){ .type = SCCP_IT });
	test_ms = connection->sent_ms + interval;
	start_timer(connection, (test_ms < give_up_ms ? test_ms : give_up_ms) - runtime->now_ms);
}

static void establish(struct sccp_connection *connection)
{
	connection->state = CONNECTION_ESTABLISHED;
	connection->heard_ms = connection->sent_ms = runtime_of(connection)->now_ms;
	watch_activity(connection, NULL);
}

static void release(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	begin_release(connection, SCCP_RELEASE_USER_ORIGINATED, NO_BYTES);
}

static void await_release(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	connection->state = CONNECTION_AWAITING_RELEASE;
	start_timer(connection, TUNABLE(runtime_of(connection), SCCP_AWAIT_RELEASE));
}

static void abandon(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	connection->state = CONNECTION_ABANDONED;
	segments_discard(connection);
}

static void finish(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	connection->state = CONNECTION_FINISHING;
}

static void confirmed(struct sccp_connection *connection, const struct sccp_message *message)
{
	if (message->protocol_class != CONNECTION_CLASS) {
		COUNT(runtime_of(connection), SCCP_UNEXPECTED);
		fail(connection, SCCP_RELEASE_INCONSISTENT_DATA);
		return;
	}
	establish(connection);
	segments_send_held(connection);
	if (!connection->has_user)
		await_release(connection, NULL);
	deliver(connection, message->data);
}

static void refused(struct sccp_connection *connection, const struct sccp_message *message)
{
	COUNT(runtime_of(connection), SCCP_REFUSALS);
	if (message->type == SCCP_RLSD)
		send_message(connection, (struct sccp_message){ .type = SCCP_RLC });
	end(connection, SCCP_REFUSED, message->data);
}

static void never_confirmed(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	COUNT(runtime_of(connection), SCCP_CONNECT_TIMEOUTS);
	end(connection, SCCP_REFUSED, NO_BYTES);
}

static void take_data(struct sccp_connection *connection, const struct sccp_message *message)
{
	struct bytes whole = message->data;

	if ((message->more || connection->partial.messages) &&
	    !segments_join(connection, message, &whole)) {
		COUNT(runtime_of(connection), SCCP_REASSEMBLY_FAILURES);
		fail(connection, SCCP_RELEASE_REMOTE_PROCEDURE_ERROR);
		return;
	}
	deliver(connection, whole);
}

static void take_test(struct sccp_connection *connection, const struct sccp_message *message)
{
	if (message->source == connection->remote_reference &&
	    message->protocol_class == CONNECTION_CLASS)
		return;
	COUNT(runtime_of(connection), SCCP_UNEXPECTED);
	fail(connection, SCCP_RELEASE_INCONSISTENT_DATA);
}

static void released(struct sccp_connection *connection, const struct sccp_message *message)
{
	if (message->type == SCCP_RLSD)
		send_message(connection, (struct sccp_message){ .type = SCCP_RLC });
	end(connection, SCCP_RELEASED, message->data);
}

/* The peer doesn't know the connection, so there is nothing to release. */
static void take_error(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)message;
	COUNT(runtime_of(connection), SCCP_ERRORS_RECEIVED);
	end(connection, SCCP_FAILED, NO_BYTES);
}

static void repeat_release(struct sccp_connection *connection, const struct sccp_message *message)
{
	struct runtime *runtime = runtime_of(connection);

	(void)message;
	if (runtime->now_ms >= connection->release_by_ms) {
		COUNT(runtime, SCCP_RELEASE_TIMEOUTS);
		end(connection, SCCP_FAILED, NO_BYTES);
		return;
	}
	send_message(connection, (struct sccp_message){ .type = SCCP_RLSD,
							.cause = SCCP_RELEASE_USER_ORIGINATED });
	start_timer(connection, TUNABLE(runtime, SCCP_RELEASE));
}

/* For what was already on its way when the user left. */
static void ignore(struct sccp_connection *connection, const struct sccp_message *message)
{
	(void)connection;
	(void)message;
}

#define UNTIL_CONFIRMED                                                        \
	[SCCP_CREF] = refused, [SCCP_RLSD] = refused, [SCCP_ERR] = take_error, \
	[EVENT_TIMER] = never_confirmed

/* clang-format off */
static action *const machine[CONNECTION_STATE_COUNT][EVENT_COUNT] = {
	[CONNECTION_REQUESTED] = {
		UNTIL_CONFIRMED,
		[SCCP_CC] = confirmed,
		[EVENT_RELEASE] = abandon,
		[EVENT_AWAIT_RELEASE] = finish,
	},
	[CONNECTION_FINISHING] = {
		UNTIL_CONFIRMED,
		[SCCP_CC] = confirmed,
		[EVENT_RELEASE] = abandon,
	},
	[CONNECTION_ABANDONED] = {
		UNTIL_CONFIRMED,
		[SCCP_CC] = release,
	},
	[CONNECTION_ESTABLISHED] = {
		[SCCP_DT1] = take_data,
		[SCCP_IT] = take_test,
		[SCCP_RLSD] = released,
		[SCCP_ERR] = take_error,
		[EVENT_TIMER] = watch_activity,
		[EVENT_RELEASE] = release,
		[EVENT_AWAIT_RELEASE] = await_release,
	},
	[CONNECTION_AWAITING_RELEASE] = {
		[SCCP_DT1] = ignore,
		[SCCP_IT] = ignore,
		[SCCP_RLSD] = released,
		[SCCP_ERR] = take_error,
		[EVENT_TIMER] = release,
		[EVENT_RELEASE] = release,
	},
	[CONNECTION_RELEASING] = {
		[SCCP_DT1] = ignore,
		[SCCP_IT] = ignore,
		[SCCP_RLSD] = released,
		[SCCP_RLC] = released,
		[SCCP_ERR] = take_error,
		[EVENT_TIMER] = repeat_release,
	},
};
/* clang-format on */

static void expired(struct runtime *runtime, struct timer *timer)
{
	struct sccp_connection *connection = container_of(timer, struct sccp_connection, timer);

	(void)runtime;
	machine[connection->state][EVENT_TIMER](connection, NULL);
}

void connections_receive(struct sccp *sccp, const struct delivery *delivery)
{
	const struct sccp_message *message = &delivery->message;
	struct sccp_connection *connection = pool_find(&sccp->connections, message->destination);
	action *act;

	if (!connection) {
		strays_take_unassigned(sccp, delivery);
		return;
	}
	act = machine[connection->state][message->type];
	if (!act) {
		COUNT(sccp->runtime, SCCP_UNEXPECTED);
	} else if (strays_check_sender(connection, delivery)) {
		connection->heard_ms = sccp->runtime->now_ms;
		act(connection, message);
	}
}

void connections_take_request(struct sccp *sccp, const struct delivery *delivery)
{
	static const enum sccp_refusal_cause causes[] = {
		[NOT_OUR_TITLE] = SCCP_REFUSAL_UNKNOWN_DESTINATION,
		[NO_SUCH_SUBSYSTEM] = SCCP_REFUSAL_UNEQUIPPED_USER,
		[UNKNOWN_SENDER] = SCCP_REFUSAL_ACCESS_FAILURE,
	};
	struct sccp_connection *connection;
	enum delivery_fault fault;
	struct sccp_peer *peer;

	/* Class 3 is negotiated down by the confirmation (3.1.3). */
	if (delivery->message.protocol_class < CONNECTION_CLASS) {
		COUNT(sccp->runtime, SCCP_MALFORMED);
		strays_answer(sccp, delivery, SCCP_CREF, SCCP_REFUSAL_NO_QUALITY_OF_SERVICE);
		return;
	}
	fault = sccp_route(sccp, delivery, &peer);
	connection = fault == DELIVERABLE ? create(peer, CONNECTION_OFFERED) : NULL;
	if (!connection) {
		strays_answer(sccp, delivery, SCCP_CREF,
			      fault == DELIVERABLE ? SCCP_REFUSAL_NO_RESOURCES : causes[fault]);
		return;
	}
	connection->remote_point_code = delivery->arrival->data.origin;
	connection->remote_reference = delivery->message.source;
	peer->user.incoming(peer->owner, connection->id, delivery->message.data);
	sccp_refuse(sccp, connection->id, NO_BYTES); /* if the user has not answered */
	if (connection->state == CONNECTION_ENDED)
		end(connection, SCCP_REFUSED, NO_BYTES);
}

void connections_fail_all(struct sccp_peer *peer)
{
	struct sccp_connection *connection;

	while ((connection = list_first(&peer->connections, struct sccp_connection, of_peer)))
		end(connection, SCCP_FAILED, NO_BYTES);
}

sccp_connection_id sccp_connect(struct sccp_peer *peer, uint32_t user, struct bytes data)
{
	struct sccp_connection *connection =
		peer->reachable ? create(peer, CONNECTION_REQUESTED) : NULL;
	bool fits = data.size <= peer->max_connect_data;
	const struct sccp_message request = {
		.type = SCCP_CR,
		.called = peer->called,
		.calling = peer->calling,
		.data = fits ? data : NO_BYTES,
	};

	if (!connection)
		return 0;
	connection->user = user;
	if ((!fits && !segments_hold(connection, data)) || !send_message(connection, request)) {
		end(connection, SCCP_FAILED, NO_BYTES);
		return 0;
	}
	connection->has_user = true;
	start_timer(connection, TUNABLE(peer->sccp->runtime, SCCP_CONNECT));
	return connection->id;
}

static struct sccp_connection *find_offered(struct sccp *sccp, sccp_connection_id id)
{
	struct sccp_connection *connection = pool_find(&sccp->connections, id);

	return connection && connection->state == CONNECTION_OFFERED ? connection : NULL;
}

void sccp_accept(struct sccp *sccp, sccp_connection_id id, uint32_t user)
{
	struct sccp_connection *connection = find_offered(sccp, id);

	if (!connection)
		return;
	connection->user = user;
	connection->has_user = true;
	send_message(connection, (struct sccp_message){ .type = SCCP_CC });
	establish(connection);
}

void sccp_refuse(struct sccp *sccp, sccp_connection_id id, struct bytes data)
{
	struct sccp_connection *connection = find_offered(sccp, id);
	struct sccp_message refusal = { .type = SCCP_CREF, .cause = SCCP_REFUSAL_USER_ORIGINATED };

	if (!connection)
		return;
	if (data.size > SCCP_OPTIONAL_DATA_MAX && data.size > connection->peer->max_connect_data) {
		/* Too long for a refusal: it takes a connection to say why there will be none. */
		sccp_accept(sccp, id, 0);
		sccp_send(sccp, id, data);
		sccp_release(sccp, id);
		return;
	}
	refusal.data = data;
	send_message(connection, refusal);
	connection->state = CONNECTION_ENDED;
}

bool sccp_send(struct sccp *sccp, sccp_connection_id id, struct bytes data)
{
	struct sccp_connection *connection = pool_find(&sccp->connections, id);

	if (!connection)
		return false;
	if (connection->state == CONNECTION_ESTABLISHED)
		return segments_send(connection, data);
	return connection->state == CONNECTION_REQUESTED && segments_hold(connection, data);
}

static void leave(struct sccp *sccp, sccp_connection_id id, enum event event)
{
	struct sccp_connection *connection = pool_find(&sccp->connections, id);

	if (!connection)
		return;
	connection->has_user = false;
	/* What is being ended with its peer needs no release of its own. */
	if (connection->peer->reachable && machine[connection->state][event])
		machine[connection->state][event](connection, NULL);
}

void sccp_release(struct sccp *sccp, sccp_connection_id id)
{
	leave(sccp, id, EVENT_RELEASE);
}

void sccp_release_with(struct sccp *sccp, sccp_connection_id id, struct bytes last)
{
	struct sccp_connection *connection = pool_find(&sccp->connections, id);
	bool established = connection && connection->state == CONNECTION_ESTABLISHED;

	if (established && connection->peer->reachable && last.size <= SCCP_OPTIONAL_DATA_MAX) {
		connection->has_user = false;
		begin_release(connection, SCCP_RELEASE_USER_ORIGINATED, last);
		return;
	}
	sccp_send(sccp, id, last);
	leave(sccp, id, established ? EVENT_RELEASE : EVENT_AWAIT_RELEASE);
}

void sccp_await_release(struct sccp *sccp, sccp_connection_id id)
{
	leave(sccp, id, EVENT_AWAIT_RELEASE);
}
