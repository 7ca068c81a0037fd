#include "tests/simulation/world.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"

/* Longer than any timer but that of an idle context. */
#define LONG_WAIT_MS HOURS(1)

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
	if (world->meddler)
		abort(); /* so that libFuzzer keeps the input */
	_Exit(EXIT_FAILURE);
}

static bool push(struct wire *wire, struct channel *channel, uint32_t ppid, struct bytes message)
{
	if (!wire->association || wire->overflowed || !message.size)
		return false;
	wire->overflowed = channel->count == CHANNEL_DEPTH;
	if (wire->overflowed)
		return false;
	channel->packets[(channel->first + channel->count++) % CHANNEL_DEPTH] = (struct packet){
		ppid,
		message.size,
		memcpy(malloc(message.size), message.data, message.size),
	};
	return true;
}

static struct packet pop(struct channel *channel)
{
	channel->count--;
	return channel->packets[channel->first++ % CHANNEL_DEPTH];
}

void wire_send(struct world *world, struct wire *wire, uint32_t ppid, struct bytes message)
{
	if (!message.size)
		fail(world, "the simulation made an empty message");
	push(wire, &wire->to_gateway, ppid, message);
}

void wire_cut(struct wire *wire)
{
	while (wire->to_gateway.count)
		free(pop(&wire->to_gateway).data);
	while (wire->from_gateway.count)
		free(pop(&wire->from_gateway).data);
	wire->association = 0;
	wire->overflowed = false;
}

/* The cells' wires come first, then the links. An association's id ends in its wire's number. */
static struct wire *wire_at(struct world *world, unsigned index)
{
	return index < CELLS ? &world->cells[index].wire : &world->links[index - CELLS];
}

static struct wire *wire_of(struct world *world, association_id association)
{
	struct wire *wire = wire_at(world, association % (CELLS + LINKS));

	return wire->association == association ? wire : NULL;
}

static bool on_send(void *world, association_id association, uint32_t ppid, uint16_t stream,
		    struct bytes message)
{
	struct wire *wire = wire_of(world, association);

	(void)stream;
	if (!message.size)
		fail(world, "the gateway sent an empty message");
	return wire && push(wire, &wire->from_gateway, ppid, message);
}

static void on_close(void *world, association_id association)
{
	struct wire *wire = wire_of(world, association);

	if (wire)
		wire_cut(wire);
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

static void deliver(struct world *world, unsigned index, bool to_gateway)
{
	struct wire *wire = wire_at(world, index);
	struct packet packet = pop(to_gateway ? &wire->to_gateway : &wire->from_gateway);
	struct bytes bytes = bytes_of(packet.data, packet.size);

	if (to_gateway && world->meddler && !world->calm)
		bytes.size = world->meddler->meddle(world->meddler->context, packet.ppid,
						    packet.data, packet.size);
	if (to_gateway && index < CELLS)
		gateway_access_message(world->gateway, ACCESS_IUH, world->cells[index].peer,
				       packet.ppid, bytes);
	else if (to_gateway)
		gateway_link_message(world->gateway, index - CELLS, bytes);
	else if (index < CELLS)
		cell_receives(world, index, packet.ppid, bytes);
	else
		core_receives(world, index - CELLS, bytes);
	free(packet.data);
}

/* From the first wire that has anything, starting anywhere. False if none has. */
static bool deliver_one(struct world *world)
{
	unsigned start = percent(world, 40) ? CELLS + below(world, LINKS) : pick_cell(world);

	for (unsigned i = 0; i < CELLS + LINKS; i++) {
		unsigned index = (start + i) % (CELLS + LINKS);
		const struct wire *wire = wire_at(world, index);

		if (wire->overflowed && index < CELLS)
			cell_is_lost(world, index);
		else if (wire->overflowed)
			core_loses_link(world, index - CELLS);
		else if (wire->to_gateway.count || wire->from_gateway.count)
			deliver(world, index,
				wire->to_gateway.count &&
					(!wire->from_gateway.count || percent(world, 50)));
		else
			continue;
		return true;
	}
	return false;
}

static void pass_time(struct world *world, uint64_t delay_ms)
{
	world->now_ms += delay_ms;
	gateway_advance(world->gateway, world->now_ms);
	core_answers_dials(world);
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
		pass_time(world, below(world, 400) ? below(world, 40) : below(world, SECONDS(20)));
	else
		deliver_one(world);
	if (world->stalled_steps)
		world->stalled_steps--;
	gateway_run_rings(world->gateway);
	if (!world->stalled_steps && percent(world, 50))
		back_end_takes_commands(world);
}

static void settle(struct world *world, uint64_t wait_ms)
{
	for (uint64_t until = world->now_ms + wait_ms; world->now_ms < until;) {
		do {
			gateway_run_rings(world->gateway);
			back_end_takes_commands(world);
			gateway_run_rings(world->gateway);
			world->step++;
		} while (deliver_one(world) || ring_peek(&world->rings->commands));
		pass_time(world, SECONDS(1));
	}
	check_state(world);
}

/* Some seeds have pools so small that they are full most of the time. */
static uint32_t capacity(struct world *world, uint32_t tight, uint32_t ample)
{
	return percent(world, 15) ? tight : ample;
}

static void configure(struct world *world)
{
	struct settings *settings = &world->settings;
	uint32_t *tunables = settings->tunables;

	settings_init(settings);
	settings->rnc_id = 23;
	plmn_parse("001-01", &settings->plmn);
	settings->access.addresses.count = settings->core.addresses.count = 1;
	ip_parse("198.18.0.1", &settings->access.addresses.items[0]);
	ip_parse("198.19.0.1", &settings->core.addresses.items[0]);
	settings->user_plane.anchored = percent(world, 95);
	settings->user_plane.last_port =
		settings->user_plane.first_port + 2 * capacity(world, 4, 64);
	settings->hide_relocation = percent(world, 75);
	core_configure(settings);
	tunables[TUNABLE_MAX_CELLS] = capacity(world, 50, CELLS);
	tunables[TUNABLE_SPARE_ASSOCIATIONS] = 10;
	tunables[TUNABLE_ASSOCIATIONS_PER_ADDRESS] = world->seed % 3;
	tunables[TUNABLE_CELL_MESSAGE_RATE] = world->seed % 8 ? 2000 : 30;
	tunables[TUNABLE_MAX_UES] = capacity(world, 20, 600);
	tunables[TUNABLE_MAX_CONNECTIONS] = capacity(world, 10, 250);
	tunables[TUNABLE_MAX_TUNNELS] = capacity(world, 3, 63);
	tunables[TUNABLE_MAX_PAGINGS] = capacity(world, 2, 100);
	tunables[TUNABLE_MAX_RELOCATIONS] = capacity(world, 1, 100);
	tunables[TUNABLE_HELD_KILOBYTES] = capacity(world, 1, 256);
	tunables[TUNABLE_SS7_BUFFER] = 256;
	tunables[TUNABLE_RESET_GUARD] = below(world, 2) * 100;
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

static struct world *create(uint64_t seed, bool verbose)
{
	struct world *world = calloc(1, sizeof(*world));
	const struct host_ports ports = { world, on_send, on_close, on_connect_link,
					  .log = on_log };

	if (!world)
		abort();
	world->seed = seed;
	world->chance = hash_mix(seed);
	configure(world);
	world->rings = aligned_alloc(RING_DESCRIPTOR_SIZE, sizeof(*world->rings));
	if (!world->rings)
		abort();
	/* The rings' counts wrap too. */
	world->rings->commands.produced = world->rings->commands.consumed = UINT32_MAX - 100;
	world->rings->events.produced = world->rings->events.consumed = UINT32_MAX - 100;
	world->gateway = gateway_new(&world->settings, &ports, world->rings, 0, seed);
	if (!world->gateway)
		fail(world, "the gateway doesn't start");
	world->legs = calloc(leg_count(&world->gateway->user_plane.plan), sizeof(struct leg));
	memset(world->gateway->runtime.log_levels, verbose ? LEVEL_DEBUG : LOG_LEVEL_COUNT,
	       LOG_TOPIC_COUNT);
	age(&world->gateway->registry.ues);
	age(&world->gateway->connections);
	age(&world->gateway->user_plane.tunnels);
	gateway_start(world->gateway);
	return world;
}

/* Half the seeds end by the core's releases, and half by the loss of every cell. */
static void wind_down(struct world *world)
{
	world->calm = true;
	settle(world, SECONDS(30));
	if (world->seed % 2 && !world->meddler) {
		core_releases_all(world);
		settle(world, LONG_WAIT_MS);
		check_no_connections(world);
	}
	for (unsigned i = 0; i < CELLS; i++)
		cell_is_lost(world, i);
	settle(world, MINUTES(2));
	check_empty(world);
}

void world_run(uint64_t seed, unsigned steps, bool verbose, const struct meddler *meddler,
	       uint64_t counters[COUNTER_COUNT])
{
	struct world *world = create(seed, verbose);

	world->meddler = meddler;
	for (; world->step < steps; world->step++) {
		take_step(world);
		check_state(world);
	}
	wind_down(world);
	for (unsigned i = 0; i < COUNTER_COUNT; i++)
		counters[i] += world->gateway->runtime.counters[i];
	gateway_free(world->gateway);
	for (unsigned link = 0; link < LINKS; link++)
		wire_cut(&world->links[link]);
	free(world->legs);
	free(world->rings);
	free(world);
}
