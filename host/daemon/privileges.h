/* What the daemon may still do once it has started. */
#pragma once

#include "host/daemon/daemon.h"

/* Keeps only the capabilities that later work needs with this configuration. */
void privileges_drop(struct daemon *daemon);
