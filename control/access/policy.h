/* Access control and membership verification of UEs (TS 25.467 5.1.2, 5.9.3a). */
#pragma once

#include "control/hnbap/cell.h"

enum access_decision {
	ACCESS_UNCHECKED, /* the cell has no group that the gateway checks */
	ACCESS_MEMBER,
	ACCESS_NON_MEMBER, /* of a hybrid cell */
	ACCESS_REFUSED,
};

/* For a UE that the core does not check. The IMSI may be unknown. */
enum access_decision access_decide(const struct gateway *gateway, const struct cell *cell,
				   imsi_id imsi);
/* For any UE. */
enum access_decision access_decide_ue(const struct gateway *gateway, const struct cell *cell,
				      imsi_id imsi, bool csg_capable);

/* Decides anew. A change is told to the cell, and starts or ends the UE's grace (5.10a). */
void access_review(struct gateway *gateway, struct ue *ue);
/* Whether the UE may open a connection. If not, its context is soon de-registered. */
bool access_allows_connection(struct gateway *gateway, struct ue *ue, bool emergency);
