#include "host/base/tcp.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#define READ_SIZE 16384 /* in one turn of the loop */
#define UNSENT_MAX (64 << 20)
#define BACKLOG 64
#define KEEPALIVE_IDLE_S 30
#define KEEPALIVE_INTERVAL_S 10
#define PATIENCE_MS 60000 /* with a peer that acknowledges or reads nothing */

static int close_keeping_errno(int fd)
{
	int error = errno;

	close(fd);
	errno = error;
	return -1;
}

static int open_socket(const struct ip_address *like, const struct endpoint *local)
{
	union socket_address address;
	int fd = socket(socket_family(like), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0 || !local)
		return fd;
	socket_set(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	if (bind(fd, &address.any, socket_address_from(&address, &local->address, local->port)) !=
	    0)
		return close_keeping_errno(fd);
	return fd;
}

int tcp_listen(const struct endpoint *local, struct error *error)
{
	int fd = open_socket(&local->address, local);

	if (fd >= 0 && listen(fd, BACKLOG) != 0)
		fd = close_keeping_errno(fd);
	if (fd < 0)
		socket_explain_bind(error, "TCP", local);
	return fd;
}

int tcp_accept(int listener, struct endpoint *peer)
{
	union socket_address address = { 0 };
	socklen_t size = sizeof(address);
	int fd = accept4(listener, &address.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);

	*peer = socket_address_endpoint(&address);
	return fd;
}

void tcp_close(struct tcp_stream *stream)
{
	if (!tcp_is_open(stream))
		return;
	loop_cancel(&stream->ending);
	loop_unwatch(stream->loop, &stream->watch);
	close(stream->watch.fd);
	free(stream->unsent);
	*stream = (struct tcp_stream){ .peer = stream->peer };
}

static void end(struct loop_task *task)
{
	struct tcp_stream *stream = container_of(task, struct tcp_stream, ending);
	const struct tcp_user *user = stream->user;
	int error = stream->error;

	tcp_close(stream);
	user->ended(stream, error);
}

static void end_soon(struct tcp_stream *stream, int error)
{
	stream->error = error;
	loop_schedule(stream->loop, &stream->ending, 0, end);
}

static bool would_block(void)
{
	return errno == EAGAIN || errno == EINTR;
}

static void flush(struct tcp_stream *stream)
{
	size_t size = stream->unsent_end - stream->unsent_start;
	ssize_t sent = size ? send(stream->watch.fd, stream->unsent + stream->unsent_start, size,
				   MSG_NOSIGNAL)
			    : 0;

	if (sent < 0 && !would_block()) {
		end_soon(stream, errno);
		return;
	}
	if (sent > 0)
		stream->unsent_start += sent;
	if (stream->unsent_start == stream->unsent_end)
		stream->unsent_start = stream->unsent_end = 0;
	if (stream->is_finishing && !stream->unsent_end)
		end_soon(stream, 0);
	loop_change(stream->loop, &stream->watch,
		    (stream->peer_has_finished ? 0 : EPOLLIN) |
			    (stream->unsent_end ? EPOLLOUT : 0));
}

static bool make_room(struct tcp_stream *stream, size_t more)
{
	size_t kept = stream->unsent_end - stream->unsent_start;

	if (stream->unsent_end + more <= stream->unsent_room)
		return true;

	uint8_t *unsent = kept + more <= UNSENT_MAX ? malloc(2 * (kept + more)) : NULL;

	if (!unsent)
		return false;
	if (kept)
		memcpy(unsent, stream->unsent + stream->unsent_start, kept);
	free(stream->unsent);
	stream->unsent = unsent;
	stream->unsent_start = 0;
	stream->unsent_end = kept;
	stream->unsent_room = 2 * (kept + more);
	return true;
}

static bool is_usable(const struct tcp_stream *stream)
{
	return tcp_is_open(stream) && !loop_is_scheduled(&stream->ending);
}

void tcp_send(struct tcp_stream *stream, struct bytes octets)
{
	if (!is_usable(stream) || !octets.size)
		return;
	if (!make_room(stream, octets.size)) {
		end_soon(stream, ENOBUFS);
		return;
	}
	memcpy(stream->unsent + stream->unsent_end, octets.data, octets.size);
	stream->unsent_end += octets.size;
	flush(stream);
}

void tcp_finish(struct tcp_stream *stream)
{
	stream->is_finishing = true;
	if (is_usable(stream))
		flush(stream);
}

static void receive(struct tcp_stream *stream)
{
	uint8_t octets[READ_SIZE];
	ssize_t size = recv(stream->watch.fd, octets, sizeof(octets), 0);

	if (size < 0) {
		if (!would_block())
			end_soon(stream, errno);
		return;
	}
	if (size == 0) {
		stream->peer_has_finished = true;
		flush(stream);
	}
	if (!stream->is_finishing)
		stream->user->received(stream, bytes_of(octets, size));
}

static int pending_error(const struct tcp_stream *stream)
{
	int error = 0;
	socklen_t size = sizeof(error);

	getsockopt(stream->watch.fd, SOL_SOCKET, SO_ERROR, &error, &size);
	return error ? error : ECONNRESET;
}

static void on_ready(struct loop_watch *watch, uint32_t events)
{
	struct tcp_stream *stream = container_of(watch, struct tcp_stream, watch);
	bool is_broken = events & (EPOLLERR | EPOLLHUP);

	if (!is_usable(stream))
		return;
	/* What came before a reset is still read. */
	if (is_broken && (stream->is_dialling || stream->peer_has_finished)) {
		end_soon(stream, pending_error(stream));
	} else if (stream->is_dialling) {
		stream->is_dialling = false;
		flush(stream);
		stream->user->connected(stream);
	} else {
		if (events & EPOLLOUT && !is_broken)
			flush(stream);
		if (events & EPOLLIN || is_broken)
			receive(stream);
	}
}

bool tcp_open(struct tcp_stream *stream, struct loop *loop, const struct tcp_user *user, int fd,
	      const struct endpoint *peer)
{
	*stream = (struct tcp_stream){ .loop = loop, .peer = *peer };
	socket_set(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	socket_set(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
	socket_set(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S);
	socket_set(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL_S);
	socket_set(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, PATIENCE_MS);
	if (loop_watch(loop, &stream->watch, fd, EPOLLIN | EPOLLOUT, on_ready))
		stream->user = user;
	else
		close_keeping_errno(fd);
	return tcp_is_open(stream);
}

bool tcp_dial(struct tcp_stream *stream, struct loop *loop, const struct tcp_user *user,
	      const struct ip_address *local, const struct endpoint *peer)
{
	union socket_address address;
	socklen_t size = socket_address_from(&address, &peer->address, peer->port);
	int fd = open_socket(&peer->address, local ? &(struct endpoint){ *local, 0 } : NULL);

	if (fd >= 0 && connect(fd, &address.any, size) != 0 && errno != EINPROGRESS)
		fd = close_keeping_errno(fd);
	stream->is_dialling = fd >= 0 && tcp_open(stream, loop, user, fd, peer);
	return stream->is_dialling;
}
