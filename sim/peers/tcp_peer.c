#include "sim/peers/tcp_peer.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "control/base/text.h"

#define RECEIVED_MAX (2 << 20)

static struct tcp_peer *peer_of(struct tcp_stream *stream)
{
	return container_of(stream, struct tcp_peer, stream);
}

static void on_connected(struct tcp_stream *stream)
{
	peer_of(stream)->is_up = true;
}

static void on_ended(struct tcp_stream *stream, int error)
{
	struct tcp_peer *peer = peer_of(stream);

	sim_fail(peer->sim, "%s: TCP with %s: %s", peer->name, endpoint_text(&stream->peer).text,
		 error ? strerror(error) : "the gateway closed it");
}

static void on_received(struct tcp_stream *stream, struct bytes octets)
{
	struct tcp_peer *peer = peer_of(stream);
	size_t at = 0, size;

	if (!octets.size || peer->received_size + octets.size > RECEIVED_MAX) {
		on_ended(stream, octets.size ? EMSGSIZE : 0);
		return;
	}
	memcpy(peer->received + peer->received_size, octets.data, octets.size);
	peer->received_size += octets.size;
	while ((size = peer->take(peer, bytes_of(peer->received + at, peer->received_size - at))))
		at += size;
	peer->received_size -= at;
	memmove(peer->received, peer->received + at, peer->received_size);
}

static const struct tcp_user user = { on_connected, on_received, on_ended };

static void on_caller(struct loop_watch *watch, uint32_t events)
{
	struct tcp_peer *peer = container_of(watch, struct tcp_peer, listener);
	struct endpoint caller;
	int fd = tcp_accept(watch->fd, &caller);

	(void)events;
	if (fd >= 0 && peer->is_up)
		close(fd);
	else if (fd >= 0)
		peer->is_up = tcp_open(&peer->stream, &peer->sim->loop, &user, fd, &caller);
}

bool tcp_peer_await(struct tcp_peer *peer, uint16_t port, const char *key)
{
	struct sim *sim = peer->sim;
	const struct endpoint local = { sim->options->core_address, port };
	struct error error;
	int fd = tcp_listen(&local, &error);

	if (fd < 0)
		return sim_fail(sim, "%s: %s", peer->name, error.text);
	peer->received = sim_allocate(1, RECEIVED_MAX);
	loop_watch(&sim->loop, &peer->listener, fd, EPOLLIN, on_caller);
	return SIM_AWAIT(sim, peer->is_up) ||
	       sim_fail(sim, "%s: the gateway did not dial; it needs %s: \"%s\"", peer->name, key,
			endpoint_text(&local).text);
}

bool tcp_peer_dial(struct tcp_peer *peer, const struct endpoint *gateway)
{
	struct sim *sim = peer->sim;

	peer->received = sim_allocate(1, RECEIVED_MAX);
	peer->stream.peer = *gateway;
	if (!tcp_dial(&peer->stream, &sim->loop, &user, &sim->options->core_address, gateway))
		on_ended(&peer->stream, errno);
	if (!SIM_AWAIT(sim, peer->is_up))
		on_ended(&peer->stream, ETIMEDOUT);
	return !sim->failed;
}

void tcp_peer_close(struct tcp_peer *peer)
{
	tcp_close(&peer->stream);
	if (peer->listener.handler) {
		loop_unwatch(&peer->sim->loop, &peer->listener);
		close(peer->listener.fd);
	}
	free(peer->received);
}
