/*
 * Copies a PER message with some fields replaced and the lengths around them corrected. Every other
 * bit is kept. Work from the front of the message to the back, and enter each open type that holds
 * a field before replacing it.
 */
#pragma once

#include "control/codec/per_reader.h"
#include "control/codec/per_writer.h"

#define SPLICE_MAX_DEPTH 6

struct splice {
	struct per_reader in;
	struct per_writer out;
	unsigned depth;
	struct {
		uint32_t mark;
		const uint8_t *end;
	} entered[SPLICE_MAX_DEPTH];
};

void splice_begin(struct splice *splice, struct bytes message, uint8_t *buffer, size_t size);
void splice_enter(struct splice *splice, struct per_open open);
void splice_leave(struct splice *splice);

/* Drops [from, to). What the caller writes instead must end at the same bit of an octet. */
struct per_writer *splice_replace(struct splice *splice, struct per_position from,
				  struct per_position to);
/* Gives an open type another value. */
void splice_value(struct splice *splice, struct per_open open, struct bytes value);

/* Leaves whatever is still entered. NO_BYTES if the result didn't fit. */
struct bytes splice_end(struct splice *splice);
