/* The kernel transport: a socket for each association (RFC 6458 4), with multihoming. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/sctp/kernel_socket.h"

#define READS_PER_TURN 32
#define ACCEPTS_PER_TURN 32
#define ACCEPT_PAUSE_MS 100
#define SWEEP_MS 1000
#define SPARE_DESCRIPTORS 256

struct kernel {
	struct sctp_transport *transport;
	struct list listeners, channels, closing, dead;
	struct loop_task resume_accepting, sweep, bury;
	uint8_t buffer[MESSAGE_MAX + 1];
};

struct listener {
	struct list_node in_stack;
	struct kernel *stack;
	struct loop_watch watch;
	const struct transport_user *user;
};

struct channel {
	struct list_node in_stack;
	struct kernel *stack;
	struct loop_watch watch;	   /* its descriptor is -1 once the channel is dead */
	const struct transport_user *user; /* of the listener; NULL if dialled */
	struct association *association;   /* NULL while it shuts down */
	uint64_t abort_at_ms;		   /* if it has not shut down by then */
	uint8_t *partial;		   /* the start of a message that comes in parts */
	size_t partial_size;		   /* may exceed MESSAGE_MAX; only that much is kept */
};

static void move_to(struct list *list, struct channel *channel)
{
	list_remove(&channel->in_stack);
	list_add(list, &channel->in_stack);
}

static void bury(struct loop_task *task)
{
	struct kernel *stack = container_of(task, struct kernel, bury);

	list_for_each(channel, &stack->dead, struct channel, in_stack) {
		free(channel->partial);
		free(channel);
	}
	stack->dead = (struct list){ 0 };
}

/* Aborts what is left of the association. The memory stays while a handler may be using it. */
static void kill_channel(struct channel *channel)
{
	struct kernel *stack = channel->stack;

	loop_unwatch(stack->transport->loop, &channel->watch);
	kernel_socket_abort(channel->watch.fd);
	channel->watch.fd = -1;
	channel->association = NULL;
	move_to(&stack->dead, channel);
	loop_schedule(stack->transport->loop, &stack->bury, 0, bury);
}

static void end_channel(struct channel *channel, enum association_end end)
{
	struct association *association = channel->association;

	kill_channel(channel);
	if (association)
		association_report_down(channel->stack->transport, association, end);
}

static void report_up(struct channel *channel)
{
	struct association_info info;

	if (kernel_socket_describe(channel->watch.fd, &info))
		association_report_up(channel->stack->transport, channel->association, info);
	else
		end_channel(channel, ASSOCIATION_LOST);
}

static void accept_channel(struct channel *channel)
{
	channel->association =
		association_accept(channel->stack->transport, channel->user, channel);
	if (channel->association)
		report_up(channel);
	else
		kill_channel(channel);
}

/* The kernel has dropped what was queued for the peer's former self. */
static void on_restart(struct channel *channel)
{
	struct association *former = channel->association;

	if (!channel->user || !former) {
		end_channel(channel, ASSOCIATION_RESTARTED);
		return;
	}
	channel->association = NULL;
	channel->partial_size = 0;
	association_report_down(channel->stack->transport, former, ASSOCIATION_RESTARTED);
	accept_channel(channel);
}

static void deliver(struct channel *channel, const struct kernel_input *input, struct bytes message)
{
	if (channel->association && channel->association->up)
		association_report_message(channel->stack->transport, channel->association,
					   input->ppid, input->stream, message);
}

static void on_data(struct channel *channel, const struct kernel_input *input)
{
	const uint8_t *data = channel->stack->buffer;
	size_t before = channel->partial_size, size = before + input->size;

	if (input->ends_message && before == 0) {
		deliver(channel, input, bytes_of(data, size));
		return;
	}
	if (!channel->partial && !(channel->partial = malloc(MESSAGE_MAX))) {
		end_channel(channel, ASSOCIATION_LOST);
		return;
	}
	if (size <= MESSAGE_MAX)
		memcpy(channel->partial + before, data, input->size);
	channel->partial_size = input->ends_message ? 0 : size;
	/* One that is too long is counted, and not read. */
	if (input->ends_message)
		deliver(channel, input, bytes_of(channel->partial, size));
}

static void on_readable(struct loop_watch *watch, uint32_t events)
{
	struct channel *channel = container_of(watch, struct channel, watch);
	uint8_t *buffer = channel->stack->buffer;

	(void)events;
	for (unsigned i = 0; i < READS_PER_TURN && watch->fd >= 0; i++) {
		struct kernel_input input = kernel_socket_read(watch->fd, buffer, MESSAGE_MAX + 1);

		if (input.type == KERNEL_NOTHING)
			return;
		if (input.type == KERNEL_DATA)
			on_data(channel, &input);
		else if (input.type == KERNEL_UP && channel->association &&
			 !channel->association->up)
			report_up(channel);
		else if (input.type == KERNEL_RESTART)
			on_restart(channel);
		else if (input.type == KERNEL_SHUT_DOWN)
			end_channel(channel, ASSOCIATION_SHUT_DOWN);
		else if (input.type == KERNEL_LOST)
			end_channel(channel, ASSOCIATION_LOST);
	}
}

/* Takes the descriptor. */
static struct channel *add_channel(struct kernel *stack, int fd)
{
	struct channel *channel = calloc(1, sizeof(*channel));

	if (!channel ||
	    !loop_watch(stack->transport->loop, &channel->watch, fd, EPOLLIN, on_readable)) {
		kernel_socket_abort(fd);
		free(channel);
		return NULL;
	}
	channel->stack = stack;
	list_add(&stack->channels, &channel->in_stack);
	return channel;
}

static void resume_accepting(struct loop_task *task)
{
	struct kernel *stack = container_of(task, struct kernel, resume_accepting);

	list_for_each(listener, &stack->listeners, struct listener, in_stack)
		loop_change(stack->transport->loop, &listener->watch, EPOLLIN);
}

static void on_connection(struct loop_watch *watch, uint32_t events)
{
	struct listener *listener = container_of(watch, struct listener, watch);
	struct kernel *stack = listener->stack;
	int fd = 0;

	(void)events;
	for (unsigned i = 0; i < ACCEPTS_PER_TURN && fd >= 0; i++) {
		fd = accept4(watch->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

		struct channel *channel = fd >= 0 ? add_channel(stack, fd) : NULL;

		if (channel) {
			channel->user = listener->user;
			accept_channel(channel);
		}
	}
	if (fd < 0 && (errno == EMFILE || errno == ENFILE)) {
		transport_log(stack->transport, LEVEL_ERROR,
			      "cannot accept an association: raise the limit on open files");
		loop_change(stack->transport->loop, watch, 0);
		loop_schedule(stack->transport->loop, &stack->resume_accepting, ACCEPT_PAUSE_MS,
			      resume_accepting);
	}
}

static bool kernel_init(struct sctp_transport *transport, struct error *error)
{
	uint64_t descriptors = raise_descriptor_limit();

	if (!kernel_socket_is_supported(error))
		return false;

	struct kernel *stack = calloc(1, sizeof(*stack));

	if (!stack)
		return FAIL(error, "out of memory");
	transport->stack = stack;
	stack->transport = transport;
	if (descriptors < transport->config.max_associations + SPARE_DESCRIPTORS)
		transport_log(transport, LEVEL_WARNING,
			      "the limit of %u open files is too low for %u associations: raise it "
			      "(ulimit -n, LimitNOFILE)",
			      (unsigned)descriptors, transport->config.max_associations);
	return true;
}

static void kernel_free(struct sctp_transport *transport)
{
	struct kernel *stack = transport->stack;

	list_for_each(channel, &stack->channels, struct channel, in_stack)
		kill_channel(channel);
	list_for_each(channel, &stack->closing, struct channel, in_stack)
		kill_channel(channel);
	bury(&stack->bury);
	list_for_each(listener, &stack->listeners, struct listener, in_stack) {
		loop_unwatch(transport->loop, &listener->watch);
		close(listener->watch.fd);
		free(listener);
	}
	loop_cancel(&stack->resume_accepting);
	loop_cancel(&stack->sweep);
	loop_cancel(&stack->bury);
	free(stack);
}

static bool kernel_prepare(struct sctp_transport *transport, const struct ip_address *address,
			   struct error *error)
{
	const struct transport_user nobody = { .streams = 1 };
	int fd = kernel_socket_open(&transport->config, &nobody, socket_family(address),
				    &(struct address_list){ 1, { *address } }, 0, error);

	return fd >= 0 && close(fd) == 0;
}

static bool kernel_listen(struct sctp_transport *transport, const struct address_list *addresses,
			  uint16_t port, const struct transport_user *user, struct error *error)
{
	struct kernel *stack = transport->stack;
	int fd = kernel_socket_open(&transport->config, user, kernel_socket_family(addresses),
				    addresses, port, error);

	if (fd < 0)
		return false;

	struct listener *listener = calloc(1, sizeof(*listener));

	if (!listener || listen(fd, SOMAXCONN) != 0 ||
	    !loop_watch(transport->loop, &listener->watch, fd, EPOLLIN, on_connection)) {
		socket_explain_bind(error, "SCTP", &(struct endpoint){ addresses->items[0], port });
		free(listener);
		close(fd);
		return false;
	}
	listener->stack = stack;
	listener->user = user;
	list_add(&stack->listeners, &listener->in_stack);
	return true;
}

static bool kernel_dial(struct sctp_transport *transport, struct association *association,
			const struct transport_dial *dial, struct error *error)
{
	int fd = kernel_socket_dial(&transport->config, association->user, dial, error);

	if (fd < 0)
		return false;

	struct channel *channel = add_channel(transport->stack, fd);

	if (!channel)
		return FAIL(error, "out of memory");
	channel->association = association;
	association->channel = channel;
	return true;
}

static enum send_result kernel_send(struct sctp_transport *transport,
				    struct association *association, uint32_t ppid, uint16_t stream,
				    struct bytes message)
{
	const struct channel *channel = association->channel;

	(void)transport;
	if (kernel_socket_send(channel->watch.fd, ppid, stream, message))
		return SEND_QUEUED;
	return errno == EAGAIN || errno == ENOMEM || errno == ENOBUFS || errno == EMSGSIZE
		       ? SEND_FULL
		       : SEND_ENDING;
}

static void sweep(struct loop_task *task)
{
	struct kernel *stack = container_of(task, struct kernel, sweep);
	struct loop *loop = stack->transport->loop;

	list_for_each(channel, &stack->closing, struct channel, in_stack) {
		if (channel->abort_at_ms <= loop->now_ms)
			kill_channel(channel);
	}
	if (stack->closing.first)
		loop_schedule(loop, task, SWEEP_MS, sweep);
}

/* close() would abort if anything is unread, so the socket is kept until the peer has agreed. */
static void kernel_release(struct sctp_transport *transport, void *released, bool gracefully)
{
	struct kernel *stack = transport->stack;
	struct channel *channel = released;

	channel->association = NULL;
	if (!gracefully || shutdown(channel->watch.fd, SHUT_WR) != 0) {
		kill_channel(channel);
		return;
	}
	channel->abort_at_ms = transport->loop->now_ms + SHUTDOWN_GUARD_MS;
	move_to(&stack->closing, channel);
	if (!loop_is_scheduled(&stack->sweep))
		loop_schedule(transport->loop, &stack->sweep, SWEEP_MS, sweep);
}

static bool kernel_is_idle(const struct sctp_transport *transport)
{
	const struct kernel *stack = transport->stack;

	return !stack->channels.first && !stack->closing.first;
}

const struct stack_ops kernel_stack = {
	.init = kernel_init,
	.free = kernel_free,
	.prepare = kernel_prepare,
	.listen = kernel_listen,
	.dial = kernel_dial,
	.send = kernel_send,
	.release = kernel_release,
	.is_idle = kernel_is_idle,
};
