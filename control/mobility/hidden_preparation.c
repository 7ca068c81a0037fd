/* From RELOCATION REQUIRED to RELOCATION COMMAND (TS 25.467 A.3, steps 3 to 6). */
#include "control/mobility/hidden.h"
#include "control/mobility/hidden_messages.h"
#include "control/mobility/inbound.h"
#include "control/mobility/interworking.h"
#include "control/mobility/records.h"
#include "control/ranap/relocation.h"
#include "control/state.h"

static struct cell *own_target(const struct gateway *gateway, const struct pdu *required,
			       struct relocation_target *target)
{
	const struct settings *settings = gateway->runtime.settings;
	plmn_id plmn;
	uint16_t rnc_id;

	if (!ranap_find_target_rnc(required, &plmn, &rnc_id) || rnc_id != settings->rnc_id ||
	    !ranap_find_relocation_target(required, target) ||
	    ranap_has(required, RANAP_IE_SRVCC_INDICATION) ||
	    ranap_has(required, RANAP_IE_RSRVCC_INDICATION))
		return NULL;
	return inbound_target_cell(gateway, plmn, target->cell_id);
}

static bool is_fully_recorded(const struct connection *connection)
{
	if (!connection)
		return true;
	for_each_bearer(bearer, connection) {
		if (!bearer->record.messages || bearer->requests || bearer->twin ||
		    (bearer->support_mode && !interworking_knows_core(bearer)))
			return false;
	}
	return connection->node && !connection->records_are_incomplete &&
	       !connection->relocating_in && !connection->relocating_via_core &&
	       connection->relay.state == RELAY_OPEN;
}

/* What only the core's subscriber data could settle is left to the core. */
static bool may_enter(const struct gateway *gateway, const struct ue *ue, const struct cell *target,
		      const struct pdu *required)
{
	const struct cell *source = ue->cell;
	enum access_decision decision = access_decide(gateway, target, ue->imsi);
	uint32_t csg;

	if (!ranap_find_bits(required, RANAP_IE_CSG_ID, CSG_ID_BITS, &csg))
		return decision != ACCESS_REFUSED;
	if (!target->has_csg || target->csg != csg)
		return false;
	return decision == ACCESS_MEMBER || target->mode == MODE_HYBRID ||
	       (source->mode == MODE_CLOSED && source->has_csg && source->csg == csg);
}

static struct relocation *begin(struct gateway *gateway, struct ue *ue, enum cn_domain domain,
				struct cell *target, const struct pdu *required)
{
	if (target == ue->cell || !is_fully_recorded(ue->iu.connections[DOMAIN_CS]) ||
	    !is_fully_recorded(ue->iu.connections[DOMAIN_PS]) ||
	    !may_enter(gateway, ue, target, required))
		return NULL;

	struct ue *target_ue = inbound_context(gateway, target, ue->imsi, domain,
					       ranap_has(required, RANAP_IE_CSG_ID));

	if (!target_ue || ue_is_connected(&target_ue->iu))
		return NULL;
	target_ue->emergency_call = ue_is_emergency(ue);

	struct relocation *relocation =
		relocation_begin(gateway, RELOCATION_HIDDEN, ue, target, target_ue);

	if (!relocation)
		relocation_ue_disconnected(gateway, target_ue);
	return relocation;
}

static enum csg_membership membership_at(const struct gateway *gateway, const struct ue *ue)
{
	enum access_decision decision = access_decide(gateway, ue->cell, ue->imsi);

	if (decision == ACCESS_UNCHECKED || ue->cell->mode != MODE_HYBRID)
		return MEMBERSHIP_UNSAID;
	return decision == ACCESS_MEMBER ? MEMBERSHIP_MEMBER : MEMBERSHIP_NON_MEMBER;
}

/* False if a RAB has no twin that can stand in for it. */
static bool pair_bearers(struct gateway *gateway, struct connection *source,
			 struct connection *stand_in)
{
	for_each_bearer(bearer, source) {
		struct bearer *twin = bearer_find(stand_in, bearer->rab_id, false);

		if (!twin || (bearer->support_mode && !interworking_inherit(twin, bearer)))
			return false;
		bearer->twin = twin;
		twin->twin = bearer;
		twin->stands_by = true;
		twin->carried_volume = bearer->carried_volume;
		bearer_changed(gateway, bearer);
	}
	return true;
}

static bool ask_target(struct gateway *gateway, struct relocation *relocation,
		       struct connection *source, const struct pdu *required)
{
	struct ue *target_ue = relocation->target_ue;
	struct connection *stand_in =
		target_ue->iu.connections[source->domain]
			? NULL
			: connection_new(gateway, source->domain, NULL, RELAY_OPEN);
	uint8_t buffer[MESSAGE_MAX];

	if (!stand_in)
		return false;
	connection_attach(stand_in, target_ue);
	stand_in->cell_signalling_id = SIGNALLING_ID_FROM_CORE | stand_in->id;
	stand_in->membership = membership_at(gateway, target_ue);

	struct bytes request = hidden_build_request(buffer, gateway, source, required, stand_in);

	if (!request.size)
		return false;
	relay_message(gateway, &stand_in->relay, TO_CELL, request);
	stand_in = target_ue->iu.connections[source->domain];
	return stand_in && pair_bearers(gateway, source, stand_in);
}

enum step hidden_take_required(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu)
{
	const struct settings *settings = gateway->runtime.settings;
	struct relocation *relocation = connection->ue->iu.relocation;
	enum cn_domain domain = connection->domain;
	struct relocation_target named;

	if (!settings->hide_relocation || !settings->user_plane.anchored ||
	    connection->relocating_via_core)
		return STEP_FORWARD;

	struct cell *target = own_target(gateway, pdu, &named);

	if (relocation &&
	    (relocation->kind != RELOCATION_HIDDEN || relocation->target != target ||
	     relocation->source != connection->ue || relocation->state != HIDDEN_PREPARING ||
	     relocation->asked & 1U << domain)) {
		connection_say(gateway, connection, TO_CELL, PDU_UNSUCCESSFUL,
			       RANAP_RELOCATION_PREPARATION, RANAP_CAUSE_OTHER_PROCEDURE);
		return STEP_DONE;
	}
	if (!relocation && target)
		relocation = begin(gateway, connection->ue, domain, target, pdu);
	if (relocation && is_fully_recorded(connection) &&
	    queue_push(&gateway->queue_blocks, &relocation->required[domain], 0, pdu->whole)) {
		relocation->instances = named.instances;
		if (ask_target(gateway, relocation, connection, pdu)) {
			relocation->asked |= 1U << domain;
			return STEP_DONE;
		}
		queue_clear(&gateway->queue_blocks, &relocation->required[domain]);
	}
	if (relocation)
		hidden_redirect(gateway, relocation);
	connection->relocating_via_core = true;
	return STEP_FORWARD;
}

/* Trace and location reporting go on at the target (A.8, A.9). */
static void repeat_standing_orders(struct gateway *gateway, const struct connection *source,
				   struct connection *stand_in)
{
	static const enum call_record orders[] = {
		RECORD_TRACE,
		RECORD_AREA_WATCH,
		RECORD_PERIODIC_REPORT,
	};
	uint8_t kept[MESSAGE_MAX];
	struct pdu order;

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++) {
		if (records_recall(gateway, source, orders[i], kept, &order))
			connection_send(gateway, stand_in, TO_CELL, order.whole);
	}
}

static bool took_every_rab(const struct connection *source)
{
	for_each_bearer(bearer, source) {
		if (!bearer->twin || !bearer->twin->established)
			return false;
	}
	return true;
}

/* Only when every domain is ready, since until then the core may have to take over. */
static void command_source(struct gateway *gateway, struct ue *source)
{
	uint8_t kept[MESSAGE_MAX];

	source->iu.relocation->state = HIDDEN_COMMANDED;
	for (unsigned domain = 0; domain < DOMAIN_COUNT && source->iu.relocation; domain++) {
		const struct relocation *relocation = source->iu.relocation;

		if (!(relocation->asked & 1U << domain))
			continue;
		repeat_standing_orders(gateway, source->iu.connections[domain],
				       relocation->target_ue->iu.connections[domain]);
		if (source->iu.relocation)
			connection_send(gateway, source->iu.connections[domain], TO_CELL,
					queue_peek(&gateway->queue_blocks,
						   &relocation->command[domain], kept));
	}
}

void hidden_acknowledged(struct gateway *gateway, struct connection *stand_in,
			 const struct pdu *pdu)
{
	struct relocation *relocation = stand_in->ue->iu.relocation;
	domain_set domain = 1U << stand_in->domain;
	uint8_t buffer[MESSAGE_MAX];

	if (!relocation || !(relocation->asked & ~relocation->acknowledged & domain))
		return;
	if (!took_every_rab(relocation->source->iu.connections[stand_in->domain]) ||
	    !queue_push(&gateway->queue_blocks, &relocation->command[stand_in->domain], 0,
			hidden_build_command(buffer, pdu))) {
		hidden_redirect(gateway, relocation);
		return;
	}
	relocation->acknowledged |= domain;
	if (relocation->acknowledged == relocation->asked &&
	    (unsigned)__builtin_popcount(relocation->asked) >= relocation->instances)
		command_source(gateway, relocation->source);
}
