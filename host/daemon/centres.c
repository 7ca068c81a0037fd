#include "host/daemon/centres.h"

#include <errno.h>
#include <unistd.h>

#include "control/base/text.h"
#include "host/daemon/daemon.h"

static loop_task_handler dial;

static struct centre_stream *item_of(struct tcp_stream *stream)
{
	return container_of(stream, struct centre_stream, stream);
}

static unsigned index_of(const struct centre_stream *item)
{
	return item - item->owner->items;
}

static void on_connected(struct tcp_stream *stream)
{
	struct centre_stream *item = item_of(stream);
	struct daemon *daemon = item->owner->daemon;

	if (index_of(item) == DIALLED_CENTRE)
		item->owner->last_dial_error = 0;
	socket_set_dscp(stream->watch.fd, socket_family(&stream->peer.address),
			daemon->config->sctp.dscp);
	item->is_known_to_control = true;
	gateway_centre_up(daemon->gateway, index_of(item), &stream->peer);
}

static void on_received(struct tcp_stream *stream, struct bytes octets)
{
	struct centre_stream *item = item_of(stream);

	gateway_centre_data(item->owner->daemon->gateway, index_of(item), octets);
}

static void dial_later(struct centres *centres, int error)
{
	struct daemon *daemon = centres->daemon;

	if (error && error != centres->last_dial_error)
		DAEMON_LOG(daemon, WARNING, SABP, "%s: cannot reach the broadcast centre: %s",
			   endpoint_text(&daemon->config->cell_broadcast.connect).text,
			   strerror(error));
	centres->last_dial_error = error;
	loop_schedule(&daemon->loop, &centres->redial,
		      daemon->config->settings.tunables[TUNABLE_BROADCAST_REDIAL], dial);
}

static void on_ended(struct tcp_stream *stream, int error)
{
	struct centre_stream *item = item_of(stream);

	if (item->is_known_to_control)
		gateway_centre_down(item->owner->daemon->gateway, index_of(item));
	item->is_known_to_control = false;
	if (index_of(item) == DIALLED_CENTRE)
		dial_later(item->owner, error);
}

static const struct tcp_user user = { on_connected, on_received, on_ended };

/* A centre knows an RNC by its address, so we dial from the one that we listen on. */
static void dial(struct loop_task *task)
{
	struct centres *centres = container_of(task, struct centres, redial);
	const struct broadcast_config *config = &centres->daemon->config->cell_broadcast;
	const struct ip_address *local = &config->listen.address;
	bool can_bind =
		config->listen.port && ip_is_v4(local) == ip_is_v4(&config->connect.address);

	if (!tcp_dial(&centres->items[DIALLED_CENTRE].stream, &centres->daemon->loop, &user,
		      can_bind ? local : NULL, &config->connect))
		dial_later(centres, errno);
}

static struct tcp_stream *free_stream(struct centres *centres)
{
	for (unsigned i = 0; i < MAX_CENTRES; i++) {
		if (i != DIALLED_CENTRE && !tcp_is_open(&centres->items[i].stream))
			return &centres->items[i].stream;
	}
	return NULL;
}

static void on_caller(struct loop_watch *watch, uint32_t events)
{
	struct centres *centres = container_of(watch, struct centres, listener);
	struct daemon *daemon = centres->daemon;
	const struct address_list *allowed = &daemon->config->cell_broadcast.allow;
	struct tcp_stream *stream = free_stream(centres);
	struct endpoint peer;
	int fd = tcp_accept(watch->fd, &peer);

	(void)events;
	if (fd < 0)
		return;
	if (stream && (!allowed->count || address_list_has(allowed, &peer.address))) {
		if (tcp_open(stream, &daemon->loop, &user, fd, &peer))
			on_connected(stream);
		return;
	}
	COUNT(gateway_runtime(daemon->gateway), SABP_CONNECTIONS_REFUSED);
	DAEMON_LOG(daemon, WARNING, SABP, "%s: refused: %s", endpoint_text(&peer).text,
		   stream ? "it is not in cell_broadcast.allow" : "too many connections are open");
	close(fd);
}

bool centres_open(struct daemon *daemon, struct error *error)
{
	const struct broadcast_config *config = &daemon->config->cell_broadcast;
	struct centres *centres = &daemon->centres;

	centres->daemon = daemon;
	for (unsigned i = 0; i < MAX_CENTRES; i++)
		centres->items[i].owner = centres;
	if (config->connect.port)
		loop_schedule(&daemon->loop, &centres->redial, 0, dial);
	if (!config->listen.port)
		return true;

	int fd = tcp_listen(&config->listen, error);

	return fd >= 0 && (loop_watch(&daemon->loop, &centres->listener, fd, EPOLLIN, on_caller) ||
			   FAIL(error, "cannot watch the socket: %s", strerror(errno)));
}

void centres_close(struct centres *centres)
{
	loop_cancel(&centres->redial);
	for (unsigned i = 0; i < MAX_CENTRES; i++)
		tcp_close(&centres->items[i].stream);
	if (centres->listener.handler)
		close(centres->listener.fd);
}

void centres_send(void *context, unsigned index, struct bytes message)
{
	struct daemon *daemon = context;

	tcp_send(&daemon->centres.items[index].stream, message);
}

void centres_finish(void *context, unsigned index)
{
	struct daemon *daemon = context;

	daemon->centres.items[index].is_known_to_control = false;
	tcp_finish(&daemon->centres.items[index].stream);
}
