#include "host/daemon/cells.h"

/* Each stream costs memory for every cell, and real cells ask for few. */
#define CELL_STREAMS 4

/*
 * A message costs a packet, itself and the acknowledgement of its answer. With this margin the
 * control plane sees a flood, and tells the cell, before the transport has to drop anything.
 */
#define WORK_PER_MESSAGE 4
#define WORK_WITHOUT_MESSAGES 1000 /* a second: acknowledgements of pages and broadcasts */

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	const struct cell_listener *listener = context;

	*tag = gateway_access_up(listener->gateway, listener->port, info->id, &info->peer,
				 &info->local.address);
	return *tag != 0;
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes message)
{
	const struct cell_listener *listener = context;

	(void)stream;
	gateway_access_message(listener->gateway, listener->port, tag, ppid, message);
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	const struct cell_listener *listener = context;

	(void)end;
	gateway_access_down(listener->gateway, listener->port, tag);
}

static bool listen_on(struct daemon *daemon, enum access_port port, uint16_t number,
		      struct error *error)
{
	const struct config *config = daemon->config;
	struct cell_listener *listener = &daemon->cell_listeners[port];

	*listener = (struct cell_listener){
		.gateway = daemon->gateway,
		.port = port,
		.user = { listener, CELL_STREAMS, config->cell_queue, on_up, on_message, on_down,
			  .uses_workers = true },
	};
	cells_apply_rates(daemon);
	return transport_listen(daemon->transport, &config->settings.access.addresses, number,
				&listener->user, error);
}

void cells_apply_rates(struct daemon *daemon)
{
	const uint32_t *tunables = daemon->config->settings.tunables;
	uint32_t messages = tunables[TUNABLE_CELL_MESSAGE_RATE];

	for (size_t i = 0; i < ARRAY_SIZE(daemon->cell_listeners); i++) {
		struct transport_user *user = &daemon->cell_listeners[i].user;

		user->peer_rate =
			messages ? WORK_PER_MESSAGE * messages + WORK_WITHOUT_MESSAGES : 0;
		user->address_rate = tunables[TUNABLE_PACKETS_PER_ADDRESS];
	}
}

bool cells_listen(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;

	return listen_on(daemon, ACCESS_IUH, config->iuh_port, error) &&
	       (!config->settings.iurh_proxy || listen_on(daemon, ACCESS_IURH, IURH_PORT, error));
}
