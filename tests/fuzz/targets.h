/* What libFuzzer can be aimed at. The sanitizers are the judges, and the targets' own checks. */
#pragma once

#include "control/base/bytes.h"

/* clang-format off */
#define TARGETS(X) \
	X(hnbap) X(adaptation) X(ranap) X(sabp) X(ss7) X(iuup) X(packet) X(dpdk) X(diameter) \
	X(config) X(csv) X(management) X(simulator) X(sequence)
/* clang-format on */

#define X(name) void fuzz_##name(struct bytes input);
TARGETS(X)
#undef X

/* Parts of targets. */
void fuzz_slow_path(struct bytes input);
void fuzz_command_line(struct bytes input);
