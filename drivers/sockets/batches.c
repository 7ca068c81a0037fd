/* Receiving and sending. */
#include <string.h>

#include "dataplane/checksum.h"
#include "drivers/sockets/internal.h"

static void hand_over(union socket_key key, uint16_t port, const union socket_address *peer,
		      const uint8_t *data, uint32_t size, arrival_handler *handler, void *context)
{
	bool v4 = peer->any.sa_family == AF_INET;
	struct arrival in = {
		.source = v4 ? ip_from_v4(&peer->v4.sin_addr) : ip_from_v6(&peer->v6.sin6_addr),
		.source_port = ntohs(v4 ? peer->v4.sin_port : peer->v6.sin6_port),
		.data = data,
		.size = size,
		.visible = size,
		.port = port,
		.address = key.address,
	};

	handler(context, &in);
}

/* The only control message asked for is the original destination, whose port is at one place. */
static uint16_t original_port(const struct msghdr *header)
{
	const struct cmsghdr *control = CMSG_FIRSTHDR(header);

	return control ? octets_get16(CMSG_DATA(control) + offsetof(struct sockaddr_in, sin_port))
		       : 0;
}

static bool receive_many(struct sockets *sockets, union socket_key key, arrival_handler *handler,
			 void *context)
{
	for (unsigned i = 0; i < RECEIVE_BATCH; i++) {
		struct message_parts *parts = &sockets->in.parts[i];

		parts->data = (struct iovec){ sockets->in.data[i], DATAGRAM_MAX };
		sockets->in.headers[i].msg_hdr = (struct msghdr){
			.msg_name = &parts->peer,
			.msg_namelen = sizeof(parts->peer),
			.msg_iov = &parts->data,
			.msg_iovlen = 1,
			.msg_control = &parts->control,
			.msg_controllen = sizeof(parts->control),
		};
	}

	int count = recvmmsg(key.fd_plus_one - 1, sockets->in.headers, RECEIVE_BATCH, 0, NULL);

	for (int i = 0; i < count; i++) {
		const struct mmsghdr *header = &sockets->in.headers[i];
		uint16_t port = key.port ? key.port : original_port(&header->msg_hdr);

		if (port)
			hand_over(key, port, &sockets->in.parts[i].peer, sockets->in.data[i],
				  header->msg_len, handler, context);
	}
	return count < RECEIVE_BATCH;
}

bool sockets_receive(struct sockets *sockets, uint64_t epoll_data, bool thorough,
		     arrival_handler *handler, void *context)
{
	union socket_key key = { epoll_data };
	union socket_address peer = { 0 };
	socklen_t peer_size = sizeof(peer);

	if (key.batch > 1 || thorough)
		return receive_many(sockets, key, handler, context);

	ssize_t size = recvfrom(key.fd_plus_one - 1, sockets->in.data[0], DATAGRAM_MAX, 0,
				&peer.any, &peer_size);

	if (size >= 0)
		hand_over(key, key.port, &peer, sockets->in.data[0], size, handler, context);
	return size < 0;
}

static void set_dscp(struct msghdr *header, struct control_space *space, bool v4, uint8_t dscp)
{
	struct cmsghdr *control = (void *)space;
	int traffic_class = dscp << 2;

	control->cmsg_len = CMSG_LEN(sizeof(traffic_class));
	control->cmsg_level = v4 ? IPPROTO_IP : IPPROTO_IPV6;
	control->cmsg_type = v4 ? IP_TOS : IPV6_TCLASS;
	memcpy(CMSG_DATA(control), &traffic_class, sizeof(traffic_class));
	header->msg_control = control;
	header->msg_controllen = CMSG_SPACE(sizeof(traffic_class));
}

static void put_udp_header(const struct sockets *sockets, const struct leg_destination *to,
			   uint8_t *datagram, uint32_t size)
{
	struct udp_flow flow = {
		.source = sockets->plan->addresses[to->local_address],
		.destination = to->address,
		.source_port = to->local_port,
		.destination_port = to->port,
		.payload_size = size,
	};
	struct udp_header header =
		udp_header_of(&flow, checksum_of_octets(datagram + UDP_HEADER_SIZE, size));

	memcpy(datagram, &header, sizeof(header));
}

static int sending_socket(const struct sockets *sockets, const struct leg_destination *to)
{
	if (to->local_port == GTPU_PORT)
		return sockets->by_address[to->local_address][SOCKET_GTPU];
	if (sockets->mode == PORTS_STEERED)
		return sockets->by_address[to->local_address][SOCKET_RAW];
	return pair_of_leg(sockets, leg_of_port(sockets->plan, to->local_address, to->local_port))
		->fds[to->local_port % 2];
}

void sockets_send(struct sockets *sockets, const struct departure *out, const uint8_t *payload,
		  uint32_t size)
{
	bool raw = sockets->mode == PORTS_STEERED && out->to.local_port != GTPU_PORT;
	uint32_t header_size = raw ? UDP_HEADER_SIZE : 0;

	if (sockets->out.count == SEND_BATCH ||
	    sockets->out.used + header_size + size > sizeof(sockets->out.data))
		sockets_flush(sockets);

	unsigned slot = sockets->out.count++;
	struct message_parts *parts = &sockets->out.parts[slot];
	struct msghdr *header = &sockets->out.headers[slot].msg_hdr;
	uint8_t *datagram = sockets->out.data + sockets->out.used;

	sockets->out.used += header_size + size;
	sockets->out.fds[slot] = sending_socket(sockets, &out->to);
	memcpy(datagram + header_size, payload, size);
	departure_flip(out, datagram + header_size + out->flip_offset);
	if (raw)
		put_udp_header(sockets, &out->to, datagram, size);
	parts->data = (struct iovec){ datagram, header_size + size };
	*header = (struct msghdr){
		.msg_name = &parts->peer,
		.msg_namelen =
			socket_address_of(&out->to.address, raw ? 0 : out->to.port, &parts->peer),
		.msg_iov = &parts->data,
		.msg_iovlen = 1,
	};
	if (out->dscp)
		set_dscp(header, &parts->control, ip_is_v4(&out->to.address), out->dscp);
}

void sockets_flush(struct sockets *sockets)
{
	const int *fds = sockets->out.fds;
	unsigned first = 0;

	while (first < sockets->out.count) {
		unsigned run = 1;

		while (first + run < sockets->out.count && fds[first + run] == fds[first])
			run++;

		int sent = sendmmsg(fds[first], &sockets->out.headers[first], run, 0);

		/* A run stops at a datagram that fails, and the next call tells of it. */
		sockets->send_failures += sent <= 0;
		first += sent > 0 ? sent : 1;
	}
	sockets->out.count = 0;
	sockets->out.used = 0;
}
