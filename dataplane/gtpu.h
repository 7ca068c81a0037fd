/* The GTP-U header (TS 29.281 5). */
#pragma once

#include "dataplane/octets.h"
#include "dataplane/verdict.h"

#define GTPU_HEADER_SIZE 8
#define GTPU_LONG_HEADER_SIZE 12 /* with any of the optional fields */
#define GTPU_TEID_OFFSET 4
#define GTPU_VERSION_MASK 0xf0
#define GTPU_VERSION_1 0x30 /* with the protocol type bit */
#define GTPU_HAS_EXTENSION 0x04
#define GTPU_HAS_SEQUENCE 0x02
#define GTPU_HAS_OPTIONS 0x07

enum gtpu_type {
	GTPU_ECHO_REQUEST = 1,
	GTPU_ECHO_RESPONSE = 2,
	GTPU_ERROR_INDICATION = 26,
	GTPU_END_MARKER = 254,
	GTPU_G_PDU = 255,
};

DATAPLANE_INLINE uint8_t gtpu_type(const uint8_t *message)
{
	return message[1];
}

/* By its length field. */
DATAPLANE_INLINE uint32_t gtpu_size(const uint8_t *message)
{
	return GTPU_HEADER_SIZE + octets_get16(message + 2);
}

DATAPLANE_INLINE uint32_t gtpu_teid(const uint8_t *message)
{
	return octets_get32(message + GTPU_TEID_OFFSET);
}

/*
 * Checks the header and the chain of extension headers, and finds where they end. It reads only
 * the first `visible` octets, and leaves a chain that goes on beyond them to the slow path.
 */
DATAPLANE_INLINE enum verdict gtpu_check(const uint8_t *message, uint32_t size, uint32_t visible,
					 uint32_t *header_size)
{
	if (size < GTPU_HEADER_SIZE || (message[0] & GTPU_VERSION_MASK) != GTPU_VERSION_1 ||
	    gtpu_size(message) != size)
		return DROP_MALFORMED_GTPU;

	uint64_t end = message[0] & GTPU_HAS_OPTIONS ? GTPU_LONG_HEADER_SIZE : GTPU_HEADER_SIZE;

	/* Each header has four octets or more. The verifier needs the count to see that. */
	for (uint32_t walked = 0; end <= size && message[0] & GTPU_HAS_EXTENSION; walked++) {
		if (end > visible || walked > visible / 4)
			return VERDICT_SLOW_PATH;
		if (message[end - 1] == 0)
			break;
		if (end == size)
			return DROP_MALFORMED_GTPU;
		if (end == visible)
			return VERDICT_SLOW_PATH;

		uint64_t words = message[end];

		if (words == 0)
			return DROP_MALFORMED_GTPU;
		end += 4 * words;
	}
	*header_size = end;
	return end <= size ? VERDICT_FORWARD : DROP_MALFORMED_GTPU;
}
