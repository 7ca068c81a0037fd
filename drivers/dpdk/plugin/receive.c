/* Sorts out any frame: Ethernet, VLAN and IP. */
#include "drivers/bypass/front_tables.h"
#include "drivers/dpdk/plugin/worker.h"

/* -1 if neither side is on that VLAN of the port. */
static int find_link(const struct dpdk *dpdk, unsigned port, uint16_t vlan)
{
	for (int link = 0; link < PORT_COUNT; link++) {
		if (dpdk->links[link].port == port && dpdk->links[link].vlan == vlan)
			return link;
	}
	return -1;
}

static void hand_over(struct worker *worker, enum inbox_kind kind, struct rte_mbuf *frame,
		      uint16_t type, const struct ip_packet *packet)
{
	union note *note = note_of(frame);

	note->packet = *packet;
	note->type = type;
	note->link = frame->port;
	memcpy(note->source_mac, data_of(frame) + MAC_SIZE, MAC_SIZE);
	worker_hand_over(worker, kind, frame);
}

static void receive_whole(struct worker *worker, struct rte_mbuf *frame, uint16_t type,
			  const struct ip_packet *packet, uint8_t address)
{
	const struct dpdk *dpdk = worker->sender.dpdk;

	if (packet->protocol == IP_PROTOCOL_UDP && dpdk->legs)
		relay_datagram(worker, frame, packet, address);
	else if (packet->protocol == IP_PROTOCOL_SCTP &&
		 dpdk->config.signalling == SIGNALLING_BY_DPDK)
		hand_over(worker, INBOX_SIGNALLING, frame, type, packet);
	else if (packet->protocol == (type == TYPE_IPV4 ? IP_PROTOCOL_ICMP : IP_PROTOCOL_ICMPV6))
		hand_over(worker, INBOX_LINK, frame, type, packet);
	else
		worker_drop(worker, frame, BYPASS_IGNORED);
}

/* Neighbour discovery comes to groups too, and the kernel needs to see it as well. */
static bool is_discovery(const struct ip_packet *packet, uint16_t type)
{
	return type == TYPE_IPV6 && packet->protocol == IP_PROTOCOL_ICMPV6 && packet->size > 0 &&
	       (packet->payload[0] == ICMPV6_SOLICITATION ||
		packet->payload[0] == ICMPV6_ADVERTISEMENT);
}

/* From here on, the buffer's port field holds the link. */
static void receive_ip(struct worker *worker, struct rte_mbuf *frame, uint16_t type, bool is_ours)
{
	struct ip_packet packet;
	enum ip_form form = ip_packet_read(type, data_of(frame) + frame->l2_len,
					   frame->data_len - frame->l2_len, &packet);

	if (form == IP_MALFORMED) {
		worker_drop(worker, frame, is_ours ? BYPASS_MALFORMED : BYPASS_IGNORED);
		return;
	}

	int address = address_on_link(worker->sender.dpdk, frame->port, &packet.destination);

	if (form == IP_WHOLE && is_discovery(&packet, type))
		hand_over(worker, INBOX_LINK, frame, type, &packet);
	else if (!is_ours || address < 0)
		worker_drop(worker, frame, BYPASS_IGNORED);
	else if (!ip_is_host(&packet.source))
		worker_drop(worker, frame, BYPASS_MALFORMED);
	else if (form == IP_FRAGMENT)
		reassembly_add(&worker->reassembly, frame, &packet, receive_reassembled, worker);
	else
		receive_whole(worker, frame, type, &packet, address);
}

void receive_reassembled(void *context, struct rte_mbuf *frame)
{
	struct worker *worker = context;
	uint8_t *start = data_of(frame) + frame->l2_len;
	uint16_t type = start[0] >> 4 == 4 ? TYPE_IPV4 : TYPE_IPV6;
	struct ip_packet packet;

	/* Fragments within fragments are not put together. */
	if (ip_packet_read(type, start, frame->data_len - frame->l2_len, &packet) != IP_WHOLE ||
	    is_discovery(&packet, type))
		worker_drop(worker, frame, BYPASS_MALFORMED);
	else
		receive_ip(worker, frame, type, true);
}

void receive_frame(struct worker *worker, unsigned port, struct rte_mbuf *frame)
{
	const struct port *device = &worker->sender.dpdk->ports[port];
	uint8_t *start = data_of(frame);
	uint16_t type, vlan;

	if (frame->nb_segs > 1 || frame->data_len < ETHERNET_HEADER_SIZE + VLAN_TAG_SIZE) {
		worker_drop(worker, frame, BYPASS_MALFORMED);
		return;
	}
	frame->l2_len = ethernet_read(start, &type, &vlan);

	int link = find_link(worker->sender.dpdk, port, vlan);
	bool is_ours = memcmp(start, device->receive_mac, MAC_SIZE) == 0;
	bool reaches_us = is_ours || start[0] & 1 || memcmp(start, device->mac, MAC_SIZE) == 0;

	if (device->interface && is_ours && type == TYPE_IPV4_FRAGMENT)
		type = TYPE_IPV4;
	frame->port = link;
	/* A packet socket also shows what the kernel sends. */
	if (link < 0 || !reaches_us || memcmp(start + MAC_SIZE, device->mac, MAC_SIZE) == 0 ||
	    (type != TYPE_ARP && type != TYPE_IPV4 && type != TYPE_IPV6))
		worker_drop(worker, frame, BYPASS_IGNORED);
	else if (type == TYPE_ARP)
		hand_over(worker, INBOX_LINK, frame, type,
			  &(struct ip_packet){ .payload = start + frame->l2_len,
					       .size = frame->data_len - frame->l2_len });
	else
		receive_ip(worker, frame, type, is_ours);
}
