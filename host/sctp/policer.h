/*
 * Finds the few senders that take more than their share, in a table of fixed size. It remembers a
 * sender whatever becomes of its association, and never holds one to account for another.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define POLICER_SLOTS 4096
/* Short, so that the share of one window, sent at once, holds nobody up for long. */
#define POLICER_WINDOW_MS 256

/* Zeroed, it knows nobody. */
struct policer {
	struct policer_slot {
		uint64_t sender;
		uint32_t window;
		uint32_t spent;
	} slots[POLICER_SLOTS];
};

static inline uint64_t policer_share(uint32_t per_second)
{
	return ((uint64_t)per_second * POLICER_WINDOW_MS + 999) / 1000;
}

/* Counts one piece of work. False if the sender has had its share. A rate of 0 has no bound. */
bool policer_admits(struct policer *policer, uint64_t sender, uint32_t per_second, uint64_t now_ms);
