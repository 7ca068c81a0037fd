/* A cell opens a connection to the core (TS 25.468 8.2.2.1; TS 25.467 5.1.2). */
#pragma once

#include "control/hnbap/ue.h"
#include "control/rua/rua.h"

void iu_connect(struct gateway *gateway, struct ue *ue, const struct rua_message *connect);
