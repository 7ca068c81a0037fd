/* The numbers that both `show` and the metrics give. */
#pragma once

#include "host/daemon/daemon.h"

struct figure {
	const char *name, *meaning;
	uint64_t value;
};

typedef void figure_visitor(void *context, struct figure figure);

void visit_gauges(struct daemon *daemon, figure_visitor *visit, void *context);
void visit_counters(struct daemon *daemon, figure_visitor *visit, void *context);

/* A pool, by the name of its key under `limits`. */
struct capacity {
	const char *name;
	uint32_t used, limit;
};

void visit_capacities(const struct daemon *daemon,
		      void (*visit)(void *context, struct capacity capacity), void *context);

unsigned count_ready_nodes(const struct daemon *daemon);
