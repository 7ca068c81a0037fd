#include "sim/base/numbering.h"
#include "sim/core/session.h"

static void refuse(struct session *source, enum ranap_cause cause)
{
	if (source)
		session_send(source, &(struct message){ .type = IU_RELOCATION_PREPARATION_FAILURE,
							.iu_cause = cause });
}

/* There is one RNC, so it is the target whatever the message names. */
static void on_required(struct session *source, const struct message *required)
{
	static uint8_t buffer[MESSAGE_MAX];
	struct subscriber_domain *part = &source->subscriber->domains[source->domain];
	struct core *core = source->core;
	struct session *target = session_new(core, source->domain);
	struct message request = {
		.type = IU_RELOCATION_REQUEST,
		.domain = source->domain,
		.imsi = numbering_imsi(core->sim->options, source->subscriber->index),
		.iu_cause = required->iu_cause,
		.container = required->container,
		.integrity_key = bytes_of(part->keys.ik, sizeof(part->keys.ik)),
		.cipher_key = bytes_of(part->keys.ck, sizeof(part->keys.ck)),
		.connection_id = SIGNALLING_ID_FROM_CORE | source->connection->local,
	};

	target->subscriber = source->subscriber;
	if (source->rab_id)
		request.rabs[source->domain] = session_open_bearer(target, source->rab_id);
	target->connection = iu_connect(&core->iu, source->domain,
					message_write(&request, buffer, sizeof(buffer)));
	if (!target->connection) {
		session_free(target);
		refuse(source, RANAP_CAUSE_NO_RESOURCE);
		return;
	}
	target->connection->user = target;
	target->area = source->area;
	part->target = target;
	session_guard(target, SESSION_RELOCATING);
}

static void on_complete(struct session *target, struct subscriber_domain *part)
{
	struct session *source = part->serving;

	part->serving = target;
	part->target = NULL;
	target->state = SESSION_SERVING;
	timer_stop(&target->guard);
	target->core->relocations++;
	if (source)
		session_release(source, RANAP_CAUSE_RELOCATED);
}

static void take_at_source(struct session *source, const struct message *ranap)
{
	struct session *target = source->subscriber->domains[source->domain].target;

	if (ranap->type == IU_RELOCATION_REQUIRED && target) {
		refuse(source, RANAP_CAUSE_OTHER_PROCEDURE);
	} else if (ranap->type == IU_RELOCATION_REQUIRED) {
		on_required(source, ranap);
	} else if (ranap->type == IU_RELOCATION_CANCEL) {
		if (target)
			session_release(target, RANAP_CAUSE_RELOCATION_CANCELLED);
		session_send(source, &(struct message){ .type = IU_RELOCATION_CANCEL_ACKNOWLEDGE });
	}
}

static void take_at_target(struct session *target, const struct message *ranap)
{
	struct subscriber_domain *part = &target->subscriber->domains[target->domain];

	if (ranap->type == IU_RELOCATION_ACKNOWLEDGE && part->serving) {
		session_connect_bearer(target, ranap);
		session_send(part->serving, &(struct message){ .type = IU_RELOCATION_COMMAND,
							       .container = ranap->container });
	} else if (ranap->type == IU_RELOCATION_COMPLETE) {
		on_complete(target, part);
	} else if (ranap->type == IU_RELOCATION_FAILURE) {
		refuse(part->serving,
		       ranap->iu_cause ? ranap->iu_cause : RANAP_CAUSE_FAILURE_IN_TARGET);
		session_free(target);
	}
}

void relocation_take(struct session *session, const struct message *ranap)
{
	if (session->state == SESSION_SERVING)
		take_at_source(session, ranap);
	else if (session->state == SESSION_RELOCATING)
		take_at_target(session, ranap);
}
