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
