#include "sim/core/session.h"

#include <stdlib.h>

static const struct core_node *session_node(const struct session *session)
{
	return session->domain == DOMAIN_CS ? &msc_node : &sgsn_node;
}

struct session *session_new(struct core *core, enum cn_domain domain)
{
	struct session *session = sim_allocate(1, sizeof(*session));

	session->core = core;
	session->domain = domain;
	return session;
}

static void leave_subscriber(struct session *session)
{
	struct subscriber *subscriber = session->subscriber;
	struct subscriber_domain *part = subscriber ? &subscriber->domains[session->domain] : NULL;

	session->subscriber = NULL;
	if (part && part->target == session)
		part->target = NULL;
	if (!part || part->serving != session)
		return;
	part->serving = NULL;
	session_node(session)->lost(subscriber);
}

void session_free(struct session *session)
{
	/* The source of a relocation may have sent uplink that is not read yet. */
	if (session->has_bearer)
		udp_drain(session->domain == DOMAIN_CS ? &session->voice.udp
						       : &session->core->tunnels.receiver);
	if (session->connection)
		iu_release(session->connection);
	session->connection = NULL;
	leave_subscriber(session);
	timer_stop(&session->guard);
	voice_close(&session->voice);
	tunnel_close(&session->tunnel);
	free(session);
}

static void on_guard(struct runtime *runtime, struct timer *timer)
{
	struct session *session = container_of(timer, struct session, guard);

	(void)runtime;
	if (session->state == SESSION_RELEASING)
		session_free(session);
	else
		session_release(session, RANAP_CAUSE_UNSPECIFIED);
}

/* Longer than a flow waits, so that the flow is what reports a missing message. */
void session_guard(struct session *session, enum session_state state)
{
	struct sim *sim = session->core->sim;

	session->state = state;
	timer_start(&sim->runtime, &session->guard, sim->options->timeout_s * 2000ULL, on_guard);
}

void session_release(struct session *session, enum ranap_cause cause)
{
	if (session->state == SESSION_RELEASING)
		return;
	session_guard(session, SESSION_RELEASING);
	session_send(session, &(struct message){ .type = IU_RELEASE_COMMAND, .iu_cause = cause });
	leave_subscriber(session);
}

void session_send(struct session *session, const struct message *ranap)
{
	static uint8_t buffer[MESSAGE_MAX];

	iu_send(session->connection, message_write(ranap, buffer, sizeof(buffer)));
}

void session_send_nas(struct session *session, const struct nas_writer *nas)
{
	session_send(session, &(struct message){ .type = IU_DIRECT_TRANSFER,
						 .payload = nas_written(nas),
						 .is_sms = (nas->data[0] & 0xf) == NAS_SMS });
}

struct rab_end session_open_bearer(struct session *session, uint8_t rab_id)
{
	static const struct voice_user voice_user = { .heard = msc_hear };
	struct core *core = session->core;

	session->rab_id = rab_id;
	session->talker = session->subscriber;
	session->has_bearer = false;
	if (session->domain == DOMAIN_PS) {
		tunnel_close(&session->tunnel);
		tunnel_open(&session->tunnel, &core->tunnels, sgsn_receive);
		return (struct rab_end){ rab_id, tunnel_transport(&session->tunnel) };
	}
	voice_close(&session->voice);
	voice_open(&session->voice, core->sim, &core->sim->options->core_address, LANE_MSC,
		   &voice_user);
	return (struct rab_end){ rab_id, voice_transport(&session->voice) };
}

void session_assign_bearer(struct session *session, uint8_t rab_id)
{
	struct message request = { .type = IU_RAB_REQUEST };

	request.rabs[session->domain] = session_open_bearer(session, rab_id);
	session_send(session, &request);
}

bool session_connect_bearer(struct session *session, const struct message *answer)
{
	const struct rab_end *rab = &answer->rabs[session->domain];

	if (!rab->id || rab->id != session->rab_id)
		return false;
	if (session->domain == DOMAIN_PS)
		session->tunnel.peer = rab->transport;
	else
		session->voice.peer =
			(struct endpoint){ rab->transport.address, rab->transport.id };
	session->has_bearer = true;
	return true;
}

static void on_nas(struct session *session, const struct message *ranap)
{
	struct nas_reader message = nas_open(ranap->payload);

	if (session->state == SESSION_OPENING) {
		session->area = ranap->area;
		admission_begin(session, &message);
	} else if (session->state == SESSION_SERVING) {
		session_node(session)->nas(session, &message);
	} else if (session->state != SESSION_RELEASING) {
		admission_take_nas(session, &message);
	}
}

static void on_secured(struct session *session)
{
	struct subscriber_domain *part = &session->subscriber->domains[session->domain];

	if (part->serving)
		session_release(part->serving, RANAP_CAUSE_NORMAL_RELEASE);
	part->serving = session;
	session->state = SESSION_SERVING;
	timer_stop(&session->guard);
	session_node(session)->secured(session);
}

static void on_message(struct iu_connection *connection, struct bytes bytes)
{
	struct session *session = connection->user;
	struct message ranap;

	if (!session) {
		session = session_new(container_of(connection->server, struct core, iu),
				      connection->domain);
		session->connection = connection;
		connection->user = session;
		session_guard(session, SESSION_OPENING);
	}
	if (!message_read(SPEAKS_RANAP, bytes, &ranap))
		return;

	switch (ranap.type) {
	case IU_INITIAL_MESSAGE:
	case IU_DIRECT_TRANSFER:
		on_nas(session, &ranap);
		break;
	case IU_SECURITY_COMPLETE:
		if (session->state == SESSION_SECURING)
			on_secured(session);
		break;
	case IU_RAB_RESPONSE:
		if (session->state == SESSION_SERVING)
			session_node(session)->bearer_assigned(
				session, session_connect_bearer(session, &ranap));
		break;
	case IU_RAB_RELEASE_REQUEST:
		session->core->rab_release_requests++;
		break;
	case IU_SECURITY_REJECT:
	case IU_RELEASE_REQUEST:
		session_release(session, RANAP_CAUSE_NORMAL_RELEASE);
		break;
	case IU_RELEASE_COMPLETE:
		session_free(session);
		break;
	default:
		relocation_take(session, &ranap);
		break;
	}
}

static void on_ended(struct iu_connection *connection)
{
	struct session *session = connection->user;

	session->connection = NULL;
	if (session->state == SESSION_RELOCATING)
		relocation_take(session, &(struct message){ .type = IU_RELOCATION_FAILURE });
	else
		session_free(session);
}

const struct iu_user session_user = { .message = on_message, .ended = on_ended };
