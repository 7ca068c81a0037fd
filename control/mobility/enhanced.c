#include "control/mobility/enhanced.h"

#include "control/bearer/assignment.h"
#include "control/mobility/inbound.h"
#include "control/mobility/macro.h"
#include "control/operations/causes.h"
#include "control/ranap/build.h"
#include "control/state.h"

/* A core may do without the source RNC, whose criticality is "ignore". It could then mean us. */
static bool comes_from_own_cell(const struct gateway *gateway, const struct pdu *pdu)
{
	const struct settings *settings = gateway->runtime.settings;
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_SOURCE_RNC_ID).value);
	uint32_t extended;

	if (ranap_find_bits(pdu, RANAP_IE_SOURCE_EXTENDED_RNC_ID, 16, &extended))
		return extended + RNC_ID_MAX_PLAIN + 1 == settings->rnc_id;
	per_read_fixed(&in, 24);
	return per_read_range(&in, 0, RNC_ID_MAX_PLAIN) == settings->rnc_id || in.failed;
}

/* The cell names it by the source cell's own id, which means something only with the subscriber. */
static const struct connection *old_connection(const struct gateway *gateway, const struct ue *ue,
					       enum cn_domain domain, const struct pdu *pdu)
{
	uint32_t old_id;

	if (pdu->procedure != RANAP_ENHANCED_RELOCATION_COMPLETE ||
	    !comes_from_own_cell(gateway, pdu) ||
	    !ranap_find_bits(pdu, RANAP_IE_OLD_SIGNALLING_ID, SIGNALLING_ID_BITS, &old_id))
		return NULL;
	hash_for_each(other, &gateway->registry.ues_by_imsi, ue->imsi, struct ue, by_imsi) {
		const struct connection *connection = other->iu.connections[domain];

		if (other != ue && other->imsi == ue->imsi && connection && connection->node &&
		    connection->cell_signalling_id == old_id &&
		    relocation_is_credible(gateway, other, ue->cell))
			return connection;
	}
	return NULL;
}

struct node *enhanced_old_node(const struct gateway *gateway, const struct ue *ue,
			       enum cn_domain domain, const struct pdu *pdu)
{
	const struct connection *old = old_connection(gateway, ue, domain, pdu);

	return old ? old->node : NULL;
}

static enum step refuse(struct gateway *gateway, struct connection *connection, unsigned cause)
{
	COUNT(&gateway->runtime, RELOCATIONS_REFUSED);
	JOURNAL(gateway, HANDOVER_FAILED, ranap_cause_words(cause),
		"enhanced, refused by the gateway", .connection = connection);
	connection_say(gateway, connection, TO_CELL, PDU_UNSUCCESSFUL,
		       RANAP_ENHANCED_RELOCATION_COMPLETE, cause);
	relay_abort(gateway, &connection->relay, ENDING_REFUSED);
	return STEP_DONE;
}

/* Here the cell names its end first, and the core's is known only from the response. */
static bool open_bearer(struct gateway *gateway, struct connection *connection,
			const struct connection *old, const struct rab_item *item)
{
	const struct bearer *before = old ? bearer_find(old, item->id, false) : NULL;
	struct transport unknown = { .is_tunnel = item->transport.is_tunnel };
	struct bearer *bearer = bearer_find(connection, item->id, false);

	if (!bearer)
		bearer = bearer_open(gateway, connection, item->id,
				     before ? &before->peer : &unknown);
	if (!bearer || !bearer_take_cell(gateway, bearer, item))
		return false;
	if (before)
		policy_bearer_succeeds(gateway, bearer, before);
	bearer->established = true;
	bearer->takes_forwarded_data = !ip_is_set(&bearer->peer.address);
	return true;
}

enum step enhanced_take_request(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu)
{
	const struct connection *old =
		old_connection(gateway, connection->ue, connection->domain, pdu);
	struct rab_cursor cursor = rab_list(pdu, RABS_ENHANCED_REQUEST);
	struct rab_item item;
	uint32_t old_id;

	if (connection->known_to_core || !connection->node)
		return connection_reject(gateway, connection, TO_CORE, RANAP_CAUSE_WRONG_STATE);
	if (!rab_list_is_sound(pdu, RABS_ENHANCED_REQUEST))
		return refuse(gateway, connection, RANAP_CAUSE_TRANSFER_SYNTAX);
	/* Passed on as it is, the old id could name any other cell's connection at the core. */
	if (!old && comes_from_own_cell(gateway, pdu))
		return refuse(gateway, connection, RANAP_CAUSE_SEMANTIC);
	if (!old && ranap_find_bits(pdu, RANAP_IE_OLD_SIGNALLING_ID, SIGNALLING_ID_BITS, &old_id))
		macro_hand_over_bearers(gateway, connection, old_id);
	while (rab_next(&cursor, &item)) {
		if (rab_has(&item, RAB_ADDRESS) && !open_bearer(gateway, connection, old, &item))
			return refuse(gateway, connection, RANAP_CAUSE_TRANSPORT_FAILED);
	}
	return assignment_wait(connection);
}

void enhanced_forward_request(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu)
{
	const struct connection *old =
		old_connection(gateway, connection->ue, connection->domain, pdu);
	uint8_t first[MESSAGE_MAX], second[MESSAGE_MAX];
	struct pdu request;

	if (!assignment_bearers_are_open(gateway, connection) ||
	    (!old && comes_from_own_cell(gateway, pdu))) {
		refuse(gateway, connection, RANAP_CAUSE_TRANSPORT_FAILED);
		return;
	}

	struct bytes renumbered = ranap_replace_signalling_id(first, pdu, RANAP_IE_SIGNALLING_ID,
							      connection->core_signalling_id);

	if (old && pdu_read(&request, renumbered))
		renumbered = ranap_replace_signalling_id(
			second, &request, RANAP_IE_OLD_SIGNALLING_ID, old->core_signalling_id);
	if (!pdu_read(&request, renumbered)) {
		refuse(gateway, connection, RANAP_CAUSE_TRANSFER_SYNTAX);
		return;
	}
	bearers_announce(gateway, connection, TO_CORE, &request, RABS_ENHANCED_REQUEST);
}

enum step enhanced_take_response(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu)
{
	struct rab_cursor cursor = rab_list(pdu, RABS_ENHANCED_RESPONSE);
	struct rab_item item;

	if (!rab_list_is_sound(pdu, RABS_ENHANCED_RESPONSE))
		return connection_reject(gateway, connection, TO_CELL, RANAP_CAUSE_TRANSFER_SYNTAX);
	if (!assignment_open_bearers(gateway, connection, pdu, RABS_ENHANCED_RESPONSE)) {
		relay_abort(gateway, &connection->relay, ENDING_FAILED);
		return STEP_DONE;
	}
	while (rab_next(&cursor, &item)) {
		struct bearer *bearer = bearer_find(connection, item.id, false);

		if (!bearer)
			continue;
		policy_bearer_arrives(gateway, bearer, &item);
		if (!rab_has(&item, RAB_ADDRESS))
			continue;
		bearer->peer = item.transport;
		bearer->takes_forwarded_data = false;
		bearer_changed(gateway, bearer);
	}
	assignment_close_bearers(gateway, connection, pdu, RABS_ENHANCED_RELEASE);
	COUNT(&gateway->runtime, RELOCATIONS_INBOUND);
	connection->ue->relocating = false;
	inbound_leave_other_contexts(gateway, connection->ue);
	return assignment_wait(connection);
}

void enhanced_forward_response(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu)
{
	bearers_announce(gateway, connection, TO_CELL, pdu, RABS_ENHANCED_RESPONSE);
}
