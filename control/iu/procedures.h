/* Which RANAP messages on a connection the gateway looks into. The others cross as they are. */
#pragma once

#include "control/iu/connection.h"

/* Passes a message on. True if it must first wait for its legs, and then come again as prepared. */
bool procedures_pass(struct gateway *gateway, struct connection *connection,
		     enum direction direction, struct bytes message, bool prepared);
