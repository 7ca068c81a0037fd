/* Every metric, in Prometheus's text format. No label holds anything that a peer chooses. */
#pragma once

#include "host/daemon/daemon.h"

void exposition_print(FILE *out, struct daemon *daemon);
