/* What the control plane keeps for the operator's sake. */
#pragma once

#include "control/access/records.h"
#include "control/base/timer.h"
#include "control/operations/journal.h"
#include "control/operations/latency.h"

struct operations {
	struct tracer *tracer; /* NULL while nothing is traced */
	bool draining;
	uint32_t drain_cursor;
	struct timer drain_timer;
	struct records blocked; /* of which only the identities count */
	struct histogram latencies[LATENCY_COUNT];
	struct journal journal;
};
