/* Every transport but the kernel's: joins the carriers, the paths and the engine. */
#include <errno.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "host/base/sockets.h"
#include "host/sctp/engine.h"
#include "host/sctp/instance.h"
#include "host/sctp/packet.h"
#include "host/sctp/worker.h"

#define KERNEL_CHECK_MS 1000
#define WARNING_INTERVAL_MS 60000
#define FIRST_DIAL_PORT 1024
#define FIRST_DYNAMIC_PORT 49152

struct listener {
	struct list_node in_stack;
	struct carrier *carrier;
	uint16_t port;
	const struct transport_user *user;
	struct claim claim;
};

struct userspace {
	struct sctp_transport *transport;
	bool engine_started;
	bool shielding; /* the kernel's SCTP is loaded, and sees our packets */
	struct carriers *carriers;
	struct list listeners;
	struct paths paths;
	uint16_t last_dial_port;
	struct loop_task tick, check_kernel;
	uint64_t last_tick_ms, next_warning_ms;
};

static struct endpoint local_end(const struct carrier *carrier, uint16_t port)
{
	return (struct endpoint){ *carrier_address(carrier), port };
}

static void transmit(const struct userspace *stack, const struct path_key *key, struct bytes packet)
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

static void send_on_path(struct userspace *stack, struct path *path, struct bytes packet)
{
	if (packet_is_init(packet))
		path_set_tag(&stack->paths, path, load_be32(packet.data + PACKET_INITIATE_TAG));
	transmit(stack, &path->key, packet);
}

static struct path *own_path(const struct userspace *stack, uint16_t port)
{
	return pool_at(&stack->paths.instances[0].paths, port);
}

static void on_output(void *context, uint16_t port, struct bytes packet)
{
	struct path *path = own_path(context, port);

	if (path)
		send_on_path(context, path, packet);
}

/* A worker's own ABORT would come after the path has gone, or never. */
static void abort_path(struct userspace *stack, struct path *path)
{
	uint8_t packet[PACKET_MIN_SIZE];

	if (path->instance->worker && path->tag) {
		packet_make_reflected_abort(packet, path->tag);
		transmit(stack, &path->key, bytes_of(packet, sizeof(packet)));
	} else if (!path->instance->worker && !path->in_handshake) {
		engine_abort(path_virtual_port(path), path->stack_id, path->tag);
	}
	path_remove(path);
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
		abort_path(stack, path);
		return;
	}
	association_report_up(stack->transport, path->association,
			      (struct association_info){
				      .local = local_end(path->key.carrier, path->key.local_port),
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
		abort_path(stack, path);
	if (former)
		association_report_down(stack->transport, former, ASSOCIATION_RESTARTED);
	if (pool_find(paths, id))
		on_up(stack, path, event, tag);
}

static void on_end(struct userspace *stack, struct path *path, enum association_end end)
{
	struct association *association = path->association;

	if (end == ASSOCIATION_OVERFLOWED || end == ASSOCIATION_WORKER_FAILED)
		abort_path(stack, path);
	else
		path_remove(path);
	if (association)
		association_report_down(stack->transport, association, end);
}

static void on_data(struct userspace *stack, struct path *path, const struct engine_event *event)
{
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

/* The tag is that of the packet which caused the events. Only a packet brings a peer up. */
static void handle_events(struct userspace *stack, uint32_t tag)
{
	struct engine_event event;

	while (engine_next_event(&event)) {
		handle_event(stack, own_path(stack, event.port), &event, tag);
		free(event.data);
	}
}

static void on_report(void *context, unsigned worker, const struct record *report, uint8_t *data)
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
static void on_worker_failed(void *context, unsigned worker)
{
	struct userspace *stack = context;
	struct path *path;
	uint32_t cursor = 0;

	while ((path = pool_next(&stack->paths.instances[worker].paths, &cursor)))
		on_end(stack, path, ASSOCIATION_WORKER_FAILED);
}

static struct path *add_path(struct userspace *stack, const struct path_key *key,
			     const struct transport_user *user)
{
	struct paths *paths = &stack->paths;
	struct instance *instance = user->uses_workers && paths->instance_count > 1
					    ? paths_choose_worker(paths, key)
					    : &paths->instances[0];
	struct path *path = instance ? path_add(paths, instance, key) : NULL;

	if (path)
		path->user = user;
	return path;
}

static struct listener *find_listener(const struct userspace *stack, const struct carrier *carrier,
				      uint16_t port)
{
	list_for_each(listener, &stack->listeners, struct listener, in_stack) {
		if (listener->carrier == carrier && listener->port == port)
			return listener;
	}
	return NULL;
}

/* NULL if the packet has been dealt with. */
static struct path *path_for_stranger(struct userspace *stack, const struct path_key *key,
				      const struct listener *listener, struct bytes packet)
{
	uint8_t answer[PACKET_MIN_SIZE];
	struct path *path = NULL;

	if (!packet_is_init(packet)) {
		path = path_find_moved(&stack->paths, key, load_be32(packet.data + PACKET_TAG));
	} else if (listener && !stack->transport->closing) {
		path = add_path(stack, key, listener->user);
		if (path)
			path_start_handshake(&stack->paths, path, stack->transport->loop->now_ms);
	}
	/* Over raw IP, a port that we don't listen on may be another program's. */
	if (path || (!listener && transport_is_raw(stack->transport->config.kind)))
		return path;
	TRANSPORT_COUNT(stack->transport, STRAY_PACKETS);
	if (packet_answer_stray(packet, answer))
		transmit(stack, key, bytes_of(answer, sizeof(answer)));
	return NULL;
}

/* To a dialling link, such a peer seems merely silent. */
static void note_bad_packet(struct userspace *stack, const struct endpoint *from)
{
	uint64_t now_ms = stack->transport->loop->now_ms;

	TRANSPORT_COUNT(stack->transport, BAD_PACKETS);
	if (now_ms < stack->next_warning_ms)
		return;
	stack->next_warning_ms = now_ms + WARNING_INTERVAL_MS;
	transport_log(
		stack->transport, LEVEL_WARNING,
		"dropped a packet from %s with a wrong checksum or port: if that is a kernel's "
		"SCTP behind a veth or loopback, run 'ethtool -K DEV tx off' on its side",
		ip_text(&from->address).text);
}

static void on_packet(void *context, struct carrier *carrier, const struct endpoint *from,
		      uint8_t *packet, size_t size)
{
	struct userspace *stack = context;
	struct sctp_transport *transport = stack->transport;

	if (size < PACKET_MIN_SIZE) {
		TRANSPORT_COUNT(transport, BAD_PACKETS);
		return;
	}

	struct path_key key = { carrier, *from, load_be16(packet + PACKET_DESTINATION_PORT),
				load_be16(packet + PACKET_SOURCE_PORT) };
	struct path *path = path_find(&stack->paths, &key);
	const struct listener *listener =
		path ? NULL : find_listener(stack, carrier, key.local_port);
	uint32_t tag = load_be32(packet + PACKET_TAG);

	if (!packet_verify_checksum(packet, size) || key.peer_port == 0) {
		if (path || listener || !transport_is_raw(transport->config.kind))
			note_bad_packet(stack, from);
		return;
	}
	if (!path)
		path = path_for_stranger(stack, &key, listener, bytes_of(packet, size));
	else if (path->in_handshake && packet_is_init(bytes_of(packet, size)))
		path_start_handshake(&stack->paths, path, transport->loop->now_ms);
	if (!path)
		return;
	TRANSPORT_COUNT(transport, PACKETS_IN);
	if (transport->config.tap)
		transport->config.tap(transport->config.tap_context, false, &from->address,
				      carrier_address(carrier), bytes_of(packet, size));
	instance_input(path, packet, size);
	handle_events(stack, tag);
}

static void tick(struct loop_task *task)
{
	struct userspace *stack = container_of(task, struct userspace, tick);
	struct loop *loop = stack->transport->loop;

	engine_advance(loop->now_ms - stack->last_tick_ms);
	stack->last_tick_ms = loop->now_ms;
	handle_events(stack, 0);
	paths_expire(&stack->paths, loop->now_ms);
	loop_schedule(loop, task, ENGINE_TICK_MS, tick);
}

static void shield_late(struct userspace *stack, struct claim *claim, struct endpoint local)
{
	struct error error;

	if (!claim_shield(claim, &local, &error))
		transport_log(stack->transport, LEVEL_ERROR, "%s", error.text);
}

/* Any program can make the kernel load its SCTP, at any time. */
static void check_kernel(struct loop_task *task)
{
	struct userspace *stack = container_of(task, struct userspace, check_kernel);
	struct path *path;

	if (!kernel_sctp_is_loaded()) {
		loop_schedule(stack->transport->loop, task, KERNEL_CHECK_MS, check_kernel);
		return;
	}
	transport_log(stack->transport, LEVEL_INFO,
		      "the kernel's SCTP is loaded: keeping it from our ports");
	stack->shielding = true;
	list_for_each(listener, &stack->listeners, struct listener, in_stack)
		shield_late(stack, &listener->claim, local_end(listener->carrier, listener->port));
	for (struct path_cursor cursor = { 0 }; (path = paths_next(&stack->paths, &cursor));) {
		if (path->dialled)
			shield_late(stack, &path->claim,
				    local_end(path->key.carrier, path->key.local_port));
	}
}

static bool start_workers(struct userspace *stack, struct error *error)
{
	const struct worker_user user = { stack, on_report, on_worker_failed };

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
	stack->carriers = carriers_new(transport, on_packet, stack);
	if (!stack->carriers || !paths_init(&stack->paths, transport->config.workers,
					    &transport->counters[TRANSPORT_HANDSHAKES_DROPPED]))
		return FAIL(error, "out of memory");
	stack->engine_started = engine_start(&transport->config, on_output, stack, error);
	if (!stack->engine_started || !start_workers(stack, error))
		return false;
	if (!engine_has_timer_wheel())
		transport_log(
			transport, LEVEL_WARNING,
			"this usrsctp keeps its own timers, so idle peers cost more CPU time");
	stack->last_dial_port =
		FIRST_DYNAMIC_PORT + arc4random_uniform(UINT16_MAX - FIRST_DYNAMIC_PORT);
	stack->last_tick_ms = transport->loop->now_ms;
	loop_schedule(transport->loop, &stack->tick, ENGINE_TICK_MS, tick);
	if (transport_is_raw(transport->config.kind))
		check_kernel(&stack->check_kernel);
	return true;
}

static void userspace_free(struct sctp_transport *transport)
{
	struct userspace *stack = transport->stack;
	struct path *path;

	for (struct path_cursor cursor = { 0 }; (path = paths_next(&stack->paths, &cursor));)
		abort_path(stack, path);
	for (unsigned i = 1; i < stack->paths.instance_count; i++)
		worker_free(stack->paths.instances[i].worker);
	if (stack->engine_started)
		engine_stop();
	carriers_free(stack->carriers);
	list_for_each(listener, &stack->listeners, struct listener, in_stack) {
		claim_release(&listener->claim);
		free(listener);
	}
	loop_cancel(&stack->tick);
	loop_cancel(&stack->check_kernel);
	paths_free(&stack->paths);
	free(stack);
}

static bool userspace_prepare(struct sctp_transport *transport, const struct ip_address *address,
			      struct error *error)
{
	struct userspace *stack = transport->stack;

	return carrier_for(stack->carriers, address, error) != NULL;
}

static bool listen_on(struct userspace *stack, struct endpoint local,
		      const struct transport_user *user, struct error *error)
{
	struct carrier *carrier = carrier_for(stack->carriers, &local.address, error);

	if (!carrier)
		return false;
	if (find_listener(stack, carrier, local.port))
		return FAIL(error, "cannot listen on %s twice", endpoint_text(&local).text);

	struct listener *listener = calloc(1, sizeof(*listener));

	if (!listener)
		return FAIL(error, "out of memory");
	*listener = (struct listener){ .carrier = carrier, .port = local.port, .user = user };
	if (transport_is_raw(stack->transport->config.kind) &&
	    (!claim_lock(&listener->claim, &local, error) ||
	     (stack->shielding && !claim_shield(&listener->claim, &local, error)))) {
		claim_release(&listener->claim);
		free(listener);
		return false;
	}
	list_add(&stack->listeners, &listener->in_stack);
	return true;
}

static bool userspace_listen(struct sctp_transport *transport, const struct address_list *addresses,
			     uint16_t port, const struct transport_user *user, struct error *error)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		if (!listen_on(transport->stack, (struct endpoint){ addresses->items[i], port },
			       user, error))
			return false;
	}
	return true;
}

static struct carrier *carrier_to_dial_from(struct userspace *stack,
					    const struct transport_dial *dial, struct error *error)
{
	const struct ip_address *peer = &dial->peer_addresses.items[0];
	const struct address_list *locals = &dial->local_addresses;
	struct ip_address routed = { 0 };
	const struct ip_address *chosen = NULL;

	if (locals->count != 1 && socket_source_for(peer, &routed) && locals->count == 0)
		chosen = &routed;
	for (unsigned i = 0; i < locals->count; i++) {
		if (ip_is_v4(&locals->items[i]) == ip_is_v4(peer) &&
		    (!chosen || ip_equal(&locals->items[i], &routed)))
			chosen = &locals->items[i];
	}
	if (chosen)
		return carrier_for(stack->carriers, chosen, error);
	error_set(error, "no local address reaches %s", ip_text(peer).text);
	return NULL;
}

static bool choose_port(struct userspace *stack, struct path_key *key, struct error *error)
{
	for (unsigned tries = FIRST_DIAL_PORT; tries <= UINT16_MAX; tries++) {
		if (++stack->last_dial_port == 0)
			stack->last_dial_port = FIRST_DIAL_PORT;
		key->local_port = stack->last_dial_port;
		if (!path_find(&stack->paths, key) &&
		    !find_listener(stack, key->carrier, key->local_port))
			return true;
	}
	return FAIL(error, "no local port is free");
}

/* An association that is only shutting down makes way for its successor. */
static bool clear_port(struct userspace *stack, const struct path_key *key, struct error *error)
{
	struct path *path = path_find(&stack->paths, key);

	if (path && path->association)
		return FAIL(error, "local port %u is in use", key->local_port);
	if (path)
		abort_path(stack, path);
	return true;
}

static bool start_dial(struct userspace *stack, struct path *path, struct error *error)
{
	struct endpoint local = local_end(path->key.carrier, path->key.local_port);

	/* A port that another of our associations has shielded already refuses a second shield. */
	if (stack->shielding && !claim_shield(&path->claim, &local, error))
		transport_log(stack->transport, LEVEL_WARNING, "%s", error->text);
	return instance_dial(path) || FAIL(error, "cannot dial: %s", strerror(errno));
}

static bool userspace_dial(struct sctp_transport *transport, struct association *association,
			   const struct transport_dial *dial, struct error *error)
{
	struct userspace *stack = transport->stack;
	struct path_key key = {
		.carrier = carrier_to_dial_from(stack, dial, error),
		.remote.address = dial->peer_addresses.items[0],
		.local_port = dial->local_port,
		.peer_port = dial->peer_port,
	};

	if (transport->config.kind == TRANSPORT_UDP)
		key.remote.port = dial->peer_udp_port ? dial->peer_udp_port : SCTP_UDP_PORT;
	if (!key.carrier ||
	    !(key.local_port ? clear_port(stack, &key, error) : choose_port(stack, &key, error)))
		return false;

	struct path *path = add_path(stack, &key, association->user);

	if (!path)
		return FAIL(error, "no room for another association");
	path->dialled = true;
	if (!start_dial(stack, path, error)) {
		path_remove(path);
		return false;
	}
	path->association = association;
	association->channel = path;
	return true;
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
		abort_path(transport->stack, path);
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
	.prepare = userspace_prepare,
	.listen = userspace_listen,
	.dial = userspace_dial,
	.send = userspace_send,
	.release = userspace_release,
	.is_idle = userspace_is_idle,
};
