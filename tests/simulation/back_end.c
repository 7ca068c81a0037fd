/* A back end that stalls, lets its ring fill and refuses legs, and the packets that it reports. */
#include "control/bearer/bearer.h"
#include "control/mobility/iuup_control.h"
#include "tests/simulation/world.h"

#define FILLER 0 /* no command has this type */
#define RTP_HEADER_SIZE 12

static void post(struct world *world, uint8_t type, uint32_t leg, uint64_t cookie,
		 const struct ring_packet *packet)
{
	struct ring_descriptor *event = ring_claim(&world->rings->events, type, leg);

	if (!event)
		fail(world, "the gateway leaves its events unread");
	event->header.cookie = cookie;
	if (packet)
		event->packet = *packet;
	ring_publish(&world->rings->events);
}

static void take_command(struct world *world, const struct ring_descriptor *command)
{
	const struct ring_header *header = &command->header;

	if (header->leg >= leg_count(&world->gateway->user_plane.plan))
		fail(world, "a command for leg %u, which is not in the table", header->leg);

	struct leg *leg = &world->legs[header->leg];

	if (header->type == RING_BARRIER)
		post(world, RING_DONE, 0, header->cookie, NULL);
	else if (header->type == RING_DELETE_LEG)
		*leg = (struct leg){ 0 };
	else if (header->type == RING_WRITE_LEG && leg->kind == LEG_UNUSED && !world->calm &&
		 percent(world, 3))
		post(world, RING_LEG_REFUSED, header->leg, 0, NULL);
	else if (header->type == RING_WRITE_LEG)
		*leg = command->leg;
}

void back_end_takes_commands(struct world *world)
{
	struct ring *commands = &world->rings->commands;

	for (const struct ring_descriptor *command; (command = ring_peek(commands));
	     ring_consume(commands))
		take_command(world, command);
}

/* Leaves room for just a few commands. */
static void fill_ring(struct world *world)
{
	struct ring *commands = &world->rings->commands;

	for (unsigned room = below(world, 4); ring_space(commands) > room; ring_publish(commands))
		ring_claim(commands, FILLER, 0);
}

/* An initialisation of two formats, numbered at random, or its acknowledgement. */
static void report_control_frame(struct world *world, uint32_t leg, bool uplink)
{
	const uint8_t offer[] = {
		1 << 1, below(world, 2), 244, 0x80 | (2 + below(world, 2)), 39, 0, 1, 0
	};
	struct iuup_frame frame = { .answer = IUUP_ACK, .version = 1 };
	struct ring_packet packet = { .rtp = { 0x80 } };

	if (uplink != percent(world, 10))
		frame = (struct iuup_frame){ .version = 1,
					     .payload = bytes_of(offer, sizeof(offer)) };
	packet.size = RTP_HEADER_SIZE + iuup_write_frame(packet.rtp + RTP_HEADER_SIZE, &frame);
	post(world, RING_IUUP_CONTROL, leg, 0, &packet);
}

static void report_packets(struct world *world, uint32_t index)
{
	const struct leg *leg = &world->legs[index];
	const struct bearer *bearer = bearer_of_leg(&world->gateway->user_plane, index);

	if (leg->flags & LEG_LEARN_SOURCE && bearer && bearer->connection) {
		unsigned subscriber = subscriber_of_imsi(bearer->connection->ue->imsi);
		const struct ring_packet first = {
			.source = leg->senders[0],
			.source_port =
				subscriber_transport(subscriber, DOMAIN_CS, leg->senders[0]).id,
		};

		post(world, RING_FIRST_PACKET, index, 0, &first);
	}
	if (leg->flags & (LEG_WATCH_IUUP | LEG_TRAP_IUUP))
		report_control_frame(world, index, leg->local_address == 0);
}

void back_end_acts(struct world *world)
{
	const struct leg_plan *plan = &world->gateway->user_plane.plan;

	if (percent(world, 2)) {
		world->stalled_steps = below(world, 100);
		if (percent(world, 30))
			fill_ring(world);
	}
	for (unsigned i = 0; i < 16; i++)
		report_packets(world, plan->tunnel_legs +
					      below(world, leg_count(plan) - plan->tunnel_legs));
}
