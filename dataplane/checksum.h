/*
 * The Internet checksum (RFC 1071). Sums are of words as they lie in memory, so they need no byte
 * swapping, and stay unfolded in 64 bits until the end.
 */
#pragma once

#include "dataplane/address.h"
#include "dataplane/octets.h"

#define IP_PROTOCOL_UDP 17
#define UDP_HEADER_SIZE 8

/* Between host and network byte order, either way. */
DATAPLANE_INLINE uint16_t network16(uint16_t value)
{
	return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_bswap16(value) : value;
}

DATAPLANE_INLINE uint64_t network64(uint64_t value)
{
	return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_bswap64(value) : value;
}

DATAPLANE_INLINE uint16_t checksum_fold(uint64_t sum)
{
	sum = (sum & 0xffffffff) + (sum >> 32);
	sum = (sum & 0xffff) + (sum >> 16);
	sum = (sum & 0xffff) + (sum >> 16);
	return (sum & 0xffff) + (sum >> 16);
}

/* An IPv4 address sums to the same as its mapped form, whose 0xffff is a zero. */
DATAPLANE_INLINE uint64_t checksum_of_address(const struct ip_address *address)
{
	return (uint64_t)address->words[0] + address->words[1] + address->words[2] +
	       address->words[3];
}

static inline uint64_t checksum_of_octets(const uint8_t *data, uint32_t size)
{
	uint64_t sum = 0;
	uint32_t word;

	for (; size >= sizeof(word); data += sizeof(word), size -= sizeof(word)) {
		__builtin_memcpy(&word, data, sizeof(word));
		sum += word;
	}
	word = 0;
	__builtin_memcpy(&word, data, size);
	return sum + word;
}

struct udp_flow {
	struct ip_address source;
	struct ip_address destination;
	uint16_t source_port;
	uint16_t destination_port;
	uint16_t payload_size;
};

DATAPLANE_INLINE uint64_t checksum_of_pseudo_header(const struct udp_flow *flow)
{
	return checksum_of_address(&flow->source) + checksum_of_address(&flow->destination) +
	       network16(IP_PROTOCOL_UDP) + network16(UDP_HEADER_SIZE + flow->payload_size);
}

/* Of all that a UDP checksum covers but the payload and the checksum itself. */
DATAPLANE_INLINE uint64_t checksum_of_headers(const struct udp_flow *flow)
{
	return checksum_of_pseudo_header(flow) + network16(flow->source_port) +
	       network16(flow->destination_port) + network16(UDP_HEADER_SIZE + flow->payload_size);
}

struct __attribute__((may_alias)) udp_header {
	uint16_t source_port;
	uint16_t destination_port;
	uint16_t length;
	uint16_t checksum;
};

DATAPLANE_INLINE struct udp_header udp_header_of(const struct udp_flow *flow, uint64_t payload_sum)
{
	uint16_t checksum = ~checksum_fold(checksum_of_headers(flow) + payload_sum);

	return (struct udp_header){
		.source_port = network16(flow->source_port),
		.destination_port = network16(flow->destination_port),
		.length = network16(UDP_HEADER_SIZE + flow->payload_size),
		.checksum = checksum ? checksum : 0xffff, /* 0 would mean none */
	};
}
