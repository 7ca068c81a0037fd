#include "control/codec/splice.h"

static uint32_t bit_of(const struct splice *splice, struct per_position position)
{
	return (uint32_t)(position.base - splice->in.data) * 8 + position.bit;
}

static void copy_bits(struct splice *splice, unsigned count)
{
	per_write_bits(&splice->out, per_read_bits(&splice->in, count), count);
}

static void copy_up_to(struct splice *splice, struct per_position position)
{
	struct per_reader *in = &splice->in;
	uint32_t end = bit_of(splice, position);

	if (end < in->bit || end > in->end || in->bit % 8 != splice->out.bit % 8) {
		splice->out.failed = true;
		return;
	}
	if (end - in->bit >= 8) {
		copy_bits(splice, -in->bit & 7);
		per_write_octets(&splice->out, per_read_octets(in, (end - in->bit) / 8));
	}
	copy_bits(splice, end - in->bit);
}

void splice_begin(struct splice *splice, struct bytes message, uint8_t *buffer, size_t size)
{
	splice->in = per_reader(message);
	splice->out = per_writer(buffer, size);
	splice->depth = 0;
}

void splice_enter(struct splice *splice, struct per_open open)
{
	if (splice->depth == SPLICE_MAX_DEPTH || !open.value.size) {
		splice->out.failed = true;
		return;
	}
	splice_replace(splice, (struct per_position){ open.length_at, 0 },
		       (struct per_position){ open.value.data, 0 });
	splice->entered[splice->depth].mark = per_begin_open(&splice->out);
	splice->entered[splice->depth].end = open.value.data + open.value.size;
	splice->depth++;
}

void splice_leave(struct splice *splice)
{
	if (!splice->depth)
		return;
	splice->depth--;
	copy_up_to(splice, (struct per_position){ splice->entered[splice->depth].end, 0 });
	per_end_open(&splice->out, splice->entered[splice->depth].mark);
}

struct per_writer *splice_replace(struct splice *splice, struct per_position from,
				  struct per_position to)
{
	copy_up_to(splice, from);
	splice->in.bit = bit_of(splice, to);
	return &splice->out;
}

void splice_value(struct splice *splice, struct per_open open, struct bytes value)
{
	struct per_reader old = splice->in;

	old.bit = bit_of(splice, (struct per_position){ open.length_at, 0 });

	struct per_position from = per_position(&old);

	per_read_open(&old);
	per_write_open(splice_replace(splice, from, per_position(&old)), value);
}

struct bytes splice_end(struct splice *splice)
{
	while (splice->depth)
		splice_leave(splice);
	copy_up_to(splice, (struct per_position){ splice->in.data, splice->in.end });
	return per_written(&splice->out);
}
