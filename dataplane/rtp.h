/* RTP and RTCP headers (RFC 3550 5.1, 6.4), and multiplexed RTP (TS 25.444 5.3.2). */
#pragma once

#include "dataplane/octets.h"

#define RTP_HEADER_SIZE 12
#define RTCP_HEADER_SIZE 8
#define RTP_VERSION 2
#define RTP_HAS_EXTENSION 0x10
#define RTP_CSRC_COUNT 0x0f
#define MUX_HEADER_SIZE 5

/* TS 25.414 5.1.3.3 allows no other kind, so the rest is left to the slow path. */
DATAPLANE_INLINE bool rtp_header_is_plain(const uint8_t *packet)
{
	return !(packet[0] & (RTP_HAS_EXTENSION | RTP_CSRC_COUNT));
}

/* At or beyond size if there is no payload. */
static inline uint32_t rtp_payload_offset(const uint8_t *packet, uint32_t size)
{
	uint32_t offset = RTP_HEADER_SIZE + 4 * (packet[0] & RTP_CSRC_COUNT);

	if (!(packet[0] & RTP_HAS_EXTENSION))
		return offset;
	return offset + 4 > size ? size : offset + 4 + 4 * octets_get16(packet + offset + 2);
}

struct mux_entry {
	uint16_t port;
	uint16_t source_port;
	uint8_t size; /* of the RTP packet that follows the header */
};

/* False if the `left` octets at header don't begin with a whole, uncompressed entry. */
DATAPLANE_INLINE bool mux_read_entry(const uint8_t *header, uint32_t left, struct mux_entry *entry)
{
	if (left < MUX_HEADER_SIZE || header[0] & 0x80)
		return false;
	entry->port = octets_get16(header) << 1;
	entry->size = header[2];
	entry->source_port = octets_get16(header + 3) << 1;
	return entry->size >= RTP_HEADER_SIZE && entry->size <= left - MUX_HEADER_SIZE;
}
