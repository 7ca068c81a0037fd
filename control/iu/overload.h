/* Sends a node fewer new connections while it says that it is overloaded (TS 25.413 8.25). */
#pragma once

#include "control/base/runtime.h"

#define OVERLOAD_STEPS 16 /* each holds back a sixteenth */

struct overload {
	unsigned step;
	bool low_priority_only;
	uint32_t credit; /* in sixteenths of a connection */
	uint64_t ignore_until_ms;
	struct timer recovery;
};

void overload_report(struct runtime *runtime, struct overload *overload, unsigned steps,
		     bool low_priority_only);
void overload_clear(struct overload *overload);
/* Whether one more connection may go, which it then counts. */
bool overload_admits(struct overload *overload, bool low_priority);
