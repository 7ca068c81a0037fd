/* How much a cell has said lately. Windows turn over when used, so no timer walks the cells. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define ACTIVITY_WINDOW_MS 4096

struct activity {
	uint32_t window;
	uint32_t current, previous; /* messages */
};

static inline void activity_count(struct activity *activity, uint64_t now_ms)
{
	uint32_t window = now_ms / ACTIVITY_WINDOW_MS;

	if (activity->window != window)
		*activity =
			(struct activity){ window, 0,
					   activity->window + 1 == window ? activity->current : 0 };
	activity->current++;
}

/* In this window. A rate of 0 is never exceeded. */
static inline bool activity_exceeds(const struct activity *activity, uint32_t per_second)
{
	return per_second &&
	       activity->current * 1000ULL > (uint64_t)per_second * ACTIVITY_WINDOW_MS;
}

/* Over the last whole window and what has passed of this one. */
static inline double activity_per_second(const struct activity *activity, uint64_t now_ms)
{
	uint32_t age = (uint32_t)(now_ms / ACTIVITY_WINDOW_MS) - activity->window;
	uint32_t messages = (age <= 1 ? activity->current : 0) + (age ? 0 : activity->previous);

	return 1000.0 * messages / (double)(ACTIVITY_WINDOW_MS + now_ms % ACTIVITY_WINDOW_MS);
}
