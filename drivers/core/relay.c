#include "drivers/core/state.h"
#include "drivers/slow/slow_path.h"
#include "drivers/sockets/sockets.h"

static void dispatch(struct driver *driver, const struct arrival *in)
{
	struct backend *backend = driver->backend;

	if (!backend->ops->forward || !backend->ops->forward(backend, in))
		slow_path_receive(driver, in);
}

/* TS 25.444 5.3.2.2.1. Nothing after a bad entry can be trusted to be an entry. */
static void split(struct driver *driver, const struct arrival *datagram)
{
	struct arrival in = *datagram;
	uint32_t offset = 0;

	in.multiplexed = true;
	do {
		struct mux_entry entry;

		if (!mux_read_entry(datagram->data + offset, datagram->size - offset, &entry)) {
			driver->counts.drops[DROP_MALFORMED_MUX]++;
			return;
		}
		in.data = datagram->data + offset + MUX_HEADER_SIZE;
		in.size = in.visible = entry.size;
		in.port = entry.port;
		in.source_port = entry.source_port;
		dispatch(driver, &in);
		offset += MUX_HEADER_SIZE + entry.size;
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

void relay_send(struct driver *driver, struct leg_state *state, const struct arrival *in,
		const struct departure out[LEG_PATHS])
{
	state->stats.packets++;
	state->stats.bytes += in->size;
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (out[path].wanted)
			sockets_send(driver->sockets, &out[path], in->data, in->size);
	}
}
