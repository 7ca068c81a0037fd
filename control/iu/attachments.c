#include "control/iu/attachments.h"

#include "control/iu/connection.h"
#include "control/state.h"

void iu_cell_registered(struct gateway *gateway, struct cell *cell)
{
	paging_add_cell(&gateway->paging, cell);
	iurh_cell_registered(gateway, cell);
	information_add_cell(gateway, cell);
	broadcast_add_cell(gateway, cell);
	policy_add_cell(gateway, cell);
}

void iu_cell_unregistered(struct gateway *gateway, struct cell *cell)
{
	relocations_abandon_target(gateway, cell);
	adjuncts_disconnect_cell(cell, ADJUNCT_SAS, NULL);
	transactions_end_at(gateway, cell);
	iurh_cell_gone(gateway, cell);
	information_remove_cell(&gateway->information, cell);
	paging_remove_cell(&gateway->paging, cell);
	broadcast_remove_cell(gateway, cell);
	policy_remove_cell(gateway, cell);
	cell->iu = (struct cell_attachments){ 0 };
}

void iu_ue_removed(struct gateway *gateway, struct ue *ue)
{
	ue->leaving = true;
	if (ue->iu.relocation)
		relocation_abandon(gateway, ue->iu.relocation, RANAP_CAUSE_FAILURE_IN_TARGET);
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (ue->iu.connections[domain])
			connection_disconnected_by_cell(gateway, ue->iu.connections[domain],
							NO_BYTES);
	}
}
