/*
 * Reads aligned PER (ITU-T X.691). A read past the end or out of range marks the reader failed and
 * gives zero, so a caller may read a whole structure and check once.
 */
#pragma once

#include "control/base/bytes.h"

struct per_reader {
	const uint8_t *data;
	uint32_t bit;
	uint32_t end;
	bool failed;
};

/* An open type or an unbounded OCTET STRING. The splicer needs to know where its length is. */
struct per_open {
	const uint8_t *length_at;
	struct bytes value;
};

struct per_position {
	const uint8_t *base;
	uint32_t bit;
};

static inline struct per_reader per_reader(struct bytes bytes)
{
	return (struct per_reader){ .data = bytes.data, .end = bytes.size * 8 };
}

static inline struct per_position per_position(const struct per_reader *in)
{
	return (struct per_position){ in->data, in->bit };
}

static inline void per_fail(struct per_reader *in)
{
	in->failed = true;
	in->bit = in->end;
}

static inline void per_read_padding(struct per_reader *in)
{
	in->bit = (in->bit + 7) & ~7U;
}

/* Up to 32. */
static inline uint32_t per_read_bits(struct per_reader *in, unsigned count)
{
	uint64_t window = 0;

	if (count > in->end - in->bit) {
		per_fail(in);
		return 0;
	}
	for (uint32_t octet = in->bit / 8; octet * 8 < in->bit + count; octet++)
		window = window << 8 | in->data[octet];
	in->bit += count;
	return (window >> (-in->bit & 7)) & ((1ULL << count) - 1);
}

static inline bool per_read_flag(struct per_reader *in)
{
	return per_read_bits(in, 1);
}

/* From the next octet boundary. NO_BYTES on failure. */
static inline struct bytes per_read_octets(struct per_reader *in, size_t count)
{
	per_read_padding(in);
	if (count > (in->end - in->bit) / 8) {
		per_fail(in);
		return NO_BYTES;
	}
	in->bit += count * 8;
	return count ? bytes_of(in->data + in->bit / 8 - count, count) : NO_BYTES;
}

/* A BIT STRING or OCTET STRING of a fixed size up to 32 bits: aligned above 16 (16.9, 17.6). */
static inline uint32_t per_read_fixed(struct per_reader *in, unsigned bits)
{
	if (bits > 16)
		per_read_padding(in);
	return per_read_bits(in, bits);
}

/* An unconstrained length (11.9.3). Fragments, from 16,384, are longer than any message here. */
static inline uint32_t per_read_length(struct per_reader *in)
{
	struct bytes first = per_read_octets(in, 1);

	if (!first.size)
		return 0;
	if (first.data[0] < 0x80)
		return first.data[0];
	if (first.data[0] < 0xc0)
		return (first.data[0] & 0x3fU) << 8 | per_read_bits(in, 8);
	per_fail(in);
	return 0;
}

static inline struct per_open per_read_open(struct per_reader *in)
{
	per_read_padding(in);

	const uint8_t *length_at = in->bit < in->end ? in->data + in->bit / 8 : NULL;

	return (struct per_open){ length_at, per_read_octets(in, per_read_length(in)) };
}

/* A constrained whole number (11.5): an INTEGER, a count, or the index of a plain CHOICE. */
uint32_t per_read_range(struct per_reader *in, uint32_t least, uint32_t most);
/* Of a type with an extension marker. Values from root_count up are extensions. */
uint32_t per_read_enumerated(struct per_reader *in, uint32_t root_count);
/* The same for a CHOICE. The value of an extension is skipped. */
uint32_t per_read_choice(struct per_reader *in, uint32_t root_count);
/* Skips what follows the root of a SEQUENCE whose extension bit was set (19.7). */
void per_skip_additions(struct per_reader *in);
