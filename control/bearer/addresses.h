/* Where a bearer may be made to send. */
#pragma once

#include "control/bearer/bearer.h"

/* Whether the gateway can send there from that end, without sending to itself. */
bool bearer_can_reach(const struct gateway *gateway, const struct bearer *bearer,
		      const struct local_end *from, const struct transport *to);
/* The same towards a cell, which must not be able to turn its downlink on someone else. */
bool bearer_cell_may_name(const struct gateway *gateway, const struct bearer *bearer,
			  const struct cell *cell, const struct transport *to);
