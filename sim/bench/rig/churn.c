#include "sim/bench/rig/churn.h"

#include <stdlib.h>

/* In one turn of the daemon's loop, which takes up to 64 packets. */
#define BEARERS_PER_TURN 16
#define MAX_LEGS 200000

static struct recorded_leg {
	uint32_t index;
	struct leg leg;
} * legs;
static size_t leg_total;

bool churn_record(uint32_t index, const struct leg *leg)
{
	if (!legs)
		legs = calloc(MAX_LEGS, sizeof(*legs));
	if (!legs || leg_total == MAX_LEGS)
		return false;
	legs[leg_total++] = (struct recorded_leg){ index, *leg };
	return true;
}

/* Returns whether no leg was refused. */
static bool settle(struct driver *driver, struct ring_pair *rings)
{
	bool is_done = false, is_refused = false;

	ring_claim(&rings->commands, RING_BARRIER, 0);
	ring_publish(&rings->commands);
	while (!is_done) {
		driver_run_commands(driver);
		for (const struct ring_descriptor *event; (event = ring_peek(&rings->events));
		     ring_consume(&rings->events)) {
			is_done |= event->header.type == RING_DONE;
			is_refused |= event->header.type == RING_LEG_REFUSED;
		}
	}
	return !is_refused;
}

static uint64_t run_pass(struct driver *driver, struct ring_pair *rings,
			 enum ring_command_type type)
{
	uint64_t confirmed = 0;
	size_t settled = 0;

	for (size_t i = 1; i <= leg_total; i++) {
		struct ring_descriptor *command =
			ring_claim(&rings->commands, type, legs[i - 1].index);

		if (type == RING_WRITE_LEG)
			command->leg = legs[i - 1].leg;
		ring_publish(&rings->commands);
		if (i / 2 - settled < BEARERS_PER_TURN && i < leg_total)
			continue;
		if (settle(driver, rings))
			confirmed += i / 2 - settled;
		settled = i / 2;
	}
	return confirmed;
}

uint64_t churn_run(struct driver *driver, struct ring_pair *rings, unsigned repeats)
{
	uint64_t confirmed = 0;

	while (repeats--) {
		confirmed += run_pass(driver, rings, RING_WRITE_LEG);
		run_pass(driver, rings, RING_DELETE_LEG);
	}
	return confirmed;
}
