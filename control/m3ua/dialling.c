/* The gateway as ASP (RFC 4666 4.3.4, 4.4): it dials, comes up, registers and goes active. */
#include "control/m3ua/layer.h"

#define PROMPT_ATTEMPTS 10
#define HANDSHAKE_MS 1900 /* enough for two round trips by satellite */
#define MAX_REQUESTS 5
#define LOCAL_KEY_ID 1

static uint64_t redial_delay(const struct m3ua_link *link)
{
	uint64_t delay = TUNABLE(link->m3ua->runtime, M3UA_RECONNECT);
	uint64_t longest = TUNABLE(link->m3ua->runtime, M3UA_RECONNECT_MAX);

	for (unsigned i = PROMPT_ATTEMPTS; i < link->failures && delay < longest; i++)
		delay = 2 * delay < longest ? 2 * delay : longest;
	return delay;
}

static void redial(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	dialling_enter(container_of(timer, struct m3ua_link, state_timer), LINK_DIALLING);
}

static void wait_to_dial(struct m3ua_link *link)
{
	timer_start(link->m3ua->runtime, &link->state_timer, redial_delay(link), redial);
}

/* An attempt that hangs is replaced, as SCTP's own retries soon grow far apart. */
static void dial(struct m3ua_link *link)
{
	struct runtime *runtime = link->m3ua->runtime;
	uint64_t patience = redial_delay(link);

	if (link->failures++ == PROMPT_ATTEMPTS)
		LINK_LOG(link, WARNING, "not in service after %u attempts; trying less often",
			 PROMPT_ATTEMPTS);
	timer_start(runtime, &link->state_timer, patience > HANDSHAKE_MS ? patience : HANDSHAKE_MS,
		    redial);
	runtime->host.connect_link(runtime->host.context, link->index);
}

/* A peer refuses a mode that differs from its own, so name one only where it matters. */
static void put_traffic_mode(const struct m3ua_link *link, struct m3ua_writer *writer)
{
	unsigned sharing = 0;

	for_each_link(other, link->m3ua)
		sharing += link_dials(other) && !other->settings->standby;
	if (sharing > 1 && !link->session.mode_refused)
		m3ua_put_u32(writer, M3UA_TAG_TRAFFIC_MODE, M3UA_LOADSHARE);
}

static void put_routing_key(const struct m3ua_link *link, struct m3ua_writer *writer)
{
	size_t key = m3ua_open_group(writer, M3UA_TAG_ROUTING_KEY);

	m3ua_put_u32(writer, M3UA_TAG_LOCAL_KEY_ID, LOCAL_KEY_ID);
	put_traffic_mode(link, writer);
	m3ua_put_u32(writer, M3UA_TAG_DESTINATION,
		     link->m3ua->runtime->settings->core.address.point_code);
	m3ua_close_group(writer, key);
}

static void put_activation(const struct m3ua_link *link, struct m3ua_writer *writer)
{
	put_traffic_mode(link, writer);
	link_put_context(link, writer);
}

static void count_as_success(struct m3ua_link *link)
{
	link->failures = 0;
}

static void rest(struct m3ua_link *link)
{
	if (link->settings->standby)
		count_as_success(link);
}

static void send_request(struct m3ua_link *link);

static const struct state {
	void (*on_entry)(struct m3ua_link *link);
	/* For the states that repeat a request until it is answered. */
	enum m3ua_type request;
	void (*put_parameters)(const struct m3ua_link *link, struct m3ua_writer *writer);
	const char *failure;
} states[LINK_STATE_COUNT] = {
	[LINK_DOWN] = { .on_entry = wait_to_dial },
	[LINK_DIALLING] = { .on_entry = dial },
	[LINK_STARTING] = { send_request, M3UA_ASPUP, NULL, "ASP Up is not acknowledged" },
	[LINK_REGISTERING] = { send_request, M3UA_REG_REQ, put_routing_key,
			       "the routing key is not accepted; does the peer expect a "
			       "routing_context?" },
	[LINK_INACTIVE] = { .on_entry = rest },
	[LINK_ACTIVATING] = { send_request, M3UA_ASPAC, put_activation,
			      "ASP Active is not acknowledged" },
	[LINK_ACTIVE] = { .on_entry = count_as_success },
	[LINK_DEACTIVATING] = { send_request, M3UA_ASPIA, link_put_context,
				"ASP Inactive is not acknowledged" },
};

static void repeat_request(struct runtime *runtime, struct timer *timer)
{
	struct m3ua_link *link = container_of(timer, struct m3ua_link, state_timer);

	(void)runtime;
	if (link->requests < MAX_REQUESTS)
		send_request(link);
	else
		link_give_up(link, states[link->state].failure);
}

static void send_request(struct m3ua_link *link)
{
	struct runtime *runtime = link->m3ua->runtime;
	const struct state *state = &states[link->state];
	struct m3ua_writer writer = link_begin(link, state->request);

	if (state->put_parameters)
		state->put_parameters(link, &writer);
	link_send(link, &writer);
	link->requests++;
	timer_start(runtime, &link->state_timer, TUNABLE(runtime, M3UA_ACK), repeat_request);
}

void dialling_enter(struct m3ua_link *link, enum link_state state)
{
	/* The link that displaced the others may be the one that is going. */
	if (link->state == LINK_ACTIVE && !link->session.displaced) {
		for_each_link(other, link->m3ua)
			other->session.displaced = false;
	}
	/* A peer tells only active ASPs of changes, so what it said before goes stale. */
	if (link->state == LINK_ACTIVE)
		routes_forget_link(link);
	link_set_state(link, state);
	states[state].on_entry(link);
}

void dialling_review(struct m3ua_link *link, bool standby_needed)
{
	bool wanted = !link->settings->standby || standby_needed;

	if (link->state == LINK_INACTIVE && wanted && !link->session.displaced)
		dialling_enter(link, LINK_ACTIVATING);
	else if (link->state == LINK_ACTIVE && !wanted)
		dialling_enter(link, LINK_DEACTIVATING);
}

static void drop_traffic_mode(struct m3ua_link *link)
{
	if (link->session.mode_refused)
		return;
	link->session.mode_refused = true;
	send_request(link);
}

void dialling_take_error(struct m3ua_link *link, uint32_t error)
{
	bool unsupported = error == M3UA_UNSUPPORTED_CLASS || error == M3UA_UNSUPPORTED_TYPE;

	/* Registration is optional (4.4.1): a peer without it knows the gateway by its address. */
	if (link->state == LINK_REGISTERING && unsupported)
		dialling_enter(link, LINK_INACTIVE);
	else if (link->state == LINK_ACTIVATING && error == M3UA_UNSUPPORTED_TRAFFIC_MODE)
		drop_traffic_mode(link);
}

enum m3ua_error dialling_up_ack(struct m3ua_link *link, const struct m3ua_message *message)
{
	(void)message;
	link->session.has_context = link->settings->has_routing_context;
	link->session.displaced = false;
	dialling_enter(link, link->session.has_context ? LINK_INACTIVE : LINK_REGISTERING);
	return M3UA_OK;
}

/* Unasked for, it means that the peer has taken the ASP down (4.3.4.2). */
enum m3ua_error dialling_down_ack(struct m3ua_link *link, const struct m3ua_message *message)
{
	(void)message;
	dialling_enter(link, LINK_STARTING);
	return M3UA_OK;
}

enum m3ua_error dialling_registered(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes result = m3ua_find(message->parameters, M3UA_TAG_REGISTRATION_RESULT);
	uint32_t status;

	if (!m3ua_find_u32(result, M3UA_TAG_REGISTRATION_STATUS, &status))
		return M3UA_MISSING_PARAMETER;
	if (status != M3UA_KEY_OK && status != M3UA_KEY_ALREADY_REGISTERED) {
		COUNT(link->m3ua->runtime, M3UA_ERRORS_RECEIVED);
		LINK_COMPLAIN(link, "the peer refuses the routing key with status %u", status);
		if (status == M3UA_KEY_UNSUPPORTED_TRAFFIC_MODE)
			drop_traffic_mode(link);
		return M3UA_OK;
	}
	if (!m3ua_find_u32(result, M3UA_TAG_ROUTING_CONTEXT, &link->session.context))
		return M3UA_MISSING_PARAMETER;
	link->session.has_context = true;
	dialling_enter(link, LINK_INACTIVE);
	return M3UA_OK;
}

enum m3ua_error dialling_active_ack(struct m3ua_link *link, const struct m3ua_message *message)
{
	(void)message;
	dialling_enter(link, LINK_ACTIVE);
	return M3UA_OK;
}

enum m3ua_error dialling_inactive_ack(struct m3ua_link *link, const struct m3ua_message *message)
{
	(void)message;
	dialling_enter(link, LINK_INACTIVE);
	return M3UA_OK;
}

/* 4.3.4.5. A displaced ASP waits until it is missed, so that two never fight over the traffic. */
enum m3ua_error dialling_notified(struct m3ua_link *link, const struct m3ua_message *message)
{
	uint32_t status;

	if (!m3ua_find_u32(message->parameters, M3UA_TAG_STATUS, &status))
		return M3UA_MISSING_PARAMETER;
	if (status == M3UA_ALTERNATE_ASP_ACTIVE && link->state == LINK_ACTIVE) {
		LINK_LOG(link, INFO, "another ASP has taken over");
		link->session.displaced = true;
		dialling_enter(link, LINK_INACTIVE);
	} else if (status == M3UA_AS_INACTIVE || status == M3UA_AS_PENDING ||
		   status == M3UA_INSUFFICIENT_ASPS) {
		link->session.displaced = false;
		link->m3ua->unsettled = true;
	}
	return M3UA_OK;
}

/* An IPSP in the double-exchange model announces itself as well (4.3.4.1). */
enum m3ua_error dialling_peer_request(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes contexts = m3ua_find(message->parameters, M3UA_TAG_ROUTING_CONTEXT);
	struct m3ua_writer writer =
		link_begin(link, message->type == M3UA_ASPUP ? M3UA_ASPUP_ACK : M3UA_ASPAC_ACK);

	if (contexts.size)
		m3ua_put(&writer, M3UA_TAG_ROUTING_CONTEXT, contexts);
	link_send(link, &writer);
	return M3UA_OK;
}
