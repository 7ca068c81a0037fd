/*
 * Every timer and limit, as X(NAME, "section.key", unit, default, least, most, "meaning"). The
 * configuration file's keys come from these lists, which each protocol keeps for itself.
 */
#pragma once

#include <stdint.h>

#include "control/hnbap/tunables.h"
#include "control/iu/tunables.h"
#include "control/s15/tunables.h"
#include "control/sabp/tunables.h"
#include "control/sccp/tunables.h"

#define ALL_TUNABLES(X) \
	HNBAP_TUNABLES(X) IU_TUNABLES(X) SS7_TUNABLES(X) SABP_TUNABLES(X) S15_TUNABLES(X)

#define SECONDS(count) ((count)*1000U)
#define MINUTES(count) SECONDS((count)*60U)
#define HOURS(count) MINUTES((count)*60U)

enum tunable_unit {
	UNIT_MS,
	UNIT_NUMBER,
	UNIT_CAPACITY, /* a number that sizes a pool, and so is read once, at start-up */
};

enum tunable {
#define X(id, ...) TUNABLE_##id,
	ALL_TUNABLES(X)
#undef X
	TUNABLE_COUNT
};

struct tunable_info {
	const char *key;
	enum tunable_unit unit;
	uint32_t initial, least, most;
	const char *meaning;
};

extern const struct tunable_info tunable_table[TUNABLE_COUNT];
