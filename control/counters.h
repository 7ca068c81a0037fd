/* Every counter, as X(NAME, "name that users see", "meaning"). A protocol keeps its own list. */
#pragma once

#include "control/hnbap/counters.h"
#include "control/iu/counters.h"
#include "control/s15/counters.h"
#include "control/sabp/counters.h"
#include "control/sccp/counters.h"

#define ALL_COUNTERS(X) \
	HNBAP_COUNTERS(X) IU_COUNTERS(X) SS7_COUNTERS(X) SABP_COUNTERS(X) S15_COUNTERS(X)

enum counter {
#define X(id, name, meaning) COUNTER_##id,
	ALL_COUNTERS(X)
#undef X
	COUNTER_COUNT
};

struct counter_info {
	const char *name;
	const char *meaning;
};

extern const struct counter_info counter_table[COUNTER_COUNT];
