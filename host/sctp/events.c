/* What the instances of usrsctp have to say, here or in a worker: packets to send, and news. */
#include <stdlib.h>

#include "host/sctp/engine.h"
#include "host/sctp/instance.h"
#include "host/sctp/packet.h"
#include "host/sctp/userspace.h"

static void send_on_path(struct userspace *stack, struct path *path, struct bytes packet)
{
	if (packet_is_init(packet))
		path_set_tag(&stack->paths, path, load_be32(packet.data + PACKET_INITIATE_TAG));
	userspace_transmit(stack, &path->key, packet);
}

static struct path *own_path(const struct userspace *stack, uint16_t port)
{
	return pool_at(&stack->paths.instances[0].paths, port);
}

void events_take_output(void *context, uint16_t port, struct bytes packet)
{
	struct path *path = own_path(context, port);

	if (path)
		send_on_path(context, path, packet);
}

static void on_up(struct userspace *stack, struct path *path, const struct engine_event *event,
		  uint32_t tag)
{
	path_confirm(path);
	path_set_tag(&stack->paths, path, tag);
	path->stack_id = event->stack_id;
	path->discarding = false;
	if (!path->dialled)
		path->association = association_accept(stack->transport, path->user, path);
	if (!path->association) {
		userspace_abort(stack, path);
		return;
	}
	association_report_up(
		stack->transport, path->association,
		(struct association_info){
			.local = carrier_endpoint(path->key.carrier, path->key.local_port),
			.peer = { path->key.remote.address, path->key.peer_port },
			.outbound_streams = event->outbound_streams,
		});
}

/* The engine has dropped what was queued for the peer's former self. */
static void on_restart(struct userspace *stack, struct path *path, const struct engine_event *event,
		       uint32_t tag)
{
	struct association *former = path->association;
	const struct pool *paths = &path->instance->paths;
	uint32_t id = path->id;

	instance_note_restart(path);
	path->association = NULL;
	if (path->dialled)
		userspace_abort(stack, path);
	if (former)
		association_report_down(stack->transport, former, ASSOCIATION_RESTARTED);
	if (pool_find(paths, id))
		on_up(stack, path, event, tag);
}

static void on_end(struct userspace *stack, struct path *path, enum association_end end)
{
	struct association *association = path->association;

	if (end == ASSOCIATION_OVERFLOWED || end == ASSOCIATION_WORKER_FAILED)
		userspace_abort(stack, path);
	else
		path_remove(path);
	if (association)
		association_report_down(stack->transport, association, end);
}

static void on_data(struct userspace *stack, struct path *path, const struct engine_event *event)
{
	arrivals_charge_message(stack, path);
	if (path->discarding && event->stream == path->discarding_stream) {
		path->discarding = !event->ends_message;
	} else if (!event->ends_message) {
		TRANSPORT_COUNT(stack->transport, OVERSIZE);
		path->discarding = true;
		path->discarding_stream = event->stream;
	} else if (path->association) {
		association_report_message(stack->transport, path->association, event->ppid,
					   event->stream, bytes_of(event->data, event->size));
	}
}

static void handle_event(struct userspace *stack, struct path *path,
			 const struct engine_event *event, uint32_t tag)
{
	if (!path ||
	    (path->in_handshake ? event->type != ENGINE_UP : event->stack_id != path->stack_id))
		return;
	switch (event->type) {
	case ENGINE_UP:
		on_up(stack, path, event, tag);
		break;
	case ENGINE_RESTART:
		on_restart(stack, path, event, tag);
		break;
	case ENGINE_SHUT_DOWN:
		on_end(stack, path, ASSOCIATION_SHUT_DOWN);
		break;
	case ENGINE_LOST:
		on_end(stack, path, ASSOCIATION_LOST);
		break;
	case ENGINE_DATA:
		on_data(stack, path, event);
		break;
	case ENGINE_OVERFLOWED:
		TRANSPORT_COUNT(stack->transport, OVERFLOWS);
		on_end(stack, path, ASSOCIATION_OVERFLOWED);
		break;
	}
}

void events_handle(struct userspace *stack, uint32_t tag)
{
	struct engine_event event;

	while (engine_next_event(&event)) {
		handle_event(stack, own_path(stack, event.port), &event, tag);
		free(event.data);
	}
}

void events_take_report(void *context, unsigned worker, const struct record *report, uint8_t *data)
{
	struct userspace *stack = context;
	struct path *path = pool_find(&stack->paths.instances[worker].paths, report->path);

	if (report->type == REPORT_EVENT)
		handle_event(stack, path,
			     &(struct engine_event){ .type = report->event,
						     .outbound_streams = report->streams,
						     .ends_message = report->ends_message,
						     .stream = report->stream,
						     .ppid = report->ppid,
						     .data = data,
						     .size = report->size },
			     report->tag);
	else if (path && report->size >= PACKET_MIN_SIZE)
		send_on_path(stack, path, bytes_of(data, report->size));
}

/* The peers are told at once, so that they don't wait for a heartbeat to find out. */
void events_worker_failed(void *context, unsigned worker)
{
	struct userspace *stack = context;
	struct path *path;
	uint32_t cursor = 0;

	while ((path = pool_next(&stack->paths.instances[worker].paths, &cursor)))
		on_end(stack, path, ASSOCIATION_WORKER_FAILED);
}
