#include <stdlib.h>

#include "sim/flows/steps.h"
#include "sim/ran/cell.h"
#include "sim/ran/handover.h"
#include "sim/ran/handset.h"

/* A handset stays this long in a cell, so that late packets for the one before can show. */
#define DWELL_MS 200

struct shuttle {
	struct ran *ran;
	enum handover_route route;
	uint32_t movers, stride;
	uint32_t started, finished;
	uint32_t *preparation_us, *switch_us;
};

/* The movers take turns. In a call between two handsets, only the caller moves. */
static struct handset *mover(const struct shuttle *shuttle, uint32_t turn)
{
	return &shuttle->ran->handsets[turn % shuttle->movers * shuttle->stride];
}

static struct cell *destination(const struct handset *handset)
{
	struct cell *home = cell_home_of(handset->ran, handset->index);

	return handset->serving->cell == home ? cell_neighbour(home) : home;
}

static bool may_start(const struct shuttle *shuttle)
{
	const struct options *options = shuttle->ran->sim->options;
	uint32_t under_way = shuttle->started - shuttle->finished;

	return shuttle->started < options->handovers && under_way < options->handovers_at_once &&
	       under_way < shuttle->movers &&
	       sim_clock_us() >
		       mover(shuttle, shuttle->started)->handover.switched_us + DWELL_MS * 1000ULL;
}

/* Starts what may start, and says whether the oldest under way has ended. */
static bool advance(struct shuttle *shuttle)
{
	while (may_start(shuttle)) {
		struct handset *handset = mover(shuttle, shuttle->started++);

		handover_start(handset, destination(handset), shuttle->route);
	}
	return shuttle->finished < shuttle->started &&
	       !mover(shuttle, shuttle->finished)->handover.is_under_way;
}

static bool run(struct shuttle *shuttle)
{
	struct sim *sim = shuttle->ran->sim;

	for (; shuttle->finished < sim->options->handovers; shuttle->finished++) {
		struct handset *handset = mover(shuttle, shuttle->finished);
		const struct handover *handover = &handset->handover;

		if (!SIM_AWAIT(sim, advance(shuttle)))
			return HANDSET_FAIL(handset, "its handover timed out waiting for %s",
					    handover_awaited(handover));
		shuttle->preparation_us[shuttle->finished] =
			handover->prepared_us - handover->started_us;
		shuttle->switch_us[shuttle->finished] =
			handover->switched_us - handover->completed_us;
	}
	return sim_pause(sim, DWELL_MS);
}

static bool check_route(struct stage *stage, enum handover_route route, uint64_t seen_by_core)
{
	uint64_t all = (uint64_t)stage->sim->options->handovers * DOMAIN_COUNT;

	if (route == ROUTE_THROUGH_CORE && seen_by_core != all)
		return sim_fail(stage->sim, "the gateway hid a relocation from the core");
	if (route != ROUTE_THROUGH_CORE && seen_by_core)
		return sim_fail(stage->sim, "the gateway did not hide a relocation from the core");
	return true;
}

bool step_hand_over(struct stage *stage, enum handover_route route)
{
	const struct options *options = stage->sim->options;
	uint64_t relocations_before = stage->core ? stage->core->relocations : 0;
	uint32_t stride = options->echo_calls ? 1 : 2;
	struct shuttle shuttle = {
		.ran = &stage->ran,
		.route = route,
		.movers = options->handset_count / stride,
		.stride = stride,
		.preparation_us = sim_allocate(options->handovers, sizeof(uint32_t)),
		.switch_us = sim_allocate(options->handovers, sizeof(uint32_t)),
	};
	uint64_t started_us = sim_clock_us();
	bool passed = sim_pause(stage->sim, DWELL_MS) && run(&shuttle);

	result_add(&stage->result, NULL, "handovers", shuttle.finished);
	result_add(&stage->result, NULL, "milliseconds", (sim_clock_us() - started_us) / 1000);
	result_add_times(&stage->result, "preparation_microseconds", shuttle.preparation_us,
			 shuttle.finished);
	result_add_times(&stage->result, "switch_microseconds", shuttle.switch_us,
			 shuttle.finished);
	free(shuttle.preparation_us);
	free(shuttle.switch_us);
	return passed && (!stage->core ||
			  check_route(stage, route, stage->core->relocations - relocations_before));
}
