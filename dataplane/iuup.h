/* Iu UP frame headers and CRCs in support mode (TS 25.415 6.6). The caller checks lengths. */
#pragma once

#include "dataplane/octets.h"

#define IUUP_HEADER_SIZE 4	 /* PDU types 0 and 14 */
#define IUUP_SHORT_HEADER_SIZE 3 /* PDU type 1 */
#define IUUP_RFCI_MASK 0x3f

enum iuup_pdu_type {
	IUUP_DATA_WITH_CRC = 0,
	IUUP_DATA = 1,
	IUUP_CONTROL = 14,
};

DATAPLANE_INLINE uint8_t iuup_pdu_type(const uint8_t *frame)
{
	return frame[0] >> 4;
}

DATAPLANE_INLINE uint8_t iuup_rfci(const uint8_t *frame)
{
	return frame[1] & IUUP_RFCI_MASK;
}

/* x^6 + x^5 + x^3 + x^2 + x + 1 over the first two octets. No branches: they cost the verifier. */
DATAPLANE_INLINE uint8_t iuup_header_crc(uint16_t header)
{
	uint32_t rest = (uint32_t)header << 6;

	for (int bit = 15; bit >= 0; bit--)
		rest ^= (rest >> (bit + 6) & 1) * (0x6fU << bit);
	return rest;
}

/* x^10 + x^9 + x^5 + x^4 + x + 1 over all that follows the header. */
static inline uint16_t iuup_payload_crc(const uint8_t *payload, uint32_t size)
{
	uint32_t rest = 0;

	for (uint32_t i = 0; i < size; i++) {
		rest ^= (uint32_t)payload[i] << 2;
		for (int bit = 0; bit < 8; bit++)
			rest = rest << 1 ^ (rest >> 9) * 0x633U;
	}
	return rest;
}

static inline bool iuup_header_crc_is_good(const uint8_t *frame)
{
	return frame[2] >> 2 == iuup_header_crc(octets_get16(frame));
}

/* For PDU types 0 and 14, as is iuup_seal(). */
static inline bool iuup_payload_crc_is_good(const uint8_t *frame, uint32_t size)
{
	return (octets_get16(frame + 2) & 0x3ff) ==
	       iuup_payload_crc(frame + IUUP_HEADER_SIZE, size - IUUP_HEADER_SIZE);
}

/* Fills in both CRCs. */
static inline void iuup_seal(uint8_t *frame, uint32_t size)
{
	uint16_t payload_crc = iuup_payload_crc(frame + IUUP_HEADER_SIZE, size - IUUP_HEADER_SIZE);

	octets_put16(frame + 2, iuup_header_crc(octets_get16(frame)) << 10 | payload_crc);
}

/*
 * The bits to flip in a data frame's first four octets to give it another RFCI. The CRC is linear,
 * so flipping it by the CRC of the change keeps a good one good and a bad one bad.
 */
DATAPLANE_INLINE uint32_t iuup_rfci_change(uint8_t from, uint8_t to)
{
	uint32_t change = from ^ to;

	return change << 16 | (uint32_t)iuup_header_crc(change) << 10;
}
