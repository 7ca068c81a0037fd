#include "control/bearer/user_plane.h"

#include <sys/param.h>

#include "control/bearer/bearer.h"
#include "control/bearer/legs.h"
#include "control/mobility/interworking.h"
#include "control/state.h"

#define LEGS_PER_BEARER 2

bool user_plane_init(struct gateway *gateway, struct ring_pair *rings)
{
	struct user_plane *plane = &gateway->user_plane;
	const struct settings *settings = gateway->runtime.settings;
	uint32_t tunnels = TUNABLE(&gateway->runtime, MAX_TUNNELS);

	plane->plan = settings_leg_plan(settings);
	plane->rings = rings;
	/* Unlike the other reserves, this one comes out of what there is. */
	plane->emergency_ports =
		MIN(TUNABLE(&gateway->runtime, EMERGENCY_RESERVE), plane->plan.port_pairs / 100);

	uint32_t calls =
		settings->user_plane.anchored
			? plane->plan.address_count * plane->plan.port_pairs / LEGS_PER_BEARER
			: TUNABLE(&gateway->runtime, MAX_CONNECTIONS);

	for (unsigned i = 0; i < plane->plan.address_count; i++) {
		if (!pool_init(&plane->ports[i], sizeof(struct bearer *), plane->plan.port_pairs,
			       32))
			return false;
	}
	return pool_init(&plane->tunnels, sizeof(struct bearer *), LEGS_PER_BEARER * tunnels, 32) &&
	       pool_init(&plane->bearers, sizeof(struct bearer), tunnels + calls, 32);
}

void user_plane_free(struct user_plane *plane)
{
	for (unsigned i = 0; i < plane->plan.address_count; i++)
		pool_free(&plane->ports[i]);
	pool_free(&plane->tunnels);
	pool_free(&plane->bearers);
}

void legs_wait(struct user_plane *plane, struct leg_waiter *waiter, leg_waiter_done *done)
{
	legs_stop_waiting(waiter);
	waiter->done = done;
	list_add(&plane->waiting, &waiter->in_list);
}

static void write_end(struct gateway *gateway, const struct bearer *bearer,
		      const struct local_end *end)
{
	struct ring *commands = &gateway->user_plane.rings->commands;

	if (!end->slot)
		return;

	struct ring_descriptor *command = ring_claim(
		commands, bearer->connection ? RING_WRITE_LEG : RING_DELETE_LEG, end->leg);

	if (bearer->connection)
		(end == &bearer->access ? leg_make_uplink : leg_make_downlink)(gateway, bearer,
									       &command->leg);
	ring_publish(commands);
}

/* False if the ring filled first. */
static bool write_bearers(struct gateway *gateway)
{
	struct user_plane *plane = &gateway->user_plane;
	struct bearer *bearer;

	while ((bearer = list_first(&plane->unwritten, struct bearer, unwritten))) {
		if (ring_space(&plane->rings->commands) < LEGS_PER_BEARER)
			return false;
		list_remove(&bearer->unwritten);
		write_end(gateway, bearer, &bearer->core);
		write_end(gateway, bearer, &bearer->access);
		if (!bearer->connection)
			bearer_free(plane, bearer);
	}
	return true;
}

/* One barrier is out at a time, and serves everyone who was waiting when it left. */
static void send_barrier(struct user_plane *plane)
{
	if (plane->barrier_is_out || !plane->waiting.first)
		return;

	struct ring_descriptor *command = ring_claim(&plane->rings->commands, RING_BARRIER, 0);

	if (!command)
		return;
	command->header.cookie = ++plane->barrier;
	ring_publish(&plane->rings->commands);
	plane->barrier_is_out = true;
	list_for_each(waiter, &plane->waiting, struct leg_waiter, in_list) {
		legs_stop_waiting(waiter);
		list_add(&plane->behind_barrier, &waiter->in_list);
	}
}

static void barrier_done(struct gateway *gateway, uint64_t barrier)
{
	struct user_plane *plane = &gateway->user_plane;
	struct leg_waiter *waiter;

	if (barrier != plane->barrier)
		return;
	plane->barrier_is_out = false;
	while ((waiter = list_first(&plane->behind_barrier, struct leg_waiter, in_list))) {
		legs_stop_waiting(waiter);
		waiter->done(gateway, waiter);
	}
}

static void take_event(struct gateway *gateway, const struct ring_descriptor *event)
{
	const struct ring_header *header = &event->header;

	if (header->type == RING_DONE) {
		barrier_done(gateway, header->cookie);
		return;
	}

	struct bearer *bearer = bearer_of_leg(&gateway->user_plane, header->leg);

	if (!bearer || !bearer->connection)
		return;

	bool is_uplink = header->leg == bearer->access.leg;

	if (header->type == RING_LEG_REFUSED)
		bearer_leg_refused(gateway, bearer, is_uplink ? &bearer->access : &bearer->core);
	else if (header->type == RING_FIRST_PACKET && is_uplink)
		bearer_first_packet(gateway, bearer, event->packet.source_port);
	else if (header->type == RING_IUUP_CONTROL && event->packet.size <= RING_PACKET_MAX)
		interworking_control_frame(gateway, bearer, is_uplink ? TO_CORE : TO_CELL,
					   bytes_of(event->packet.rtp, event->packet.size));
	else if (header->type == RING_GTPU_ERROR)
		COUNT(&gateway->runtime, GTPU_ERRORS);
}

void user_plane_run_rings(struct gateway *gateway)
{
	struct user_plane *plane = &gateway->user_plane;
	const struct ring_descriptor *event;

	for (unsigned i = 0; i < RING_SLOTS && (event = ring_peek(&plane->rings->events)); i++) {
		if (event->header.version == RING_ABI_VERSION)
			take_event(gateway, event);
		ring_consume(&plane->rings->events);
	}
	if (write_bearers(gateway))
		send_barrier(plane);
}

void leg_send_packet(struct gateway *gateway, const struct local_end *end, struct bytes rtp)
{
	struct ring *commands = &gateway->user_plane.rings->commands;
	/* The packet goes to the leg's destination, so that must be written first. */
	struct ring_descriptor *command =
		write_bearers(gateway) ? ring_claim(commands, RING_SEND_PACKET, end->leg) : NULL;

	if (!command) {
		COUNT(&gateway->runtime, IUUP_UNSENT);
		return;
	}
	command->packet = (struct ring_packet){ .size = rtp.size };
	memcpy(command->packet.rtp, rtp.data, rtp.size);
	ring_publish(commands);
}
