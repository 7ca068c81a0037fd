/* Letting only some of a stream of events through. Both kinds of state begin as 0. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* True for `share` calls in every `whole`, evenly spread. */
static inline bool pacing_admits_share(uint32_t *credit, uint32_t share, uint32_t whole)
{
	*credit += share;
	if (*credit < whole)
		return false;
	*credit -= whole;
	return true;
}

/* True at most once in the interval. */
static inline bool pacing_is_due(uint64_t *next_ms, uint64_t now_ms, uint32_t interval_ms)
{
	if (now_ms < *next_ms)
		return false;
	*next_ms = now_ms + interval_ms;
	return true;
}
