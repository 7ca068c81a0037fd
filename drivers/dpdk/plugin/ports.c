/* The devices, their queues and the buffers. */
#include <errno.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <rte_dev.h>
#include <rte_errno.h>
#include <rte_ethdev.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "drivers/bypass/front_tables.h"
#include "drivers/dpdk/plugin/inbox.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/reassembly.h"

#define DESCRIPTORS 1024
#define POOL_CACHE 256
#define DATAGRAM_BUFFERS 127
#define PACKET_SOCKET_FRAMES 2048
#define FRAME_OVERHEAD 128 /* Ethernet's header and tag, and a packet socket's own */
#define MTU_MIN 576
#define MTU_MAX 9216
#define SPARE_MEMORY (64 << 20)

/* 0 if it can't be read. */
static uint16_t interface_mtu(const struct port *port)
{
	struct ifreq request = { .ifr_ifindex = (int)port->interface };

	if (ioctl(port->multicast_fd, SIOCGIFNAME, &request) != 0 ||
	    ioctl(port->multicast_fd, SIOCGIFMTU, &request) != 0)
		return 0;
	return RTE_MIN(request.ifr_mtu, MTU_MAX);
}

static bool open_interface(struct port *port, const char *name, char *error, size_t error_size)
{
	port->interface = if_nametoindex(name);
	port->multicast_fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	struct packet_mreq all = { .mr_ifindex = (int)port->interface,
				   .mr_type = PACKET_MR_ALLMULTI };

	if (port->multicast_fd < 0 ||
	    setsockopt(port->multicast_fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &all, sizeof(all)))
		return FAIL("cannot open %s: %s", name, strerror(errno));
	port->mtu = interface_mtu(port);
	return true;
}

static void plan_links(struct dpdk *dpdk)
{
	const struct dpdk_side *sides = dpdk->config.dpdk.sides;
	bool one_link = dpdk->names.count == 1 && sides[PORT_ACCESS].vlan == sides[PORT_CORE].vlan;

	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		unsigned index = bypass_port_of(&dpdk->names, side);
		struct port *port = &dpdk->ports[index];

		dpdk->links[side] = (struct link){ .port = index, .vlan = sides[side].vlan };
		dpdk->side_links[side] = one_link ? PORT_ACCESS : side;
		port->mtu = RTE_MAX(port->mtu, RTE_MAX(sides[side].mtu, RTE_ETHER_MTU));
	}
	for (uint32_t i = 0; i < dpdk->config.plan.address_count; i++)
		dpdk->address_links[i] = dpdk->side_links[dpdk->config.address_sides[i]];
}

void ports_follow_mtu(struct dpdk *dpdk)
{
	for (unsigned link = 0; link < PORT_COUNT; link++) {
		const struct port *port = &dpdk->ports[dpdk->links[link].port];
		uint16_t mtu = port->interface ? interface_mtu(port) : port->mtu;

		for (enum port_side side = 0; side < PORT_COUNT; side++) {
			uint16_t wanted = dpdk->config.dpdk.sides[side].mtu;

			if (dpdk->side_links[side] == link && (wanted || !port->interface))
				mtu = RTE_MIN(mtu, wanted ?: RTE_ETHER_MTU);
		}
		dpdk->links[link].mtu = RTE_MAX(RTE_MIN(mtu, port->mtu), MTU_MIN);
	}
}

/* A frame always fits in one buffer. */
static uint32_t frame_room(const struct dpdk *dpdk)
{
	return rte_align32pow2(RTE_MAX(dpdk->ports[0].mtu, dpdk->ports[1].mtu) + FRAME_OVERHEAD);
}

/* So many that no holder of buffers can starve another. A packet socket holds none. */
static uint32_t frame_count(const struct dpdk *dpdk)
{
	uint32_t per_worker = REASSEMBLY_BUFFERS + 2 * POOL_CACHE;

	for (unsigned port = 0; port < dpdk->names.count; port++)
		per_worker += dpdk->ports[port].interface ? 2 * BURST : 2 * DESCRIPTORS;
	return dpdk->worker_count * per_worker + INBOX_BUFFERS + NEIGHBOUR_BUFFERS + 2 * POOL_CACHE;
}

static size_t memory_needed(const struct dpdk *dpdk)
{
	/* Without huge pages, buffers don't straddle pages, which can waste half. */
	return 2 * (size_t)frame_count(dpdk) * (frame_room(dpdk) + 512) + SPARE_MEMORY;
}

static bool make_pools(struct dpdk *dpdk, char *error, size_t error_size)
{
	uint16_t note_size = RTE_ALIGN(sizeof(union note), RTE_MBUF_PRIV_ALIGN);
	int node = rte_eth_dev_socket_id(dpdk->ports[0].id);

	dpdk->frames = rte_pktmbuf_pool_create("frames", frame_count(dpdk), POOL_CACHE, note_size,
					       RTE_PKTMBUF_HEADROOM + frame_room(dpdk), node);
	dpdk->datagrams = rte_pktmbuf_pool_create("datagrams", DATAGRAM_BUFFERS, 0, note_size,
						  UINT16_MAX, node);
	return (dpdk->frames && dpdk->datagrams) ||
	       FAIL("no memory for %u packet buffers: %s%s", frame_count(dpdk),
		    rte_strerror(rte_errno),
		    dpdk->config.dpdk.huge_pages ? "; reserve more huge pages" : "");
}

static const char *name_of(const struct dpdk *dpdk, unsigned index)
{
	return dpdk->names.interfaces[index] ?: dpdk->config.dpdk.sides[index].device;
}

static bool find_device(struct dpdk *dpdk, unsigned index, char *error, size_t error_size)
{
	const char *interface = dpdk->names.interfaces[index];
	struct rte_dev_iterator iterator;
	char device[DPDK_TEXT_SIZE];
	uint16_t id;

	/* Past the queueing discipline, a frame sent without a carrier would block the socket. */
	if (interface)
		snprintf(device, sizeof(device),
			 "net_af_packet_side%u,iface=%s,qpairs=%u,blocksz=%u,framesz=%u,"
			 "framecnt=%u,qdisc_bypass=0",
			 index, interface, dpdk->worker_count, 8 * frame_room(dpdk),
			 frame_room(dpdk), PACKET_SOCKET_FRAMES);
	else
		snprintf(device, sizeof(device), "%s", name_of(dpdk, index));

	bool is_pci = dpdk_device_is_pci(device);

	if (is_pci || rte_dev_probe(device) == 0) {
		device[strcspn(device, ",")] = '\0';
		RTE_ETH_FOREACH_MATCHING_DEV(id, device, &iterator)
		{
			rte_eth_iterator_cleanup(&iterator);
			dpdk->ports[index].id = id;
			return true;
		}
	}
	return FAIL(
		"DPDK cannot open %s (%s); %s", name_of(dpdk, index), eal_take_complaints(),
		is_pci	    ? "bind it to vfio-pci, and install its librte-net package"
		: interface ? "it needs the package librte-net-af-packet"
			    : "check its name and arguments, and install its librte-net package");
}

/* By addresses and ports. Fragments have no ports, so all of a packet's meet in one queue. */
static struct rte_eth_conf port_settings(const struct dpdk *dpdk, const struct port *port,
					 const struct rte_eth_dev_info *info)
{
	uint64_t spread = (RTE_ETH_RSS_IP | RTE_ETH_RSS_UDP) & info->flow_type_rss_offloads;
	struct rte_eth_conf settings = {
		.rxmode.mtu = port->interface ? RTE_ETHER_MTU : port->mtu,
		.rxmode.offloads = info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_UDP_CKSUM,
		.txmode.offloads = info->tx_offload_capa & RTE_ETH_TX_OFFLOAD_UDP_CKSUM,
	};

	if (dpdk->worker_count > 1 && spread) {
		settings.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
		settings.rx_adv_conf.rss_conf.rss_hf = spread;
	}
	return settings;
}

static int set_up_queues(const struct dpdk *dpdk, uint16_t id)
{
	uint16_t receiving = DESCRIPTORS, sending = DESCRIPTORS;
	int node = rte_eth_dev_socket_id(id);
	int result = rte_eth_dev_adjust_nb_rx_tx_desc(id, &receiving, &sending);

	for (unsigned queue = 0; result == 0 && queue < dpdk->worker_count; queue++)
		result = rte_eth_rx_queue_setup(id, queue, receiving, node, NULL, dpdk->frames)
				 ?: rte_eth_tx_queue_setup(id, queue, sending, node, NULL);
	return result;
}

static bool start_port(struct dpdk *dpdk, unsigned index, char *error, size_t error_size)
{
	struct port *port = &dpdk->ports[index];
	struct rte_eth_dev_info info = { 0 };
	struct rte_ether_addr mac;

	rte_eth_dev_info_get(port->id, &info);
	if (RTE_MIN(info.max_rx_queues, info.max_tx_queues) < dpdk->worker_count)
		return FAIL("%s has %u queues, and each of dpdk.cores needs one",
			    name_of(dpdk, index), RTE_MIN(info.max_rx_queues, info.max_tx_queues));

	struct rte_eth_conf settings = port_settings(dpdk, port, &info);
	int result =
		rte_eth_dev_configure(port->id, dpdk->worker_count, dpdk->worker_count, &settings)
			?: set_up_queues(dpdk, port->id)
				   ?: rte_eth_dev_start(port->id);

	if (result != 0)
		return FAIL("DPDK cannot start %s: %s (%s)", name_of(dpdk, index),
			    rte_strerror(-result), eal_take_complaints());
	port->started = true;
	port->sums_udp = settings.txmode.offloads != 0;
	/* For neighbour solicitations. A virtual device that can't be told filters nothing. */
	rte_eth_allmulticast_enable(port->id);
	rte_eth_macaddr_get(port->id, &mac);
	memcpy(port->mac, &mac, MAC_SIZE);
	memcpy(port->receive_mac, &mac, MAC_SIZE);
	if (port->interface)
		port->receive_mac[0] ^= FRONT_MAC_MARK;
	return true;
}

static void announce_port(const struct dpdk *dpdk, unsigned index)
{
	const struct port *port = &dpdk->ports[index];
	char mac[RTE_ETHER_ADDR_FMT_SIZE], line[2 * DPDK_TEXT_SIZE];

	rte_ether_format_addr(mac, sizeof(mac), (const void *)port->mac);
	snprintf(line, sizeof(line),
		 "DPDK has %s: address %s, MTU %u, queues %u, UDP checksums by %s",
		 name_of(dpdk, index), mac, port->mtu, dpdk->worker_count,
		 port->sums_udp ? "the port" : "software");
	dpdk->config.log(dpdk->config.log_context, false, line);
}

bool ports_open(struct dpdk *dpdk, char *error, size_t error_size)
{
	for (unsigned index = 0; index < dpdk->names.count; index++) {
		const char *interface = dpdk->names.interfaces[index];

		if (interface && !open_interface(&dpdk->ports[index], interface, error, error_size))
			return false;
	}
	plan_links(dpdk);
	ports_follow_mtu(dpdk);
	if (!eal_start(dpdk, memory_needed(dpdk), error, error_size))
		return false;
	for (unsigned index = 0; index < dpdk->names.count; index++) {
		if (!find_device(dpdk, index, error, error_size))
			return false;
	}
	if (!make_pools(dpdk, error, error_size))
		return false;
	for (unsigned index = 0; index < dpdk->names.count; index++) {
		if (!start_port(dpdk, index, error, error_size))
			return false;
		announce_port(dpdk, index);
	}
	return true;
}

void ports_close(struct dpdk *dpdk)
{
	for (struct port *port = dpdk->ports; port < dpdk->ports + PORT_COUNT; port++) {
		if (port->started) {
			rte_eth_dev_stop(port->id);
			rte_eth_dev_close(port->id);
		}
		if (port->multicast_fd >= 0)
			close(port->multicast_fd);
	}
	eal_stop(dpdk);
}

uint64_t ports_missed(const struct dpdk *dpdk)
{
	uint64_t missed = 0;

	for (unsigned index = 0; index < dpdk->names.count; index++) {
		struct rte_eth_stats stats;

		if (rte_eth_stats_get(dpdk->ports[index].id, &stats) == 0)
			missed += stats.imissed;
	}
	return missed;
}
