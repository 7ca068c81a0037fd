#include "control/iu/overload.h"

#include "control/base/pacing.h"

static void recover(struct runtime *runtime, struct timer *timer)
{
	struct overload *overload = container_of(timer, struct overload, recovery);

	if (--overload->step)
		timer_start(runtime, timer, TUNABLE(runtime, OVERLOAD_RECOVER), recover);
}

void overload_report(struct runtime *runtime, struct overload *overload, unsigned steps,
		     bool low_priority_only)
{
	bool reducing_all = overload->step && !overload->low_priority_only;

	if (runtime->now_ms < overload->ignore_until_ms || (low_priority_only && reducing_all))
		return;
	COUNT(runtime, OVERLOADS_FROM_CORE);
	if (low_priority_only != overload->low_priority_only)
		overload->step = 0;
	overload->low_priority_only = low_priority_only;
	overload->step += steps;
	if (overload->step > OVERLOAD_STEPS)
		overload->step = OVERLOAD_STEPS;
	overload->ignore_until_ms = runtime->now_ms + TUNABLE(runtime, OVERLOAD_IGNORE);
	timer_start(runtime, &overload->recovery, TUNABLE(runtime, OVERLOAD_RECOVER), recover);
}

void overload_clear(struct overload *overload)
{
	timer_stop(&overload->recovery);
	*overload = (struct overload){ 0 };
}

bool overload_admits(struct overload *overload, bool low_priority)
{
	if (overload->low_priority_only && !low_priority)
		return true;
	return pacing_admits_share(&overload->credit, OVERLOAD_STEPS - overload->step,
				   OVERLOAD_STEPS);
}
