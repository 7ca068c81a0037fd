#include "host/sctp/instance.h"

#include "host/sctp/bundle.h"
#include "host/sctp/engine.h"
#include "host/sctp/worker.h"

static void order(const struct path *path, struct record record, const uint8_t *data)
{
	record.path = path->id;
	record.restarts = path->restarts;
	worker_order(path->instance->worker, &record, data);
}

void instance_input(const struct path *path, uint8_t *packet, size_t size)
{
	uint16_t streams = path->user->streams;

	if (path->instance->worker) {
		order(path,
		      (struct record){ .type = ORDER_PACKET, .streams = streams, .size = size },
		      packet);
		return;
	}
	engine_input(path_virtual_port(path), streams, packet, size);
	if (path->bundle)
		bundle_note_backlog(path->bundle);
}

bool instance_dial(struct path *path)
{
	uint16_t streams = path->user->streams;

	if (!path->instance->worker) {
		path->stack_id = engine_dial(path_virtual_port(path), streams);
		return path->stack_id;
	}
	order(path, (struct record){ .type = ORDER_DIAL, .streams = streams }, NULL);
	return true;
}

static enum send_result send_here(struct path *path, struct loop *loop, uint32_t ppid,
				  uint16_t stream, struct bytes message)
{
	uint16_t port = path_virtual_port(path);
	uint32_t queue_messages = path->user->queue_messages;

	if (path->user->is_busy && !path->bundle)
		path->bundle = bundle_new(loop, port, path->stack_id, queue_messages);
	if (path->bundle)
		return bundle_send(path->bundle, ppid, stream, message);
	return engine_send(&(struct engine_message){ port, path->stack_id, queue_messages, ppid,
						     stream, .data = message });
}

enum send_result instance_send(struct path *path, struct loop *loop, uint32_t ppid, uint16_t stream,
			       struct bytes message)
{
	if (!path->instance->worker)
		return send_here(path, loop, ppid, stream, message);
	if (message.size > UINT16_MAX)
		return SEND_FULL;
	order(path,
	      (struct record){ .type = ORDER_SEND,
			       .queue_messages = path->user->queue_messages,
			       .ppid = ppid,
			       .stream = stream,
			       .size = message.size },
	      message.data);
	return SEND_QUEUED;
}

bool instance_shut_down(const struct path *path)
{
	if (path->bundle)
		bundle_flush(path->bundle);
	if (!path->instance->worker)
		return engine_shut_down(path_virtual_port(path), path->stack_id);
	order(path, (struct record){ .type = ORDER_SHUT_DOWN }, NULL);
	return true;
}

void instance_note_restart(struct path *path)
{
	path->restarts++;
	bundle_free(path->bundle);
	path->bundle = NULL;
}

void instance_forget(const struct path *path)
{
	bundle_free(path->bundle);
	if (path->instance->worker)
		order(path, (struct record){ .type = ORDER_FORGET }, NULL);
}
