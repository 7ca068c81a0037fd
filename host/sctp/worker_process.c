#include "host/sctp/worker_process.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/capabilities.h"
#include "host/sctp/engine.h"
#include "host/sctp/packet.h"

#define ORDERS_PER_TURN 128

/* What a virtual port is used for. */
struct peer {
	uint32_t path;	   /* the daemon's id; 0: none */
	uint32_t stack_id; /* 0: no association */
	uint32_t dial_tag;
	uint8_t restarts;
};

static struct worker_memory *memory;
static struct peer peers[UINT16_MAX + 1];

static void await_daemon(int timeout_ms)
{
	struct pollfd socket = { .fd = WORKER_SOCKET, .events = POLLIN };

	if (poll(&socket, 1, timeout_ms) > 0 && !conduit_take_wake_ups(WORKER_SOCKET))
		_exit(EXIT_SUCCESS);
}

/* A worker may wait for the daemon, because the daemon never waits for a worker. */
static void report(const struct record *record, const uint8_t *data)
{
	while (!conduit_put(&memory->reports, record, data)) {
		conduit_wake(&memory->reports, WORKER_SOCKET);
		await_daemon(1);
	}
}

static void on_output(void *context, uint16_t port, struct bytes packet)
{
	struct peer *peer = &peers[port];

	(void)context;
	if (!peer->path)
		return;
	if (packet_is_init(packet))
		peer->dial_tag = load_be32(packet.data + PACKET_INITIATE_TAG);
	report(&(struct record){ .type = REPORT_PACKET, .path = peer->path, .size = packet.size },
	       packet.data);
}

static void report_bare(const struct peer *peer, enum engine_event_type type)
{
	report(&(struct record){ .type = REPORT_EVENT, .path = peer->path, .event = type }, NULL);
}

static void report_event(const struct engine_event *event, uint32_t tag)
{
	struct peer *peer = &peers[event->port];

	if (event->type == ENGINE_UP)
		peer->stack_id = event->stack_id;
	if (!peer->path || event->stack_id != peer->stack_id)
		return;
	if (event->type == ENGINE_RESTART)
		peer->restarts++;
	if (event->type == ENGINE_SHUT_DOWN || event->type == ENGINE_LOST)
		peer->stack_id = 0;
	report(&(struct record){ .type = REPORT_EVENT,
				 .path = peer->path,
				 .event = event->type,
				 .tag = tag,
				 .streams = event->outbound_streams,
				 .stream = event->stream,
				 .ppid = event->ppid,
				 .ends_message = event->ends_message,
				 /* Enough of an oversize message to show that it is one. */
				 .size = MIN(event->size, MESSAGE_MAX + 1) },
	       event->data);
}

static void report_events(uint32_t tag)
{
	struct engine_event event;

	while (engine_next_event(&event)) {
		report_event(&event, tag);
		free(event.data);
	}
}

static void forget(uint16_t port)
{
	struct peer former = peers[port];

	peers[port] = (struct peer){ 0 };
	if (former.stack_id)
		engine_abort(port, former.stack_id, former.dial_tag);
}

static void send_message(uint16_t port, const struct record *order, const uint8_t *data)
{
	const struct peer *peer = &peers[port];
	struct engine_message message = {
		port,	     peer->stack_id, order->queue_messages,
		order->ppid, order->stream,  .data = bytes_of(data, order->size)
	};

	if (engine_send(&message) == SEND_FULL)
		report_bare(peer, ENGINE_OVERFLOWED);
}

static void obey(const struct record *order, uint8_t *data)
{
	uint16_t port = order->path & UINT16_MAX;
	struct peer *peer = &peers[port];
	bool is_current = peer->stack_id && order->restarts == peer->restarts;
	uint32_t tag = 0;

	peer->path = order->path;
	switch (order->type) {
	case ORDER_PACKET:
		tag = load_be32(data + PACKET_TAG);
		engine_input(port, order->streams, data, order->size);
		break;
	case ORDER_DIAL:
		peer->stack_id = engine_dial(port, order->streams);
		if (!peer->stack_id)
			report_bare(peer, ENGINE_LOST);
		break;
	case ORDER_SEND:
		if (is_current)
			send_message(port, order, data);
		break;
	case ORDER_SHUT_DOWN:
		if (is_current && !engine_shut_down(port, peer->stack_id))
			report_bare(peer, ENGINE_LOST);
		break;
	default:
		forget(port);
	}
	report_events(tag);
}

static void take_orders(void)
{
	struct record order;
	uint8_t *data;

	for (unsigned i = 0; i < ORDERS_PER_TURN && (data = conduit_peek(&memory->orders, &order));
	     i++) {
		obey(&order, data);
		conduit_consume(&memory->orders, &order);
	}
}

static _Noreturn void serve(void)
{
	uint64_t last_tick_ms = monotonic_ms();

	for (;;) {
		uint64_t elapsed_ms = monotonic_ms() - last_tick_ms;

		if (elapsed_ms >= ENGINE_TICK_MS) {
			engine_advance(elapsed_ms);
			report_events(0);
			last_tick_ms += elapsed_ms;
			elapsed_ms = 0;
		}
		take_orders();
		conduit_wake(&memory->reports, WORKER_SOCKET);
		if (!conduit_used(&memory->orders) && conduit_may_sleep(&memory->orders))
			await_daemon(ENGINE_TICK_MS - (int)elapsed_ms);
	}
}

static bool open_worker(struct error *error)
{
	struct stat status;

	if (fstat(WORKER_MEMORY, &status) != 0 || status.st_size != sizeof(*memory))
		return FAIL(error, WORKER_ARGUMENT " is for the program's own use");
	memory = mmap(NULL, sizeof(*memory), PROT_READ | PROT_WRITE, MAP_SHARED, WORKER_MEMORY, 0);
	if (memory == MAP_FAILED)
		return FAIL(error, "cannot map the rings");
	close(WORKER_MEMORY);
	/* It reads what any peer sends, and needs nothing but its memory and its socket. */
	capabilities_seal();
	capabilities_keep(0);
	prctl(PR_SET_NAME, WORKER_NAME);
	/* The socket tells of the daemon's end too, but only a worker that is well. */
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	return engine_start(&memory->config, on_output, NULL, error);
}

void worker_process_take_over(int argc, char **argv)
{
	struct error error;

	if (argc != 2 || strcmp(argv[1], WORKER_ARGUMENT) != 0)
		return;
	if (open_worker(&error))
		serve();
	fprintf(stderr, WORKER_NAME ": %s\n", error.text);
	exit(EXIT_FAILURE);
}
