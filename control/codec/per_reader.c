#include "control/codec/per_reader.h"

#include "control/codec/per_width.h"

uint32_t per_read_range(struct per_reader *in, uint32_t least, uint32_t most)
{
	uint32_t span = most - least;
	unsigned bits = per_bits_for(span);

	if (span > UINT16_MAX)
		bits = 8 * per_read_range(in, 1, per_octets_for(span));
	else if (span >= UINT8_MAX)
		bits = 8 * per_octets_for(span);
	if (span >= UINT8_MAX)
		per_read_padding(in);

	uint32_t offset = per_read_bits(in, bits);

	if (offset <= span)
		return least + offset;
	per_fail(in);
	return least;
}

/* A normally small number (11.6). */
static uint32_t read_small(struct per_reader *in)
{
	if (!per_read_flag(in))
		return per_read_bits(in, 6);

	uint32_t octets = per_read_length(in);

	if (octets == 1 || octets == 2)
		return per_read_bits(in, 8 * octets);
	per_fail(in);
	return 0;
}

uint32_t per_read_enumerated(struct per_reader *in, uint32_t root_count)
{
	if (per_read_flag(in))
		return root_count + read_small(in);
	return per_read_range(in, 0, root_count - 1);
}

uint32_t per_read_choice(struct per_reader *in, uint32_t root_count)
{
	uint32_t index = per_read_enumerated(in, root_count);

	if (index >= root_count)
		per_read_open(in);
	return index;
}

void per_skip_additions(struct per_reader *in)
{
	uint32_t known = per_read_flag(in) ? per_read_length(in) : per_read_bits(in, 6) + 1;
	uint32_t present = 0;

	while (known-- && !in->failed)
		present += per_read_flag(in);
	while (present-- && !in->failed)
		per_read_open(in);
}
