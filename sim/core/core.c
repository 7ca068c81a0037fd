#include "sim/core/core.h"

#include <stdlib.h>

#include "sim/core/session.h"

bool core_open(struct core *core, struct sim *sim)
{
	*core = (struct core){ .sim = sim };
	core->subscribers = sim_allocate(sim->options->handset_count, sizeof(*core->subscribers));
	for (uint32_t i = 0; i < sim->options->handset_count; i++)
		core->subscribers[i] = (struct subscriber){ .core = core, .index = i };
	return iu_server_open(&core->iu, sim, &session_user) &&
	       tunnel_site_open(&core->tunnels, sim, &sim->options->core_address);
}

void core_close(struct core *core)
{
	iu_server_close(&core->iu);
	for (uint32_t i = 0; i < core->sim->options->handset_count; i++)
		timer_stop(&core->subscribers[i].paging);
	tunnel_site_close(&core->tunnels);
	free(core->subscribers);
}
