/* The rest of a hidden relocation: the switch, and the ways back (TS 25.467 A.3, steps 7 to 14). */
#include "control/mobility/hidden.h"
#include "control/mobility/hidden_messages.h"
#include "control/mobility/interworking.h"
#include "control/mobility/records.h"
#include "control/ranap/build.h"
#include "control/state.h"

/* Each bearer's twin takes over the core's end, which one write of that leg makes known. */
static void hand_to_twins(struct gateway *gateway, struct connection *serving)
{
	for_each_bearer(bearer, serving) {
		struct bearer *twin = bearer->twin;
		struct local_end real_end = bearer->core;

		if (!twin)
			continue;
		bearer->core = twin->core;
		twin->core = real_end;
		local_end_set_owner(&gateway->user_plane, &bearer->core, bearer);
		local_end_set_owner(&gateway->user_plane, &twin->core, twin);
		bearer->stands_by = true;
		twin->stands_by = false;
		bearer_changed(gateway, bearer);
		interworking_took_over(gateway, twin, bearer);
	}
}

void hidden_switch_user_plane(struct gateway *gateway, struct relocation *relocation)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (relocation->asked & ~relocation->switched & 1U << domain)
			hand_to_twins(gateway, relocation->source->iu.connections[domain]);
	}
	relocation->switched = relocation->asked;
}

static void move_bearers(struct gateway *gateway, struct list *from, struct list *to,
			 struct connection *owner)
{
	list_for_each(bearer, from, struct bearer, at_connection) {
		list_remove(&bearer->at_connection);
		list_add(to, &bearer->at_connection);
		bearer->connection = owner;
		bearer_changed(gateway, bearer);
	}
}

static void trade_places(struct gateway *gateway, struct connection *real,
			 struct connection *stand_in)
{
	struct ue *source = real->ue;
	uint32_t source_id = real->cell_signalling_id;
	struct list left_behind = { 0 };

	connection_attach(real, stand_in->ue);
	connection_attach(stand_in, source);
	real->cell_signalling_id = stand_in->cell_signalling_id;
	stand_in->cell_signalling_id = source_id;
	stand_in->relocating_in = false;
	move_bearers(gateway, &real->bearers, &left_behind, stand_in);
	move_bearers(gateway, &stand_in->bearers, &real->bearers, real);
	move_bearers(gateway, &left_behind, &stand_in->bearers, stand_in);
}

static void report_new_area(struct gateway *gateway, struct connection *real,
			    const struct cell *from)
{
	const struct cell *to = real->ue->cell;
	uint8_t kept[MESSAGE_MAX], buffer[MESSAGE_MAX];
	struct pdu control;

	if ((to->plmn != from->plmn || to->lac != from->lac || to->sac != from->sac) &&
	    records_recall(gateway, real, RECORD_AREA_WATCH, kept, &control))
		connection_send(gateway, real, TO_CORE,
				hidden_build_location_report(buffer, to, &control));
}

/* What is left to do once the relocation is gone, so that nothing that follows can meet it. */
struct aftermath {
	struct ue *source, *target;
	domain_set asked;
	struct queue deferred;
};

static struct aftermath end(struct gateway *gateway, struct relocation *relocation)
{
	struct aftermath aftermath = {
		relocation->source,
		relocation->target_ue,
		relocation->asked,
		relocation->deferred,
	};

	relocation->deferred = (struct queue){ 0 };
	relocation_end(gateway, relocation);
	return aftermath;
}

static void deliver_deferred(struct gateway *gateway, struct queue *deferred, struct ue *ue)
{
	uint8_t buffer[MESSAGE_MAX];
	uint8_t domain;

	while (deferred->messages) {
		struct bytes message = queue_pop(&gateway->queue_blocks, deferred, &domain, buffer);

		if (ue->iu.connections[domain] && !ue->leaving)
			relay_message(gateway, &ue->iu.connections[domain]->relay, TO_CELL,
				      message);
	}
}

static void release_stand_ins(struct gateway *gateway, struct ue *ue, enum ranap_cause cause)
{
	uint8_t buffer[RANAP_SHORT_MAX];

	for (unsigned domain = 0; domain < DOMAIN_COUNT && !ue->leaving; domain++) {
		struct connection *connection = ue->iu.connections[domain];

		if (!connection || connection->node)
			continue;
		if (connection->known_to_cell)
			relay_message(
				gateway, &connection->relay, TO_CELL,
				ranap_build_short(buffer, PDU_INITIATING, RANAP_IU_RELEASE, cause));
		else
			relay_abort(gateway, &connection->relay, ENDING_RELEASED);
	}
}

static void finish(struct gateway *gateway, struct relocation *relocation)
{
	struct aftermath after = end(gateway, relocation);

	COUNT(&gateway->runtime, RELOCATIONS_HIDDEN);
	release_stand_ins(gateway, after.source, RANAP_CAUSE_RELOCATED);
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (after.asked & 1U << domain && after.target->iu.connections[domain])
			report_new_area(gateway, after.target->iu.connections[domain],
					after.source->cell);
	}
	deliver_deferred(gateway, &after.deferred, after.target);
}

/* The source is released only when no more packets are sent to it. */
static void legs_switched(struct gateway *gateway, struct leg_waiter *waiter)
{
	finish(gateway, container_of(waiter, struct relocation, waiter));
}

/* The UE is at the target as soon as one domain says so, so all of them move. */
void hidden_complete(struct gateway *gateway, struct relocation *relocation, enum cn_domain domain)
{
	struct ue *source = relocation->source, *target = relocation->target_ue;

	if (relocation->state != HIDDEN_ARRIVED) {
		hidden_switch_user_plane(gateway, relocation);
		for (unsigned each = 0; each < DOMAIN_COUNT; each++) {
			if (relocation->asked & 1U << each)
				trade_places(gateway, source->iu.connections[each],
					     target->iu.connections[each]);
		}
		relocation->state = HIDDEN_ARRIVED;
		source->fate = CONTEXT_LEFT_BEHIND;
		target->fate = CONTEXT_STAYS;
		target->relocating = false;
	}
	relocation->completed |= 1U << domain;
	if (relocation->completed == relocation->asked)
		legs_wait(&gateway->user_plane, &relocation->waiter, legs_switched);
}

static struct aftermath undo(struct gateway *gateway, struct relocation *relocation)
{
	domain_set switched = relocation->switched;
	struct aftermath after = end(gateway, relocation);

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct connection *stand_in = after.target->iu.connections[domain];

		if (!stand_in || stand_in->node)
			continue;
		if (switched & 1U << domain)
			hand_to_twins(gateway, stand_in);
		bearers_close(gateway, stand_in);
	}
	release_stand_ins(gateway, after.target, RANAP_CAUSE_RELOCATION_CANCELLED);
	relocation_ue_disconnected(gateway, after.target);
	return after;
}

/* With no cause, the source has ended it itself and needs no telling. */
void hidden_abandon(struct gateway *gateway, struct relocation *relocation, unsigned cause)
{
	if (relocation->state == HIDDEN_ARRIVED) {
		finish(gateway, relocation);
		return;
	}

	bool source_waits = cause && relocation->state == HIDDEN_PREPARING;
	struct aftermath after = undo(gateway, relocation);

	COUNT(&gateway->runtime, RELOCATIONS_ROLLED_BACK);
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct connection *real = after.source->iu.connections[domain];

		if (source_waits && after.asked & 1U << domain && real && !after.source->leaving)
			connection_say(gateway, real, TO_CELL, PDU_UNSUCCESSFUL,
				       RANAP_RELOCATION_PREPARATION, cause);
	}
	deliver_deferred(gateway, &after.deferred, after.source);
}

void hidden_redirect(struct gateway *gateway, struct relocation *relocation)
{
	struct queue required[DOMAIN_COUNT];
	uint8_t buffer[MESSAGE_MAX];
	uint8_t tag;

	memcpy(required, relocation->required, sizeof(required));
	memset(relocation->required, 0, sizeof(required));

	struct aftermath after = undo(gateway, relocation);

	COUNT(&gateway->runtime, RELOCATIONS_REDIRECTED);
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct connection *real = after.source->iu.connections[domain];

		if (!required[domain].messages)
			continue;

		struct bytes message =
			queue_pop(&gateway->queue_blocks, &required[domain], &tag, buffer);

		if (real) {
			real->relocating_via_core = true;
			connection_send(gateway, real, TO_CORE, message);
		}
	}
	deliver_deferred(gateway, &after.deferred, after.source);
}
