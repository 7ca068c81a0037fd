/* Timers on a hashed wheel: starting and stopping cost the same however many are running. */
#pragma once

#include <stdint.h>

#include "control/base/list.h"

#define TIMER_TICK_MS 10
#define TIMER_WHEEL_SLOTS 8192
#define TIMER_NEVER UINT64_MAX

struct timer;
struct runtime;

/* Finds its object by container_of(). It may start, stop or free any timer, this one included. */
typedef void timer_handler(struct runtime *runtime, struct timer *timer);

/* A zeroed timer is stopped. Stop it before its object is freed. */
struct timer {
	struct list_node in_slot;
	uint64_t due_tick;
	timer_handler *handler;
};

struct timer_wheel {
	uint64_t tick;				   /* the last one that has been run */
	uint64_t occupied[TIMER_WHEEL_SLOTS / 64]; /* a set bit may be stale, a clear one is not */
	struct list slots[TIMER_WHEEL_SLOTS];
};

/* Restarts a timer that is running. It never fires early, nor from within this call. */
void timer_start(struct runtime *runtime, struct timer *timer, uint64_t delay_ms,
		 timer_handler *handler);

static inline void timer_stop(struct timer *timer)
{
	list_remove(&timer->in_slot);
}

static inline bool timer_is_running(const struct timer *timer)
{
	return list_is_linked(&timer->in_slot);
}

/* Moves the runtime's clock forward and runs what falls due on the way. */
void timers_advance(struct runtime *runtime, uint64_t now_ms);
/* No timer is due before this time. */
uint64_t timers_next_ms(const struct runtime *runtime);
