/* hnbgw-sim: cells, handsets and a core network, to put around a Home NodeB gateway. */
#include <stdio.h>
#include <stdlib.h>

#include "host/sctp/worker_process.h"
#include "sim/flows/flows.h"
#include "sim/load/load.h"
#include "sim/replay/replay.h"

#define EXIT_USAGE 2

static void (*const commands[COMMAND_COUNT])(struct sim *sim) = {
	[COMMAND_RUN] = flows_run,	   [COMMAND_CELLS] = flows_run,
	[COMMAND_CORE] = flows_serve_core, [COMMAND_REPLAY] = replay_run,
	[COMMAND_LOAD] = load_run,
};

static void describe_operands(void)
{
	puts("\nFlows, which run in the order given [location-update call sms data]:");
	flows_describe();
	puts("\nPhases of a load, which begins with cells and adds what a phase needs [calls]:");
	load_describe();
}

int main(int argc, char **argv)
{
	static struct options options;
	static struct sim sim;
	struct error error;

	worker_process_take_over(argc, argv);
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!options_parse(&options, argc, argv, describe_operands, &error) ||
	    (commands[options.command] == flows_run && !flows_check(&options, &error)) ||
	    (options.command == COMMAND_LOAD && !load_check(&options, &error))) {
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
