#include "control/mobility/farewell.h"

#include "control/hnbap/send.h"
#include "control/state.h"

#define RELOCATED CAUSE(RADIO_NETWORK, HNBAP_UE_RELOCATED)

static void legs_switched(struct gateway *gateway, struct leg_waiter *waiter)
{
	struct farewell *farewell = container_of(waiter, struct farewell, waiter);
	const struct cell *cell = pool_find(&gateway->registry.cells, farewell->cell);

	/* Not if the UE is already back. */
	if (cell && !ue_find(gateway, cell, farewell->context_id))
		hnbap_send_ue_deregister(gateway, cell, farewell->context_id, RELOCATED);
	pool_give_back(&gateway->mobility.farewells, farewell->id);
}

void farewell_send(struct gateway *gateway, const struct ue *ue)
{
	uint32_t id;
	struct farewell *farewell = pool_take(&gateway->mobility.farewells, &id);

	if (!farewell) {
		hnbap_send_ue_deregister(gateway, ue->cell, ue->context_id, RELOCATED);
		return;
	}
	*farewell =
		(struct farewell){ .id = id, .cell = ue->cell->id, .context_id = ue->context_id };
	legs_wait(&gateway->user_plane, &farewell->waiter, legs_switched);
}
