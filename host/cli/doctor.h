/* What can be told of a configuration without a gateway that runs it. */
#pragma once

#include "host/cli/invocation.h"

/* The file alone. */
bool doctor_check_file(const struct invocation *invocation, struct error *error);
/* This host, for the given file, else the running gateway's, else the usual one. */
bool doctor_run(const struct invocation *invocation, struct error *error);
