#include "host/sctp/userspace.h"

#include <stdlib.h>

#include "host/sctp/engine.h"
#include "host/sctp/instance.h"
#include "host/sctp/packet.h"
#include "host/sctp/worker.h"

void userspace_transmit(const struct userspace *stack, const struct path_key *key,
			struct bytes packet)
{
	const struct transport_config *config = &stack->transport->config;
	uint8_t *out = carrier_queue(key->carrier, &key->remote, packet.size);

	memcpy(out, packet.data, packet.size);
	packet_set_ports(out, key->local_port, key->peer_port);
	packet_set_checksum(out, packet.size);
	if (config->tap)
		config->tap(config->tap_context, true, carrier_address(key->carrier),
			    &key->remote.address, bytes_of(out, packet.size));
}

/* A worker's own ABORT would come after the path has gone, or never. */
void userspace_abort(struct userspace *stack, struct path *path)
{
	uint8_t packet[PACKET_MIN_SIZE];

	if (path->instance->worker && path->tag) {
		packet_make_reflected_abort(packet, path->tag);
		userspace_transmit(stack, &path->key, bytes_of(packet, sizeof(packet)));
	} else if (!path->instance->worker && !path->in_handshake) {
		engine_abort(path_virtual_port(path), path->stack_id, path->tag);
	}
	path_remove(path);
}

static void tick(struct loop_task *task)
{
	struct userspace *stack = container_of(task, struct userspace, tick);
	struct loop *loop = stack->transport->loop;

	engine_advance(loop->now_ms - stack->last_tick_ms);
	stack->last_tick_ms = loop->now_ms;
	events_handle(stack, 0);
	paths_expire(&stack->paths, loop->now_ms);
	loop_schedule(loop, task, ENGINE_TICK_MS, tick);
}

static bool start_workers(struct userspace *stack, struct error *error)
{
	const struct worker_user user = { stack, events_take_report, events_worker_failed };

	for (unsigned i = 1; i < stack->paths.instance_count; i++) {
		stack->paths.instances[i].worker = worker_new(stack->transport, i, &user, error);
		if (!stack->paths.instances[i].worker)
			return false;
	}
	return true;
}

static bool userspace_init(struct sctp_transport *transport, struct error *error)
{
	struct userspace *stack = calloc(1, sizeof(*stack));

	if (!stack)
		return FAIL(error, "out of memory");
	transport->stack = stack;
	stack->transport = transport;
	stack->carriers = carriers_new(transport, arrivals_take, stack);
	if (!stack->carriers || !paths_init(&stack->paths, transport->config.workers,
					    &transport->counters[TRANSPORT_HANDSHAKES_DROPPED]))
		return FAIL(error, "out of memory");
	stack->engine_started = engine_start(&transport->config, events_take_output, stack, error);
	if (!stack->engine_started || !start_workers(stack, error))
		return false;
	if (!engine_has_timer_wheel())
		transport_log(
			transport, LEVEL_WARNING,
			"this usrsctp keeps its own timers, so idle peers cost more CPU time");
	stack->last_tick_ms = transport->loop->now_ms;
	loop_schedule(transport->loop, &stack->tick, ENGINE_TICK_MS, tick);
	endpoints_init(stack);
	return true;
}

static void userspace_free(struct sctp_transport *transport)
{
	struct userspace *stack = transport->stack;
	struct path *path;

	for (struct path_cursor cursor = { 0 }; (path = paths_next(&stack->paths, &cursor));)
		userspace_abort(stack, path);
	for (unsigned i = 1; i < stack->paths.instance_count; i++)
		worker_free(stack->paths.instances[i].worker);
	if (stack->engine_started)
		engine_stop();
	carriers_free(stack->carriers);
	endpoints_free(stack);
	loop_cancel(&stack->tick);
	paths_free(&stack->paths);
	free(stack);
}

static enum send_result userspace_send(struct sctp_transport *transport,
				       struct association *association, uint32_t ppid,
				       uint16_t stream, struct bytes message)
{
	return instance_send(association->channel, transport->loop, ppid, stream, message);
}

static void userspace_release(struct sctp_transport *transport, void *channel, bool gracefully)
{
	struct path *path = channel;

	path->association = NULL;
	if (!gracefully || !instance_shut_down(path))
		userspace_abort(transport->stack, path);
}

static bool userspace_is_idle(const struct sctp_transport *transport)
{
	const struct userspace *stack = transport->stack;

	for (unsigned i = 0; i < stack->paths.instance_count; i++) {
		if (stack->paths.instances[i].paths.live > stack->paths.instances[i].in_handshake)
			return false;
	}
	return true;
}

const struct stack_ops userspace_stack = {
	.init = userspace_init,
	.free = userspace_free,
	.prepare = endpoints_prepare,
	.listen = endpoints_listen,
	.dial = endpoints_dial,
	.send = userspace_send,
	.release = userspace_release,
	.is_idle = userspace_is_idle,
};
