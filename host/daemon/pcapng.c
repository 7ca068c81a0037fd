#include "host/daemon/pcapng.h"

#include <netinet/in.h>
#include <time.h>

#include "host/base/inet.h"
#include "host/sctp/packet.h"
#include "host/version.h"

#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINKTYPE_RAW 101
#define SCTP_HEADER_SIZE 12
#define DATA_HEADER_SIZE 16
#define DATA_WHOLE_MESSAGE 0x03

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
};

enum option_code {
	OPTION_INTERFACE_NAME = 2,
	OPTION_PACKET_FLAGS = 2,
	OPTION_APPLICATION = 4,
};

enum packet_flags {
	FLAG_INBOUND = 1,
	FLAG_OUTBOUND = 2,
};

/* A section may be in either byte order. Ours are big-endian, like the packets in them. */
static uint8_t *put_word(uint8_t *at, uint32_t value)
{
	store_be32(at, value);
	return at + 4;
}

static size_t padded(size_t size)
{
	return (size + 3) & ~(size_t)3;
}

static uint8_t *put_padded(uint8_t *at, struct bytes value)
{
	memcpy(at, value.data, value.size);
	memset(at + value.size, 0, padded(value.size) - value.size);
	return at + padded(value.size);
}

static uint8_t *put_option(uint8_t *at, enum option_code code, struct bytes value)
{
	return put_padded(put_word(at, code << 16 | value.size), value);
}

static uint8_t *begin_block(uint8_t *start, enum block_type type)
{
	return put_word(start, type) + 4;
}

static uint8_t *end_block(uint8_t *start, uint8_t *at)
{
	at = put_word(at, 0); /* no more options */
	put_word(start + 4, at + 4 - start);
	return put_word(at, at + 4 - start);
}

static uint8_t *put_interface(uint8_t *start, const char *name)
{
	uint8_t *at = put_word(begin_block(start, BLOCK_INTERFACE), LINKTYPE_RAW << 16);

	at = put_word(at, 0); /* packets are never cut */
	return end_block(start,
			 put_option(at, OPTION_INTERFACE_NAME, bytes_of(name, strlen(name))));
}

struct bytes pcapng_write_header(uint8_t out[PCAPNG_BLOCK_MAX])
{
	static const char application[] = "hnbgw " HNBGW_VERSION;
	uint8_t *at = put_word(begin_block(out, BLOCK_SECTION), BYTE_ORDER_MAGIC);

	at = put_word(at, 1 << 16);			     /* version 1.0 */
	at = put_word(put_word(at, UINT32_MAX), UINT32_MAX); /* of unknown length */
	at = put_option(at, OPTION_APPLICATION, bytes_of(application, strlen(application)));
	at = put_interface(put_interface(end_block(out, at), "access"), "core");
	return bytes_of(out, at - out);
}

static uint8_t *put_packet(uint8_t *start, const struct pcapng_message *message)
{
	const struct endpoint *from = message->sent ? &message->local : &message->peer;
	const struct endpoint *to = message->sent ? &message->peer : &message->local;
	size_t size = SCTP_HEADER_SIZE + DATA_HEADER_SIZE + padded(message->bytes.size);
	uint8_t *sctp =
		start + inet_write_header(start, &from->address, &to->address, IPPROTO_SCTP, size);
	uint8_t *at = put_word(sctp, (uint32_t)from->port << 16 | to->port);

	at = put_word(put_word(at, 1 + message->sent), 0); /* the tag and the checksum */
	at = put_word(at, DATA_WHOLE_MESSAGE << 16 | (DATA_HEADER_SIZE + message->bytes.size));
	at = put_word(at, message->sequence);
	at = put_word(at, message->sequence & UINT16_MAX); /* on stream 0 */
	at = put_padded(put_word(at, message->ppid), message->bytes);
	packet_set_checksum(sctp, size);
	return at;
}

struct bytes pcapng_write_message(uint8_t out[PCAPNG_BLOCK_MAX],
				  const struct pcapng_message *message)
{
	uint8_t flags[4];
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	store_be32(flags, message->sent ? FLAG_OUTBOUND : FLAG_INBOUND);

	uint64_t microseconds = now.tv_sec * UINT64_C(1000000) + now.tv_nsec / 1000;
	uint8_t *at = put_word(begin_block(out, BLOCK_PACKET), message->interface);
	uint8_t *sizes = put_word(put_word(at, microseconds >> 32), microseconds & UINT32_MAX);
	uint8_t *packet = sizes + 8;

	at = put_packet(packet, message);
	put_word(put_word(sizes, at - packet), at - packet);
	at = end_block(out, put_option(at, OPTION_PACKET_FLAGS, bytes_of(flags, sizeof(flags))));
	return bytes_of(out, at - out);
}
