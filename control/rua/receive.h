/* The gateway's end of RUA. */
#pragma once

#include "control/hnbap/cell.h"
#include "control/rua/rua.h"

void rua_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes);

/* False, and counted, if the RANAP message is too long to wrap. */
bool rua_send(struct gateway *gateway, const struct cell *cell, const struct rua_message *message);
void rua_send_connectionless(struct gateway *gateway, const struct cell *cell, struct bytes ranap);
void rua_send_disconnect(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			 enum cn_domain domain, struct cause cause);
