#include "host/sctp/carrier.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "drivers/bypass/packet_port.h"
#include "host/base/sockets.h"

#define BATCH 64
#define INIT_BATCH 8 /* each brings several more packets, which must not fall behind */
#define PACKET_MAX 65536
#define SOCKET_BUFFER_SIZE (8 << 20) /* holds the INITs of thousands of cells that dial at once */

struct carrier {
	struct list_node in_carriers;
	struct carriers *carriers;
	struct ip_address address;
	struct loop_watch watch; /* unused if there is no socket */
	struct loop_watch inits; /* a raw socket of their own */
	struct loop_backlog backlog;
	struct filter filter;
};

struct slot {
	struct iovec data;
	union socket_address peer;
	socklen_t peer_size;
	const struct carrier *carrier;
};

struct carriers {
	struct sctp_transport *transport;
	carrier_handler *handler;
	void *context;
	struct list all;
	struct loop_watch port_watch;
	struct loop_backlog port_backlog;
	unsigned port_batch;

	struct mmsghdr in_headers[BATCH];
	struct slot in[BATCH];
	uint8_t in_data[BATCH][PACKET_MAX];

	struct loop_task flush;
	unsigned out_count;
	size_t out_used;
	struct slot out[BATCH];
	uint8_t out_data[2 * PACKET_MAX];
};

static struct mmsghdr header_of(struct slot *slot)
{
	return (struct mmsghdr){ .msg_hdr = { .msg_name = &slot->peer,
					      .msg_namelen = slot->peer_size,
					      .msg_iov = &slot->data,
					      .msg_iovlen = 1 } };
}

static void send_batch(struct sctp_transport *transport, int fd, struct mmsghdr *headers,
		       unsigned count)
{
	for (unsigned done = 0; done < count;) {
		int sent = sendmmsg(fd, headers + done, count - done, 0);

		if (sent > 0) {
			transport->counters[TRANSPORT_PACKETS_OUT] += sent;
			done += sent;
		} else {
			/* One peer without a route must not hold up the others. */
			TRANSPORT_COUNT(transport, PACKETS_UNSENT);
			done++;
		}
	}
}

static bool has_sockets(const struct carriers *carriers)
{
	return carriers->transport->config.kind != TRANSPORT_DPDK;
}

/* Leaves the slots that the port did not take for the sockets. */
static void send_by_port(struct carriers *carriers, struct packet_port *port)
{
	for (struct slot *slot = carriers->out; slot < carriers->out + carriers->out_count;
	     slot++) {
		struct port_packet packet = {
			.local = slot->carrier->address,
			.remote = socket_address_endpoint(&slot->peer).address,
			.data = slot->data.iov_base,
			.size = slot->data.iov_len,
			.dscp = carriers->transport->config.dscp,
		};

		if (port->send(port, &packet))
			TRANSPORT_COUNT(carriers->transport, PACKETS_OUT);
		else if (!has_sockets(carriers))
			TRANSPORT_COUNT(carriers->transport, PACKETS_UNSENT);
		else
			continue;
		slot->carrier = NULL;
	}
	port->flush(port);
}

static void flush(struct loop_task *task)
{
	struct carriers *carriers = container_of(task, struct carriers, flush);
	struct mmsghdr headers[BATCH];

	if (carriers->transport->config.port)
		send_by_port(carriers, carriers->transport->config.port);
	for (unsigned first = 0; first < carriers->out_count; first++) {
		const struct carrier *carrier = carriers->out[first].carrier;
		unsigned count = 0;

		if (!carrier)
			continue;
		for (unsigned i = first; i < carriers->out_count; i++) {
			if (carriers->out[i].carrier != carrier)
				continue;
			headers[count++] = header_of(&carriers->out[i]);
			carriers->out[i].carrier = NULL;
		}
		send_batch(carriers->transport, carrier->watch.fd, headers, count);
	}
	carriers->out_count = 0;
	carriers->out_used = 0;
}

uint8_t *carrier_queue(struct carrier *carrier, const struct endpoint *to, size_t size)
{
	struct carriers *carriers = carrier->carriers;

	if (carriers->out_count == BATCH || carriers->out_used + size > sizeof(carriers->out_data))
		flush(&carriers->flush);
	if (!loop_is_scheduled(&carriers->flush))
		loop_schedule(carriers->transport->loop, &carriers->flush, 0, flush);

	struct slot *slot = &carriers->out[carriers->out_count++];

	slot->carrier = carrier;
	slot->peer_size = socket_address_from(&slot->peer, &to->address, to->port);
	slot->data = (struct iovec){ carriers->out_data + carriers->out_used, size };
	carriers->out_used += size;
	return slot->data.iov_base;
}

/* True if the batch was full. */
static bool receive_batch(struct carrier *carrier, int fd, unsigned most)
{
	struct carriers *carriers = carrier->carriers;
	bool raw = transport_is_raw(carriers->transport->config.kind);
	int count = recvmmsg(fd, carriers->in_headers, most, 0, NULL);

	for (int i = 0; i < count; i++) {
		struct endpoint from = socket_address_endpoint(&carriers->in[i].peer);
		uint8_t *packet = carriers->in_data[i];
		/* A raw IPv4 socket keeps the IP header, which the kernel has checked. */
		size_t header = raw && ip_is_v4(&carrier->address) ? (packet[0] & 0xf) * 4 : 0;

		if (raw)
			from.port = 0;
		carriers->in_headers[i].msg_hdr.msg_namelen = sizeof(union socket_address);
		carriers->handler(carriers->context, carrier, &from, packet + header,
				  carriers->in_headers[i].msg_len - header);
	}
	return count == (int)most;
}

static void receive(struct loop_watch *watch, uint32_t events)
{
	struct carrier *carrier = container_of(watch, struct carrier, watch);

	(void)events;
	loop_note_backlog(carrier->carriers->transport->loop, &carrier->backlog,
			  receive_batch(carrier, watch->fd, BATCH));
}

static void receive_inits(struct loop_watch *watch, uint32_t events)
{
	(void)events;
	receive_batch(container_of(watch, struct carrier, inits), watch->fd, INIT_BATCH);
}

static struct carrier *find_carrier(const struct carriers *carriers,
				    const struct ip_address *address)
{
	list_for_each(known, &carriers->all, struct carrier, in_carriers) {
		if (ip_equal(&known->address, address))
			return known;
	}
	return NULL;
}

static void on_port_packet(void *context, const struct port_packet *packet)
{
	struct carriers *carriers = context;
	struct carrier *carrier = find_carrier(carriers, &packet->local);

	carriers->port_batch++;
	if (carrier)
		carriers->handler(carriers->context, carrier,
				  &(struct endpoint){ .address = packet->remote }, packet->data,
				  packet->size);
	else
		TRANSPORT_COUNT(carriers->transport, STRAY_PACKETS);
}

static void receive_by_port(struct loop_watch *watch, uint32_t events)
{
	struct carriers *carriers = container_of(watch, struct carriers, port_watch);
	struct packet_port *port = carriers->transport->config.port;

	(void)events;
	carriers->port_batch = 0;
	port->receive(port, on_port_packet, carriers);
	loop_note_backlog(carriers->transport->loop, &carriers->port_backlog,
			  carriers->port_batch >= BATCH);
}

struct carriers *carriers_new(struct sctp_transport *transport, carrier_handler *handler,
			      void *context)
{
	struct carriers *carriers = calloc(1, sizeof(*carriers));

	if (!carriers)
		return NULL;
	carriers->transport = transport;
	carriers->handler = handler;
	carriers->context = context;
	for (unsigned i = 0; i < BATCH; i++) {
		carriers->in[i].data = (struct iovec){ carriers->in_data[i], PACKET_MAX };
		carriers->in[i].peer_size = sizeof(union socket_address);
		carriers->in_headers[i] = header_of(&carriers->in[i]);
	}
	if (!transport->config.port ||
	    loop_watch(transport->loop, &carriers->port_watch, transport->config.port->fd, EPOLLIN,
		       receive_by_port))
		return carriers;
	free(carriers);
	return NULL;
}

static void close_socket(struct carriers *carriers, struct loop_watch *watch)
{
	if (!watch->handler)
		return;
	loop_unwatch(carriers->transport->loop, watch);
	close(watch->fd);
}

static void carrier_free(struct carrier *carrier)
{
	close_socket(carrier->carriers, &carrier->watch);
	close_socket(carrier->carriers, &carrier->inits);
	filter_free(&carrier->filter);
	free(carrier);
}

void carriers_free(struct carriers *carriers)
{
	if (!carriers)
		return;
	flush(&carriers->flush);
	loop_cancel(&carriers->flush);
	if (carriers->transport->config.port)
		loop_unwatch(carriers->transport->loop, &carriers->port_watch);
	list_for_each(carrier, &carriers->all, struct carrier, in_carriers)
		carrier_free(carrier);
	free(carriers);
}

static void tune(int fd, const struct ip_address *address, unsigned dscp)
{
	if (!socket_set(fd, SOL_SOCKET, SO_RCVBUFFORCE, SOCKET_BUFFER_SIZE))
		socket_set(fd, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER_SIZE);
	if (!socket_set(fd, SOL_SOCKET, SO_SNDBUFFORCE, SOCKET_BUFFER_SIZE))
		socket_set(fd, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_SIZE);
	socket_set_dscp(fd, socket_family(address), dscp);
	/* The stack sees no ICMP and can't learn a path's MTU, so routers may fragment. */
	if (ip_is_v4(address))
		socket_set(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT);
}

static int open_socket(const struct transport_config *config, const struct ip_address *address,
		       struct error *error)
{
	bool raw = transport_is_raw(config->kind);
	union socket_address local;
	socklen_t size = socket_address_from(&local, address, raw ? 0 : config->udp_port);
	int fd = socket(socket_family(address),
			(raw ? SOCK_RAW : SOCK_DGRAM) | SOCK_NONBLOCK | SOCK_CLOEXEC,
			raw ? IPPROTO_SCTP : IPPROTO_UDP);

	if (fd >= 0 && bind(fd, &local.any, size) == 0) {
		tune(fd, address, config->dscp);
		return fd;
	}
	if (fd < 0 && raw && errno == EPERM)
		error_set(error, "the raw transport needs CAP_NET_RAW: run as root, or use the udp "
				 "transport");
	else
		socket_explain_bind(error, raw ? "raw IP" : "UDP",
				    &(struct endpoint){ *address, raw ? 0 : config->udp_port });
	if (fd >= 0)
		close(fd);
	return -1;
}

static bool watch_socket(struct carrier *carrier, struct loop_watch *watch,
			 loop_watch_handler *handler, struct error *error)
{
	struct sctp_transport *transport = carrier->carriers->transport;
	int fd = open_socket(&transport->config, &carrier->address, error);

	if (fd < 0)
		return false;
	if (filter_attach(&carrier->filter, fd, watch == &carrier->inits) &&
	    loop_watch(transport->loop, watch, fd, EPOLLIN, handler))
		return true;
	error_set(error, "cannot set up a socket: %s", strerror(errno));
	close(fd);
	*watch = (struct loop_watch){ 0 };
	return false;
}

/*
 * When every cell dials at once, their INITs would crowd all else out of one queue: no handshake
 * would end, and cells that are up would be lost. So the kernel queues them apart.
 */
static bool watch_sockets(struct carrier *carrier, struct error *error)
{
	struct sctp_transport *transport = carrier->carriers->transport;

	filter_init(&carrier->filter, transport, &carrier->address);
	return watch_socket(carrier, &carrier->watch, receive, error) &&
	       (!transport_is_raw(transport->config.kind) ||
		watch_socket(carrier, &carrier->inits, receive_inits, error));
}

struct carrier *carrier_for(struct carriers *carriers, const struct ip_address *address,
			    struct error *error)
{
	struct carrier *carrier = find_carrier(carriers, address);

	if (carrier)
		return carrier;
	carrier = calloc(1, sizeof(*carrier));
	if (!carrier) {
		error_set(error, "out of memory");
		return NULL;
	}
	carrier->carriers = carriers;
	carrier->address = *address;
	if (has_sockets(carriers) && !watch_sockets(carrier, error)) {
		carrier_free(carrier);
		return NULL;
	}
	list_add(&carriers->all, &carrier->in_carriers);
	return carrier;
}

struct filter *carrier_filter(struct carrier *carrier)
{
	return &carrier->filter;
}

const struct ip_address *carrier_address(const struct carrier *carrier)
{
	return &carrier->address;
}
