/*
 * Ethernet, one optional VLAN tag, IP and UDP, for back ends that see whole frames. Buffers are
 * laid out so that the IP header starts on a multiple of four.
 */
#pragma once

#include "dataplane/checksum.h"
#include "dataplane/forward.h"
#include "dataplane/next_hop.h"

#define ETHERNET_HEADER_SIZE 14
#define ETHERNET_FRAME_MIN 60
#define VLAN_TAG_SIZE 4
#define VLAN_ID_MASK 0x0fff
#define FRAME_HEADERS_MAX 66
#define FRAME_HOP_LIMIT 64

#define TYPE_IPV4 0x0800
#define TYPE_IPV6 0x86dd
#define TYPE_VLAN 0x8100

#define IPV4_PLAIN 0x45		  /* version 4, no options */
#define IPV4_FRAGMENT_MASK 0x3fff /* more fragments, and the offset */

struct __attribute__((may_alias)) ipv4_header {
	uint8_t version_and_size;
	uint8_t traffic_class;
	uint16_t length;
	uint16_t id;
	uint16_t fragment;
	uint8_t hop_limit;
	uint8_t protocol;
	uint16_t checksum;
	uint32_t source;
	uint32_t destination;
};

struct __attribute__((may_alias)) ipv6_header {
	uint16_t version_and_class;
	uint16_t flow_label;
	uint16_t payload_length;
	uint8_t protocol;
	uint8_t hop_limit;
	struct ip_address source;
	struct ip_address destination;
};

/* The headers of a frame that arrived. */
struct frame {
	struct udp_flow flow;
	uint16_t checksum; /* UDP's, as it lay in memory */
	uint16_t payload_offset;
};

typedef uint32_t __attribute__((may_alias)) header_word;

DATAPLANE_INLINE uint16_t ipv4_header_sum(const struct ipv4_header *ip)
{
	const header_word *words = (const void *)ip;

	return checksum_fold((uint64_t)words[0] + words[1] + words[2] + words[3] + words[4]);
}

/* Each returns the size of the IP payload, or 0 unless that is a whole UDP datagram. */

DATAPLANE_INLINE uint32_t frame_parse_ipv4(const struct ipv4_header *ip, struct udp_flow *flow)
{
	if (ip->version_and_size != IPV4_PLAIN || ip->protocol != IP_PROTOCOL_UDP ||
	    ip->fragment & network16(IPV4_FRAGMENT_MASK) || network16(ip->length) < sizeof(*ip) ||
	    ipv4_header_sum(ip) != 0xffff)
		return 0;
	flow->source = (struct ip_address){ .words = { 0, 0, IP_V4_MARK, ip->source } };
	flow->destination = (struct ip_address){ .words = { 0, 0, IP_V4_MARK, ip->destination } };
	return network16(ip->length) - sizeof(*ip);
}

DATAPLANE_INLINE uint32_t frame_parse_ipv6(const struct ipv6_header *ip, struct udp_flow *flow)
{
	/* A mapped address would pass for an IPv4 one from here on. */
	if (network16(ip->version_and_class) >> 12 != 6 || ip->protocol != IP_PROTOCOL_UDP ||
	    ip_is_v4(&ip->source) || ip_is_v4(&ip->destination))
		return 0;
	flow->source = ip->source;
	flow->destination = ip->destination;
	return network16(ip->payload_length);
}

/*
 * False for all but a plain, unfragmented UDP datagram: the rest is the kernel's. `start` has
 * FRAME_HEADERS_MAX octets, whatever the frame's size.
 */
DATAPLANE_INLINE bool frame_parse(const uint8_t *start, uint32_t size, struct frame *frame)
{
	uint32_t offset = ETHERNET_HEADER_SIZE;
	uint32_t udp_size = 0;

	if (octets_get16(start + offset - 2) == TYPE_VLAN)
		offset += VLAN_TAG_SIZE;

	uint16_t type = octets_get16(start + offset - 2);

	if (type == TYPE_IPV4) {
		udp_size = frame_parse_ipv4((const void *)(start + offset), &frame->flow);
		offset += sizeof(struct ipv4_header);
	} else if (type == TYPE_IPV6) {
		udp_size = frame_parse_ipv6((const void *)(start + offset), &frame->flow);
		offset += sizeof(struct ipv6_header);
	}

	const struct udp_header *udp = (const void *)(start + offset);

	/* Only IPv4 may go without a checksum (RFC 8200 8.1). */
	if (udp_size < UDP_HEADER_SIZE || offset + udp_size > size ||
	    network16(udp->length) != udp_size || (type == TYPE_IPV6 && !udp->checksum))
		return false;
	frame->flow.source_port = network16(udp->source_port);
	frame->flow.destination_port = network16(udp->destination_port);
	frame->flow.payload_size = udp_size - UDP_HEADER_SIZE;
	frame->checksum = udp->checksum;
	frame->payload_offset = offset + UDP_HEADER_SIZE;
	return true;
}

/* A sender on the same host leaves the payload's share to a network card that never came. */
DATAPLANE_INLINE bool frame_checksum_is_unfinished(const struct frame *frame)
{
	return frame->checksum == checksum_fold(checksum_of_pseudo_header(&frame->flow));
}

/* What the payload sums to if it is undamaged. Building on this keeps a bad checksum bad. */
DATAPLANE_INLINE uint16_t frame_claimed_payload_sum(const struct frame *frame)
{
	return ~checksum_fold(checksum_of_headers(&frame->flow) + frame->checksum);
}

/* departure_flip() on a word at an even offset, returning what that adds to the payload's sum. */
DATAPLANE_INLINE uint64_t departure_flip_and_sum(const struct departure *out, uint8_t *word)
{
	uint32_t before = octets_get32(word);
	uint32_t after = before ^ out->flip;

	octets_put32(word, after);
	return network16(checksum_fold((uint64_t)(uint32_t)~before + after));
}

DATAPLANE_INLINE uint32_t frame_ip_size(const struct ip_address *address, uint32_t payload_size)
{
	return (ip_is_v4(address) ? sizeof(struct ipv4_header) : sizeof(struct ipv6_header)) +
	       UDP_HEADER_SIZE + payload_size;
}

/* What the headers of a frame that leaves are made from. */
struct frame_recipe {
	struct udp_flow flow;
	uint8_t dscp;
	uint16_t id; /* IPv4's: routers may fragment (TS 25.414 6.1.3.3) */
	uint64_t payload_sum;
};

DATAPLANE_INLINE void frame_build_ipv4(struct ipv4_header *ip, const struct frame_recipe *recipe)
{
	*ip = (struct ipv4_header){
		.version_and_size = IPV4_PLAIN,
		.traffic_class = recipe->dscp << 2,
		.length = network16(sizeof(*ip) + UDP_HEADER_SIZE + recipe->flow.payload_size),
		.id = network16(recipe->id),
		.hop_limit = FRAME_HOP_LIMIT,
		.protocol = IP_PROTOCOL_UDP,
		.source = recipe->flow.source.words[3],
		.destination = recipe->flow.destination.words[3],
	};
	ip->checksum = ~ipv4_header_sum(ip);
}

DATAPLANE_INLINE void frame_build_ipv6(struct ipv6_header *ip, const struct frame_recipe *recipe)
{
	*ip = (struct ipv6_header){
		.version_and_class = network16(6 << 12 | recipe->dscp << 6),
		.payload_length = network16(UDP_HEADER_SIZE + recipe->flow.payload_size),
		.protocol = IP_PROTOCOL_UDP,
		.hop_limit = FRAME_HOP_LIMIT,
		.source = recipe->flow.source,
		.destination = recipe->flow.destination,
	};
}

/* Writes the headers so that they end at `payload`, and returns their size. */
DATAPLANE_INLINE uint32_t frame_build(uint8_t *payload, const struct frame_recipe *recipe,
				      const struct next_hop *hop)
{
	uint32_t size = UDP_HEADER_SIZE;

	*(struct udp_header *)(void *)(payload - size) =
		udp_header_of(&recipe->flow, recipe->payload_sum);
	if (ip_is_v4(&recipe->flow.destination)) {
		size += sizeof(struct ipv4_header);
		frame_build_ipv4((void *)(payload - size), recipe);
		octets_put16(payload - size - 2, TYPE_IPV4);
	} else {
		size += sizeof(struct ipv6_header);
		frame_build_ipv6((void *)(payload - size), recipe);
		octets_put16(payload - size - 2, TYPE_IPV6);
	}
	if (hop->vlan) {
		size += VLAN_TAG_SIZE;
		octets_put32(payload - size - 2, (uint32_t)TYPE_VLAN << 16 | hop->vlan);
	}
	size += ETHERNET_HEADER_SIZE;
	__builtin_memcpy(__builtin_assume_aligned(payload - size, 2), hop, 2 * MAC_SIZE);
	return size;
}
