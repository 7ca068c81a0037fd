#include "sim/peers/cells.h"

#define WINDOW 64

bool peer_for_each_cell(struct stage *stage, void (*start)(struct cell *cell), uint32_t *done,
			const char *awaited)
{
	uint32_t count = stage->sim->options->cell_count;

	*done = 0;
	for (uint32_t i = 0; i < count && SIM_AWAIT(stage->sim, *done + WINDOW > i); i++)
		start(&stage->ran.cells[i]);
	return SIM_AWAIT(stage->sim, *done == count) ||
	       sim_fail(stage->sim, "%u of %u cells timed out waiting for %s", count - *done, count,
			awaited);
}

void peer_cell_send(struct cell *cell, uint32_t ppid, const char *protocol, const char *name,
		    struct bytes message)
{
	struct sim *sim = cell->ran->sim;

	ladder_note(sim, cell_lane(cell), TO_GATEWAY, protocol, name);
	if (!transport_send(sim->sctp, ppid == PPID_RNA ? cell->iurh : cell->iuh, ppid, 0, message))
		sim_fail(sim, "cell %u: cannot send %s %s", cell->index + 1, protocol, name);
}
