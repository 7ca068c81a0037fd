#include "drivers/fpga/card.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "dataplane/octets.h"
#include "drivers/fpga/ports.h"

#define SILENT_CHECKS_ALLOWED 5
/* In processor time, so that a busy or suspended host doesn't count against the card. */
#define PATIENCE_MS 500
/* Emptying the tables takes a real card half a millisecond, and a simulated one a second. */
#define START_PATIENCE_MS 30000
#define NEXT_HOPS_MAX (UINT16_MAX + 1U)
#define MAPS_MAX (1U << 20)

static uint32_t get(struct fpga_card *card, uint32_t offset)
{
	return card->bus->ops->read(card->bus, offset);
}

static void set(struct fpga_card *card, uint32_t offset, uint32_t value)
{
	card->bus->ops->write(card->bus, offset, value);
}

/* The upper half may change while the lower one is read, but not twice. */
static uint64_t get_wide(struct fpga_card *card, uint32_t offset)
{
	uint32_t before = get(card, offset + 4);
	uint32_t low = get(card, offset);
	uint32_t high = get(card, offset + 4);

	return (uint64_t)high << 32 | (high == before ? low : get(card, offset));
}

void fpga_card_fail(struct fpga_card *card, const char *why)
{
	if (!card->failure[0])
		snprintf(card->failure, sizeof(card->failure), "%s", why);
}

/* None of the bits is set if the card is gone. */
static uint32_t status(struct fpga_card *card)
{
	uint32_t bits = card->registers_failed ? FPGA_NO_ANSWER : get(card, FPGA_REG_STATUS);

	if (bits == FPGA_NO_ANSWER) {
		card->registers_failed = true;
		fpga_card_fail(card, "the card's registers do not answer");
		return 0;
	}
	if (bits & FPGA_STATUS_MEMORY_ERROR)
		fpga_card_fail(card, "the card could not reach its rings");
	return bits;
}

static uint64_t processor_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

static bool spin(struct fpga_card *card, bool (*done)(struct fpga_card *card), uint64_t patience_ms)
{
	if (done(card))
		return true;
	for (uint64_t start = processor_ms();
	     !card->registers_failed && processor_ms() - start < patience_ms;) {
		card->bus->ops->run(card->bus);
		if (done(card))
			return true;
	}
	return false;
}

static uint32_t commands_taken(struct fpga_card *card)
{
	return fpga_pull_count(card->bus, &card->bus->memory->rings.commands.consumed);
}

/* A simulated card may need longer than that for a full ring, so it is enough that it moves. */
bool fpga_card_await(struct fpga_card *card, bool (*done)(struct fpga_card *card))
{
	while (!card->failure[0] && !done(card)) {
		uint32_t before = commands_taken(card);

		if (!spin(card, done, PATIENCE_MS) && commands_taken(card) == before)
			fpga_card_fail(card, "the card does not serve its rings");
	}
	return !card->failure[0];
}

static bool is_stopped(struct fpga_card *card)
{
	return status(card) & FPGA_STATUS_STOPPED;
}

static bool is_ready(struct fpga_card *card)
{
	return status(card) & FPGA_STATUS_READY;
}

static bool has_fetched_leg(struct fpga_card *card)
{
	return !(status(card) & FPGA_STATUS_FETCHING_LEG);
}

static bool identify(struct fpga_card *card, const struct leg_plan *plan, char *error,
		     size_t error_size)
{
	uint32_t magic = get(card, FPGA_REG_MAGIC);
	uint32_t version = get(card, FPGA_REG_VERSION);
	uint32_t legs = get(card, FPGA_REG_LEGS);

	if (magic == FPGA_NO_ANSWER)
		snprintf(error, error_size, "the card's registers do not answer");
	else if (magic != FPGA_MAGIC)
		snprintf(error, error_size, "the card does not hold hnbgw's kernel: it says %#x",
			 magic);
	else if (version != FPGA_ABI_VERSION)
		snprintf(error, error_size,
			 "the card has ABI version %#x and this program %#x; build both from the "
			 "same source",
			 version, FPGA_ABI_VERSION);
	else if (legs < leg_count(plan))
		snprintf(error, error_size,
			 "the card holds %u legs, but the configuration needs %u; use fewer "
			 "tunnels, addresses or RTP ports",
			 legs, leg_count(plan));
	else if (card->bus->memory_address % FPGA_FRAME_SLOT_SIZE)
		snprintf(error, error_size, "the card's rings are not aligned to a page");
	else
		return true;
	return false;
}

static bool allocate(struct fpga_card *card, const struct leg_plan *plan)
{
	uint32_t hops = get(card, FPGA_REG_NEXT_HOPS), maps = get(card, FPGA_REG_RFCI_MAPS);

	card->next_hops = hops < NEXT_HOPS_MAX ? hops : NEXT_HOPS_MAX;
	card->free_map_count = maps < MAPS_MAX ? maps : MAPS_MAX;
	card->free_maps = calloc(card->free_map_count + 1, sizeof(*card->free_maps));
	card->legs = calloc(leg_count(plan), sizeof(*card->legs));
	for (uint32_t i = 0; card->free_maps && i < card->free_map_count; i++)
		card->free_maps[i] = i;
	return card->free_maps && card->legs;
}

static void empty_ring(struct fpga_bus *bus, _Atomic uint32_t *produced, _Atomic uint32_t *consumed)
{
	atomic_store(produced, 0);
	atomic_store(consumed, 0);
	fpga_push(bus, (void *)produced, RING_CACHE_LINE);
	fpga_push(bus, (void *)consumed, RING_CACHE_LINE);
}

static void give_memory(struct fpga_card *card)
{
	struct fpga_bus *bus = card->bus;
	struct fpga_memory *memory = bus->memory;

	empty_ring(bus, &memory->rings.commands.produced, &memory->rings.commands.consumed);
	empty_ring(bus, &memory->rings.events.produced, &memory->rings.events.consumed);
	empty_ring(bus, &memory->to_host.produced, &memory->to_host.consumed);
	empty_ring(bus, &memory->from_host.produced, &memory->from_host.consumed);
	set(card, FPGA_REG_MEMORY, bus->memory_address & UINT32_MAX);
	set(card, FPGA_REG_MEMORY + 4, bus->memory_address >> 32);
}

static void give_plan(struct fpga_card *card, const struct driver_config *config)
{
	const struct leg_plan *plan = &config->plan;

	set(card, FPGA_REG_TUNNEL_MASK, leg_of_teid(plan, UINT32_MAX));
	set(card, FPGA_REG_FIRST_PORT, plan->first_port);
	set(card, FPGA_REG_PORT_PAIRS, plan->port_pairs);
	set(card, FPGA_REG_MUX_PORT, plan->mux_port);
	set(card, FPGA_REG_ADDRESS_PORTS, fpga_address_ports(config));
	for (uint32_t i = 0; i < plan->address_count; i++) {
		set(card, FPGA_REG_ADDRESSES + 4 * i,
		    octets_get32(plan->addresses[i].octets + IP_V4_OFFSET));
		set(card, FPGA_REG_FIRST_LEGS + 4 * i, leg_of_port(plan, i, plan->first_port));
	}
}

/* A process that was killed may have left the card running. */
static bool restart(struct fpga_card *card, const struct driver_config *config)
{
	set(card, FPGA_REG_CONTROL, 0);
	if (!spin(card, is_stopped, PATIENCE_MS))
		return false;
	card->failure[0] = '\0';
	give_memory(card);
	give_plan(card, config);
	set(card, FPGA_REG_CONTROL, FPGA_CONTROL_RUN | FPGA_CONTROL_FORWARD);
	return spin(card, is_ready, START_PATIENCE_MS);
}

bool fpga_card_start(struct fpga_card *card, struct fpga_bus *bus,
		     const struct driver_config *config, char *error, size_t error_size)
{
	*card = (struct fpga_card){ .bus = bus };
	if (!identify(card, &config->plan, error, error_size))
		return false;
	if (!allocate(card, &config->plan))
		snprintf(error, error_size, "no memory for the card's tables");
	else if (!restart(card, config))
		snprintf(error, error_size, "the card does not start; reset it");
	else
		return true;
	fpga_card_stop(card);
	return false;
}

/* The bus frees the rings next, so the card should have let go of them. */
void fpga_card_stop(struct fpga_card *card)
{
	set(card, FPGA_REG_CONTROL, 0);
	if (!card->failure[0])
		spin(card, is_stopped, PATIENCE_MS);
	free(card->legs);
	free(card->free_maps);
}

/* Figures are taken only if the card is still there after the last of them. */
static void read_counters(struct fpga_card *card)
{
	uint64_t counters[FPGA_COUNTER_COUNT];

	if (card->registers_failed)
		return;
	for (unsigned i = 0; i < FPGA_COUNTER_COUNT; i++)
		counters[i] = get_wide(card, FPGA_REG_COUNTERS + 8 * i);
	if (is_ready(card))
		memcpy(card->counters, counters, sizeof(counters));
	else
		fpga_card_fail(card, "the card was reset");
}

void fpga_card_check(struct fpga_card *card)
{
	struct ring *commands = &card->bus->memory->rings.commands;
	uint32_t consumed = commands_taken(card);
	bool owes_work = card->barrier_pending || consumed != atomic_load(&commands->produced);

	read_counters(card);
	if (!owes_work || consumed != card->consumed_at_check)
		card->silent_checks = 0;
	else if (++card->silent_checks == SILENT_CHECKS_ALLOWED)
		fpga_card_fail(card, "the card does not serve its rings");
	card->consumed_at_check = consumed;
	fpga_send_barrier(card);
}

void fpga_card_add_counts(struct fpga_card *card, struct backend_counts *counts)
{
	read_counters(card);
	counts->forwarded += card->counters[VERDICT_FORWARD];
	for (unsigned reason = 0; reason < DROP_REASON_COUNT; reason++)
		counts->drops[reason] += card->counters[reason];
	counts->drops[DROP_RECEIVE_FAILED] += card->counters[FPGA_COUNTER_HOST_OVERFLOW];
}

/* The figures can outlive the rings, so they are asked for even of a card that has failed. */
void fpga_card_add_leg_stats(struct fpga_card *card, uint32_t leg, struct driver_leg_stats *stats)
{
	/* Until its first write is in force, the figures are those of the leg's last user. */
	if (card->legs[leg].first_write > card->writes_in_force &&
	    !fpga_card_await(card, fpga_is_settled))
		return;
	if (card->registers_failed || !card->legs[leg].first_write)
		return;
	set(card, FPGA_REG_LEG_SELECT, leg);
	if (!spin(card, has_fetched_leg, PATIENCE_MS))
		card->registers_failed = true;

	uint64_t packets = get_wide(card, FPGA_REG_LEG_PACKETS);
	uint64_t bytes = get_wide(card, FPGA_REG_LEG_BYTES);

	if (status(card)) {
		stats->packets += packets;
		stats->bytes += bytes;
	}
}
