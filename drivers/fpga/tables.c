/* Changes to the card's tables, through its command and event rings. */
#include <string.h>

#include "dataplane/forward.h"
#include "drivers/fpga/card.h"

/* Left for the writes that cannot be made to wait: the slow path's, and changes of route. */
#define SLOTS_IN_RESERVE (RING_SLOTS / 4)

static struct ring *commands_of(struct fpga_card *card)
{
	return &card->bus->memory->rings.commands;
}

/* Asks the card how far it is only when the last answer is not enough. */
static bool has_space(struct fpga_card *card, uint32_t slots)
{
	if (ring_space(commands_of(card)) < slots)
		fpga_pull_count(card->bus, &commands_of(card)->consumed);
	return ring_space(commands_of(card)) >= slots;
}

static bool has_a_slot(struct fpga_card *card)
{
	return has_space(card, 1);
}

bool fpga_has_room(struct fpga_card *card)
{
	return has_space(card, SLOTS_IN_RESERVE);
}

static void submit(struct fpga_card *card, const void *command, size_t size)
{
	if (!fpga_card_await(card, has_a_slot))
		return;

	struct ring *commands = commands_of(card);
	struct ring_descriptor *slot = ring_claim(commands, 0, 0);

	memcpy(slot, command, size);
	fpga_push(card->bus, slot, sizeof(*slot));
	ring_publish(commands);
	card->bus->ops->write(card->bus, FPGA_REG_COMMANDS_PRODUCED,
			      atomic_load(&commands->produced));
}

static struct ring_header header_of(uint8_t type, uint32_t index)
{
	return (struct ring_header){ .version = RING_ABI_VERSION, .type = type, .leg = index };
}

/* A new slot every time: packets go on reading the old one until the leg itself changes. */
static uint32_t take_map_slot(struct fpga_card *card, struct fpga_leg_command *command)
{
	if (!(command->leg.flags & LEG_MAP_FLAGS))
		return FPGA_NO_MAP;
	if (card->free_map_count == 0) {
		/* With this flag the card leaves all RTP to the slow path, which has the map. */
		command->leg.flags = (command->leg.flags & ~LEG_MAP_FLAGS) | LEG_LEARN_SOURCE;
		return FPGA_NO_MAP;
	}
	command->map_slot = card->free_maps[--card->free_map_count];
	return command->map_slot;
}

void fpga_write_leg(struct fpga_card *card, uint32_t index, const struct leg *leg)
{
	struct fpga_leg_state *state = &card->legs[index];
	bool deletes = leg->kind == LEG_UNUSED;
	struct fpga_leg_command command = {
		.header = header_of(deletes ? RING_DELETE_LEG : RING_WRITE_LEG, index),
		.leg = *leg,
		.clear_counters = !state->first_write,
	};
	uint32_t map_slot = deletes ? FPGA_NO_MAP : take_map_slot(card, &command);

	submit(card, &command, sizeof(command));
	card->writes++;
	if (state->first_write && state->map_slot != FPGA_NO_MAP)
		card->free_maps[card->free_map_count++] = state->map_slot;
	state->map_slot = map_slot;
	if (deletes)
		state->first_write = 0;
	else if (!state->first_write)
		state->first_write = card->writes;
}

void fpga_write_next_hop(struct fpga_card *card, uint16_t index, const struct next_hop *hop)
{
	struct fpga_hop_command command = { header_of(FPGA_WRITE_NEXT_HOP, index), *hop };

	submit(card, &command, sizeof(command));
	card->writes++;
}

void fpga_send_barrier(struct fpga_card *card)
{
	struct ring_header barrier = header_of(RING_BARRIER, 0);

	if (card->barrier_pending || !has_a_slot(card))
		return;
	barrier.cookie = card->writes;
	submit(card, &barrier, sizeof(barrier));
	card->barrier_pending = true;
}

void fpga_read_events(struct fpga_card *card)
{
	struct ring *events = &card->bus->memory->rings.events;
	uint32_t waiting =
		fpga_pull_count(card->bus, &events->produced) - atomic_load(&events->consumed);

	if (waiting == 0)
		return;
	for (; waiting > 0 && !card->failure[0]; waiting--) {
		const struct ring_descriptor *event = ring_peek(events);

		fpga_pull(card->bus, event, sizeof(*event));
		/* The driver has checked every leg, so a refusal means that the two disagree. */
		if (event->header.type != RING_DONE || !card->barrier_pending ||
		    event->header.cookie > card->writes)
			fpga_card_fail(card, "the card refused a command or answered out of turn");
		else
			card->writes_in_force = event->header.cookie;
		card->barrier_pending = false;
		ring_consume(events);
	}
	card->bus->ops->write(card->bus, FPGA_REG_EVENTS_CONSUMED, atomic_load(&events->consumed));
}

bool fpga_is_settled(struct fpga_card *card)
{
	if (card->writes_in_force != card->writes)
		fpga_read_events(card);
	if (card->writes_in_force == card->writes)
		return true;
	fpga_send_barrier(card);
	return false;
}
