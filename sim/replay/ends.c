#include "sim/replay/ends.h"

#include <stdlib.h>

#include "control/base/text.h"

#define QUEUE_MESSAGES 64

static struct arrival *keep(struct ends *ends, uint32_t cell, enum message_protocol protocol,
			    struct bytes bytes)
{
	struct arrival *arrival = sim_allocate(1, sizeof(*arrival) + bytes.size);
	struct arrival **last = &ends->arrivals;

	arrival->cell = cell;
	arrival->protocol = protocol;
	arrival->bytes = bytes_of(memcpy(arrival->data, bytes.data, bytes.size), bytes.size);
	message_read(protocol, arrival->bytes, &arrival->message);
	while (*last)
		last = &(*last)->next;
	return *last = arrival;
}

static void on_connection_message(struct iu_connection *connection, struct bytes ranap)
{
	struct ends *ends = container_of(connection->server, struct ends, core);
	struct arrival *arrival = keep(ends, AT_CORE, SPEAKS_RANAP, ranap);

	arrival->connection = connection->local;
	arrival->domain = connection->domain;
}

static void on_connectionless(struct iu_server *server, enum cn_domain domain, struct bytes ranap)
{
	struct ends *ends = container_of(server, struct ends, core);

	if (ends->is_listening && ranap.size)
		keep(ends, AT_CORE, SPEAKS_RANAP, ranap)->domain = domain;
}

/* Its connections get no user, so it is never told of their end. */
static const struct iu_user core_user = { .message = on_connection_message,
					  .connectionless = on_connectionless };

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct ends *ends = context;

	(void)info;
	ends->cells[*tag].is_up = true;
	return true;
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes bytes)
{
	struct ends *ends = context;
	enum message_protocol protocol = ppid == PPID_RUA ? SPEAKS_RUA : SPEAKS_HNBAP;

	(void)stream;
	if (ppid != PPID_RUA && ppid != PPID_HNBAP)
		return;
	ladder_message(ends->sim, lane_of_cell(tag), FROM_GATEWAY, protocol, bytes);
	keep(ends, tag, protocol, bytes);
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct ends *ends = context;

	(void)end;
	ends->cells[tag].is_up = false;
}

static bool dial(struct ends *ends, uint32_t cell)
{
	const struct options *options = ends->sim->options;

	ends->cells[cell].association = sim_dial(ends->sim, cell, options->iuh_port, &ends->user);
	return SIM_AWAIT(ends->sim, ends->cells[cell].is_up) ||
	       sim_fail(ends->sim, "no gateway takes Iuh associations at %s",
			ip_text(&options->gateway).text);
}

bool ends_open(struct ends *ends, struct sim *sim, uint32_t cell_count)
{
	*ends = (struct ends){
		.sim = sim, .user = { ends, 2, QUEUE_MESSAGES, on_up, on_message, .down = on_down }
	};
	if (!iu_server_open(&ends->core, sim, &core_user) || !iu_server_await_gateway(&ends->core))
		return false;
	for (uint32_t cell = 0; cell < cell_count; cell++)
		if (!dial(ends, cell))
			return false;
	ends->is_listening = true;
	return true;
}

void ends_close(struct ends *ends)
{
	iu_server_close(&ends->core);
	while (ends->arrivals)
		free(ends_take_any(ends));
}

void ends_send_from_cell(struct ends *ends, uint32_t cell, enum message_protocol protocol,
			 struct bytes bytes)
{
	ladder_message(ends->sim, lane_of_cell(cell), TO_GATEWAY, protocol, bytes);
	transport_send(ends->sim->sctp, ends->cells[cell].association,
		       protocol == SPEAKS_RUA ? PPID_RUA : PPID_HNBAP, 0, bytes);
}

struct iu_connection *ends_connection(struct ends *ends, uint32_t reference)
{
	return reference ? pool_find(&ends->core.connections, reference) : NULL;
}

/* Paging and de-registration also come unasked, so they fit only when they are named. */
static bool fits(const struct arrival *arrival, struct expectation expected)
{
	enum message_type type = arrival->message.type;

	return arrival->cell == expected.cell && arrival->protocol == expected.protocol &&
	       (!expected.connection || arrival->connection == expected.connection) &&
	       (expected.type ? type == expected.type
			      : type != IUH_CONNECTIONLESS && type != UE_DEREGISTER);
}

static struct arrival **find(struct ends *ends, struct expectation expected)
{
	struct arrival **link = &ends->arrivals;

	while (*link && !fits(*link, expected))
		link = &(*link)->next;
	return link;
}

static struct arrival *take(struct arrival **link)
{
	struct arrival *arrival = *link;

	if (arrival)
		*link = arrival->next;
	return arrival;
}

struct arrival *ends_await(struct ends *ends, struct expectation expected)
{
	return SIM_AWAIT(ends->sim, *find(ends, expected)) ? take(find(ends, expected)) : NULL;
}

struct arrival *ends_take_any(struct ends *ends)
{
	return take(&ends->arrivals);
}
