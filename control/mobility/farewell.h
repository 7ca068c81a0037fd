/* UE DE-REGISTER for the source of an RNSAP relocation, once no more packets are sent to it. */
#pragma once

#include "control/bearer/user_plane.h"

struct ue;

struct farewell {
	uint32_t id;
	uint32_t cell; /* its id in the pool, as it may be gone by then */
	uint32_t context_id;
	struct leg_waiter waiter;
};

/* After the bearers were changed, and while the context is still at the source. */
void farewell_send(struct gateway *gateway, const struct ue *ue);
