#include "control/iu/connect.h"

#include "control/access/policy.h"
#include "control/iu/initial_ue.h"
#include "control/iu/reroute.h"
#include "control/mobility/enhanced.h"
#include "control/rua/receive.h"
#include "control/state.h"

struct attempt {
	struct ue *ue;
	const struct rua_message *connect;
	struct pdu pdu;
	uint32_t signalling_id;
	bool may_reroute;
	struct selection selection;
};

static const char *words_for(enum counter reason)
{
	static const char *const words[COUNTER_COUNT] = {
		[COUNTER_CONNECTS_INVALID] = "its first message is faulty",
		[COUNTER_CONNECTS_DENIED] = "denied by access control",
		[COUNTER_CONNECTS_NO_NODE] = "no core node is ready for it",
		[COUNTER_CONNECTS_THROTTLED] = "the core node is overloaded",
		[COUNTER_CONNECTS_DRAINED] = "the gateway is draining",
		[COUNTER_CONNECTS_SHED] = "the gateway is overloaded",
	};

	return words[reason] ? words[reason] : counter_table[reason].meaning;
}

static void refuse(struct gateway *gateway, const struct attempt *attempt, enum counter reason,
		   struct cause cause)
{
	const struct ue *ue = attempt->ue;
	enum cn_domain domain = attempt->connect->domain;

	gateway->runtime.counters[reason]++;
	LOG(&gateway->runtime, INFO, RUA, "%s: context %u %s: %s", cell_name(ue->cell).text,
	    ue->context_id, domain_name(domain), words_for(reason));
	JOURNAL(gateway, CONNECTION_REFUSED, words_for(reason),
		domain == DOMAIN_CS ? "to an MSC" : "to an SGSN", .ue = ue);
	rua_send_disconnect(gateway, ue->cell, ue->context_id, domain, cause);
}

static bool read_first_message(struct attempt *attempt)
{
	struct pdu *pdu = &attempt->pdu;
	uint32_t domain;

	if (!pdu_read(pdu, attempt->connect->ranap) || !pdu_is_well_formed(pdu) ||
	    pdu->kind != PDU_INITIATING ||
	    !ranap_find_bits(pdu, RANAP_IE_SIGNALLING_ID, SIGNALLING_ID_BITS,
			     &attempt->signalling_id))
		return false;
	if (ranap_find_bits(pdu, RANAP_IE_DOMAIN, 1, &domain) && domain != attempt->connect->domain)
		return false;
	return pdu->procedure == RANAP_INITIAL_UE ||
	       pdu->procedure == RANAP_ENHANCED_RELOCATION_COMPLETE;
}

/*
 * The core controls access by what the cell claims here, so the claim must be what the cell
 * registered with (TS 25.467 5.1.3). Leaving it out is for UEs that the gateway has checked.
 */
static bool claims_own_group(const struct cell *cell, const struct pdu *pdu)
{
	struct ie_cursor cursor = pdu_ies(pdu);
	bool claims_group = false, claims_hybrid = false;
	struct ie ie;

	while (pdu_next_ie(&cursor, &ie)) {
		struct per_reader in = per_reader(ie.open.value);

		claims_hybrid |= ie.id == RANAP_IE_CELL_ACCESS_MODE;
		if (ie.id != RANAP_IE_CSG_ID)
			continue;
		claims_group = true;
		if (!cell->has_csg || per_read_bits(&in, CSG_ID_BITS) != cell->csg || in.failed)
			return false;
	}
	return claims_hybrid ? cell->mode == MODE_HYBRID
			     : !claims_group || cell->mode != MODE_HYBRID;
}

/*
 * A UE that knows of network sharing names its operator; any other may be served by any. Only the
 * gateway knows which operators it has tried, so it reroutes even if the cell offers to.
 */
static void choose_operators(const struct settings *settings, struct attempt *attempt)
{
	struct selection *selection = &attempt->selection;
	uint32_t plmn;

	selection->operators = all_operators(settings);
	if (ranap_find_bits(&attempt->pdu, RANAP_IE_SELECTED_PLMN, 24, &plmn))
		selection->operators = operator_of(settings, plmn);
	else
		attempt->may_reroute =
			settings->shared_plmns.count && selection->nas.is_registration;
}

static void describe(struct gateway *gateway, struct attempt *attempt)
{
	const struct rua_message *connect = attempt->connect;
	struct per_reader in = per_reader(pdu_find(&attempt->pdu, RANAP_IE_NAS_PDU).value);
	struct nas_summary nas = nas_summarise(per_read_open(&in).value);

	attempt->selection = (struct selection){
		.domain = connect->domain,
		.emergency = connect->emergency || nas.is_emergency,
		.nas = nas,
		.routing_basis = connect->routing_basis,
		.routing_parameter = connect->routing_parameter,
		.pager = paging_answered(gateway, connect->domain, attempt->ue->imsi, &nas),
	};
	choose_operators(gateway->runtime.settings, attempt);
}

static void send_initial_ue(struct gateway *gateway, struct connection *connection,
			    const struct attempt *attempt)
{
	struct initial_ue_changes changes = {
		.signalling_id = connection->core_signalling_id,
		.rnc_id = gateway->runtime.settings->rnc_id,
		.redirect_attempt = attempt->may_reroute &&
				    reroute_begin(gateway, connection, attempt->pdu.whole),
	};
	uint8_t buffer[MESSAGE_MAX];

	connection_send(gateway, connection, TO_CORE,
			initial_ue_edit(buffer, &attempt->pdu, &changes));
}

static void open_connection(struct gateway *gateway, const struct attempt *attempt,
			    struct node *node)
{
	struct connection *connection = connection_new_from_cell(gateway, attempt->ue, node);

	if (!connection) {
		JOURNAL(gateway, CONNECTION_REFUSED, "limits.connections is reached", NULL,
			.ue = attempt->ue);
		rua_send_disconnect(gateway, attempt->ue->cell, attempt->ue->context_id,
				    node->domain, CAUSE(MISC, MISC_PROCESSING_OVERLOAD));
		shedding_slow_cell(gateway, attempt->ue->cell);
		return;
	}
	connection->opened_ms = gateway->runtime.now_ms;
	connection->cell_signalling_id = attempt->signalling_id;
	LOG(&gateway->runtime, DEBUG, RUA, "%s: opened to %s", connection_name(connection).text,
	    node->settings->name);
	if (attempt->pdu.procedure == RANAP_INITIAL_UE)
		send_initial_ue(gateway, connection, attempt);
	else
		relay_message(gateway, &connection->relay, TO_CORE, attempt->pdu.whole);
}

static void route(struct gateway *gateway, struct attempt *attempt)
{
	struct node *node =
		enhanced_old_node(gateway, attempt->ue, attempt->connect->domain, &attempt->pdu);
	bool throttled = false;

	if (!node)
		node = select_node(gateway, &attempt->selection, &throttled);
	if (node)
		open_connection(gateway, attempt, node);
	else if (throttled)
		refuse(gateway, attempt, COUNTER_CONNECTS_THROTTLED,
		       CAUSE(MISC, MISC_PROCESSING_OVERLOAD));
	else
		refuse(gateway, attempt, COUNTER_CONNECTS_NO_NODE,
		       CAUSE(RADIO_NETWORK, RUA_CONNECT_FAILED));
}

/* Not an emergency, a handover or the second domain of a UE that is being served. */
static bool can_wait(const struct attempt *attempt)
{
	return attempt->pdu.procedure == RANAP_INITIAL_UE && !attempt->selection.emergency &&
	       !ue_is_connected(&attempt->ue->iu);
}

/* An answer to a page goes through: refused, it would bring a page of the whole area. */
static bool is_shed(struct gateway *gateway, const struct attempt *attempt)
{
	return can_wait(attempt) && !attempt->selection.pager && !attempt->ue->emergency &&
	       !shedding_admits(gateway);
}

static void shed(struct gateway *gateway, const struct attempt *attempt)
{
	refuse(gateway, attempt, COUNTER_CONNECTS_SHED, CAUSE(MISC, MISC_PROCESSING_OVERLOAD));
	shedding_slow_cell(gateway, attempt->ue->cell);
}

void iu_connect(struct gateway *gateway, struct ue *ue, const struct rua_message *connect)
{
	struct attempt attempt = { .ue = ue, .connect = connect };
	struct connection *old = ue->iu.connections[connect->domain];

	/* The cell has forgotten the old one, and has a use for the context again. */
	if (old)
		connection_disconnected_by_cell(gateway, old, NO_BYTES);
	ue->fate = CONTEXT_STAYS;
	if (!read_first_message(&attempt)) {
		refuse(gateway, &attempt, COUNTER_CONNECTS_INVALID,
		       CAUSE(RADIO_NETWORK, RUA_CONNECT_FAILED));
		return;
	}
	describe(gateway, &attempt);
	/* The core checks membership only if it is told the group. */
	if (!ranap_has(&attempt.pdu, RANAP_IE_CSG_ID))
		ue->csg_capable = false;
	if (gateway->operations.draining && can_wait(&attempt))
		refuse(gateway, &attempt, COUNTER_CONNECTS_DRAINED,
		       CAUSE(MISC, MISC_OM_INTERVENTION));
	else if (is_shed(gateway, &attempt))
		shed(gateway, &attempt);
	else if (claims_own_group(ue->cell, &attempt.pdu) &&
		 access_allows_connection(gateway, ue, attempt.selection.emergency))
		route(gateway, &attempt);
	else
		refuse(gateway, &attempt, COUNTER_CONNECTS_DENIED,
		       CAUSE(RADIO_NETWORK, RUA_CONNECT_FAILED));
}
