#include "control/mobility/tnl_update.h"

#include "control/bearer/addresses.h"
#include "control/hnbap/send.h"
#include "control/mobility/farewell.h"
#include "control/state.h"

/* TS 25.467 5.7.4.1. Nobody checks the UE, so it must have the same rights at both. */
static bool may_hand_over(const struct cell *source, const struct cell *target)
{
	if (source == target || source->mode != target->mode)
		return false;
	return source->mode == MODE_OPEN || (source->plmn == target->plmn && source->has_csg &&
					     target->has_csg && source->csg == target->csg);
}

static struct bearer *named_bearer(const struct ue *source, const struct tnl_rab *rab)
{
	const struct connection *connection = source->iu.connections[rab->domain];

	return connection ? bearer_find(connection, rab->rab_id, false) : NULL;
}

/* The old transport of each is to be ignored (TS 25.469 9.2.32). */
static bool describes_call(const struct ue *source, const struct tnl_update *update)
{
	for (unsigned i = 0; i < update->rab_count; i++) {
		const struct bearer *bearer = named_bearer(source, &update->rabs[i]);

		if (!bearer || !bearer->established)
			return false;
	}
	return update->rab_count > 0;
}

static bool reaches_target(const struct gateway *gateway, const struct ue *source,
			   const struct cell *target, const struct tnl_update *update)
{
	for (unsigned i = 0; i < update->rab_count; i++) {
		const struct bearer *bearer = named_bearer(source, &update->rabs[i]);

		if (!bearer_cell_may_name(gateway, bearer, target, &update->rabs[i].new))
			return false;
	}
	return true;
}

/* A target names the source's context, or one that it has registered for the relocation. */
static struct ue *find_source(const struct gateway *gateway, const struct cell *target,
			      struct ue *named, const struct tnl_update *update)
{
	if (!named || named->cell != target)
		return named;
	if (ue_is_connected(&named->iu))
		return NULL;
	hash_for_each(ue, &gateway->registry.ues_by_imsi, named->imsi, struct ue, by_imsi) {
		if (ue->imsi == named->imsi && describes_call(ue, update))
			return ue;
	}
	return NULL;
}

static bool is_busy(const struct ue *source, const struct cell *target, const struct ue *target_ue)
{
	const struct relocation *relocation = source->iu.relocation;

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct connection *connection = source->iu.connections[domain];

		if (connection && (!connection->node || connection->relocating_in))
			return true;
	}
	if (!relocation)
		return target_ue && target_ue->iu.relocation;
	return relocation->kind != RELOCATION_RNSAP || relocation->source != source ||
	       relocation->target != target || relocation->target_ue != target_ue;
}

static uint32_t named_context(const struct relocation *relocation)
{
	return (relocation->target_ue ? relocation->target_ue : relocation->source)->context_id;
}

static void answer(struct gateway *gateway, struct leg_waiter *waiter)
{
	struct relocation *relocation = container_of(waiter, struct relocation, waiter);

	for (; relocation->unanswered; relocation->unanswered--)
		hnbap_send_tnl_response(gateway, relocation->target, named_context(relocation));
}

static void refuse(struct gateway *gateway, const struct cell *target,
		   const struct tnl_update *update, struct cause cause)
{
	COUNT(&gateway->runtime, RELOCATIONS_REFUSED);
	JOURNAL(gateway, HANDOVER_FAILED, hnbap_cause_name(cause), "TNL update refused",
		.cell = target);
	LOG(&gateway->runtime, INFO, MOBILITY, "%s: TNL update of context %u refused: %s",
	    cell_name(target).text, update->context_id, hnbap_cause_name(cause));
	hnbap_send_tnl_failure(gateway, target, update->context_id, cause);
}

static void prepare(struct gateway *gateway, struct relocation *relocation,
		    const struct tnl_update *update)
{
	for (unsigned i = 0; i < update->rab_count; i++) {
		struct bearer *bearer = named_bearer(relocation->source, &update->rabs[i]);

		bearer->next_cell = update->rabs[i].new;
		bearer_changed(gateway, bearer);
	}
	relocation->unanswered++;
	legs_wait(&gateway->user_plane, &relocation->waiter, answer);
}

void tnl_update_receive(struct gateway *gateway, struct cell *target,
			const struct tnl_update *update)
{
	const struct cause no_transport = CAUSE(TRANSPORT, TRANSPORT_RESOURCE_UNAVAILABLE);
	struct ue *named = pool_find(&gateway->registry.ues, update->context_id);

	if (!gateway->runtime.settings->user_plane.anchored) {
		refuse(gateway, target, update, no_transport);
		return;
	}

	struct ue *source = find_source(gateway, target, named, update);
	struct ue *target_ue = source == named ? NULL : named;

	if (!source || !describes_call(source, update))
		refuse(gateway, target, update, CAUSE(RADIO_NETWORK, HNBAP_INVALID_UE_IDENTITY));
	else if (!may_hand_over(source->cell, target) ||
		 !relocation_is_credible(gateway, source, target))
		refuse(gateway, target, update, CAUSE(RADIO_NETWORK, HNBAP_UE_NOT_ALLOWED));
	else if (is_busy(source, target, target_ue))
		refuse(gateway, target, update, CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE));
	else if (reaches_target(gateway, source, target, update) &&
		 (source->iu.relocation ||
		  relocation_begin(gateway, RELOCATION_RNSAP, source, target, target_ue)))
		prepare(gateway, source->iu.relocation, update);
	else
		refuse(gateway, target, update, no_transport);
}

/* A RAB that the target did not take leads nowhere, until the target has it released (5.7.2.1). */
static void settle_bearers(struct gateway *gateway, struct ue *ue, bool at_target)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (!ue->iu.connections[domain])
			continue;
		for_each_bearer(bearer, ue->iu.connections[domain]) {
			if (at_target) {
				bearer->cell = bearer->next_cell;
				bearer->cell_is_known = true;
			}
			bearer->next_cell = (struct transport){ 0 };
			bearer_changed(gateway, bearer);
		}
	}
}

static void move_context(struct gateway *gateway, struct ue *ue, struct cell *target)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (ue->iu.connections[domain])
			ue->iu.connections[domain]->former_cell = ue->cell->id;
	}
	ue_move(gateway, ue, target);
}

static void move_connections(struct gateway *gateway, struct ue *source, struct ue *target_ue)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (source->iu.connections[domain])
			connection_attach(source->iu.connections[domain], target_ue);
		source->iu.connections[domain] = NULL;
	}
	target_ue->relocating = false;
	target_ue->emergency_call = ue_is_emergency(source);
	ue_remove(gateway, source);
}

/* A UE with no RAB needs no TNL update. That the source dialled the target must then vouch. */
static bool relocate_signalling_only(struct gateway *gateway, struct cell *target, struct ue *ue)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (ue->iu.connections[domain] && ue->iu.connections[domain]->bearers.first)
			return false;
	}
	if (!may_hand_over(ue->cell, target) || is_busy(ue, target, NULL) ||
	    !relocation_is_invited(gateway, ue, target))
		return false;
	COUNT(&gateway->runtime, RELOCATIONS_RNSAP);
	farewell_send(gateway, ue);
	move_context(gateway, ue, target);
	return true;
}

bool tnl_relocation_complete(struct gateway *gateway, struct cell *target, uint32_t context_id)
{
	struct ue *named = pool_find(&gateway->registry.ues, context_id);
	struct relocation *relocation = named ? named->iu.relocation : NULL;

	if (!relocation)
		return named && relocate_signalling_only(gateway, target, named);
	if (relocation->kind != RELOCATION_RNSAP || relocation->target != target ||
	    named_context(relocation) != context_id ||
	    (relocation->target_ue && ue_is_connected(&relocation->target_ue->iu)))
		return false;

	struct ue *source = relocation->source, *target_ue = relocation->target_ue;

	COUNT(&gateway->runtime, RELOCATIONS_RNSAP);
	answer(gateway, &relocation->waiter);
	relocation_end(gateway, relocation);
	settle_bearers(gateway, source, true);
	farewell_send(gateway, source);
	if (target_ue)
		move_connections(gateway, source, target_ue);
	else
		move_context(gateway, source, target);
	policy_ue_moved(gateway, target_ue ? target_ue : source);
	return true;
}

void tnl_roll_back(struct gateway *gateway, struct relocation *relocation)
{
	COUNT(&gateway->runtime, RELOCATIONS_ROLLED_BACK);
	for (; relocation->unanswered; relocation->unanswered--)
		hnbap_send_tnl_failure(gateway, relocation->target, named_context(relocation),
				       CAUSE(RADIO_NETWORK, HNBAP_CONNECTION_LOST));
	settle_bearers(gateway, relocation->source, false);
	relocation_end(gateway, relocation);
}

void tnl_iurh_connection_ended(struct gateway *gateway, const struct cell *source,
			       const struct cell *target, uint32_t context_id)
{
	const struct ue *ue = ue_find(gateway, source, context_id);
	struct relocation *relocation = ue ? ue->iu.relocation : NULL;

	if (relocation && relocation->kind == RELOCATION_RNSAP && relocation->target == target)
		relocation_abandon(gateway, relocation, RANAP_CAUSE_RELOCATION_CANCELLED);
}
