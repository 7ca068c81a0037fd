#include "control/access/policy.h"

#include "control/hnbap/send.h"
#include "control/state.h"

enum access_decision access_decide(const struct gateway *gateway, const struct cell *cell,
				   imsi_id imsi)
{
	const struct members *members = &gateway->registry.members;

	if (!cell->has_group)
		return ACCESS_UNCHECKED;
	if (imsi && members_has(members, cell->group, imsi))
		return ACCESS_MEMBER;
	/* A closed cell on a laboratory's desk must work before anyone has made a list. */
	if (gateway->runtime.settings->access.admission == ADMIT_ANY &&
	    !members_has_list(members, cell->group))
		return ACCESS_UNCHECKED;
	return cell->mode == MODE_HYBRID ? ACCESS_NON_MEMBER : ACCESS_REFUSED;
}

enum access_decision access_decide_ue(const struct gateway *gateway, const struct cell *cell,
				      imsi_id imsi, bool csg_capable)
{
	return csg_capable && cell->has_csg ? ACCESS_UNCHECKED : access_decide(gateway, cell, imsi);
}

void access_review(struct gateway *gateway, struct ue *ue)
{
	enum access_decision before = ue->access;

	ue->access = access_decide_ue(gateway, ue->cell, ue->imsi, ue->csg_capable);
	if (ue->access == before)
		return;
	if (ue->access == ACCESS_REFUSED || before == ACCESS_REFUSED)
		ue_restart_expiry(gateway, ue);
	/* A closed cell would answer this news by ending the emergency call. */
	if (ue->access == ACCESS_UNCHECKED || (ue->access == ACCESS_REFUSED && ue_is_emergency(ue)))
		return;
	COUNT(&gateway->runtime, MEMBERSHIP_UPDATES);
	hnbap_send_membership_update(gateway, ue);
}

bool access_allows_connection(struct gateway *gateway, struct ue *ue, bool emergency)
{
	ue->emergency_call |= emergency;
	/* Its group may since have got its first member, or its cell a new record. */
	access_review(gateway, ue);
	if (ue->access != ACCESS_REFUSED || ue_is_emergency(ue))
		return true;
	COUNT(&gateway->runtime, UE_ACCESS_DENIED);
	return false;
}
