/* The little of the SCTP packet format (RFC 9260 3) that is handled outside the stack. */
#pragma once

#include "control/base/bytes.h"

enum packet_offset {
	PACKET_SOURCE_PORT = 0,
	PACKET_DESTINATION_PORT = 2,
	PACKET_TAG = 4,
	PACKET_CHECKSUM = 8,
	PACKET_CHUNK_TYPE = 12, /* of the first chunk */
	PACKET_CHUNK_FLAGS = 13,
	PACKET_CHUNK_LENGTH = 14,
	PACKET_MIN_SIZE = 16,
	PACKET_INITIATE_TAG = 16,
	PACKET_MIN_INIT_SIZE = 32,
};

enum chunk_type {
	CHUNK_INIT = 1,
	CHUNK_ABORT = 6,
	CHUNK_SHUTDOWN_ACK = 8,
	CHUNK_ERROR = 9,
	CHUNK_COOKIE_ACK = 11,
	CHUNK_SHUTDOWN_COMPLETE = 14,
};

static inline void packet_set_ports(uint8_t *packet, uint16_t source, uint16_t destination)
{
	store_be16(packet + PACKET_SOURCE_PORT, source);
	store_be16(packet + PACKET_DESTINATION_PORT, destination);
}

static inline bool packet_is_init(struct bytes packet)
{
	return packet.size >= PACKET_MIN_INIT_SIZE && packet.data[PACKET_CHUNK_TYPE] == CHUNK_INIT;
}

/* Both take at least PACKET_MIN_SIZE octets. Verifying mends a wrong checksum. */
void packet_set_checksum(uint8_t *packet, size_t size);
bool packet_verify_checksum(uint8_t *packet, size_t size);

/* These leave the ports and the checksum zero. */
void packet_make_abort(uint8_t packet[PACKET_MIN_SIZE], uint32_t tag);
/* With the tag that the peer puts in its own packets (8.5.1). */
void packet_make_reflected_abort(uint8_t packet[PACKET_MIN_SIZE], uint32_t tag);
/* False if a packet that belongs to no association gets no answer. */
bool packet_answer_stray(struct bytes stray, uint8_t answer[PACKET_MIN_SIZE]);
