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

unsigned count_ready_nodes(const struct daemon *daemon);
