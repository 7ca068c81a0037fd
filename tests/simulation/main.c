/* simulate FIRST_SEED COUNT [-v]: prints the gateway's counters, summed, or the first failure. */
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "control/sccp/layer.h"
#include "tests/simulation/world.h"

#define STEPS_PER_SEED 20000
/* Longer than any timer but that of an idle context. */
#define LONG_WAIT_MS HOURS(1)

/* Some seeds have pools so small that they are full most of the time. */
static uint32_t capacity(struct world *dice, uint32_t tight, uint32_t ample)
{
	return percent(dice, 15) ? tight : ample;
}

static void configure(struct settings *settings, uint64_t seed)
{
	struct world *dice = &(struct world){ .chance = ~seed * UINT64_C(0x10001) };
	uint32_t *tunables = settings->tunables;

	settings_init(settings);
	settings->rnc_id = 23;
	plmn_parse("001-01", &settings->plmn);
	settings->access.addresses.count = settings->core.addresses.count = 1;
	ip_parse("198.18.0.1", &settings->access.addresses.items[0]);
	ip_parse("198.19.0.1", &settings->core.addresses.items[0]);
	settings->user_plane.anchored = percent(dice, 95);
	settings->user_plane.last_port =
		settings->user_plane.first_port + 2 * capacity(dice, 4, 64);
	settings->hide_relocation = percent(dice, 75);
	core_configure(settings);
	tunables[TUNABLE_MAX_CELLS] = capacity(dice, 50, CELLS_MAX);
	tunables[TUNABLE_SPARE_ASSOCIATIONS] = 10;
	tunables[TUNABLE_ASSOCIATIONS_PER_ADDRESS] = seed % 3;
	tunables[TUNABLE_CELL_MESSAGE_RATE] = seed % 8 ? 2000 : 30;
	tunables[TUNABLE_MAX_UES] = capacity(dice, 20, 600);
	tunables[TUNABLE_MAX_CONNECTIONS] = capacity(dice, 10, 250);
	tunables[TUNABLE_MAX_TUNNELS] = capacity(dice, 3, 63);
	tunables[TUNABLE_MAX_PAGINGS] = capacity(dice, 2, 100);
	tunables[TUNABLE_MAX_RELOCATIONS] = capacity(dice, 1, 100);
	tunables[TUNABLE_HELD_KILOBYTES] = capacity(dice, 1, 256);
	tunables[TUNABLE_EMERGENCY_RESERVE] = below(dice, 3);
	tunables[TUNABLE_SS7_BUFFER] = 256;
	tunables[TUNABLE_RESET_GUARD] = below(dice, 2) * 100;
}

/* Leaves every slot of a pool at its last generation but one, so that its ids soon wrap. */
static void age(struct pool *pool)
{
	uint32_t id;

	while (pool_take(pool, &id))
		continue;
	for (uint32_t index = 1; index <= pool->capacity; index++) {
		pool_give_back(pool, index);
		pool->slots[index].id =
			(pool->id_mask & ~pool->index_mask) - (pool->index_mask + 1) + index;
	}
}

static void age_pools(struct gateway *gateway)
{
	age(&gateway->registry.cells);
	age(&gateway->registry.ues);
	age(&gateway->connections);
	age(&gateway->sccp->connections);
	age(&gateway->user_plane.bearers);
	age(&gateway->user_plane.tunnels);
	age(&gateway->mobility.relocations);
}

/* Now and then the host falls behind, and the gateway sheds work. */
static void pass_time(struct world *world)
{
	gateway_set_lag(world->gateway, percent(world, 2) ? below(world, SECONDS(1)) : 0);
	world_pass_time(world, below(world, 400) ? below(world, 40) : below(world, SECONDS(20)));
}

static void take_step(struct world *world)
{
	unsigned choice = below(world, 100);

	if (choice < 14)
		cells_act(world);
	else if (choice < 20)
		core_acts(world);
	else if (choice < 26)
		back_end_acts(world);
	else if (choice < 28)
		pass_time(world);
	else
		wires_deliver_one(world);
	if (world->stalled_steps)
		world->stalled_steps--;
	gateway_run_rings(world->gateway);
	if (!world->stalled_steps && percent(world, 50))
		back_end_takes_commands(world);
}

/* Half the seeds end by the core's releases, and half by the loss of every cell. */
static void wind_down(struct world *world)
{
	world->calm = true;
	gateway_set_lag(world->gateway, 0);
	world_settle(world, SECONDS(30));
	if (world->seed % 2) {
		core_releases_all(world);
		world_settle(world, LONG_WAIT_MS);
		check_no_connections(world);
	}
	world_empty(world);
}

/* Adds what the gateway counted. */
static void run_seed(uint64_t seed, bool verbose, uint64_t counters[COUNTER_COUNT])
{
	struct settings settings;

	configure(&settings, seed);

	/* In a fifth of the seeds, the clock soon outgrows 32 bits. */
	struct world *world = world_new(&(struct world_plan){
		.seed = seed,
		.start_ms = seed % 5 ? 0 : UINT32_MAX - SECONDS(5),
		.cell_count = CELLS_MAX,
		.settings = &settings,
		.verbose = verbose,
	});

	age_pools(world->gateway);
	for (; world->step < STEPS_PER_SEED; world->step++) {
		take_step(world);
		check_state(world);
	}
	wind_down(world);
	for (unsigned i = 0; i < COUNTER_COUNT; i++)
		counters[i] += world->gateway->runtime.counters[i];
	world_free(world);
}

int main(int argc, char **argv)
{
	uint64_t counters[COUNTER_COUNT] = { 0 };

	if (argc < 3) {
		fprintf(stderr, "usage: %s FIRST_SEED COUNT [-v]\n", argv[0]);
		return 2;
	}

	uint64_t first = strtoull(argv[1], NULL, 10), count = strtoull(argv[2], NULL, 10);

	for (uint64_t seed = first; seed < first + count; seed++) {
		printf("seed %llu\n", (unsigned long long)seed);
		fflush(stdout); /* a sanitizer's report must come after its seed */
		run_seed(seed, argc > 3, counters);
	}
	for (unsigned i = 0; i < COUNTER_COUNT; i++)
		printf("%s %llu\n", counter_table[i].name, (unsigned long long)counters[i]);
	return 0;
}
