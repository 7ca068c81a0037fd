/* UE Registration (TS 25.469 8.4, TS 25.467 5.1). */
#include "control/hnbap/procedures.h"
#include "control/hnbap/send.h"
#include "control/state.h"

static const char *const explanations[HNBAP_CAUSES] = {
	[HNBAP_OVERLOAD] = "limits.ues or limits.ues_per_cell is reached",
	[HNBAP_INVALID_UE_IDENTITY] = "the cell gave no valid IMSI",
	[HNBAP_UE_NOT_ALLOWED] = "not a member of the cell's closed group",
};

static bool refuse(struct gateway *gateway, const struct cell *cell,
		   const struct ue_register_request *request, enum hnbap_cause why,
		   struct cause *cause)
{
	*cause = CAUSE(RADIO_NETWORK, why);
	LOG(&gateway->runtime, INFO, HNBAP, "%s: UE %s rejected: %s", cell_name(cell).text,
	    ue_identity_text(&request->identity).text, hnbap_cause_name(*cause));
	JOURNAL(gateway, UE_REJECTED, hnbap_cause_name(*cause), explanations[why], .cell = cell,
		.imsi = ue_identity_imsi(&request->identity));
	return false;
}

bool ue_register(struct gateway *gateway, struct cell *cell,
		 const struct ue_register_request *request, struct cause *cause)
{
	imsi_id imsi = ue_identity_imsi(&request->identity);

	if (!cell->registered)
		return refuse(gateway, cell, request, HNBAP_NOT_REGISTERED, cause);
	if (request->identity.kind == UE_IDENTITY_IMSI && !imsi && !request->emergency)
		return refuse(gateway, cell, request, HNBAP_INVALID_UE_IDENTITY, cause);

	enum access_decision access = access_decide_ue(gateway, cell, imsi, request->csg_capable);

	if (access == ACCESS_REFUSED && !request->emergency) {
		COUNT(&gateway->runtime, UE_ACCESS_DENIED);
		return refuse(gateway, cell, request,
			      imsi ? HNBAP_UE_NOT_ALLOWED : HNBAP_INVALID_UE_IDENTITY, cause);
	}
	if (!request->relocation)
		ue_supersede(gateway, cell, &request->identity);

	struct ue *ue = ue_add(gateway, cell, &request->identity, request->emergency);

	if (!ue)
		return refuse(gateway, cell, request, HNBAP_OVERLOAD, cause);
	ue->access = access;
	ue->csg_capable = request->csg_capable;
	ue->relocating = request->relocation;
	ue_restart_expiry(gateway, ue);
	hnbap_send_ue_accept(gateway, ue, request->encoded_identity);
	COUNT(&gateway->runtime, UE_REGISTRATIONS);
	LOG(&gateway->runtime, DEBUG, HNBAP, "%s: UE %s registered as context %u",
	    cell_name(cell).text, ue_identity_text(&ue->identity).text, ue->context_id);
	return true;
}
