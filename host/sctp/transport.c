#include "host/sctp/transport.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "host/sctp/stack.h"

const struct counter_info transport_counter_table[TRANSPORT_COUNTER_COUNT] = {
#define X(id, name, meaning) [TRANSPORT_##id] = { name, meaning },
	TRANSPORT_COUNTERS(X)
#undef X
};

const char *const transport_names[] = { "raw", "udp", "kernel", "af_xdp", "dpdk", NULL };

const char *association_end_text(enum association_end end)
{
	static const char *const texts[] = {
		[ASSOCIATION_SHUT_DOWN] = "shut down by the peer",
		[ASSOCIATION_LOST] = "aborted by the peer, or timed out",
		[ASSOCIATION_RESTARTED] = "restarted by the peer",
		[ASSOCIATION_OVERFLOWED] = "the peer does not take what is queued for it",
		[ASSOCIATION_NOT_ESTABLISHED] = "the peer refuses or does not answer",
		[ASSOCIATION_WORKER_FAILED] = "its SCTP worker failed",
	};

	return texts[end];
}

struct transport_config transport_defaults(enum transport_kind kind)
{
	/* The timers are those of RFC 9260 16, but for a lost peer being noticed sooner. */
	return (struct transport_config){
		.kind = kind,
		.udp_port = SCTP_UDP_PORT,
		.max_associations = USRSCTP_MAX_ASSOCIATIONS,
		.heartbeat_ms = SECONDS(30),
		.rto_initial_ms = SECONDS(1),
		.rto_min_ms = SECONDS(1),
		.rto_max_ms = SECONDS(10),
		.max_retransmissions = 5,
		.dial_interval_ms = SECONDS(1),
	};
}

uint32_t transport_workers_for(uint32_t associations)
{
	/* Peers don't spread quite evenly, and associations that are shutting down count too. */
	const uint32_t share = USRSCTP_MAX_ASSOCIATIONS / 5 * 4;

	return (associations + share - 1) / share;
}

void transport_log(const struct sctp_transport *transport, enum log_level level, const char *format,
		   ...)
{
	char line[1024];
	va_list arguments;

	if (!transport->config.log)
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	transport->config.log(transport->config.log_context, level, line);
}

struct sctp_transport *transport_new(struct loop *loop, const struct transport_config *config,
				     struct error *error)
{
	struct sctp_transport *transport = calloc(1, sizeof(*transport));

	error_set(error, "out of memory");
	if (!transport)
		return NULL;
	transport->loop = loop;
	transport->config = *config;
	transport->ops = config->kind == TRANSPORT_KERNEL ? &kernel_stack : &userspace_stack;
	if (!pool_init(&transport->associations, sizeof(struct association),
		       config->max_associations, 32) ||
	    !transport->ops->init(transport, error)) {
		transport_free(transport);
		return NULL;
	}
	return transport;
}

void transport_free(struct sctp_transport *transport)
{
	if (!transport)
		return;
	if (transport->stack)
		transport->ops->free(transport);
	loop_cancel(&transport->end_overflowed);
	pool_free(&transport->associations);
	free(transport);
}

static struct association *find(const struct sctp_transport *transport, association_id id)
{
	return id > UINT32_MAX ? NULL : pool_find(&transport->associations, id);
}

static struct association *take(struct sctp_transport *transport, const struct transport_user *user)
{
	uint32_t id;
	struct association *association =
		transport->closing ? NULL : pool_take(&transport->associations, &id);

	if (association) {
		association->id = id;
		association->user = user;
	}
	return association;
}

static void give_back(struct sctp_transport *transport, struct association *association)
{
	list_remove(&association->in_overflowed);
	pool_give_back(&transport->associations, association->id);
}

bool transport_prepare(struct sctp_transport *transport, const struct address_list *addresses,
		       struct error *error)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		if (!transport->ops->prepare(transport, &addresses->items[i], error))
			return false;
	}
	return true;
}

bool transport_listen(struct sctp_transport *transport, const struct address_list *addresses,
		      uint16_t port, const struct transport_user *user, struct error *error)
{
	return transport->ops->listen(transport, addresses, port, user, error);
}

association_id transport_dial(struct sctp_transport *transport, const struct transport_dial *dial,
			      const struct transport_user *user, struct error *error)
{
	struct association *association = take(transport, user);

	if (!association) {
		error_set(error, "no room for another association");
		return 0;
	}
	association->dialled = true;
	association->tag = dial->tag;
	if (!transport->ops->dial(transport, association, dial, error)) {
		give_back(transport, association);
		return 0;
	}
	return association->id;
}

static void end_overflowed(struct loop_task *task)
{
	struct sctp_transport *transport =
		container_of(task, struct sctp_transport, end_overflowed);
	struct association *association;

	while ((association =
			list_first(&transport->overflowed, struct association, in_overflowed))) {
		transport->ops->release(transport, association->channel, false);
		association_report_down(transport, association, ASSOCIATION_OVERFLOWED);
	}
}

bool transport_send(struct sctp_transport *transport, association_id id, uint32_t ppid,
		    uint16_t stream, struct bytes message)
{
	struct association *association = find(transport, id);

	/* After one message is lost, no later one may get through. */
	if (!association || !association->up || list_is_linked(&association->in_overflowed) ||
	    message.size == 0)
		return false;

	enum send_result result = transport->ops->send(
		transport, association, ppid, stream % association->outbound_streams, message);

	if (result == SEND_QUEUED)
		TRANSPORT_COUNT(transport, MESSAGES_OUT);
	if (result == SEND_FULL) {
		TRANSPORT_COUNT(transport, OVERFLOWS);
		list_add(&transport->overflowed, &association->in_overflowed);
		loop_schedule(transport->loop, &transport->end_overflowed, 0, end_overflowed);
	}
	return result == SEND_QUEUED;
}

static void release(struct sctp_transport *transport, association_id id, bool gracefully)
{
	struct association *association = find(transport, id);

	if (!association)
		return;
	transport->ops->release(transport, association->channel,
				gracefully && association->up &&
					!list_is_linked(&association->in_overflowed));
	give_back(transport, association);
}

void transport_close(struct sctp_transport *transport, association_id id)
{
	release(transport, id, true);
}

void transport_abort(struct sctp_transport *transport, association_id id)
{
	release(transport, id, false);
}

void transport_close_all(struct sctp_transport *transport)
{
	struct association *association;
	uint32_t cursor = 0;

	transport->closing = true;
	while ((association = pool_next(&transport->associations, &cursor)))
		transport_close(transport, association->id);
}

bool transport_is_idle(const struct sctp_transport *transport)
{
	return transport->ops->is_idle(transport);
}

const uint64_t *transport_counters(const struct sctp_transport *transport)
{
	return transport->counters;
}

struct association *association_accept(struct sctp_transport *transport,
				       const struct transport_user *user, void *channel)
{
	bool has_room = transport->associations.live + transport->config.kept_for_dials <
			transport->config.max_associations;
	struct association *association = has_room ? take(transport, user) : NULL;

	if (association)
		association->channel = channel;
	else
		TRANSPORT_COUNT(transport, REFUSED);
	return association;
}

void association_report_up(struct sctp_transport *transport, struct association *association,
			   struct association_info info)
{
	const struct transport_user *user = association->user;

	info.id = association->id;
	association->up = true;
	association->peer = info.peer;
	association->outbound_streams = info.outbound_streams;
	if (user->up(user->context, &info, &association->tag)) {
		TRANSPORT_COUNT(transport, UP);
		return;
	}
	TRANSPORT_COUNT(transport, REFUSED);
	transport_abort(transport, info.id);
}

void association_report_message(struct sctp_transport *transport, struct association *association,
				uint32_t ppid, uint16_t stream, struct bytes message)
{
	const struct transport_user *user = association->user;

	if (message.size > MESSAGE_MAX) {
		TRANSPORT_COUNT(transport, OVERSIZE);
		return;
	}
	TRANSPORT_COUNT(transport, MESSAGES_IN);
	user->message(user->context, association->tag, ppid, stream, message);
}

void association_report_down(struct sctp_transport *transport, struct association *association,
			     enum association_end end)
{
	const struct transport_user *user = association->user;
	uintptr_t tag = association->tag;
	bool known_to_user = association->up || association->dialled;

	if (!association->up)
		end = ASSOCIATION_NOT_ESTABLISHED;
	if (end == ASSOCIATION_LOST)
		TRANSPORT_COUNT(transport, LOST);
	if (end == ASSOCIATION_RESTARTED)
		TRANSPORT_COUNT(transport, RESTARTS);
	/* Whoever dialled has a name for the peer, and tells of it. */
	if (association->up && !association->dialled)
		transport_log(transport, end == ASSOCIATION_OVERFLOWED ? LEVEL_WARNING : LEVEL_INFO,
			      "association with %s ended: %s",
			      endpoint_text(&association->peer).text, association_end_text(end));
	give_back(transport, association);
	if (known_to_user)
		user->down(user->context, tag, end);
}
