/* Tells systemd, if that started the daemon, when it is ready, alive and stopping. */
#pragma once

#include "host/base/loop.h"

struct supervisor {
	struct loop *loop;
	struct loop_task watchdog;
	uint64_t interval_ms;
};

void supervisor_tell_ready(struct supervisor *supervisor, struct loop *loop);
void supervisor_tell_stopping(struct supervisor *supervisor);
