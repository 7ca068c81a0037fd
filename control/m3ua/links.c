#include "control/m3ua/links.h"

#include <stdlib.h>

#include "control/inspect.h"
#include "control/m3ua/layer.h"

#define MANAGEMENT_STREAM 0
#define MAX_UNANSWERED_BEATS 2
#define DIAGNOSTIC_MAX 40 /* octets of the offending message (3.8.1) */
#define COMPLAINT_INTERVAL_MS SECONDS(10)

static const char *const state_names[LINK_STATE_COUNT] = {
	[LINK_DOWN] = "down",
	[LINK_DIALLING] = "connecting",
	[LINK_CONNECTED] = "connected",
	[LINK_STARTING] = "starting",
	[LINK_REGISTERING] = "registering",
	[LINK_INACTIVE] = "inactive",
	[LINK_ACTIVATING] = "activating",
	[LINK_ACTIVE] = "active",
	[LINK_DEACTIVATING] = "deactivating",
};

void link_set_state(struct m3ua_link *link, enum link_state state)
{
	if (state != link->state && (state == LINK_ACTIVE || link->state == LINK_ACTIVE))
		LINK_LOG(link, INFO, "%s", state_names[state]);
	else
		LINK_LOG(link, DEBUG, "%s", state_names[state]);
	link->state = state;
	link->requests = 0;
	link->m3ua->unsettled = true;
	timer_stop(&link->state_timer);
}

bool link_may_complain(struct m3ua_link *link)
{
	uint64_t now_ms = link->m3ua->runtime->now_ms;

	if (now_ms < link->quiet_until_ms)
		return false;
	link->quiet_until_ms = now_ms + COMPLAINT_INTERVAL_MS;
	return true;
}

struct m3ua_writer link_begin(struct m3ua_link *link, enum m3ua_type type)
{
	return m3ua_begin(link->m3ua->buffer, sizeof(link->m3ua->buffer), type);
}

void link_put_context(const struct m3ua_link *link, struct m3ua_writer *writer)
{
	if (link->session.has_context)
		m3ua_put_u32(writer, M3UA_TAG_ROUTING_CONTEXT, link->session.context);
}

void link_send(struct m3ua_link *link, struct m3ua_writer *writer)
{
	struct runtime *runtime = link->m3ua->runtime;
	struct bytes message = m3ua_finish(writer);

	if (!message.size || !runtime->host.send(runtime->host.context, link->session.association,
						 PPID_M3UA, MANAGEMENT_STREAM, message))
		COUNT(runtime, M3UA_UNSENT);
}

void link_send_bare(struct m3ua_link *link, enum m3ua_type type)
{
	struct m3ua_writer writer = link_begin(link, type);

	link_send(link, &writer);
}

static void reset_session(struct m3ua_link *link)
{
	timer_stop(&link->heartbeat_timer);
	routes_forget_link(link);
	link->session = (struct link_session){
		.has_context = link->settings->has_routing_context,
		.context = link->settings->routing_context,
	};
}

static void go_down(struct m3ua_link *link)
{
	if (link->session.association)
		COUNT(link->m3ua->runtime, M3UA_LINKS_LOST);
	reset_session(link);
	if (link_dials(link))
		dialling_enter(link, LINK_DOWN);
	else
		link_set_state(link, LINK_DOWN);
}

void link_give_up(struct m3ua_link *link, const char *reason)
{
	struct runtime *runtime = link->m3ua->runtime;

	LINK_LOG(link, WARNING, "closing: %s", reason);
	COUNT(runtime, M3UA_TIMEOUTS);
	runtime->host.close(runtime->host.context, link->session.association);
	go_down(link);
	routes_settle(link->m3ua);
}

static timer_handler beat;

static void schedule_beat(struct m3ua_link *link)
{
	struct runtime *runtime = link->m3ua->runtime;
	uint32_t interval = TUNABLE(runtime, M3UA_HEARTBEAT);

	/* While heartbeats are off the timer still runs, to notice a reload that turns them on. */
	timer_start(runtime, &link->heartbeat_timer, interval ? interval : MINUTES(1), beat);
}

/* 4.3.4.6. Any message counts as an answer. */
static void beat(struct runtime *runtime, struct timer *timer)
{
	struct m3ua_link *link = container_of(timer, struct m3ua_link, heartbeat_timer);
	struct m3ua_writer writer;

	schedule_beat(link);
	if (!TUNABLE(runtime, M3UA_HEARTBEAT))
		return;
	if (link->session.unanswered_beats++ == MAX_UNANSWERED_BEATS) {
		link_give_up(link, "no answer to heartbeats");
		return;
	}
	writer = link_begin(link, M3UA_BEAT);
	m3ua_put_u32(&writer, M3UA_TAG_HEARTBEAT_DATA, (uint32_t)runtime->now_ms);
	link_send(link, &writer);
}

static enum m3ua_error echo_beat(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct m3ua_writer writer = link_begin(link, M3UA_BEAT_ACK);
	struct bytes parameters = message->parameters, value;
	uint16_t tag;

	while (m3ua_next_parameter(&parameters, &tag, &value))
		m3ua_put(&writer, tag, value);
	link_send(link, &writer);
	return M3UA_OK;
}

static enum m3ua_error take_error(struct m3ua_link *link, const struct m3ua_message *message)
{
	uint32_t error;

	if (!m3ua_find_u32(message->parameters, M3UA_TAG_ERROR_CODE, &error))
		return M3UA_MISSING_PARAMETER;
	COUNT(link->m3ua->runtime, M3UA_ERRORS_RECEIVED);
	LINK_COMPLAIN(link, "the peer reports error %u while %s: %s", error,
		      state_names[link->state], m3ua_error_text(error));
	dialling_take_error(link, error);
	return M3UA_OK;
}

#define IN(state) (1U << LINK_##state)
#define UP (IN(INACTIVE) | IN(ACTIVATING) | IN(ACTIVE) | IN(DEACTIVATING))
#define ALWAYS (~0U)
#define NEVER 0U

/*
 * The first row that fits is taken. One without a handler drops the message, as befits the answer
 * to a request that was repeated. A message that fits no row is unexpected.
 */
static const struct rule {
	enum m3ua_type type;
	unsigned when_dialling, when_listening;
	message_handler *handler;
} rules[] = {
	{ M3UA_DATA, UP, IN(ACTIVE), transfer_receive },
	{ M3UA_BEAT, ALWAYS, ALWAYS, echo_beat },
	{ M3UA_BEAT_ACK, ALWAYS, ALWAYS, NULL },
	{ M3UA_ERR, ALWAYS, ALWAYS, take_error },
	{ M3UA_NTFY, UP, NEVER, dialling_notified },
	{ M3UA_NTFY, ALWAYS, ALWAYS, NULL },

	{ M3UA_DUNA, UP | IN(REGISTERING), UP, network_report },
	{ M3UA_DAVA, UP | IN(REGISTERING), UP, network_report },
	{ M3UA_DRST, UP | IN(REGISTERING), UP, network_report },
	{ M3UA_SCON, UP, UP, network_report },
	{ M3UA_DUPU, UP, UP, network_report },
	{ M3UA_DAUD, UP, UP, network_audit },

	{ M3UA_ASPUP_ACK, IN(STARTING), NEVER, dialling_up_ack },
	{ M3UA_ASPUP_ACK, ALWAYS, NEVER, NULL },
	{ M3UA_ASPDN_ACK, UP | IN(REGISTERING), NEVER, dialling_down_ack },
	{ M3UA_ASPDN_ACK, ALWAYS, NEVER, NULL },
	{ M3UA_REG_RSP, IN(REGISTERING), NEVER, dialling_registered },
	{ M3UA_REG_RSP, UP, NEVER, NULL },
	{ M3UA_DEREG_RSP, NEVER, NEVER, NULL },
	{ M3UA_ASPAC_ACK, IN(ACTIVATING), NEVER, dialling_active_ack },
	{ M3UA_ASPAC_ACK, UP, NEVER, NULL },
	{ M3UA_ASPIA_ACK, IN(ACTIVE) | IN(DEACTIVATING), NEVER, dialling_inactive_ack },
	{ M3UA_ASPIA_ACK, UP, NEVER, NULL },
	{ M3UA_ASPUP, ALWAYS, NEVER, dialling_peer_request },
	{ M3UA_ASPAC, ALWAYS, NEVER, dialling_peer_request },

	{ M3UA_ASPUP, NEVER, ALWAYS, listening_up },
	{ M3UA_ASPDN, NEVER, ALWAYS, listening_down },
	{ M3UA_REG_REQ, NEVER, UP, listening_register },
	{ M3UA_DEREG_REQ, NEVER, UP, listening_deregister },
	{ M3UA_ASPAC, NEVER, UP, listening_active },
	{ M3UA_ASPIA, NEVER, UP, listening_inactive },
};

static enum m3ua_error why_unhandled(uint16_t type)
{
	enum m3ua_error error = M3UA_UNSUPPORTED_CLASS;

	for (const struct rule *rule = rules; rule < rules + ARRAY_SIZE(rules); rule++) {
		if (rule->type == type)
			return M3UA_UNEXPECTED_MESSAGE;
		if (rule->type >> 8 == type >> 8)
			error = M3UA_UNSUPPORTED_TYPE;
	}
	return error;
}

static enum m3ua_error dispatch(struct m3ua_link *link, const struct m3ua_message *message)
{
	for (const struct rule *rule = rules; rule < rules + ARRAY_SIZE(rules); rule++) {
		unsigned states = link_dials(link) ? rule->when_dialling : rule->when_listening;

		if (rule->type == message->type && states >> link->state & 1)
			return rule->handler ? rule->handler(link, message) : M3UA_OK;
	}
	return why_unhandled(message->type);
}

static void reject(struct m3ua_link *link, struct bytes raw, enum m3ua_error error)
{
	struct m3ua_writer writer = link_begin(link, M3UA_ERR);
	struct m3ua_message message;

	COUNT(link->m3ua->runtime, M3UA_REJECTED);
	LINK_COMPLAIN(link, "rejected a message while %s: %s", state_names[link->state],
		      m3ua_error_text(error));
	/* An error is never answered with an error (3.8.1). */
	if (raw.size >= 4 && load_be16(raw.data + 2) == M3UA_ERR)
		return;
	m3ua_put_u32(&writer, M3UA_TAG_ERROR_CODE, error);
	if (error == M3UA_INVALID_ROUTING_CONTEXT && m3ua_read(raw, &message) == M3UA_OK)
		m3ua_put(&writer, M3UA_TAG_ROUTING_CONTEXT,
			 m3ua_find(message.parameters, M3UA_TAG_ROUTING_CONTEXT));
	m3ua_put(&writer, M3UA_TAG_DIAGNOSTIC,
		 bytes_of(raw.data, raw.size < DIAGNOSTIC_MAX ? raw.size : DIAGNOSTIC_MAX));
	link_send(link, &writer);
}

static struct m3ua_link *link_in_service(struct m3ua *m3ua, unsigned index)
{
	return index < m3ua->link_count && !m3ua->stopped ? &m3ua->links[index] : NULL;
}

void m3ua_link_message(struct m3ua *m3ua, unsigned index, struct bytes raw)
{
	struct m3ua_link *link = link_in_service(m3ua, index);
	struct m3ua_message message;
	enum m3ua_error error;

	if (!link || !link->session.association)
		return;
	link->session.unanswered_beats = 0;
	error = m3ua_read(raw, &message);
	if (error == M3UA_OK)
		error = dispatch(link, &message);
	if (error != M3UA_OK)
		reject(link, raw, error);
	if (m3ua->unsettled)
		routes_settle(m3ua);
}

void m3ua_link_up(struct m3ua *m3ua, unsigned index, association_id association,
		  uint16_t outbound_streams)
{
	struct m3ua_link *link = link_in_service(m3ua, index);

	if (!link) {
		m3ua->runtime->host.close(m3ua->runtime->host.context, association);
		return;
	}
	if (link->session.association)
		m3ua_link_down(m3ua, index);
	link->session.association = association;
	link->session.data_streams = outbound_streams ? outbound_streams - 1 : 0;
	schedule_beat(link);
	if (link_dials(link))
		dialling_enter(link, LINK_STARTING);
	else
		link_set_state(link, LINK_CONNECTED);
	routes_settle(m3ua);
}

void m3ua_link_down(struct m3ua *m3ua, unsigned index)
{
	struct m3ua_link *link = link_in_service(m3ua, index);

	if (!link || link->state == LINK_DOWN)
		return;
	if (link->session.association)
		LINK_LOG(link, WARNING, "the association has ended");
	go_down(link);
	routes_settle(m3ua);
}

void m3ua_start(struct m3ua *m3ua)
{
	for_each_link(link, m3ua) {
		if (link_dials(link) && link->state == LINK_DOWN)
			dialling_enter(link, LINK_DIALLING);
	}
}

static void stop_timers(struct m3ua *m3ua)
{
	for_each_link(link, m3ua) {
		timer_stop(&link->state_timer);
		timer_stop(&link->heartbeat_timer);
	}
	for_each_destination(destination, m3ua) {
		timer_stop(&destination->recovery_timer);
		timer_stop(&destination->audit_timer);
	}
}

void m3ua_stop(struct m3ua *m3ua)
{
	const struct host_ports *host = &m3ua->runtime->host;

	m3ua->stopped = true;
	stop_timers(m3ua);
	for_each_link(link, m3ua) {
		if (link->session.association) {
			link_send_bare(link, link_dials(link) ? M3UA_ASPDN : M3UA_ASPDN_ACK);
			host->close(host->context, link->session.association);
		}
		reset_session(link);
		link_set_state(link, LINK_DOWN);
	}
	for_each_destination(destination, m3ua) {
		destination->in_use = 0;
		memset(destination->link_for_sls, 0, sizeof(destination->link_for_sls));
	}
}

void m3ua_inspect_link(const struct m3ua *m3ua, unsigned index, struct link_view *view)
{
	const struct m3ua_link *link = &m3ua->links[index];
	const struct link_session *session = &link->session;

	*view = (struct link_view){
		.settings = link->settings,
		.state = state_names[link->state],
		.has_routing_context = session->has_context || session->key_count,
		.routing_context = session->key_count ? session->keys[0].context : session->context,
	};
}

struct m3ua *m3ua_new(struct runtime *runtime, const struct m3ua_user *user)
{
	struct m3ua *m3ua = calloc(1, sizeof(*m3ua));

	if (!m3ua)
		return NULL;
	m3ua->runtime = runtime;
	m3ua->user = *user;
	m3ua->link_count = runtime->settings->core.link_count;
	for_each_link(link, m3ua) {
		link->m3ua = m3ua;
		link->index = link - m3ua->links;
		link->bit = 1U << link->index;
		link->settings = &runtime->settings->core.links[link->index];
		reset_session(link);
	}
	if (queue_pool_init(&m3ua->blocks, TUNABLE(runtime, SS7_BUFFER)))
		return m3ua;
	m3ua_free(m3ua);
	return NULL;
}

void m3ua_free(struct m3ua *m3ua)
{
	if (!m3ua)
		return;
	stop_timers(m3ua);
	pool_free(&m3ua->blocks);
	free(m3ua);
}
