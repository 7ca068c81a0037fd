#include "host/sctp/carrier.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/sockets.h"

#define BATCH 64
#define PACKET_MAX 65536
#define SOCKET_BUFFER_SIZE (8 << 20) /* holds the INITs of thousands of cells that dial at once */

struct carrier {
	struct list_node in_carriers;
	struct carriers *carriers;
	struct ip_address address;
	struct loop_watch watch;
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

static void flush(struct loop_task *task)
{
	struct carriers *carriers = container_of(task, struct carriers, flush);
	struct mmsghdr headers[BATCH];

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

static void receive(struct loop_watch *watch, uint32_t events)
{
	struct carrier *carrier = container_of(watch, struct carrier, watch);
	struct carriers *carriers = carrier->carriers;
	bool raw = carriers->transport->config.kind == TRANSPORT_RAW;
	int count = recvmmsg(watch->fd, carriers->in_headers, BATCH, 0, NULL);

	(void)events;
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
	return carriers;
}

void carriers_free(struct carriers *carriers)
{
	if (!carriers)
		return;
	flush(&carriers->flush);
	loop_cancel(&carriers->flush);
	list_for_each(carrier, &carriers->all, struct carrier, in_carriers) {
		loop_unwatch(carriers->transport->loop, &carrier->watch);
		close(carrier->watch.fd);
		free(carrier);
	}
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
	bool raw = config->kind == TRANSPORT_RAW;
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

struct carrier *carrier_for(struct carriers *carriers, const struct ip_address *address,
			    struct error *error)
{
	list_for_each(known, &carriers->all, struct carrier, in_carriers) {
		if (ip_equal(&known->address, address))
			return known;
	}

	int fd = open_socket(&carriers->transport->config, address, error);

	if (fd < 0)
		return NULL;

	struct carrier *carrier = calloc(1, sizeof(*carrier));

	if (!carrier ||
	    !loop_watch(carriers->transport->loop, &carrier->watch, fd, EPOLLIN, receive)) {
		error_set(error, "out of memory");
		free(carrier);
		close(fd);
		return NULL;
	}
	carrier->carriers = carriers;
	carrier->address = *address;
	list_add(&carriers->all, &carrier->in_carriers);
	return carrier;
}

const struct ip_address *carrier_address(const struct carrier *carrier)
{
	return &carrier->address;
}
