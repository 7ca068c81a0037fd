/* Commands one after another: from a terminal with editing and completion, or from a script. */
#pragma once

#include "host/cli/invocation.h"

/* A script stops at its first failure. */
bool shell_run(const struct invocation *invocation, struct error *error);
