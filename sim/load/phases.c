/* Runs the phases of a load one after the other, paces them, and reports on them. */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "sim/flows/result.h"
#include "sim/load/load.h"

#define FROM_INPUT "-"
#define INPUT_POLL_MS 10
#define PROGRESS_MS 1000
#define STARTS_PER_TURN 64
#define BUSY_TRIES 64
/* A prime above any count, so that its multiples visit each subject once, out of order. */
#define STRIDE 2654435761ULL

enum subjects {
	NOBODY,
	CELLS,
	HANDSETS,
	FIRST_HANDSETS, /* one at each cell */
};

enum phase_flag {
	ONCE_EACH = 1 << 0, /* if not, --operations times at --rate */
	NEEDS_HANDSETS = 1 << 1,
	NEEDS_CONNECTIONS = 1 << 2,
	ENDS_CONTEXTS = 1 << 3,
	ENDS_CONNECTIONS = 1 << 4,
	NO_WINDOW = 1 << 5,
};

struct phase {
	const char *name;
	bool (*start)(struct load *load, uint32_t subject);
	enum subjects subjects;
	unsigned flags;
	const char *help;
};

/* The first three are also run when another needs them. */
enum {
	PHASE_CELLS,
	PHASE_HANDSETS,
	PHASE_CONNECTIONS
};

static const struct phase phases[] = {
	{ "cells", load_cell_connect, CELLS, ONCE_EACH | ENDS_CONTEXTS | ENDS_CONNECTIONS,
	  "every cell drops its association, dials and registers" },
	{ "handsets", load_handset_register, HANDSETS, ONCE_EACH | ENDS_CONNECTIONS,
	  "every handset registers" },
	{ "connections", load_handset_connect, FIRST_HANDSETS, ONCE_EACH | NEEDS_HANDSETS,
	  "one handset at each cell connects to the SGSN" },
	{ "calls", load_handset_call, HANDSETS, NEEDS_HANDSETS,
	  "calls with a bearer, made and received" },
	{ "messages", load_handset_exchange, FIRST_HANDSETS, NEEDS_HANDSETS | NEEDS_CONNECTIONS,
	  "a DIRECT TRANSFER to the SGSN, and its answer" },
	{ "pages", load_handset_page, HANDSETS, NEEDS_HANDSETS, "a page, until the cell has it" },
	{ "ue-registrations", load_handset_register, HANDSETS, NEEDS_HANDSETS | ENDS_CONNECTIONS,
	  "a handset registers again" },
	{ "hnb-registrations", load_cell_register, CELLS, ENDS_CONTEXTS | ENDS_CONNECTIONS,
	  "a cell registers again on its association" },
	{ "storm", load_cell_connect, CELLS,
	  ONCE_EACH | ENDS_CONTEXTS | ENDS_CONNECTIONS | NO_WINDOW, "as cells, but all at once" },
	{ "idle", NULL, NOBODY, 0, "nothing but heartbeats, for --idle-time" },
};

struct run {
	const struct phase *phase;
	uint32_t subjects, total, window;
	double next_start_us;
	uint64_t started_ms, ends_ms, progress_ms;
	uint32_t done_at_progress;
};

static const struct phase *find_phase(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(phases); i++)
		if (strcmp(phases[i].name, name) == 0)
			return &phases[i];
	return NULL;
}

void load_describe(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(phases); i++)
		printf("  %-17s %s\n", phases[i].name, phases[i].help);
	printf("  %-17s %s\n", FROM_INPUT, "further phases from the standard input, one a line");
}

bool load_check(const struct options *options, struct error *error)
{
	for (unsigned i = 0; i < options->operand_count; i++)
		if (!find_phase(options->operands[i]) &&
		    strcmp(options->operands[i], FROM_INPUT) != 0)
			return FAIL(error, "there is no phase '%s'", options->operands[i]);
	return true;
}

static struct run plan(const struct load *load, const struct phase *phase)
{
	const struct options *options = load->sim->options;
	const uint32_t counts[] = {
		[CELLS] = options->cell_count,
		[HANDSETS] = options->handset_count,
		[FIRST_HANDSETS] = MIN(options->cell_count, options->handset_count),
	};
	uint32_t subjects = counts[phase->subjects];
	uint64_t now_ms = monotonic_ms();

	return (struct run){
		.phase = phase,
		.subjects = subjects,
		.total = !subjects || phase->flags & ONCE_EACH ? subjects : options->operations,
		.window = phase->flags & NO_WINDOW ? subjects : options->window,
		.next_start_us = (double)sim_clock_us(),
		.started_ms = now_ms,
		.ends_ms = now_ms + (subjects ? 0 : SECONDS((uint64_t)options->idle_s)),
		.progress_ms = now_ms,
	};
}

/* Arrivals are a Poisson process. */
static double random_gap_us(struct sim *sim)
{
	double uniform = ldexp((double)(sim_random(sim) >> 11) + 1, -53);

	return -log(uniform) * 1e6 / sim->options->rate;
}

/* Returns when there may be more to start, if no answer comes first. */
static uint64_t start_operations(struct load *load, struct run *run)
{
	bool is_paced = load->sim->options->rate && !(run->phase->flags & ONCE_EACH);
	unsigned busy = 0;

	for (unsigned i = 0; i < STARTS_PER_TURN && busy < BUSY_TRIES; i++) {
		if (load->tally.started == run->total || load->tally.pending >= run->window)
			return LOOP_NEVER;
		if (is_paced && run->next_start_us > (double)sim_clock_us())
			return (uint64_t)(run->next_start_us / 1000) + 1;
		if (!run->phase->start(load,
				       load->cursor++ % run->subjects * STRIDE % run->subjects))
			busy++;
		else if (is_paced)
			run->next_start_us += random_gap_us(load->sim);
	}
	return load->sim->loop.now_ms + (busy < BUSY_TRIES ? 0 : 1);
}

static void show_progress(struct load *load, struct run *run, uint64_t now_ms)
{
	const struct tally *tally = &load->tally;
	uint32_t lately = tally->done - run->done_at_progress;
	struct result times = { 0 };

	result_add_times(&times, NULL, tally->times_us + run->done_at_progress, lately);
	fprintf(stderr, "%s, %.0f s: %u of %u, %.0f a second, %u failed; %u cells and %u calls up",
		run->phase->name, (double)(now_ms - run->started_ms) / 1000, tally->done,
		run->total, lately * 1000.0 / (double)(now_ms - run->progress_ms), tally->failed,
		load->cells_up, load->calls_up);
	for (unsigned i = 0; i < times.count; i++)
		fprintf(stderr, "%s %s %.1f ms", i ? "," : ";", times.figures[i].name,
			(double)times.figures[i].value / 1000);
	fputc('\n', stderr);
	run->progress_ms = now_ms;
	run->done_at_progress = tally->done;
}

static void report(struct load *load, const struct run *run)
{
	struct tally *tally = &load->tally;
	struct result result = { .name = run->phase->name };

	if (tally->failed)
		sim_fail(load->sim, "%s: %u failed. The first was %s", run->phase->name,
			 tally->failed, tally->first_failure.text);
	if (load->sim->interrupted && run->total)
		sim_fail(load->sim, "%s: interrupted", run->phase->name);
	result_add(&result, NULL, "done", tally->done);
	result_add(&result, NULL, "failed", tally->failed);
	if (load->sim->options->overload)
		result_add(&result, NULL, "shed", tally->shed);
	if (tally->emergencies)
		result_add(&result, NULL, "emergencies", tally->emergencies);
	result_add(&result, NULL, "milliseconds", monotonic_ms() - run->started_ms);
	result_add(&result, NULL, "cells", load->cells_up);
	if (run->phase->start == load_handset_call)
		result_add(&result, NULL, "most_calls_at_once", tally->most_calls);
	result_add_times(&result, "latency_microseconds", tally->times_us, tally->done);
	if (tally->emergencies)
		result_add_times(&result, "emergency_latency_microseconds",
				 tally->emergency_times_us, tally->emergencies);
	result_print(&result, load->sim);
}

static bool is_over(const struct load *load, const struct run *run)
{
	return (load->tally.started == run->total && !load->tally.pending && !load->calls_up &&
		load->sim->loop.now_ms >= run->ends_ms) ||
	       load->sim->failed || load->sim->interrupted;
}

/* A cell that was lost between two phases counts against the second. */
static bool run_alone(struct load *load, const struct phase *phase)
{
	struct sim *sim = load->sim;
	struct run run = plan(load, phase);

	load->tally.times_us = sim_allocate(run.total, sizeof(uint32_t));
	load->tally.emergency_times_us = sim_allocate(run.total, sizeof(uint32_t));
	while (!is_over(load, &run)) {
		uint64_t due_ms = MIN(start_operations(load, &run), run.progress_ms + PROGRESS_MS);

		sim_turn(sim, due_ms);
		if (sim->loop.now_ms >= run.progress_ms + PROGRESS_MS)
			show_progress(load, &run, sim->loop.now_ms);
	}
	report(load, &run);
	free(load->tally.times_us);
	free(load->tally.emergency_times_us);
	load->tally = (struct tally){ 0 };
	load->has_handsets = phase == &phases[PHASE_HANDSETS] ||
			     (load->has_handsets && !(phase->flags & ENDS_CONTEXTS));
	load->has_connections = phase == &phases[PHASE_CONNECTIONS] ||
				(load->has_connections && !(phase->flags & ENDS_CONNECTIONS));
	return !sim->failed && !sim->interrupted;
}

static bool run_phase(struct load *load, const struct phase *phase)
{
	bool connects_again = phase == &phases[PHASE_CONNECTIONS] && load->has_connections;

	if (phase->flags & NEEDS_HANDSETS && (!load->has_handsets || connects_again) &&
	    !run_alone(load, &phases[PHASE_HANDSETS]))
		return false;
	if (phase->flags & NEEDS_CONNECTIONS && !load->has_connections &&
	    !run_alone(load, &phases[PHASE_CONNECTIONS]))
		return false;
	return run_alone(load, phase);
}

/* The cells are served meanwhile. False at the end of the input. */
static bool read_line(struct sim *sim, char *line, size_t size)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	size_t length = 0;
	char next = 0;

	while (next != '\n' && !sim->failed && !sim->interrupted) {
		if (poll(&input, 1, 0) <= 0)
			sim_pause(sim, INPUT_POLL_MS);
		else if (read(STDIN_FILENO, &next, 1) != 1)
			break;
		else if (next != '\n' && next != '\r' && length < size - 1)
			line[length++] = next;
	}
	line[length] = '\0';
	return length || next == '\n';
}

static bool run_input(struct load *load)
{
	char name[64];

	while (read_line(load->sim, name, sizeof(name))) {
		if (name[0] && !find_phase(name))
			return sim_fail(load->sim, "there is no phase '%s'", name);
		if (name[0] && !run_phase(load, find_phase(name)))
			return false;
	}
	return !load->sim->failed && !load->sim->interrupted;
}

static void run_all(struct load *load)
{
	const struct options *options = load->sim->options;
	bool going = run_alone(load, &phases[PHASE_CELLS]);

	if (going && !options->operand_count)
		run_phase(load, find_phase("calls"));
	for (unsigned i = 0; going && i < options->operand_count; i++) {
		const struct phase *phase = find_phase(options->operands[i]);

		if (i > 0 || phase != &phases[PHASE_CELLS])
			going = phase ? run_phase(load, phase) : run_input(load);
	}
	if (load->tally.failed)
		sim_fail(load->sim, "%s", load->tally.first_failure.text);
}

void load_run(struct sim *sim)
{
	const struct options *options = sim->options;
	struct load load = {
		.sim = sim,
		.cells = sim_allocate(options->cell_count, sizeof(*load.cells)),
		.handsets = sim_allocate(options->handset_count, sizeof(*load.handsets)),
	};

	sim->command_state = &load;
	load_cells_prepare(&load);
	if (!hash_init(&load.by_context, options->handset_count, sim_random(sim)))
		sim_fail(sim, "out of memory");
	if (iu_server_open(&load.core, sim, &load_core_user) && iu_server_await_gateway(&load.core))
		run_all(&load);
	/* So many orderly shutdowns at once would not end in time. */
	for (uint32_t i = 0; i < options->cell_count; i++)
		transport_abort(sim->sctp, load.cells[i].association);
	iu_server_close(&load.core);
	sim->command_state = NULL;
	hash_free(&load.by_context);
	free(load.handsets);
	free(load.cells);
}
