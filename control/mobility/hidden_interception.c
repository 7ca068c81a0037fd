/* The messages of the core, the source and the target that a hidden relocation takes for itself. */
#include "control/mobility/hidden.h"
#include "control/mobility/inbound.h"
#include "control/ranap/build.h"
#include "control/ranap/rab_list.h"
#include "control/state.h"

static bool takes_from_core(struct gateway *gateway, struct relocation *relocation,
			    struct connection *real, const struct pdu *pdu)
{
	bool ends_it = pdu->procedure == RANAP_IU_RELEASE;

	if (relocation->state == HIDDEN_ARRIVED && !ends_it && !relocation->deferred.messages)
		return false;
	/* Until the command the source has the UE, and NAS needn't wait. */
	if (pdu->procedure == RANAP_DIRECT_TRANSFER && relocation->state == HIDDEN_PREPARING &&
	    !relocation->deferred.messages)
		return false;
	if (!ends_it && relocation->deferred.messages < TUNABLE(&gateway->runtime, HELD_MESSAGES) &&
	    queue_push(&gateway->queue_blocks, &relocation->deferred, real->domain, pdu->whole))
		return true;
	relocation_abandon(gateway, relocation, RANAP_CAUSE_OTHER_PROCEDURE);
	/* What was deferred may now be waiting for legs, and this must not overtake it. */
	relay_message(gateway, &real->relay, TO_CELL, pdu->whole);
	return true;
}

static bool takes_from_source(struct gateway *gateway, struct relocation *relocation,
			      struct connection *connection, const struct pdu *pdu)
{
	struct connection *at_target = relocation->target_ue->iu.connections[connection->domain];

	if (pdu->procedure == RANAP_FORWARD_SRNS_CONTEXT) {
		connection_send(gateway, at_target, TO_CELL, pdu->whole);
		return true;
	}
	if (pdu->procedure != RANAP_RELOCATION_CANCEL || relocation->state == HIDDEN_ARRIVED)
		return false;
	hidden_abandon(gateway, relocation, RANAP_CAUSE_NONE);
	return false;
}

static bool takes_alternative_parameters(const struct pdu *acknowledge)
{
	struct rab_cursor cursor = rab_list(acknowledge, RABS_RELOCATED);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		if (item.has_assigned_parameters)
			return true;
	}
	return false;
}

static bool takes_allocation_answer(struct gateway *gateway, struct relocation *relocation,
				    struct connection *stand_in, const struct pdu *pdu)
{
	if (relocation->acknowledged & 1U << stand_in->domain)
		return true;
	if (pdu->kind == PDU_UNSUCCESSFUL) {
		inbound_take_failure(gateway, stand_in, pdu);
		relocation_abandon(gateway, relocation, ranap_find_cause(pdu));
		return true;
	}
	if (!takes_alternative_parameters(pdu))
		return false;
	hidden_redirect(gateway, relocation);
	return true;
}

static bool takes_from_target(struct gateway *gateway, struct relocation *relocation,
			      struct connection *connection, const struct pdu *pdu)
{
	bool commanded = relocation->state != HIDDEN_PREPARING;

	switch (pdu->procedure) {
	case RANAP_RELOCATION_ALLOCATION:
		return takes_allocation_answer(gateway, relocation, connection, pdu);
	case RANAP_RELOCATION_DETECT:
		if (commanded)
			hidden_switch_user_plane(gateway, relocation);
		return true;
	case RANAP_RELOCATION_COMPLETE:
		if (commanded)
			hidden_complete(gateway, relocation, connection->domain);
		return true;
	case RANAP_DIRECT_TRANSFER:
		/* The UE may speak at the target before the target has said "complete". */
		if (relocation->state != HIDDEN_COMMANDED)
			return false;
		connection_send(gateway, relocation->source->iu.connections[connection->domain],
				TO_CORE, pdu->whole);
		return true;
	case RANAP_IU_RELEASE_REQUEST:
		if (connection->node)
			return false;
		relocation_abandon(gateway, relocation, RANAP_CAUSE_FAILURE_IN_TARGET);
		return true;
	default:
		return false;
	}
}

bool hidden_takes(struct gateway *gateway, struct connection *connection, enum direction direction,
		  const struct pdu *pdu)
{
	struct relocation *relocation = connection->ue->iu.relocation;

	if (relocation->kind != RELOCATION_HIDDEN ||
	    !(relocation->asked & 1U << connection->domain))
		return false;
	if (direction == TO_CELL)
		return connection->node && takes_from_core(gateway, relocation, connection, pdu);
	if (connection->ue == relocation->source)
		return takes_from_source(gateway, relocation, connection, pdu);
	return takes_from_target(gateway, relocation, connection, pdu);
}

/* With two connections the source cancels on each, and the first has already ended it all. */
enum step hidden_take_cancel(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu)
{
	const struct settings *settings = gateway->runtime.settings;

	(void)pdu;
	if (!settings->hide_relocation || !settings->user_plane.anchored ||
	    connection->relocating_via_core)
		return STEP_FORWARD;
	connection_say(gateway, connection, TO_CELL, PDU_SUCCESSFUL, RANAP_RELOCATION_CANCEL,
		       RANAP_CAUSE_NONE);
	return STEP_DONE;
}
