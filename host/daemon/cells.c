#include "host/daemon/cells.h"

/* Each stream costs memory for every cell, and real cells ask for few. */
#define CELL_STREAMS 4

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct daemon *daemon = context;

	*tag = gateway_access_up(daemon->gateway, ACCESS_IUH, info->id, &info->peer,
				 &info->local.address);
	return *tag != 0;
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes message)
{
	struct daemon *daemon = context;

	(void)stream;
	gateway_access_message(daemon->gateway, ACCESS_IUH, tag, ppid, message);
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct daemon *daemon = context;

	(void)end;
	gateway_access_down(daemon->gateway, ACCESS_IUH, tag);
}

bool cells_listen(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;

	daemon->cells = (struct transport_user){
		daemon, CELL_STREAMS, config->cell_queue, on_up, on_message, on_down,
	};
	return transport_listen(daemon->transport, &config->settings.access.addresses,
				config->iuh_port, &daemon->cells, error);
}
