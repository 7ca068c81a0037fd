/* IP packets of any protocol, for ports that have no kernel behind them. */
#pragma once

#include <string.h>

#include "drivers/bypass/protocols.h"

struct ip_packet {
	struct ip_address source;
	struct ip_address destination;
	uint8_t *payload;
	uint16_t size; /* of the payload */
	uint8_t protocol;
	uint8_t dscp;
	uint8_t hop_limit;
};

enum ip_form {
	IP_MALFORMED,
	IP_WHOLE,
	IP_FRAGMENT, /* the payload is the piece, behind any fragment header */
};

/* Returns the offset of what follows the header and one optional tag. */
static inline uint32_t ethernet_read(const uint8_t *frame, uint16_t *type, uint16_t *vlan)
{
	bool tagged = octets_get16(frame + 2 * MAC_SIZE) == TYPE_VLAN;
	uint32_t size = ETHERNET_HEADER_SIZE + (tagged ? VLAN_TAG_SIZE : 0);

	*vlan = tagged ? octets_get16(frame + ETHERNET_HEADER_SIZE) & VLAN_ID_MASK : 0;
	*type = octets_get16(frame + size - 2);
	return size;
}

static inline uint32_t ethernet_header_size(uint16_t vlan)
{
	return ETHERNET_HEADER_SIZE + (vlan ? VLAN_TAG_SIZE : 0);
}

static inline void ethernet_write(uint8_t *frame, const uint8_t *destination, const uint8_t *source,
				  uint16_t vlan, uint16_t type)
{
	memcpy(frame, destination, MAC_SIZE);
	memcpy(frame + MAC_SIZE, source, MAC_SIZE);
	if (vlan)
		octets_put32(frame + 2 * MAC_SIZE, (uint32_t)TYPE_VLAN << 16 | vlan);
	octets_put16(frame + ethernet_header_size(vlan) - 2, type);
}

static inline enum ip_form ipv4_read(uint8_t *start, uint32_t size, struct ip_packet *packet)
{
	struct ipv4_header ip;

	if (size < sizeof(ip))
		return IP_MALFORMED;
	memcpy(&ip, start, sizeof(ip));

	uint32_t header_size = 4 * (ip.version_and_size & 0xf), length = network16(ip.length);

	if (ip.version_and_size >> 4 != 4 || header_size < sizeof(ip) || length < header_size ||
	    length > size || checksum_fold(checksum_of_octets(start, header_size)) != 0xffff)
		return IP_MALFORMED;
	*packet = (struct ip_packet){
		.source = ip_from_v4(&ip.source),
		.destination = ip_from_v4(&ip.destination),
		.payload = start + header_size,
		.size = length - header_size,
		.protocol = ip.protocol,
		.hop_limit = ip.hop_limit,
	};
	return ip.fragment & network16(IPV4_FRAGMENT_MASK) ? IP_FRAGMENT : IP_WHOLE;
}

static inline enum ip_form ipv6_skip_extensions(struct ip_packet *packet)
{
	for (unsigned count = 0; ipv6_is_extension(packet->protocol); count++) {
		const uint8_t *header = packet->payload;
		bool fragment = packet->protocol == IPV6_FRAGMENT;

		if (count == IPV6_EXTENSIONS_MAX || packet->size < IPV6_EXTENSION_UNIT)
			return IP_MALFORMED;

		uint32_t size = IPV6_EXTENSION_UNIT * (fragment ? 1 : 1 + header[1]);

		if (size > packet->size)
			return IP_MALFORMED;
		packet->protocol = header[0];
		packet->payload += size;
		packet->size -= size;
		/* One that is both first and last is whole (RFC 6946). */
		if (fragment && octets_get16(header + 2) & IPV6_FRAGMENT_MASK)
			return count == 0 ? IP_FRAGMENT : IP_MALFORMED;
	}
	return IP_WHOLE;
}

static inline enum ip_form ipv6_read(uint8_t *start, uint32_t size, struct ip_packet *packet)
{
	struct ipv6_header ip;

	if (size < sizeof(ip))
		return IP_MALFORMED;
	memcpy(&ip, start, sizeof(ip));
	/* A mapped address would pass for an IPv4 one from here on. */
	if (start[0] >> 4 != 6 || network16(ip.payload_length) > size - sizeof(ip) ||
	    ip_is_v4(&ip.source) || ip_is_v4(&ip.destination))
		return IP_MALFORMED;
	*packet = (struct ip_packet){
		.source = ip.source,
		.destination = ip.destination,
		.payload = start + sizeof(ip),
		.size = network16(ip.payload_length),
		.protocol = ip.protocol,
		.hop_limit = ip.hop_limit,
	};
	return ipv6_skip_extensions(packet);
}

/* The type is TYPE_IPV4 or TYPE_IPV6. Options are skipped. */
static inline enum ip_form ip_packet_read(uint16_t type, uint8_t *start, uint32_t size,
					  struct ip_packet *packet)
{
	return type == TYPE_IPV6 ? ipv6_read(start, size, packet) : ipv4_read(start, size, packet);
}

/* Multicast, broadcast and loopback addresses send nothing and get no answer (RFC 1122 3.2.1.3). */
static inline bool ip_is_host(const struct ip_address *address)
{
	uint8_t first = address->octets[ip_is_v4(address) ? IP_V4_OFFSET : 0];

	return ip_is_v4(address) ? first != 0 && first != 127 && first < 224
				 : first != 0 && first != 0xff;
}

static inline uint32_t ip_header_size(const struct ip_address *address)
{
	return ip_is_v4(address) ? sizeof(struct ipv4_header) : sizeof(struct ipv6_header);
}

/* Routers may fragment it, since nothing here learns a path's MTU. */
static inline void ip_header_write(uint8_t *start, const struct ip_packet *packet, uint16_t id)
{
	if (ip_is_v4(&packet->destination)) {
		struct ipv4_header ip = {
			.version_and_size = IPV4_PLAIN,
			.traffic_class = packet->dscp << 2,
			.length = network16(sizeof(ip) + packet->size),
			.id = network16(id),
			.hop_limit = packet->hop_limit,
			.protocol = packet->protocol,
			.source = packet->source.words[3],
			.destination = packet->destination.words[3],
		};

		ip.checksum = ~ipv4_header_sum(&ip);
		memcpy(start, &ip, sizeof(ip));
		return;
	}

	struct ipv6_header ip = {
		.version_and_class = network16(6 << 12 | packet->dscp << 6),
		.payload_length = network16(packet->size),
		.protocol = packet->protocol,
		.hop_limit = packet->hop_limit,
		.source = packet->source,
		.destination = packet->destination,
	};

	memcpy(start, &ip, sizeof(ip));
}
