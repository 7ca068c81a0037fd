#include "control/tunables.h"

const struct tunable_info tunable_table[TUNABLE_COUNT] = {
#define X(id, ...) [TUNABLE_##id] = { __VA_ARGS__ },
	ALL_TUNABLES(X)
#undef X
};
