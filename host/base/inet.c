#include "host/base/inet.h"

#include <netinet/in.h>

#define HOP_LIMIT 64
#define V4_FRAGMENT_MASK 0x3fff

uint16_t inet_checksum(uint32_t initial_sum, struct bytes data)
{
	uint32_t sum = initial_sum;

	for (size_t i = 0; i + 1 < data.size; i += 2)
		sum += load_be16(data.data + i);
	if (data.size % 2)
		sum += data.data[data.size - 1] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

size_t inet_write_header(uint8_t *out, const struct ip_address *source,
			 const struct ip_address *destination, uint8_t protocol,
			 size_t payload_size)
{
	if (!ip_is_v4(source)) {
		store_be32(out, 6U << 28);
		store_be16(out + 4, payload_size);
		out[6] = protocol;
		out[7] = HOP_LIMIT;
		memcpy(out + 8, source->octets, 16);
		memcpy(out + 24, destination->octets, 16);
		return INET_V6_HEADER_SIZE;
	}
	memset(out, 0, INET_V4_HEADER_SIZE);
	out[0] = 0x45;
	store_be16(out + 2, INET_V4_HEADER_SIZE + payload_size);
	out[8] = HOP_LIMIT;
	out[9] = protocol;
	memcpy(out + 12, source->octets + IP_V4_OFFSET, 4);
	memcpy(out + 16, destination->octets + IP_V4_OFFSET, 4);
	store_be16(out + 10, inet_checksum(0, bytes_of(out, INET_V4_HEADER_SIZE)));
	return INET_V4_HEADER_SIZE;
}

size_t inet_write_udp(uint8_t *out, const struct endpoint *from, const struct endpoint *to,
		      struct bytes payload)
{
	size_t size = INET_UDP_HEADER_SIZE + payload.size;
	size_t header_size =
		inet_write_header(out, &from->address, &to->address, IPPROTO_UDP, size);
	/* In both versions the addresses end the header, so one sum covers them and the rest. */
	size_t addresses_size = ip_is_v4(&from->address) ? 8 : 32;
	uint8_t *udp = out + header_size;
	uint16_t checksum;

	store_be16(udp, from->port);
	store_be16(udp + 2, to->port);
	store_be32(udp + 4, size << 16);
	memcpy(udp + INET_UDP_HEADER_SIZE, payload.data, payload.size);
	checksum = inet_checksum(IPPROTO_UDP + size,
				 bytes_of(udp - addresses_size, addresses_size + size));
	store_be16(udp + 6, checksum ? checksum : 0xffff);
	return header_size + size;
}

bool inet_read(struct bytes raw, struct inet_packet *packet)
{
	size_t header_size, size;

	if (raw.size >= INET_V4_HEADER_SIZE && raw.data[0] >> 4 == 4) {
		header_size = (raw.data[0] & 0xf) * 4;
		size = load_be16(raw.data + 2);
		packet->is_fragment = load_be16(raw.data + 6) & V4_FRAGMENT_MASK;
		packet->protocol = raw.data[9];
		packet->source = ip_from_v4(raw.data + 12);
		packet->destination = ip_from_v4(raw.data + 16);
	} else if (raw.size >= INET_V6_HEADER_SIZE && raw.data[0] >> 4 == 6) {
		header_size = INET_V6_HEADER_SIZE;
		size = header_size + load_be16(raw.data + 4);
		packet->protocol = raw.data[6];
		packet->is_fragment = packet->protocol == IPPROTO_FRAGMENT;
		packet->source = ip_from_v6(raw.data + 8);
		packet->destination = ip_from_v6(raw.data + 24);
	} else {
		return false;
	}
	if (header_size < INET_V4_HEADER_SIZE || size < header_size || size > raw.size)
		return false;
	packet->payload = bytes_of(raw.data + header_size, size - header_size);
	return true;
}
