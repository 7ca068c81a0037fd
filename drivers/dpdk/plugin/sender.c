#include "drivers/dpdk/plugin/sender.h"

#include <rte_ethdev.h>
#include <rte_ip_frag.h>
#include <rte_random.h>

#define FRAGMENTS_MAX 128 /* of the longest packet, at the least MTU */
#define SEND_TRIES 4

void sender_init(struct sender *sender, struct dpdk *dpdk, uint16_t queue)
{
	*sender = (struct sender){ .dpdk = dpdk, .queue = queue, .next_id = rte_rand() };
}

struct rte_mbuf *buffer_new(const struct dpdk *dpdk, const uint8_t *data, uint32_t size)
{
	bool fits_frame = RTE_PKTMBUF_HEADROOM + size <= rte_pktmbuf_data_room_size(dpdk->frames);

	if (RTE_PKTMBUF_HEADROOM + size > UINT16_MAX)
		return NULL;

	struct rte_mbuf *buffer = rte_pktmbuf_alloc(fits_frame ? dpdk->frames : dpdk->datagrams);

	if (!buffer)
		return NULL;
	buffer_set(buffer, data_of(buffer), size);
	if (data)
		memcpy(data_of(buffer), data, size);
	return buffer;
}

void sender_drop(struct sender *sender, struct rte_mbuf *buffer)
{
	sender->counts[BYPASS_UNSENT]++;
	rte_pktmbuf_free(buffer);
}

void sender_add_ip(struct sender *sender, struct rte_mbuf *buffer, const struct ip_packet *header)
{
	struct ip_packet packet = *header;

	packet.size = buffer->data_len;
	buffer->ol_flags &= RTE_MBUF_F_EXTERNAL; /* which says whose memory it is */
	buffer->l3_len = ip_header_size(&packet.destination);
	ip_header_write(buffer_prepend(buffer, buffer->l3_len), &packet, sender->next_id++);
}

void sender_add_udp(struct sender *sender, struct rte_mbuf *buffer, const struct departure *out,
		    const uint64_t *payload_sum)
{
	const struct dpdk *dpdk = sender->dpdk;
	const struct link *link = &dpdk->links[dpdk->address_links[out->to.local_address]];
	struct udp_flow flow = {
		.source = dpdk->config.plan.addresses[out->to.local_address],
		.destination = out->to.address,
		.source_port = out->to.local_port,
		.destination_port = out->to.port,
		.payload_size = buffer->data_len,
	};
	bool offload = !payload_sum && dpdk->ports[link->port].sums_udp &&
		       frame_ip_size(&flow.destination, flow.payload_size) <= link->mtu;
	uint64_t sum = payload_sum ? *payload_sum : 0;

	if (!payload_sum && !offload)
		sum = checksum_of_octets(data_of(buffer), flow.payload_size);

	struct udp_header header = udp_header_of(&flow, sum);

	if (offload)
		header.checksum = checksum_fold(checksum_of_pseudo_header(&flow));
	memcpy(buffer_prepend(buffer, sizeof(header)), &header, sizeof(header));
	sender_add_ip(sender, buffer,
		      &(struct ip_packet){ .source = flow.source,
					   .destination = flow.destination,
					   .protocol = IP_PROTOCOL_UDP,
					   .dscp = out->dscp,
					   .hop_limit = FRAME_HOP_LIMIT });
	if (offload)
		buffer->ol_flags |=
			RTE_MBUF_F_TX_UDP_CKSUM |
			(ip_is_v4(&flow.source) ? RTE_MBUF_F_TX_IPV4 : RTE_MBUF_F_TX_IPV6);
}

void sender_send(struct sender *sender, struct rte_mbuf *buffer, unsigned link, const uint8_t *mac,
		 uint16_t type)
{
	const struct link *way = &sender->dpdk->links[link];

	buffer->l2_len = ethernet_header_size(way->vlan);
	ethernet_write(buffer_prepend(buffer, buffer->l2_len), mac,
		       sender->dpdk->ports[way->port].mac, way->vlan, type);
	sender_queue(sender, buffer, way->port);
}

/* The library leaves out IPv4's checksum and IPv6's identification. Not every port takes chains. */
static void finish_fragment(struct rte_mbuf *fragment, bool v4, uint32_t id)
{
	struct ipv4_header *ipv4 = (void *)data_of(fragment);
	struct rte_ipv6_fragment_ext *header =
		(void *)(data_of(fragment) + sizeof(struct ipv6_header));

	rte_pktmbuf_linearize(fragment);
	fragment->ol_flags = 0;
	if (v4) {
		ipv4->checksum = 0;
		ipv4->checksum = ~ipv4_header_sum(ipv4);
	} else {
		header->id = id;
	}
}

void sender_send_ip(struct sender *sender, struct rte_mbuf *buffer, unsigned link,
		    const uint8_t *mac)
{
	struct rte_mempool *pool = sender->dpdk->frames;
	uint16_t mtu = sender->dpdk->links[link].mtu;
	bool v4 = data_of(buffer)[0] >> 4 == 4;
	uint16_t type = v4 ? TYPE_IPV4 : TYPE_IPV6;

	if (buffer->data_len <= mtu) {
		sender_send(sender, buffer, link, mac, type);
		return;
	}

	struct rte_mbuf *fragments[FRAGMENTS_MAX];
	uint32_t id = rte_rand();
	int count = (v4 ? rte_ipv4_fragment_packet : rte_ipv6_fragment_packet)(
		buffer, fragments, FRAGMENTS_MAX, mtu, pool, pool);

	sender->counts[count > 0 ? BYPASS_FRAGMENTED : BYPASS_UNSENT]++;
	for (int i = 0; i < count; i++) {
		finish_fragment(fragments[i], v4, id);
		sender_send(sender, fragments[i], link, mac, type);
	}
	rte_pktmbuf_free(buffer);
}

void sender_flush_port(struct sender *sender, unsigned port)
{
	struct port *device = &sender->dpdk->ports[port];
	struct rte_mbuf **frames = sender->waiting[port].frames;
	unsigned count = sender->waiting[port].count, sent = 0;

	if (sender->queue == 0)
		pthread_mutex_lock(&device->first_queue);
	for (unsigned tries = 0; sent < count && tries < SEND_TRIES; tries++)
		sent += rte_eth_tx_burst(device->id, sender->queue, frames + sent, count - sent);
	if (sender->queue == 0)
		pthread_mutex_unlock(&device->first_queue);
	while (sent < count)
		sender_drop(sender, frames[sent++]);
	sender->waiting[port].count = 0;
}

void sender_flush(struct sender *sender)
{
	for (unsigned port = 0; port < PORT_COUNT; port++) {
		if (sender->waiting[port].count)
			sender_flush_port(sender, port);
	}
}
