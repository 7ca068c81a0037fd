#include "tests/simulation/world.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

uint32_t below(struct world *world, uint32_t limit)
{
	return hash_mix(world->chance += 0x9e3779b97f4a7c15ULL) % limit;
}

bool percent(struct world *world, unsigned share)
{
	return below(world, 100) < share;
}

void fail(const struct world *world, const char *format, ...)
{
	va_list arguments;

	printf("seed %llu, step %llu: ", (unsigned long long)world->seed,
	       (unsigned long long)world->step);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	printf("\n");
	fflush(stdout);
	exit(EXIT_FAILURE);
}

static void on_connect_link(void *world, unsigned link)
{
	((struct world *)world)->link_is_dialled[link] = true;
}

static void on_log(void *context, enum log_level level, enum log_topic topic, const char *line)
{
	const struct world *world = context;

	printf("%llu %s %s: %s\n", (unsigned long long)world->step, log_level_names[level],
	       log_topic_names[topic], line);
}

struct world *world_new(const struct world_plan *plan)
{
	struct world *world = calloc(1, sizeof(*world));
	struct host_ports ports = plan->more_ports;

	if (!world)
		abort();
	world->seed = plan->seed;
	world->chance = hash_mix(plan->seed);
	world->now_ms = plan->start_ms;
	world->settings = plan->settings;
	world->cell_count = plan->cell_count;
	world->cells = calloc(plan->cell_count, sizeof(*world->cells));
	world->rings = aligned_alloc(RING_DESCRIPTOR_SIZE, sizeof(*world->rings));
	if (!world->cells || !world->rings)
		abort();
	/* The rings' counts soon wrap. */
	world->rings->commands.produced = world->rings->commands.consumed = UINT32_MAX - 100;
	world->rings->events.produced = world->rings->events.consumed = UINT32_MAX - 100;
	ports.context = world;
	ports.connect_link = on_connect_link;
	ports.log = on_log;
	wires_serve(&ports);
	world->gateway =
		gateway_new(plan->settings, &ports, world->rings, plan->start_ms, plan->seed);
	if (!world->gateway)
		fail(world, "the gateway doesn't start");
	world->legs = calloc(leg_count(&world->gateway->user_plane.plan), sizeof(struct leg));
	memset(world->gateway->runtime.log_levels, plan->verbose ? LEVEL_DEBUG : LOG_LEVEL_COUNT,
	       LOG_TOPIC_COUNT);
	gateway_start(world->gateway);
	return world;
}

void world_pass_time(struct world *world, uint64_t delay_ms)
{
	world->now_ms += delay_ms;
	gateway_advance(world->gateway, world->now_ms);
	core_answers_dials(world);
}

void world_quieten(struct world *world)
{
	do {
		gateway_run_rings(world->gateway);
		back_end_takes_commands(world);
		gateway_run_rings(world->gateway);
		world->step++;
	} while (wires_deliver_one(world) || ring_peek(&world->rings->commands));
}

void world_settle(struct world *world, uint64_t wait_ms)
{
	for (uint64_t until = world->now_ms + wait_ms; world->now_ms < until;) {
		world_quieten(world);
		world_pass_time(world, SECONDS(1));
	}
	check_state(world);
}

void world_empty(struct world *world)
{
	world->calm = true;
	for (unsigned i = 0; i < world->cell_count; i++)
		cell_is_lost(world, i);
	world_settle(world, MINUTES(2));
	check_empty(world);
}

void world_free(struct world *world)
{
	gateway_free(world->gateway);
	for (unsigned i = 0; i < world->cell_count + LINKS; i++)
		wire_cut(wire_at(world, i));
	free(world->legs);
	free(world->rings);
	free(world->cells);
	free(world);
}
