#include "host/daemon/supervisor.h"

#include <systemd/sd-daemon.h>

#define SIGNS_PER_PERIOD 3

/* From the loop itself, so that it stops if the loop does. */
static void give_sign_of_life(struct loop_task *task)
{
	struct supervisor *supervisor = container_of(task, struct supervisor, watchdog);

	sd_notify(0, "WATCHDOG=1");
	loop_schedule(supervisor->loop, task, supervisor->interval_ms, give_sign_of_life);
}

void supervisor_tell_ready(struct supervisor *supervisor, struct loop *loop)
{
	uint64_t period_us;

	sd_notify(0, "READY=1");
	if (sd_watchdog_enabled(0, &period_us) <= 0)
		return;
	supervisor->loop = loop;
	supervisor->interval_ms = period_us / 1000 / SIGNS_PER_PERIOD + 1;
	give_sign_of_life(&supervisor->watchdog);
}

void supervisor_tell_stopping(struct supervisor *supervisor)
{
	loop_cancel(&supervisor->watchdog);
	sd_notify(0, "STOPPING=1");
}
