#include "control/counters.h"

const struct counter_info counter_table[COUNTER_COUNT] = {
#define X(id, name, meaning) [COUNTER_##id] = { name, meaning },
	ALL_COUNTERS(X)
#undef X
};
