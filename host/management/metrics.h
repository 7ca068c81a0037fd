/* HTTP for monitoring: /metrics in Prometheus's text format, and /health. */
#pragma once

#include "host/daemon/daemon.h"

struct metrics *metrics_new(struct daemon *daemon, struct error *error);
void metrics_free(struct metrics *metrics);
