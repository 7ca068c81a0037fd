/* The procedures that a cell starts. Each is false, with the cause, if it refuses the request. */
#pragma once

#include "control/hnbap/messages.h"

bool hnb_register(struct gateway *gateway, struct cell *cell,
		  const struct hnb_register_request *request, struct cause *cause);
bool ue_register(struct gateway *gateway, struct cell *cell,
		 const struct ue_register_request *request, struct cause *cause);
