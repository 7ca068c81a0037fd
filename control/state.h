/* The whole of the control plane's state. For control/ alone: the host uses gateway.h. */
#pragma once

#include "control/gateway.h"
#include "control/hnbap/registry.h"

struct gateway {
	struct runtime runtime;
	struct registry registry;
};
