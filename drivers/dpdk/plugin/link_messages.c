#include "drivers/dpdk/plugin/link_messages.h"

#include <rte_arp.h>

#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/sender.h"

#define ICMP_HEADER_SIZE 8
#define ICMP_CHECKSUM_OFFSET 2
#define DISCOVERY_HOP_LIMIT 255
#define OPTION_UNIT 8

enum {
	OPTION_SOURCE_MAC = 1,
	OPTION_TARGET_MAC = 2
};
enum {
	FLAG_SOLICITED = 0x40,
	FLAG_OVERRIDE = 0x20
};

/* With the one option that is sent here. */
struct discovery {
	uint8_t type, code;
	uint16_t checksum;
	uint8_t flags, reserved[3];
	struct ip_address target;
	uint8_t option_type, option_units;
	uint8_t mac[MAC_SIZE];
};

#define DISCOVERY_FIXED_SIZE offsetof(struct discovery, option_type)

static const uint8_t broadcast[MAC_SIZE] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff };
static const struct ip_address all_nodes = { .octets = { 0xff, 0x02, [15] = 1 } };

static struct sender *sender_of(struct dpdk *dpdk)
{
	return &dpdk->inboxes[INBOX_LINK].sender;
}

static void count(struct dpdk *dpdk, enum bypass_counter counter)
{
	sender_of(dpdk)->counts[counter]++;
}

static const uint8_t *own_mac(const struct dpdk *dpdk, uint8_t local_address)
{
	return dpdk->ports[dpdk->links[dpdk->address_links[local_address]].port].mac;
}

/* A request goes to everyone, a reply to the target's MAC address. */
static void send_arp(struct dpdk *dpdk, uint8_t local_address, const struct ip_address *target,
		     const uint8_t *target_mac)
{
	struct rte_arp_hdr arp = {
		.arp_hardware = network16(RTE_ARP_HRD_ETHER),
		.arp_protocol = network16(TYPE_IPV4),
		.arp_hlen = MAC_SIZE,
		.arp_plen = sizeof(arp.arp_data.arp_sip),
		.arp_opcode = network16(target_mac ? RTE_ARP_OP_REPLY : RTE_ARP_OP_REQUEST),
		.arp_data.arp_sip = dpdk->config.plan.addresses[local_address].words[3],
		.arp_data.arp_tip = target->words[3],
	};

	memcpy(&arp.arp_data.arp_sha, own_mac(dpdk, local_address), MAC_SIZE);
	if (target_mac)
		memcpy(&arp.arp_data.arp_tha, target_mac, MAC_SIZE);

	struct rte_mbuf *buffer = buffer_new(dpdk, (const uint8_t *)&arp, sizeof(arp));

	if (buffer)
		sender_send(sender_of(dpdk), buffer, dpdk->address_links[local_address],
			    target_mac ?: broadcast, TYPE_ARP);
	else
		sender_drop(sender_of(dpdk), NULL);
}

static void receive_arp(struct dpdk *dpdk, const union note *note)
{
	const struct rte_arp_hdr *arp = (const void *)note->packet.payload;

	if (note->packet.size < sizeof(*arp) || arp->arp_hardware != network16(RTE_ARP_HRD_ETHER) ||
	    arp->arp_protocol != network16(TYPE_IPV4) || arp->arp_hlen != MAC_SIZE ||
	    arp->arp_plen != sizeof(arp->arp_data.arp_sip) ||
	    arp->arp_data.arp_sha.addr_bytes[0] & 1) {
		count(dpdk, BYPASS_MALFORMED);
		return;
	}

	const uint8_t *mac = arp->arp_data.arp_sha.addr_bytes;
	struct ip_address source = ip_from_v4(&arp->arp_data.arp_sip);
	struct ip_address target = ip_from_v4(&arp->arp_data.arp_tip);
	int own = address_on_link(dpdk, note->link, &target);
	bool asks_us = own >= 0 && arp->arp_opcode == network16(RTE_ARP_OP_REQUEST);

	if (asks_us)
		send_arp(dpdk, own, &source, mac);
	neighbours_learn(dpdk, note->link, &source, mac, asks_us ? NEWS_ASKED_US : NEWS_OVERHEARD,
			 own);
}

static uint16_t icmp_sum(const struct ip_packet *packet)
{
	uint64_t sum = checksum_of_octets(packet->payload, packet->size);

	if (packet->protocol == IP_PROTOCOL_ICMPV6)
		sum += checksum_of_address(&packet->source) +
		       checksum_of_address(&packet->destination) + network16(packet->size) +
		       network16(packet->protocol);
	return checksum_fold(sum);
}

/* An IP packet with a copy of the payload, and that one's checksum. NULL is counted. */
static struct rte_mbuf *icmp_packet(struct dpdk *dpdk, const struct ip_packet *packet)
{
	memset(packet->payload + ICMP_CHECKSUM_OFFSET, 0, sizeof(uint16_t));

	uint16_t checksum = ~icmp_sum(packet);

	memcpy(packet->payload + ICMP_CHECKSUM_OFFSET, &checksum, sizeof(checksum));

	struct rte_mbuf *buffer = buffer_new(dpdk, packet->payload, packet->size);

	if (buffer)
		sender_add_ip(sender_of(dpdk), buffer, packet);
	else
		sender_drop(sender_of(dpdk), NULL);
	return buffer;
}

/* Without a MAC address, the destination is a group (RFC 2464 7). */
static void send_discovery(struct dpdk *dpdk, uint8_t local_address, struct discovery *message,
			   const struct ip_address *destination, const uint8_t *mac)
{
	uint8_t group[MAC_SIZE] = { 0x33, 0x33 };

	memcpy(group + 2, &destination->words[3], sizeof(destination->words[3]));
	message->option_type =
		message->type == ICMPV6_SOLICITATION ? OPTION_SOURCE_MAC : OPTION_TARGET_MAC;
	message->option_units = 1;
	memcpy(message->mac, own_mac(dpdk, local_address), MAC_SIZE);

	struct rte_mbuf *buffer = icmp_packet(
		dpdk, &(struct ip_packet){ .source = dpdk->config.plan.addresses[local_address],
					   .destination = *destination,
					   .payload = (uint8_t *)message,
					   .size = sizeof(*message),
					   .protocol = IP_PROTOCOL_ICMPV6,
					   .hop_limit = DISCOVERY_HOP_LIMIT });

	if (buffer)
		sender_send(sender_of(dpdk), buffer, dpdk->address_links[local_address],
			    mac ?: group, TYPE_IPV6);
}

/* To the one that asked, or without its MAC address to all. */
static void advertise(struct dpdk *dpdk, uint8_t local_address, const struct ip_address *asker,
		      const uint8_t *mac)
{
	struct discovery message = {
		.type = ICMPV6_ADVERTISEMENT,
		.flags = FLAG_OVERRIDE | (mac ? FLAG_SOLICITED : 0),
		.target = dpdk->config.plan.addresses[local_address],
	};

	send_discovery(dpdk, local_address, &message, mac ? asker : &all_nodes, mac);
}

/* False if they are malformed. Without the option, *mac stays as it is. */
static bool read_options(const struct ip_packet *packet, uint8_t wanted, const uint8_t **mac)
{
	for (uint32_t at = DISCOVERY_FIXED_SIZE; at < packet->size;) {
		const uint8_t *option = packet->payload + at;

		if (packet->size - at < OPTION_UNIT || option[1] == 0 ||
		    option[1] * OPTION_UNIT > packet->size - at)
			return false;
		if (option[0] == wanted)
			*mac = option + 2;
		at += option[1] * OPTION_UNIT;
	}
	return true;
}

/* RFC 4861 7.1, 7.2.3 and 7.2.5 */
static void receive_discovery(struct dpdk *dpdk, const union note *note)
{
	const struct ip_packet *packet = &note->packet;
	const struct discovery *message = (const void *)packet->payload;
	bool asks = message->type == ICMPV6_SOLICITATION;
	const uint8_t *mac = note->source_mac;

	if (packet->hop_limit != DISCOVERY_HOP_LIMIT || packet->size < DISCOVERY_FIXED_SIZE ||
	    message->code != 0 || ip_is_v4(&message->target) ||
	    !read_options(packet, asks ? OPTION_SOURCE_MAC : OPTION_TARGET_MAC, &mac) ||
	    mac[0] & 1) {
		count(dpdk, BYPASS_MALFORMED);
		return;
	}
	if (!asks) {
		bool overrides = message->flags & FLAG_OVERRIDE && mac != note->source_mac;

		neighbours_learn(dpdk, note->link, &message->target, mac,
				 overrides ? NEWS_OVERHEARD : NEWS_WEAK, 0);
		return;
	}

	int own = address_on_link(dpdk, note->link, &message->target);

	if (own < 0) {
		count(dpdk, BYPASS_IGNORED);
		return;
	}
	advertise(dpdk, own, &packet->source, ip_is_set(&packet->source) ? mac : NULL);
	neighbours_learn(dpdk, note->link, &packet->source, mac, NEWS_ASKED_US, own);
}

static void answer_echo(struct dpdk *dpdk, const union note *note)
{
	int own = address_on_link(dpdk, note->link, &note->packet.destination);
	struct ip_packet reply = note->packet;

	if (own < 0) {
		count(dpdk, BYPASS_IGNORED);
		return;
	}
	reply.source = note->packet.destination;
	reply.destination = note->packet.source;
	reply.hop_limit = FRAME_HOP_LIMIT;
	reply.payload[0] = ip_is_v4(&reply.source) ? ICMP_ECHO_REPLY : ICMPV6_ECHO_REPLY;

	struct rte_mbuf *buffer = icmp_packet(dpdk, &reply);

	if (buffer)
		neighbours_send(sender_of(dpdk), buffer, own, &reply.destination);
}

void link_message_receive(struct dpdk *dpdk, struct rte_mbuf *buffer)
{
	const union note *note = note_of(buffer);
	const uint8_t *message = note->packet.payload;
	bool v6 = note->type == TYPE_IPV6;

	if (note->type == TYPE_ARP)
		receive_arp(dpdk, note);
	else if (note->packet.size < ICMP_HEADER_SIZE || icmp_sum(&note->packet) != 0xffff)
		count(dpdk, BYPASS_MALFORMED);
	else if (message[0] == (v6 ? ICMPV6_ECHO_REQUEST : ICMP_ECHO_REQUEST))
		answer_echo(dpdk, note);
	else if (v6 && (message[0] == ICMPV6_SOLICITATION || message[0] == ICMPV6_ADVERTISEMENT))
		receive_discovery(dpdk, note);
	else
		count(dpdk, BYPASS_IGNORED);
}

void link_message_solicit(struct dpdk *dpdk, uint8_t local_address, const struct ip_address *target)
{
	struct discovery message = { .type = ICMPV6_SOLICITATION, .target = *target };
	/* RFC 4291 2.7.1 */
	struct ip_address group = { .octets = { 0xff, 0x02, [11] = 1, 0xff, target->octets[13],
						target->octets[14], target->octets[15] } };

	if (ip_is_v4(target))
		send_arp(dpdk, local_address, target, NULL);
	else
		send_discovery(dpdk, local_address, &message, &group, NULL);
}

void link_message_announce(struct dpdk *dpdk, uint8_t local_address)
{
	const struct ip_address *own = &dpdk->config.plan.addresses[local_address];

	if (ip_is_v4(own))
		send_arp(dpdk, local_address, own, NULL);
	else
		advertise(dpdk, local_address, NULL, NULL);
}
