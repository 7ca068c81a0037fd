/* Hands the associations of cells to the control plane. */
#pragma once

#include "host/daemon/daemon.h"

bool cells_listen(struct daemon *daemon, struct error *error);
/* After the configuration has changed. */
void cells_apply_rates(struct daemon *daemon);
