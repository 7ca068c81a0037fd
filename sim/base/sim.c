#include "sim/base/sim.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#include "control/base/hash.h"
#include "control/base/text.h"
#include "host/base/sockets.h"
#include "sim/base/capture.h"

#define SHUTDOWN_MS 1000
#define MOST_DELAY_MS 2000
#define LONGEST_INIT_PAUSE_MS 60000 /* so that it doubles, as at real cells (RFC 9260 5.1) */
#define SPARE_ASSOCIATIONS 512	    /* for links, and the cells of a replay */

static void on_signal(struct loop_watch *watch, uint32_t events)
{
	struct signalfd_siginfo info;

	(void)events;
	if (read(watch->fd, &info, sizeof(info)) > 0)
		container_of(watch, struct sim, signals)->interrupted = true;
}

/* Before the SCTP library starts its thread, which inherits the mask. */
static bool watch_signals(struct sim *sim)
{
	sigset_t stopping;
	int fd;

	sigemptyset(&stopping);
	sigaddset(&stopping, SIGINT);
	sigaddset(&stopping, SIGTERM);
	sigprocmask(SIG_BLOCK, &stopping, NULL);
	fd = signalfd(-1, &stopping, SFD_NONBLOCK | SFD_CLOEXEC);
	return fd >= 0 && loop_watch(&sim->loop, &sim->signals, fd, EPOLLIN, on_signal);
}

static bool open_sctp(struct sim *sim)
{
	struct transport_config config = transport_defaults(sim->options->transport);

	config.udp_port = sim->options->udp_port;
	config.max_associations = 2 * sim->options->cell_count + SPARE_ASSOCIATIONS;
	if (sim->options->command == COMMAND_LOAD)
		config.dial_interval_ms = LONGEST_INIT_PAUSE_MS;
	if (sim->options->command == COMMAND_LOAD &&
	    sim->options->cell_count + SPARE_ASSOCIATIONS > USRSCTP_MAX_ASSOCIATIONS)
		config.workers = transport_workers_for(sim->options->cell_count);
	if (sim->capture) {
		config.tap = capture_sctp;
		config.tap_context = sim->capture;
	}
	sim->sctp = transport_new(&sim->loop, &config, &sim->failure);
	return sim->sctp != NULL;
}

bool sim_open(struct sim *sim, const struct options *options)
{
	sim->options = options;
	sim->started_us = sim_clock_us();
	sim->random_state = sim->started_us ^ (uint64_t)getpid() << 40;
	runtime_init(&sim->runtime, &sim->no_settings, &(struct host_ports){ 0 }, monotonic_ms(),
		     0);
	raise_descriptor_limit();
	if (!loop_init(&sim->loop) || !watch_signals(sim))
		return sim_fail(sim, "cannot set up the event loop: %s", strerror(errno));
	if (options->capture)
		sim->capture = capture_open(&sim->loop, options, &sim->failure);
	sim->failed = (options->capture && !sim->capture) || !open_sctp(sim);
	return !sim->failed;
}

void sim_close_sctp(struct sim *sim)
{
	uint64_t deadline_ms = monotonic_ms() + SHUTDOWN_MS;

	if (!sim->sctp)
		return;
	transport_close_all(sim->sctp);
	while (!transport_is_idle(sim->sctp) && sim->loop.now_ms < deadline_ms)
		loop_turn(&sim->loop, sim->loop.now_ms + TIMER_TICK_MS);
	transport_free(sim->sctp);
	sim->sctp = NULL;
}

void sim_close(struct sim *sim)
{
	struct error error;

	sim_close_sctp(sim);
	if (sim->capture && !capture_close(sim->capture, &error))
		sim_fail(sim, "%s", error.text);
	loop_free(&sim->loop);
}

association_id sim_dial(struct sim *sim, uint32_t cell, uint16_t port,
			const struct transport_user *user)
{
	const struct options *options = sim->options;
	struct transport_dial request = {
		.local_addresses = { 1, { *options_cell_address(options, cell) } },
		.peer_addresses = { 1, { options->gateway } },
		.peer_port = port,
		.peer_udp_port = options->gateway_udp_port,
		.tag = cell,
	};
	struct error error;
	association_id id = transport_dial(sim->sctp, &request, user, &error);

	if (!id)
		sim_fail(sim, "cell %u: %s", cell + 1, error.text);
	return id;
}

bool sim_fail(struct sim *sim, const char *format, ...)
{
	va_list arguments;

	if (sim->failed)
		return false;
	sim->failed = true;
	va_start(arguments, format);
	vsnprintf(sim->failure.text, sizeof(sim->failure.text), format, arguments);
	va_end(arguments);
	return false;
}

void sim_complain(const char *text)
{
	char line[TEXT_ESCAPED_SIZE(sizeof(struct error))];

	text_escape(line, sizeof(line), bytes_of(text, strlen(text)));
	fprintf(stderr, "hnbgw-sim: %s\n", line);
}

bool sim_turn(struct sim *sim, uint64_t deadline_ms)
{
	uint64_t timer_ms = timers_next_ms(&sim->runtime);

	if (sim->failed || sim->interrupted)
		return false;
	loop_wait(&sim->loop, timer_ms < deadline_ms ? timer_ms : deadline_ms);
	/* Timers make the traffic, so an overloaded simulator first reads what it has caused. */
	if (sim->loop.ready_count < LOOP_BATCH ||
	    sim->loop.now_ms > sim->runtime.now_ms + MOST_DELAY_MS)
		timers_advance(&sim->runtime, sim->loop.now_ms);
	loop_run_watches(&sim->loop);
	loop_run_tasks(&sim->loop);
	return sim->loop.now_ms < deadline_ms;
}

bool sim_pause(struct sim *sim, uint64_t duration_ms)
{
	uint64_t deadline_ms = monotonic_ms() + duration_ms;

	while (sim_turn(sim, deadline_ms))
		continue;
	return !sim->failed && !sim->interrupted;
}

uint64_t sim_deadline(const struct sim *sim)
{
	return monotonic_ms() + sim->options->timeout_s * 1000ULL;
}

uint64_t sim_clock_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000ULL + now.tv_nsec / 1000;
}

uint64_t sim_random(struct sim *sim)
{
	return hash_mix(++sim->random_state);
}

void *sim_allocate(size_t count, size_t size)
{
	void *memory = calloc(count ? count : 1, size);

	if (!memory) {
		sim_complain("out of memory");
		exit(EXIT_FAILURE);
	}
	return memory;
}
