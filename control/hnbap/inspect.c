#include "control/inspect.h"

#include <stdio.h>

#include "control/state.h"

static const char *const mode_names[ACCESS_MODES] = {
	[MODE_CLOSED] = "closed",
	[MODE_HYBRID] = "hybrid",
	[MODE_OPEN] = "open",
};

bool inspect_next_cell(const struct gateway *gateway, uint32_t *cursor, struct cell_view *view)
{
	const struct cell *cell;

	do
		cell = pool_next(&gateway->registry.cells, cursor);
	while (cell && !cell->registered);
	if (!cell)
		return false;
	*view = (struct cell_view){
		.identity = cell_identity(cell),
		.peer = cell->peer,
		.plmn = cell->plmn,
		.cell_id = cell->cell_id,
		.lac = cell->lac,
		.sac = cell->sac,
		.rac = cell->rac,
		.access_mode = mode_names[cell->mode],
		.has_csg = cell->has_csg,
		.csg = cell->csg,
		.ues = cell->ue_order.count,
		.registered_ms = gateway->runtime.now_ms - cell->since_ms,
		.messages_per_second =
			activity_per_second(&cell->activity, gateway->runtime.now_ms),
	};
	return true;
}

bool inspect_next_ue(const struct gateway *gateway, uint32_t *cursor, struct ue_view *view)
{
	const struct ue *ue = pool_next(&gateway->registry.ues, cursor);

	if (!ue)
		return false;
	*view = (struct ue_view){
		.context_id = ue->context_id,
		.cell_identity = cell_identity(ue->cell),
		.imsi = ue->imsi,
		.emergency = ue_is_emergency(ue),
	};
	snprintf(view->identity, sizeof(view->identity), "%s",
		 ue_identity_text(&ue->identity).text);
	iu_inspect_ue(ue, view);
	return true;
}
