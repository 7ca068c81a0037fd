/* IP and UDP headers, for captures and for the packets inside tunnels. */
#pragma once

#include "control/base/identities.h"

#define INET_V4_HEADER_SIZE 20
#define INET_V6_HEADER_SIZE 40
#define INET_UDP_HEADER_SIZE 8

struct inet_packet {
	struct ip_address source, destination;
	uint8_t protocol;
	bool is_fragment;
	struct bytes payload;
};

/* RFC 1071. Over data that holds a good checksum, it gives 0. */
uint16_t inet_checksum(uint32_t initial_sum, struct bytes data);

/* Each returns the number of octets written. */
size_t inet_write_header(uint8_t *out, const struct ip_address *source,
			 const struct ip_address *destination, uint8_t protocol,
			 size_t payload_size);
size_t inet_write_udp(uint8_t *out, const struct endpoint *from, const struct endpoint *to,
		      struct bytes payload);

/* False unless a whole IPv4 or IPv6 packet is there. */
bool inet_read(struct bytes raw, struct inet_packet *packet);
