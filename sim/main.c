/* hnbgw-sim: cells, handsets and a core network, to put around a Home NodeB gateway. */
#include <stdio.h>
#include <stdlib.h>

#include "sim/flows/flows.h"
#include "sim/replay/replay.h"

#define EXIT_USAGE 2

static void (*const commands[COMMAND_COUNT])(struct sim *sim) = {
	[COMMAND_RUN] = flows_run,
	[COMMAND_CELLS] = flows_run,
	[COMMAND_CORE] = flows_serve_core,
	[COMMAND_REPLAY] = replay_run,
};

int main(int argc, char **argv)
{
	static struct options options;
	static struct sim sim;
	struct error error;

	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!options_parse(&options, argc, argv, flows_describe, &error) ||
	    (commands[options.command] == flows_run && !flows_check(&options, &error))) {
		sim_complain(error.text);
		fputs("Try 'hnbgw-sim --help'.\n", stderr);
		return EXIT_USAGE;
	}
	if (sim_open(&sim, &options))
		commands[options.command](&sim);
	sim_close(&sim);
	if (sim.failed)
		sim_complain(sim.failure.text);
	return sim.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
