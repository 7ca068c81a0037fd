#include "drivers/core/state.h"
#include "drivers/slow/slow_path.h"
#include "drivers/sockets/sockets.h"

static void dispatch(struct driver *driver, const struct arrival *in)
{
	struct backend *backend = driver->backend;

	if (!backend->ops->forward || !backend->ops->forward(backend, in))
		slow_path_receive(driver, in);
}

static void split(struct driver *driver, const struct arrival *datagram)
{
	struct arrival entry = *datagram;
	uint32_t offset = 0;

	do {
		if (!forward_next_entry(datagram, &offset, &entry)) {
			driver->counts.drops[DROP_MALFORMED_MUX]++;
			return;
		}
		dispatch(driver, &entry);
	} while (offset < datagram->size);
}

void relay_receive(void *context, const struct arrival *in)
{
	struct driver *driver = context;

	driver->datagrams_received++;
	if (in->port == driver->config.plan.mux_port)
		split(driver, in);
	else
		dispatch(driver, in);
}

void driver_slow_path(struct driver *driver, const struct arrival *in)
{
	slow_path_receive(driver, in);
}

void relay_queue(struct driver *driver, const struct departure *out, const uint8_t *payload,
		 uint32_t size)
{
	if (driver->sockets)
		sockets_send(driver->sockets, out, payload, size);
	else
		driver->backend->ops->send(driver->backend, out, payload, size);
}

void relay_flush(struct driver *driver)
{
	if (driver->sockets)
		sockets_flush(driver->sockets);
	else if (driver->backend->ops->flush)
		driver->backend->ops->flush(driver->backend);
}

void relay_send(struct driver *driver, struct leg_state *state, const struct arrival *in,
		const struct departure out[LEG_PATHS])
{
	state->stats.packets++;
	state->stats.bytes += in->size;
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (out[path].wanted)
			relay_queue(driver, &out[path], in->data, in->size);
	}
}
