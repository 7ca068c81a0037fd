/* The local ends of associations: listening, dialling, and keeping the kernel from their ports. */
#include <errno.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "host/base/sockets.h"
#include "host/sctp/instance.h"
#include "host/sctp/userspace.h"

#define KERNEL_CHECK_MS 1000
#define FIRST_DIAL_PORT 1024
#define FIRST_DYNAMIC_PORT 49152

struct path *endpoints_add_path(struct userspace *stack, const struct path_key *key,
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

struct listener *endpoints_find_listener(const struct userspace *stack,
					 const struct carrier *carrier, uint16_t port)
{
	list_for_each(listener, &stack->listeners, struct listener, in_stack) {
		if (listener->carrier == carrier && listener->port == port)
			return listener;
	}
	return NULL;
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
		shield_late(stack, &listener->claim,
			    carrier_endpoint(listener->carrier, listener->port));
	for (struct path_cursor cursor = { 0 }; (path = paths_next(&stack->paths, &cursor));) {
		if (path->dialled)
			shield_late(stack, &path->claim,
				    carrier_endpoint(path->key.carrier, path->key.local_port));
	}
}

void endpoints_init(struct userspace *stack)
{
	stack->last_dial_port =
		FIRST_DYNAMIC_PORT + arc4random_uniform(UINT16_MAX - FIRST_DYNAMIC_PORT);
	if (transport_is_raw(stack->transport->config.kind))
		check_kernel(&stack->check_kernel);
}

void endpoints_free(struct userspace *stack)
{
	list_for_each(listener, &stack->listeners, struct listener, in_stack) {
		claim_release(&listener->claim);
		free(listener);
	}
	loop_cancel(&stack->check_kernel);
}

bool endpoints_prepare(struct sctp_transport *transport, const struct ip_address *address,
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
	if (endpoints_find_listener(stack, carrier, local.port))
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
	filter_open_port(carrier_filter(carrier), local.port);
	list_add(&stack->listeners, &listener->in_stack);
	return true;
}

bool endpoints_listen(struct sctp_transport *transport, const struct address_list *addresses,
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
		    !endpoints_find_listener(stack, key->carrier, key->local_port))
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
		userspace_abort(stack, path);
	return true;
}

static bool start_dial(struct userspace *stack, struct path *path, struct error *error)
{
	struct endpoint local = carrier_endpoint(path->key.carrier, path->key.local_port);

	/* A port that another of our associations has shielded already refuses a second shield. */
	if (stack->shielding && !claim_shield(&path->claim, &local, error))
		transport_log(stack->transport, LEVEL_WARNING, "%s", error->text);
	return instance_dial(path) || FAIL(error, "cannot dial: %s", strerror(errno));
}

bool endpoints_dial(struct sctp_transport *transport, struct association *association,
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

	struct path *path = endpoints_add_path(stack, &key, association->user);

	if (!path)
		return FAIL(error, "no room for another association");
	path->dialled = true;
	filter_open_port(carrier_filter(key.carrier), key.local_port);
	if (!start_dial(stack, path, error)) {
		path_remove(path);
		return false;
	}
	path->association = association;
	association->channel = path;
	return true;
}
