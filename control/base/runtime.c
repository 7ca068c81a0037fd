#include "control/base/runtime.h"

void runtime_init(struct runtime *runtime, const struct settings *settings,
		  const struct host_ports *host, uint64_t now_ms, uint64_t seed)
{
	memset(runtime, 0, sizeof(*runtime));
	runtime->settings = settings;
	runtime->host = *host;
	runtime->now_ms = now_ms;
	runtime->seed = seed;
	runtime->timers.tick = now_ms / TIMER_TICK_MS;
	memset(runtime->log_levels, LEVEL_INFO, sizeof(runtime->log_levels));
}
