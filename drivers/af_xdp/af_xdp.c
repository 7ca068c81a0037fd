#include "drivers/af_xdp/af_xdp.h"

#include <errno.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "drivers/af_xdp/socket.h"
#include "drivers/af_xdp/ways.h"
#include "drivers/bypass/front.h"
#include "drivers/bypass/front_tables.h"
#include "drivers/bypass/ip.h"
#include "drivers/core/fail.h"

#define FRAMES_PER_PORT 4096 /* each way. They hold the INITs of cells that dial at once */
#define FRAMES_PER_QUEUE_MIN 512
#define EVENTS_PER_CALL 16
#define RETRY_NS 1000000

struct af_xdp {
	struct packet_port port;
	struct leg_plan plan;
	struct ways *ways;
	int retry_fd; /* a timer, for frames that a busy interface left in a ring */
	struct xsk *sockets[PORT_COUNT][FRONT_MAX_QUEUES]; /* each port sends by its first */
	uint16_t next_id;
	uint64_t counts[BYPASS_COUNTER_COUNT];
};

struct delivery {
	struct af_xdp *af_xdp;
	port_packet_handler *handler;
	void *context;
};

/* The front program has seen that it is SCTP for one of our addresses. */
static void deliver(void *context, uint8_t *frame, uint32_t size)
{
	const struct delivery *delivery = context;
	struct ip_packet packet;
	uint16_t type, vlan;
	uint32_t offset = ethernet_read(frame, &type, &vlan);

	if (ip_packet_read(type, frame + offset, size - offset, &packet) != IP_WHOLE ||
	    !ip_is_host(&packet.source)) {
		delivery->af_xdp->counts[BYPASS_MALFORMED]++;
		return;
	}
	delivery->af_xdp->counts[BYPASS_XSK_RECEIVED]++;
	delivery->handler(delivery->context, &(struct port_packet){ .local = packet.destination,
								    .remote = packet.source,
								    .data = packet.payload,
								    .size = packet.size });
}

static void flush(struct packet_port *port)
{
	struct af_xdp *af_xdp = (struct af_xdp *)port;

	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (af_xdp->sockets[side][0] && !xsk_flush(af_xdp->sockets[side][0]))
			timerfd_settime(af_xdp->retry_fd, 0,
					&(struct itimerspec){ .it_value.tv_nsec = RETRY_NS }, NULL);
	}
}

static void receive(struct packet_port *port, port_packet_handler *handler, void *context)
{
	struct af_xdp *af_xdp = (struct af_xdp *)port;
	struct epoll_event events[EVENTS_PER_CALL];
	int count = epoll_wait(port->fd, events, EVENTS_PER_CALL, 0);
	uint64_t expiries;

	for (int i = 0; i < count; i++) {
		void *source = events[i].data.ptr;

		if (source == af_xdp->ways)
			ways_read_changes(af_xdp->ways);
		else if (source != &af_xdp->retry_fd)
			xsk_receive(source, deliver,
				    &(struct delivery){ af_xdp, handler, context });
		else if (read(af_xdp->retry_fd, &expiries, sizeof(expiries)) > 0)
			flush(port);
	}
}

static bool send_packet(struct packet_port *port, const struct port_packet *packet)
{
	struct af_xdp *af_xdp = (struct af_xdp *)port;
	int source = plan_find_address(&af_xdp->plan, &packet->local);
	uint32_t ip_size = ip_header_size(&packet->remote);
	struct next_hop hop;

	if (source < 0 || !ways_find(af_xdp->ways, &packet->local, source, &packet->remote, &hop) ||
	    ip_size + packet->size > hop.mtu)
		return false;

	uint32_t offset = ethernet_header_size(hop.vlan);
	uint8_t *frame = xsk_queue(af_xdp->sockets[hop.port][0], offset + ip_size + packet->size);

	if (!frame)
		return false;
	ethernet_write(frame, hop.destination, hop.source, hop.vlan,
		       ip_is_v4(&packet->remote) ? TYPE_IPV4 : TYPE_IPV6);
	ip_header_write(frame + offset,
			&(struct ip_packet){ .source = packet->local,
					     .destination = packet->remote,
					     .size = packet->size,
					     .protocol = IP_PROTOCOL_SCTP,
					     .dscp = packet->dscp,
					     .hop_limit = FRAME_HOP_LIMIT },
			af_xdp->next_id++);
	memcpy(frame + offset + ip_size, packet->data, packet->size);
	af_xdp->counts[BYPASS_XSK_SENT]++;
	return true;
}

static bool watch(const struct af_xdp *af_xdp, int fd, void *source)
{
	struct epoll_event event = { .events = EPOLLIN, .data.ptr = source };

	return epoll_ctl(af_xdp->port.fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

/* A driver that doesn't say has one. */
static uint32_t count_queues(const struct af_xdp *af_xdp, const char *name)
{
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };
	struct ifreq request = { .ifr_data = (void *)&channels };

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	ioctl(ways_fd(af_xdp->ways), SIOCETHTOOL, &request);
	return MIN(MAX(channels.combined_count + channels.rx_count, 1), FRONT_MAX_QUEUES);
}

static bool open_port(struct af_xdp *af_xdp, struct front *front, unsigned port, const char *name,
		      char *error, size_t error_size)
{
	uint32_t queues = count_queues(af_xdp, name), frames = FRAMES_PER_PORT;

	while (frames > FRAMES_PER_QUEUE_MIN && frames * queues > FRAMES_PER_PORT)
		frames /= 2;
	for (uint32_t queue = 0; queue < queues; queue++) {
		struct xsk *xsk = xsk_open(if_nametoindex(name), queue, frames);

		af_xdp->sockets[port][queue] = xsk;
		if (!xsk || !watch(af_xdp, xsk_fd(xsk), xsk) ||
		    !front_add_socket(front, port, queue, xsk_fd(xsk)))
			return FAIL("cannot open an AF_XDP socket on queue %u of %s: %s%s", queue,
				    name, strerror(errno),
				    errno == ENOBUFS ? "; it needs CAP_IPC_LOCK" : "");
	}
	return true;
}

struct af_xdp *af_xdp_open(const struct bypass_config *config, const struct bypass_ports *ports,
			   struct front *front, char *error, size_t error_size)
{
	struct af_xdp *af_xdp = calloc(1, sizeof(*af_xdp));

	if (!af_xdp)
		return NULL;
	af_xdp->port =
		(struct packet_port){ epoll_create1(EPOLL_CLOEXEC), receive, send_packet, flush };
	af_xdp->plan = config->plan;
	af_xdp->retry_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	af_xdp->ways = ways_open(ports->interfaces[PORT_ACCESS], ports->interfaces[PORT_CORE]);

	bool opened = af_xdp->ways && watch(af_xdp, ways_fd(af_xdp->ways), af_xdp->ways) &&
		      watch(af_xdp, af_xdp->retry_fd, &af_xdp->retry_fd);

	if (!opened)
		snprintf(error, error_size, "cannot follow the kernel's routes: %s",
			 strerror(errno));
	for (unsigned port = 0; opened && port < ports->count; port++)
		opened = open_port(af_xdp, front, port, ports->interfaces[port], error, error_size);
	if (opened)
		return af_xdp;
	af_xdp_close(af_xdp);
	return NULL;
}

void af_xdp_close(struct af_xdp *af_xdp)
{
	if (!af_xdp)
		return;
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		for (unsigned queue = 0; queue < FRONT_MAX_QUEUES && af_xdp->sockets[side][queue];
		     queue++)
			xsk_close(af_xdp->sockets[side][queue]);
	}
	ways_close(af_xdp->ways);
	close(af_xdp->retry_fd);
	close(af_xdp->port.fd);
	free(af_xdp);
}

struct packet_port *af_xdp_port(struct af_xdp *af_xdp)
{
	return &af_xdp->port;
}

void af_xdp_add_counts(const struct af_xdp *af_xdp, uint64_t counts[BYPASS_COUNTER_COUNT])
{
	for (unsigned i = 0; i < BYPASS_COUNTER_COUNT; i++)
		counts[i] += af_xdp->counts[i];
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		for (unsigned queue = 0; queue < FRONT_MAX_QUEUES && af_xdp->sockets[side][queue];
		     queue++)
			counts[BYPASS_MISSED] += xsk_missed(af_xdp->sockets[side][queue]);
	}
}
