#include "control/codec/per_writer.h"

#include "control/codec/per_width.h"

void per_write_bits(struct per_writer *out, uint32_t value, unsigned count)
{
	if (count > out->end - out->bit) {
		out->failed = true;
		return;
	}
	if (!count)
		return;

	uint8_t *first = out->data + out->bit / 8;
	unsigned used = out->bit % 8;
	/* The bits already in the first octet, then the new ones, from the top of the word. */
	uint64_t word =
		(used ? (uint64_t)*first << 56 : 0) | (uint64_t)value << (64 - count) >> used;

	for (unsigned i = 0; 8 * i < used + count; i++, word <<= 8)
		first[i] = word >> 56;
	out->bit += count;
}

void per_write_fixed(struct per_writer *out, uint32_t value, unsigned bits)
{
	if (bits > 16)
		per_write_padding(out);
	per_write_bits(out, value, bits);
}

void per_write_length(struct per_writer *out, size_t length)
{
	uint8_t *room = per_reserve(out, length <= PER_SHORT_LENGTH_MAX ? 1 : 2);

	if (!room || length > PER_LENGTH_MAX)
		out->failed = true;
	else if (length <= PER_SHORT_LENGTH_MAX)
		room[0] = length;
	else
		store_be16(room, 0x8000 | length);
}

void per_write_open(struct per_writer *out, struct bytes value)
{
	per_write_length(out, value.size);
	per_write_octets(out, value);
}

void per_write_range(struct per_writer *out, uint32_t value, uint32_t least, uint32_t most)
{
	uint32_t span = most - least;
	unsigned bits = per_bits_for(span);

	if (value < least || value > most) {
		out->failed = true;
		return;
	}
	if (span > UINT16_MAX) {
		bits = 8 * per_octets_for(value - least);
		per_write_range(out, bits / 8, 1, per_octets_for(span));
	} else if (span >= UINT8_MAX) {
		bits = 8 * per_octets_for(span);
	}
	if (span >= UINT8_MAX)
		per_write_padding(out);
	per_write_bits(out, value - least, bits);
}

void per_write_enumerated(struct per_writer *out, uint32_t value, uint32_t root_count)
{
	per_write_bits(out, value >= root_count, 1);
	if (value < root_count) {
		per_write_range(out, value, 0, root_count - 1);
		return;
	}
	per_write_bits(out, 0, 1);
	per_write_range(out, value - root_count, 0, 63);
}

void per_end_unusual_open(struct per_writer *out, uint32_t mark)
{
	/* An encoding of no bits is sent as one zero octet (11.1.4). */
	if (out->bit == mark * 8)
		per_write_bits(out, 0, 8);
	per_write_padding(out);

	uint32_t length = out->bit / 8 - mark;

	if (length > PER_LENGTH_MAX)
		out->failed = true;
	if (out->failed)
		return;
	if (length <= PER_SHORT_LENGTH_MAX) {
		out->data[mark - 1] = length;
	} else if (per_reserve(out, 1)) {
		memmove(out->data + mark + 1, out->data + mark, length);
		store_be16(out->data + mark - 1, 0x8000 | length);
	}
}
