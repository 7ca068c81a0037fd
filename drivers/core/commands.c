/* The driver's end of the rings. */
#include "drivers/core/state.h"
#include "drivers/slow/slow_path.h"

#define SLOTS_KEPT_FOR_COMPLETIONS (RING_SLOTS / 4)

struct ring_descriptor *event_claim(struct driver *driver, enum ring_event_type type, uint32_t leg,
				    uint8_t path)
{
	struct ring *events = &driver->config.rings->events;

	if (ring_space(events) <= SLOTS_KEPT_FOR_COMPLETIONS)
		return NULL;

	struct ring_descriptor *event = ring_claim(events, type, leg);

	event->header.path = path;
	return event;
}

static void answer(struct driver *driver, const struct ring_header *command,
		   enum ring_event_type type)
{
	struct ring *events = &driver->config.rings->events;

	ring_claim(events, type, command->leg)->header.cookie = command->cookie;
	ring_publish(events);
}

static bool must_wait(struct driver *driver, const struct ring_descriptor *command)
{
	struct backend *backend = driver->backend;

	/* A command has at most one answer, and is not begun until there is room for it. */
	if (ring_space(&driver->config.rings->events) == 0)
		return true;
	if (command->header.type == RING_BARRIER)
		return backend->ops->is_settled && !backend->ops->is_settled(backend);
	return backend->ops->has_room && !backend->ops->has_room(backend);
}

static void run(struct driver *driver, const struct ring_descriptor *command)
{
	const struct ring_header *header = &command->header;

	if (header->type == RING_BARRIER) {
		answer(driver, header, RING_DONE);
	} else if (header->version != RING_ABI_VERSION ||
		   header->leg >= leg_count(&driver->config.plan)) {
		driver_log(driver, true, "command %u of version %u for leg %u is not valid",
			   header->type, header->version, header->leg);
		if (header->type == RING_WRITE_LEG)
			answer(driver, header, RING_LEG_REFUSED);
	} else if (driver->backend->ops->port_mode == PORTS_NONE) {
		return;
	} else if (header->type == RING_WRITE_LEG) {
		if (!legs_write(driver, header->leg, &command->leg))
			answer(driver, header, RING_LEG_REFUSED);
	} else if (header->type == RING_DELETE_LEG) {
		legs_delete(driver, header->leg);
	} else if (header->type == RING_SEND_PACKET) {
		slow_path_send_own(driver, header->leg, header->path, &command->packet);
	}
}

bool commands_run(struct driver *driver)
{
	struct ring *commands = &driver->config.rings->commands;

	for (unsigned taken = 0; taken < RING_SLOTS; taken++) {
		const struct ring_descriptor *command = ring_peek(commands);

		if (!command || must_wait(driver, command))
			break;
		run(driver, command);
		ring_consume(commands);
	}
	return !ring_peek(commands);
}
