/* Whether a cell may register (TS 25.467 5.2.2). */
#pragma once

#include "control/hnbap/cell.h"
#include "control/hnbap/protocol.h"

struct refusal {
	enum hnbap_cause cause;
	const char *why; /* for the log */
};

/* NULL if the cell is admitted. Its group, and its mode if it states none, are then set. */
const struct refusal *admission_check(const struct gateway *gateway, struct cell *cell,
				      struct bytes identity);
/* Whether it is the address that the cell signals from, or lies in the prefix of its record. */
bool admission_owns_address(const struct gateway *gateway, const struct cell *cell,
			    const struct ip_address *address);
