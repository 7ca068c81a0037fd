#include "control/relay/relay.h"

#include "control/state.h"

enum event_type {
	EVENT_MESSAGE,
	EVENT_RESUME,
	EVENT_RELEASE_COMMANDED,
	EVENT_CELL_DISCONNECTED,
	EVENT_CORE_ENDED,
	EVENT_ABORT,
	EVENT_FINISH,
	EVENT_COUNT,
};

struct event {
	enum direction direction;
	struct bytes message;
	enum relay_ending ending;
};

typedef void action(struct gateway *gateway, struct relay *relay, const struct event *event);

static action pass_first, pass, pass_at_once, hold, resume, start_releasing;
static action end_from_cell, flush_and_end_from_cell, end_from_core, end_quietly, end_both, finish;

#define ENDINGS(by_cell, by_core)                                              \
	[EVENT_CELL_DISCONNECTED] = (by_cell), [EVENT_CORE_ENDED] = (by_core), \
	[EVENT_ABORT] = end_both, [EVENT_FINISH] = finish

/* An event with no action is ignored. A state with a timer is aborted when it runs out. */
static const struct state {
	bool has_timer;
	enum tunable timer;
	action *actions[EVENT_COUNT];
} states[RELAY_STATE_COUNT] = {
	[RELAY_INCOMING] = { true, TUNABLE_FIRST_MESSAGE, {
		[EVENT_MESSAGE] = pass_first,
		ENDINGS(end_from_cell, end_quietly),
	} },
	[RELAY_OPEN] = { .actions = {
		[EVENT_MESSAGE] = pass,
		[EVENT_RELEASE_COMMANDED] = start_releasing,
		ENDINGS(end_from_cell, end_from_core),
	} },
	[RELAY_WAITING] = { true, TUNABLE_LEG_SETUP, {
		[EVENT_MESSAGE] = hold,
		[EVENT_RESUME] = resume,
		ENDINGS(flush_and_end_from_cell, end_from_core),
	} },
	/* Some MSCs release right after their command. The cell knows, and its DISCONNECT is due. */
	[RELAY_RELEASING] = { true, TUNABLE_RELEASE_GUARD, {
		[EVENT_MESSAGE] = pass_at_once,
		ENDINGS(end_from_cell, end_quietly),
	} },
};

static void dispatch(struct gateway *gateway, struct relay *relay, enum event_type type,
		     const struct event *event)
{
	action *act = states[relay->state].actions[type];

	if (!act)
		return;
	relay->calls_under_way++;
	act(gateway, relay, event);
	if (--relay->calls_under_way == 0 && relay_is_closed(relay))
		relay->user->free(gateway, relay);
}

static void time_out(struct runtime *runtime, struct timer *timer)
{
	COUNT(runtime, CONNECTION_TIMEOUTS);
	relay_abort(gateway_of(runtime), container_of(timer, struct relay, timer), ENDING_FAILED);
}

static void enter(struct gateway *gateway, struct relay *relay, enum relay_state state)
{
	struct runtime *runtime = &gateway->runtime;

	relay->state = state;
	if (states[state].has_timer)
		timer_start(runtime, &relay->timer,
			    runtime->settings->tunables[states[state].timer], time_out);
	else
		timer_stop(&relay->timer);
}

static void hold(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	if (relay->held.messages < TUNABLE(&gateway->runtime, HELD_MESSAGES) &&
	    queue_push(&gateway->queue_blocks, &relay->held, event->direction, event->message))
		return;
	COUNT(&gateway->runtime, CONNECTION_OVERFLOWS);
	relay_abort(gateway, relay, ENDING_FAILED);
}

static void pass_or_wait(struct gateway *gateway, struct relay *relay, const struct event *event,
			 bool prepared)
{
	if (!relay->user->pass(gateway, relay, event->direction, event->message, prepared) ||
	    relay_is_closed(relay))
		return;
	enter(gateway, relay, RELAY_WAITING);
	hold(gateway, relay, event);
}

static void pass(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	pass_or_wait(gateway, relay, event, false);
}

static void pass_first(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	enter(gateway, relay, RELAY_OPEN);
	pass(gateway, relay, event);
}

/* On a connection that is ending, no traffic is worth waiting for. */
static void pass_at_once(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	if (relay->user->pass(gateway, relay, event->direction, event->message, false) &&
	    !relay_is_closed(relay))
		relay->user->pass(gateway, relay, event->direction, event->message, true);
}

static struct event take_held(struct gateway *gateway, struct queue *held, uint8_t *buffer)
{
	uint8_t direction;
	struct bytes message = queue_pop(&gateway->queue_blocks, held, &direction, buffer);

	return (struct event){ .direction = direction, .message = message };
}

static void resume(struct gateway *gateway, struct relay *relay, const struct event *unused)
{
	struct queue held = relay->held;
	uint8_t buffer[MESSAGE_MAX];
	struct event event = take_held(gateway, &held, buffer);

	(void)unused;
	relay->held = (struct queue){ 0 };
	enter(gateway, relay, RELAY_OPEN);
	pass_or_wait(gateway, relay, &event, true);
	while (held.messages) {
		event = take_held(gateway, &held, buffer);
		dispatch(gateway, relay, EVENT_MESSAGE, &event);
	}
}

static void start_releasing(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	(void)event;
	enter(gateway, relay, RELAY_RELEASING);
}

static void end_quietly(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	(void)event;
	enter(gateway, relay, RELAY_CLOSED);
	queue_clear(&gateway->queue_blocks, &relay->held);
	relay->user->closed(gateway, relay);
}

static void end_from_core(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	relay->user->disconnect_cell(gateway, relay, event->ending);
	end_quietly(gateway, relay, event);
}

static void end_both(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	sccp_release(gateway->sccp, relay->sccp);
	end_from_core(gateway, relay, event);
}

static void finish(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	sccp_await_release(gateway->sccp, relay->sccp);
	end_from_core(gateway, relay, event);
}

static void end_from_cell(struct gateway *gateway, struct relay *relay, const struct event *event)
{
	if (event->message.size)
		pass_at_once(gateway, relay, event);
	if (relay_is_closed(relay))
		return;
	/* Without a last message the core has no reason to release (TS 25.410 4.5.1.1.3). */
	if (event->message.size)
		sccp_await_release(gateway->sccp, relay->sccp);
	else
		sccp_release(gateway->sccp, relay->sccp);
	end_quietly(gateway, relay, event);
}

/* What the cell said before it left still goes to the core. The first message is prepared. */
static void flush_and_end_from_cell(struct gateway *gateway, struct relay *relay,
				    const struct event *event)
{
	uint8_t buffer[MESSAGE_MAX];

	for (bool first = true; relay->held.messages; first = false) {
		struct event held = take_held(gateway, &relay->held, buffer);

		if (held.direction == TO_CORE && first)
			relay->user->pass(gateway, relay, TO_CORE, held.message, true);
		else if (held.direction == TO_CORE)
			pass_at_once(gateway, relay, &held);
	}
	if (!relay_is_closed(relay))
		end_from_cell(gateway, relay, event);
}

void relay_open(struct gateway *gateway, struct relay *relay, const struct relay_user *user,
		enum relay_state state)
{
	relay->user = user;
	enter(gateway, relay, state);
}

void relay_message(struct gateway *gateway, struct relay *relay, enum direction direction,
		   struct bytes message)
{
	dispatch(gateway, relay, EVENT_MESSAGE,
		 &(struct event){ .direction = direction, .message = message });
}

void relay_resume(struct gateway *gateway, struct relay *relay)
{
	dispatch(gateway, relay, EVENT_RESUME, &(struct event){ 0 });
}

void relay_expect_disconnect(struct gateway *gateway, struct relay *relay)
{
	dispatch(gateway, relay, EVENT_RELEASE_COMMANDED, &(struct event){ 0 });
}

void relay_cell_disconnected(struct gateway *gateway, struct relay *relay, struct bytes last)
{
	dispatch(gateway, relay, EVENT_CELL_DISCONNECTED,
		 &(struct event){ .direction = TO_CORE, .message = last });
}

void relay_core_ended(struct gateway *gateway, struct relay *relay, enum relay_ending ending)
{
	dispatch(gateway, relay, EVENT_CORE_ENDED, &(struct event){ .ending = ending });
}

void relay_abort(struct gateway *gateway, struct relay *relay, enum relay_ending ending)
{
	dispatch(gateway, relay, EVENT_ABORT, &(struct event){ .ending = ending });
}

void relay_finish(struct gateway *gateway, struct relay *relay)
{
	dispatch(gateway, relay, EVENT_FINISH, &(struct event){ .ending = ENDING_RELEASED });
}
