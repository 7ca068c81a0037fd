#include "host/sctp/packet.h"

#include <endian.h>

#include "host/sctp/crc32c.h"

#define CHUNK_HEADER_SIZE 4
#define FLAG_TAG_REFLECTED 1

void packet_set_checksum(uint8_t *packet, size_t size)
{
	store_be32(packet + PACKET_CHECKSUM, 0);

	uint32_t checksum = htole32(crc32c(bytes_of(packet, size)));

	memcpy(packet + PACKET_CHECKSUM, &checksum, sizeof(checksum));
}

bool packet_verify_checksum(uint8_t *packet, size_t size)
{
	uint32_t checksum;

	memcpy(&checksum, packet + PACKET_CHECKSUM, sizeof(checksum));
	packet_set_checksum(packet, size);
	return memcmp(&checksum, packet + PACKET_CHECKSUM, sizeof(checksum)) == 0;
}

static void make_bare(uint8_t *packet, uint32_t tag, enum chunk_type type, uint8_t flags)
{
	memset(packet, 0, PACKET_MIN_SIZE);
	store_be32(packet + PACKET_TAG, tag);
	packet[PACKET_CHUNK_TYPE] = type;
	packet[PACKET_CHUNK_FLAGS] = flags;
	store_be16(packet + PACKET_CHUNK_LENGTH, CHUNK_HEADER_SIZE);
}

void packet_make_abort(uint8_t packet[PACKET_MIN_SIZE], uint32_t tag)
{
	make_bare(packet, tag, CHUNK_ABORT, 0);
}

void packet_make_reflected_abort(uint8_t packet[PACKET_MIN_SIZE], uint32_t tag)
{
	make_bare(packet, tag, CHUNK_ABORT, FLAG_TAG_REFLECTED);
}

/* RFC 9260 8.4 */
bool packet_answer_stray(struct bytes stray, uint8_t answer[PACKET_MIN_SIZE])
{
	uint32_t tag = load_be32(stray.data + PACKET_TAG);
	enum chunk_type reply = CHUNK_ABORT;

	if (packet_is_init(stray)) {
		packet_make_abort(answer, load_be32(stray.data + PACKET_INITIATE_TAG));
		return tag == 0;
	}
	for (size_t at = PACKET_CHUNK_TYPE; at + CHUNK_HEADER_SIZE <= stray.size;) {
		uint8_t type = stray.data[at];
		size_t length = load_be16(stray.data + at + 2);

		if (length < CHUNK_HEADER_SIZE || type == CHUNK_ABORT || type == CHUNK_ERROR ||
		    type == CHUNK_COOKIE_ACK || type == CHUNK_SHUTDOWN_COMPLETE)
			return false;
		if (type == CHUNK_SHUTDOWN_ACK)
			reply = CHUNK_SHUTDOWN_COMPLETE;
		at += (length + 3) & ~(size_t)3;
	}
	make_bare(answer, tag, reply, FLAG_TAG_REFLECTED);
	return tag != 0;
}
