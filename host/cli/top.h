/* A screen that follows the gateway. Without a terminal, or as JSON, it is printed once. */
#pragma once

#include "host/cli/invocation.h"

bool top_run(const struct invocation *invocation, struct error *error);
