/* What a flow counted, printed for a person or as a line of JSON. */
#pragma once

#include "sim/base/sim.h"

#define RESULT_MAX_FIGURES 32

struct result {
	const char *name;
	unsigned count;
	struct figure {
		const char *group; /* NULL: none */
		const char *name;
		uint64_t value;
	} figures[RESULT_MAX_FIGURES];
};

/* The figures of a group are added one after the other. */
void result_add(struct result *result, const char *group, const char *name, uint64_t value);
/* Adds a distribution of times. It sorts them. */
void result_add_times(struct result *result, const char *group, uint32_t *times_us, size_t count);
/* It failed if the simulation has. */
void result_print(const struct result *result, const struct sim *sim);
