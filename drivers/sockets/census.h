/*
 * Binding a port to see whether another program has it costs far more than the rest of a bearer's
 * set-up. In a burst of set-ups, the kernel's list of UDP sockets is read once a second instead.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/* Zeroed memory is a census that has not been taken. */
struct port_census {
	time_t second;
	unsigned questions; /* in that second */
	bool is_taken;
	uint8_t bound[(UINT16_MAX + 1) / 8];
};

/* False if nobody has that even port or the next, on any address. */
bool port_census_may_be_bound(struct port_census *census, uint16_t port);
