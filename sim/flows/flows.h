/* The commands that run flows, and the one that only serves. */
#pragma once

#include "sim/base/sim.h"

/* One line each, for the help. */
void flows_describe(void);
/* Whether the flows exist, and the options allow them. */
bool flows_check(const struct options *options, struct error *error);

/* Both leave any failure in the simulation. */
void flows_run(struct sim *sim);
void flows_serve_core(struct sim *sim);
