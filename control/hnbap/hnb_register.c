/* HNB Registration (TS 25.469 8.2). */
#include <stdlib.h>

#include "control/access/admission.h"
#include "control/hnbap/procedures.h"
#include "control/hnbap/send.h"
#include "control/iu/selection.h"
#include "control/state.h"

static enum address_form address_form_for(const struct settings *settings, struct bytes identity)
{
	for (unsigned i = 0; i < settings->access.quirk_count; i++) {
		const struct cell_quirk *quirk = &settings->access.quirks[i];

		if (memmem(identity.data, identity.size, quirk->identity_contains,
			   strlen(quirk->identity_contains)))
			return quirk->address_form;
	}
	return settings->access.address_form;
}

static void take_parameters(struct cell *cell, const struct hnb_register_request *request,
			    const struct settings *settings)
{
	cell->plmn = request->plmn;
	cell->cell_id = request->cell_id;
	cell->lac = request->lac;
	cell->rac = request->rac;
	cell->sac = request->sac;
	cell->location = request->location;
	cell->has_csg = request->has_csg;
	cell->csg = request->csg;
	cell->states_mode = request->has_mode;
	if (request->has_mode)
		cell->mode = request->mode;
	else
		cell->mode = request->has_csg ? MODE_CLOSED : MODE_OPEN;
	cell->has_broadcast_sac = request->has_broadcast_sac;
	cell->broadcast_sac = request->broadcast_sac;
	cell->broadcast_lac = request->takes_broadcast_lac ? settings->broadcast_lac : 0;
	cell->has_psc = request->has_psc;
	cell->psc = request->psc;
	cell->iurh_address = request->iurh_address;
	cell->tunnel = request->tunnel;
	cell->fach_mobility = request->prefix.wanted;
	cell->address_form = address_form_for(settings, request->identity);
}

/* The predecessor is the registration that this one would replace, if any. */
static const struct refusal *judge(struct gateway *gateway, struct cell *cell,
				   struct bytes identity, const struct cell *predecessor)
{
	static const struct refusal wrong_plmn = { HNBAP_PARAMETER_MISMATCH,
						   "the gateway doesn't serve its PLMN" };
	static const struct refusal no_csg = { HNBAP_PARAMETER_MISMATCH,
					       "it is hybrid and has no CSG" };
	static const struct refusal clash = { HNBAP_UNAUTHORISED_HNB,
					      "another cell has its cell identity" };
	static const struct refusal full = { HNBAP_OVERLOAD, "limits.cells is reached" };
	static const struct refusal draining = { HNBAP_OVERLOAD, "the gateway is draining" };
	static const struct refusal behind = { HNBAP_OVERLOAD, "the gateway is overloaded" };
	static const struct refusal blocked = { HNBAP_UNAUTHORISED_HNB, "it is blocked" };
	const struct cell *holder = cell_find(gateway, cell->plmn, cell->cell_id);
	const struct refusal *refusal = admission_check(gateway, cell, identity);

	if (records_find(&gateway->operations.blocked, identity))
		return &blocked;
	if (refusal)
		return refusal;
	if (gateway->operations.draining)
		return &draining;
	if (!operator_of(gateway->runtime.settings, cell->plmn))
		return &wrong_plmn;
	if (cell->mode == MODE_HYBRID && !cell->has_csg)
		return &no_csg;
	/* Cells that nobody has given an identity say 0. */
	if (holder && holder != predecessor && cell->cell_id != 0)
		return &clash;
	if (!predecessor &&
	    gateway->registry.registered_cells >= TUNABLE(&gateway->runtime, MAX_CELLS))
		return &full;
	if (shedding_refuses_cells(&gateway->shedding))
		return &behind;
	return NULL;
}

static void lease_prefix(struct gateway *gateway, struct cell *cell,
			 const struct prefix_request *request)
{
	struct runtime *runtime = &gateway->runtime;
	struct prefix neighbours[MAX_ADDITIONAL_NEIGHBOURS];
	struct prefix_need need = {
		.bits = prefix_bits_for(runtime->settings->rnc_id,
					request->capacity ? request->capacity
							  : TUNABLE(runtime, ASSUMED_CAPACITY)),
		.uras = request->uras,
		.ura_count = request->ura_count,
		.neighbours = neighbours,
	};

	for (unsigned i = 0; i < request->neighbour_count; i++) {
		const struct global_cell_id *id = &request->neighbours[i];
		const struct cell *neighbour = cell_find(gateway, id->plmn, id->cell_id);

		if (neighbour && neighbour->lease)
			neighbours[need.neighbour_count++] = neighbour->lease->prefix;
	}
	cell->lease = prefixes_lease(&gateway->registry.prefixes, &need, cell);
	if (cell->lease)
		return;
	COUNT(runtime, PREFIXES_EXHAUSTED);
	LOG(runtime, WARNING, HNBAP, "%s: no S-RNTI prefix of %u bits is left in its URAs",
	    cell_name(cell).text, need.bits);
}

static bool refuse(struct gateway *gateway, const struct cell *cell, struct bytes identity,
		   const struct refusal *refusal, struct cause *cause)
{
	char name[TEXT_ESCAPED_SIZE(HNB_IDENTITY_MAX)];

	text_escape(name, sizeof(name), identity);
	LOG(&gateway->runtime, WARNING, HNBAP,
	    "%.255s at %s (PLMN %s, cell %u): registration rejected: %s", name,
	    endpoint_text(&cell->peer).text, plmn_text(cell->plmn).text, cell->cell_id,
	    refusal->why);
	*cause = CAUSE(RADIO_NETWORK, refusal->cause);
	JOURNAL(gateway, HNB_REJECTED, hnbap_cause_name(*cause), refusal->why, .cell = cell,
		.identity = identity);
	return false;
}

bool hnb_register(struct gateway *gateway, struct cell *cell,
		  const struct hnb_register_request *request, struct cause *cause)
{
	static const struct refusal no_memory = { HNBAP_OVERLOAD, "memory is short" };
	struct runtime *runtime = &gateway->runtime;
	struct bytes identity = request->identity;

	/* A cell that registers again has started afresh, whatever comes of the request (8.2.4). */
	if (cell->registered)
		COUNT(runtime, HNB_REPLACED);
	cell_unregister(gateway, cell);
	take_parameters(cell, request, runtime->settings);

	struct cell *predecessor = cell_find_by_identity(gateway, identity);
	const struct refusal *refusal = judge(gateway, cell, identity, predecessor);

	if (refusal)
		return refuse(gateway, cell, identity, refusal, cause);
	cell->identity = malloc(identity.size);
	if (!cell->identity)
		return refuse(gateway, cell, identity, &no_memory, cause);
	memcpy(cell->identity, identity.data, identity.size);
	cell->identity_size = identity.size;
	if (predecessor) {
		COUNT(runtime, HNB_REPLACED);
		cell_deregister(gateway, predecessor, CAUSE(RADIO_NETWORK, HNBAP_UNSPECIFIED));
	}
	if (request->prefix.wanted)
		lease_prefix(gateway, cell, &request->prefix);
	hnbap_send_hnb_accept(gateway, cell);
	cell_register(gateway, cell);
	COUNT(runtime, HNB_REGISTRATIONS);
	LOG(runtime, INFO, HNBAP, "%s: registered from %s: cell %u, LAC %u, RAC %u, SAC %u",
	    cell_name(cell).text, endpoint_text(&cell->peer).text, cell->cell_id, cell->lac,
	    cell->rac, cell->sac);
	return true;
}
