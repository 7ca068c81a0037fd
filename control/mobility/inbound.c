#include "control/mobility/inbound.h"

#include "control/bearer/assignment.h"
#include "control/mobility/hidden.h"
#include "control/mobility/records.h"
#include "control/operations/causes.h"
#include "control/ranap/build.h"
#include "control/ranap/relocation.h"
#include "control/state.h"

struct placement {
	unsigned refusal; /* a RANAP cause, or none */
	struct cell *cell;
	imsi_id imsi;
	uint32_t signalling_id;
	bool csg_capable;
	bool emergency;
	enum csg_membership membership;
};

struct cell *inbound_target_cell(const struct gateway *gateway, plmn_id plmn, uint32_t cell_id)
{
	const struct settings *settings = gateway->runtime.settings;
	unsigned local_bits = settings->rnc_id > RNC_ID_MAX_PLAIN ? 12 : 16;
	struct cell *cell = cell_find(gateway, plmn, cell_id);

	/* Some cells register before they know the RNC id, with only their own part. */
	if (!cell && cell_id >> local_bits == settings->rnc_id)
		cell = cell_find(gateway, plmn, cell_id & ((1U << local_bits) - 1));
	return cell;
}

struct cell *inbound_find_target(const struct gateway *gateway, uint32_t cell_id)
{
	const struct settings *settings = gateway->runtime.settings;
	struct cell *cell = inbound_target_cell(gateway, settings->plmn, cell_id);

	for (unsigned i = 0; !cell && i < settings->shared_plmns.count; i++)
		cell = inbound_target_cell(gateway, settings->shared_plmns.items[i], cell_id);
	return cell;
}

static bool has_emergency_bearer(const struct gateway *gateway, const struct pdu *pdu)
{
	struct rab_cursor cursor = rab_list(pdu, RABS_TO_RELOCATE);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		if (item.priority == TUNABLE(&gateway->runtime, EMERGENCY_PRIORITY))
			return true;
	}
	return false;
}

/* With a CSG id the core has checked the UE (5.9.2a). Without one, we do (5.9.3a). */
static void check_access(const struct gateway *gateway, const struct pdu *pdu,
			 struct placement *placement)
{
	const struct cell *cell = placement->cell;
	uint32_t csg;

	placement->emergency = has_emergency_bearer(gateway, pdu);
	placement->csg_capable = ranap_find_bits(pdu, RANAP_IE_CSG_ID, CSG_ID_BITS, &csg);
	if (placement->csg_capable) {
		if (cell->mode != MODE_OPEN && !(cell->has_csg && cell->csg == csg) &&
		    !placement->emergency)
			placement->refusal = RANAP_CAUSE_INVALID_CSG;
		return;
	}

	enum access_decision decision = access_decide(gateway, cell, placement->imsi);

	if (decision == ACCESS_REFUSED && !placement->emergency)
		placement->refusal = RANAP_CAUSE_TARGET_NOT_ALLOWED;
	else if (decision != ACCESS_UNCHECKED)
		placement->membership =
			decision == ACCESS_MEMBER ? MEMBERSHIP_MEMBER : MEMBERSHIP_NON_MEMBER;
}

static bool is_request(const struct pdu *pdu)
{
	return pdu->kind == PDU_INITIATING && pdu->procedure == RANAP_RELOCATION_ALLOCATION;
}

static struct placement admit(const struct node *node, const struct pdu *pdu)
{
	struct placement placement = { .imsi = ranap_find_imsi(pdu) };
	struct relocation_target target;
	uint32_t domain;

	if (!rab_list_is_sound(pdu, RABS_TO_RELOCATE))
		placement.refusal = RANAP_CAUSE_TRANSFER_SYNTAX;
	else if (!ranap_find_bits(pdu, RANAP_IE_DOMAIN, 1, &domain) || domain != node->domain ||
		 !ranap_find_bits(pdu, RANAP_IE_SIGNALLING_ID, SIGNALLING_ID_BITS,
				  &placement.signalling_id))
		placement.refusal = RANAP_CAUSE_SEMANTIC;
	else if (ranap_find_relocation_target(pdu, &target))
		placement.cell = inbound_find_target(node->gateway, target.cell_id);

	if (placement.cell)
		check_access(node->gateway, pdu, &placement);
	else if (!placement.refusal)
		placement.refusal = RANAP_CAUSE_FAILURE_IN_TARGET;
	return placement;
}

static struct bytes refusal(struct gateway *gateway, uint8_t buffer[RANAP_SHORT_MAX],
			    unsigned cause, struct journal_subject subject)
{
	journal_add(gateway, JOURNAL_HANDOVER_FAILED, ranap_cause_words(cause),
		    "inbound, refused by the gateway", subject);
	COUNT(&gateway->runtime, RELOCATIONS_REFUSED);
	LOG(&gateway->runtime, INFO, MOBILITY, "inbound relocation refused with cause %u", cause);
	return ranap_build_short(buffer, PDU_UNSUCCESSFUL, RANAP_RELOCATION_ALLOCATION, cause);
}

static enum step fail(struct gateway *gateway, struct connection *connection, unsigned cause)
{
	uint8_t buffer[RANAP_SHORT_MAX];

	if (connection->ue && connection->ue->fate == CONTEXT_PROVISIONAL &&
	    !connection->ue->iu.connections[!connection->domain])
		connection->ue->fate = CONTEXT_REFUSED; /* its cell never heard of it */
	connection_send(gateway, connection, TO_CORE,
			refusal(gateway, buffer, cause,
				(struct journal_subject){ .connection = connection }));
	relay_finish(gateway, &connection->relay);
	return STEP_DONE;
}

void inbound_connection(struct node *node, sccp_connection_id id, struct bytes data)
{
	struct gateway *gateway = node->gateway;
	struct connection *connection = NULL;
	uint8_t buffer[RANAP_SHORT_MAX];
	struct pdu pdu;

	if (data.size && !(pdu_read(&pdu, data) && is_request(&pdu))) {
		COUNT(&gateway->runtime, RANAP_ERRORS);
		sccp_refuse(gateway->sccp, id, NO_BYTES);
		return;
	}

	unsigned cause = data.size ? admit(node, &pdu).refusal : RANAP_CAUSE_NONE;

	if (!cause)
		connection = connection_new(gateway, node->domain, node, RELAY_INCOMING);
	if (!connection) {
		struct journal_subject applicant = { .imsi = data.size ? ranap_find_imsi(&pdu)
								       : 0 };

		sccp_refuse(gateway->sccp, id,
			    data.size ? refusal(gateway, buffer,
						cause ? cause : RANAP_CAUSE_NO_RESOURCE, applicant)
				      : NO_BYTES);
		return;
	}
	connection->relay.sccp = id;
	connection->known_to_core = true;
	sccp_accept(gateway->sccp, id, connection->id);
	if (data.size)
		relay_message(gateway, &connection->relay, TO_CELL, data);
}

/* Both domains share one context, and an idle one that the UE left there is used again (5.1.4). */
struct ue *inbound_context(struct gateway *gateway, struct cell *cell, imsi_id imsi,
			   enum cn_domain domain, bool csg_capable)
{
	hash_for_each(known, &gateway->registry.ues_by_imsi, imsi, struct ue, by_imsi) {
		const struct connection *other = known->iu.connections[!domain];

		if (known->imsi == imsi && known->cell == cell && !known->iu.connections[domain] &&
		    !known->iu.relocation && (!other || (other->relocating_in && other->node))) {
			if (known->fate != CONTEXT_STAYS)
				known->fate = CONTEXT_PROVISIONAL;
			return known;
		}
	}

	struct ue *ue = ue_add_relocating(gateway, cell, imsi);

	if (ue) {
		ue->fate = CONTEXT_PROVISIONAL;
		ue->csg_capable = csg_capable;
		ue->access = access_decide_ue(gateway, cell, imsi, csg_capable);
		ue_restart_expiry(gateway, ue);
	}
	return ue;
}

enum step inbound_take_first(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu)
{
	if (!is_request(pdu)) {
		connection_reject(gateway, connection, TO_CELL, RANAP_CAUSE_WRONG_STATE);
		relay_abort(gateway, &connection->relay, ENDING_FAILED);
		return STEP_DONE;
	}

	struct placement placement = admit(connection->node, pdu);

	if (placement.refusal)
		return fail(gateway, connection, placement.refusal);

	struct ue *ue = inbound_context(gateway, placement.cell, placement.imsi, connection->domain,
					placement.csg_capable);

	if (!ue)
		return fail(gateway, connection, RANAP_CAUSE_NO_RESOURCE);
	ue->emergency_call |= placement.emergency;
	connection_attach(connection, ue);
	connection_take_core_id(gateway, connection, placement.signalling_id);
	connection->membership = placement.membership;
	records_observe(gateway, connection, TO_CELL, pdu);
	return inbound_take_request(gateway, connection, pdu);
}

enum step inbound_take_request(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu)
{
	if (connection->known_to_cell)
		return connection_reject(gateway, connection, TO_CELL, RANAP_CAUSE_WRONG_STATE);
	connection->relocating_in = true;
	if (!assignment_open_bearers(gateway, connection, pdu, RABS_TO_RELOCATE))
		return fail(gateway, connection, RANAP_CAUSE_TRANSPORT_FAILED);
	assignment_note_requests(gateway, connection, pdu, RABS_TO_RELOCATE);
	for_each_bearer(bearer, connection)
		bearer->takes_forwarded_data = bearer->is_tunnel && connection->node;
	return assignment_wait(connection);
}

void inbound_forward_request(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu)
{
	if (assignment_bearers_are_open(gateway, connection))
		bearers_announce(gateway, connection, TO_CELL, pdu, RABS_TO_RELOCATE);
	else
		fail(gateway, connection, RANAP_CAUSE_TRANSPORT_FAILED);
}

enum step inbound_take_acknowledge(struct gateway *gateway, struct connection *connection,
				   const struct pdu *pdu)
{
	if (!connection->relocating_in)
		return connection_reject(gateway, connection, TO_CORE, RANAP_CAUSE_WRONG_STATE);
	if (!assignment_take_cell_ends(gateway, connection, pdu, RABS_RELOCATED))
		return STEP_DONE;
	return assignment_wait(connection);
}

void inbound_forward_acknowledge(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu)
{
	if (connection->node)
		bearers_announce(gateway, connection, TO_CORE, pdu, RABS_RELOCATED);
	else
		hidden_acknowledged(gateway, connection, pdu);
}

enum step inbound_take_failure(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu)
{
	(void)pdu;
	if (!connection->relocating_in)
		return STEP_FORWARD;
	bearers_close(gateway, connection);
	if (connection->ue->fate == CONTEXT_PROVISIONAL)
		connection->ue->fate = CONTEXT_REFUSED;
	return STEP_FORWARD;
}

static void stop_taking_forwarded_data(struct runtime *runtime, struct timer *timer)
{
	for_each_bearer(bearer, container_of(timer, struct connection, forwarding_window)) {
		bearer->takes_forwarded_data = false;
		bearer_changed(gateway_of(runtime), bearer);
	}
}

void inbound_leave_other_contexts(struct gateway *gateway, const struct ue *ue)
{
	hash_for_each(other, &gateway->registry.ues_by_imsi, ue->imsi, struct ue, by_imsi) {
		if (other->imsi != ue->imsi || other == ue)
			continue;
		other->fate = CONTEXT_LEFT_BEHIND;
		relocation_ue_disconnected(gateway, other);
	}
}

enum step inbound_take_complete(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu)
{
	struct runtime *runtime = &gateway->runtime;

	(void)pdu;
	if (!connection->relocating_in || !connection->node)
		return STEP_FORWARD;
	COUNT(runtime, RELOCATIONS_INBOUND);
	connection->relocating_in = false;
	connection->ue->relocating = false;
	connection->ue->fate = CONTEXT_STAYS;
	inbound_leave_other_contexts(gateway, connection->ue);
	timer_start(runtime, &connection->forwarding_window, TUNABLE(runtime, DATA_FORWARDING),
		    stop_taking_forwarded_data);
	return STEP_FORWARD;
}
