/*
 * Writes aligned PER (ITU-T X.691). A write past the end or out of range marks the writer failed,
 * and per_written() then gives nothing.
 */
#pragma once

#include "control/base/bytes.h"

#define PER_SHORT_LENGTH_MAX 127
#define PER_LENGTH_MAX 16383 /* without fragments */

struct per_writer {
	uint8_t *data;
	uint32_t bit;
	uint32_t end;
	bool failed;
};

static inline struct per_writer per_writer(uint8_t *buffer, size_t size)
{
	return (struct per_writer){ .data = buffer, .end = size * 8 };
}

static inline void per_write_padding(struct per_writer *out)
{
	out->bit = (out->bit + 7) & ~7U;
}

/* Room for octets at the next boundary, or NULL. */
static inline uint8_t *per_reserve(struct per_writer *out, size_t count)
{
	per_write_padding(out);
	if (count > (out->end - out->bit) / 8) {
		out->failed = true;
		return NULL;
	}
	out->bit += count * 8;
	return out->data + out->bit / 8 - count;
}

static inline void per_write_octets(struct per_writer *out, struct bytes octets)
{
	uint8_t *room = per_reserve(out, octets.size);

	if (room && octets.size)
		memcpy(room, octets.data, octets.size);
}

/* Up to 32. */
void per_write_bits(struct per_writer *out, uint32_t value, unsigned count);

/* These mirror the reader's. */
void per_write_fixed(struct per_writer *out, uint32_t value, unsigned bits);
void per_write_length(struct per_writer *out, size_t length);
void per_write_open(struct per_writer *out, struct bytes value);
void per_write_range(struct per_writer *out, uint32_t value, uint32_t least, uint32_t most);
/* Also the index of a CHOICE with an extension marker. */
void per_write_enumerated(struct per_writer *out, uint32_t value, uint32_t root_count);

/* An open type whose length isn't known yet: pass what the first returns to the second. */
static inline uint32_t per_begin_open(struct per_writer *out)
{
	per_reserve(out, 1);
	return out->bit / 8;
}

/* For per_end_open(): one that is empty, long or failed. */
void per_end_unusual_open(struct per_writer *out, uint32_t mark);

static inline void per_end_open(struct per_writer *out, uint32_t mark)
{
	uint32_t length = (out->bit + 7) / 8 - mark;

	if (out->failed || length == 0 || length > PER_SHORT_LENGTH_MAX) {
		per_end_unusual_open(out, mark);
		return;
	}
	per_write_padding(out);
	out->data[mark - 1] = length;
}

/* NO_BYTES if any write failed. */
static inline struct bytes per_written(const struct per_writer *out)
{
	return out->failed ? NO_BYTES : bytes_of(out->data, (out->bit + 7) / 8);
}
