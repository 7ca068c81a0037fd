#include "control/access/provisioning.h"

#include "control/access/admission.h"
#include "control/state.h"

static void review_cell(struct gateway *gateway, struct bytes identity)
{
	struct cell *cell = cell_find_by_identity(gateway, identity);
	const struct refusal *refusal = cell ? admission_check(gateway, cell, identity) : NULL;

	if (!refusal)
		return;
	LOG(&gateway->runtime, INFO, HNBAP, "%s: no longer admitted: %s", cell_name(cell).text,
	    refusal->why);
	cell_deregister(gateway, cell, CAUSE(RADIO_NETWORK, refusal->cause));
}

bool provision_cell(struct gateway *gateway, const struct cell_record *record)
{
	if (!records_put(&gateway->registry.records, record))
		return false;
	review_cell(gateway, record_identity(record));
	return true;
}

void provision_remove_cell(struct gateway *gateway, struct bytes identity)
{
	records_remove(&gateway->registry.records, identity);
	review_cell(gateway, identity);
}

static void review_subscriber(struct gateway *gateway, imsi_id imsi)
{
	hash_for_each(ue, &gateway->registry.ues_by_imsi, imsi, struct ue, by_imsi) {
		if (ue->imsi == imsi)
			access_review(gateway, ue);
	}
}

bool provision_member(struct gateway *gateway, uint32_t csg, imsi_id imsi)
{
	if (!members_add(&gateway->registry.members, csg, imsi))
		return false;
	review_subscriber(gateway, imsi);
	return true;
}

void provision_remove_member(struct gateway *gateway, uint32_t csg, imsi_id imsi)
{
	members_remove(&gateway->registry.members, csg, imsi);
	review_subscriber(gateway, imsi);
}

bool provision_deregister_cell(struct gateway *gateway, struct bytes identity)
{
	struct cell *cell = cell_find_by_identity(gateway, identity);

	if (cell)
		cell_deregister(gateway, cell, CAUSE(MISC, MISC_OM_INTERVENTION));
	return cell != NULL;
}
