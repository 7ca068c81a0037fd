#include "sim/media/udp.h"

#include <errno.h>
#include <unistd.h>

#include "control/base/text.h"
#include "host/base/sockets.h"
#include "sim/base/capture.h"

#define FIRST_RTP_PORT 16384
#define RECEIVE_BATCH 32
#define RECEIVE_BUFFER_SIZE (8 << 20)

void udp_drain(struct udp_port *port)
{
	static uint8_t buffers[RECEIVE_BATCH][UDP_DATAGRAM_MAX];
	union socket_address sources[RECEIVE_BATCH];
	struct mmsghdr headers[RECEIVE_BATCH];
	struct iovec vectors[RECEIVE_BATCH];
	int count;

	for (int i = 0; i < RECEIVE_BATCH; i++) {
		vectors[i] = (struct iovec){ buffers[i], UDP_DATAGRAM_MAX };
		headers[i].msg_hdr = (struct msghdr){ .msg_name = &sources[i],
						      .msg_namelen = sizeof(sources[i]),
						      .msg_iov = &vectors[i],
						      .msg_iovlen = 1 };
	}
	/* To the end: a socket that many tunnels share gets no more turns than any other. */
	do {
		count = recvmmsg(port->watch.fd, headers, RECEIVE_BATCH, 0, NULL);
		for (int i = 0; i < count; i++) {
			struct endpoint from = socket_address_endpoint(&sources[i]);
			struct bytes datagram = bytes_of(buffers[i], headers[i].msg_len);

			if (port->sim->capture)
				capture_udp(port->sim->capture, &from, &port->local, datagram);
			if (port->handler)
				port->handler(port, &from, datagram);
		}
	} while (count == RECEIVE_BATCH);
}

static void on_readable(struct loop_watch *watch, uint32_t events)
{
	(void)events;
	udp_drain(container_of(watch, struct udp_port, watch));
}

/* Leaves the reason in errno. */
static bool try_open(struct udp_port *port, struct sim *sim, const struct endpoint *local,
		     udp_handler *handler)
{
	union socket_address address;
	socklen_t size = socket_address_from(&address, &local->address, local->port);
	int fd = socket(address.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int reason;

	if (fd < 0)
		return false;
	if (bind(fd, &address.any, size) < 0 || getsockname(fd, &address.any, &size) < 0 ||
	    !loop_watch(&sim->loop, &port->watch, fd, EPOLLIN, on_readable)) {
		reason = errno;
		close(fd);
		errno = reason;
		return false;
	}
	if (!socket_set(fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER_SIZE))
		socket_set(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_SIZE);
	port->sim = sim;
	port->local = socket_address_endpoint(&address);
	port->handler = handler;
	return true;
}

bool udp_open(struct udp_port *port, struct sim *sim, const struct endpoint *local,
	      udp_handler *handler)
{
	return try_open(port, sim, local, handler) ||
	       sim_fail(sim, "cannot use UDP %s: %s", endpoint_text(local).text, strerror(errno));
}

bool udp_open_even(struct udp_port *port, struct sim *sim, const struct ip_address *address,
		   udp_handler *handler)
{
	for (unsigned left = (UINT16_MAX - FIRST_RTP_PORT) / 2; left; left--) {
		sim->last_rtp_port += 2;
		if (sim->last_rtp_port < FIRST_RTP_PORT)
			sim->last_rtp_port = FIRST_RTP_PORT;
		if (try_open(port, sim, &(struct endpoint){ *address, sim->last_rtp_port },
			     handler))
			return true;
		if (errno != EADDRINUSE)
			break;
	}
	return sim_fail(sim, "cannot open an RTP port on %s: %s", ip_text(address).text,
			strerror(errno));
}

void udp_close(struct udp_port *port)
{
	int fd = port->watch.fd;

	if (!udp_is_open(port))
		return;
	loop_unwatch(&port->sim->loop, &port->watch);
	close(fd);
	port->sim = NULL;
}

/* What can't be sent shows as lost at the far end. */
void udp_send(struct udp_port *port, const struct endpoint *to, struct bytes datagram)
{
	union socket_address address;
	socklen_t size = socket_address_from(&address, &to->address, to->port);

	if (port->sim->capture)
		capture_udp(port->sim->capture, &port->local, to, datagram);
	sendto(port->watch.fd, datagram.data, datagram.size, 0, &address.any, size);
}
