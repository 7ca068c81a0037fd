#include "sim/media/amr.h"

#include "dataplane/iuup.h"
#include "sim/nas/nas.h"

#define INIT_HAS_TIMING 0x10
#define INIT_CHAINED 0x01
#define RFCI_IS_LAST 0x80
#define RFCI_HAS_LONG_SIZES 0x40

const struct amr_format amr_formats[AMR_MODE_COUNT] = {
	[AMR_SPEECH] = { { 81, 103, 60 } },
	[AMR_SILENCE] = { { 39, 0, 0 } },
	[AMR_NO_DATA] = { { 0, 0, 0 } },
};

struct rfci_set rfci_set_from(unsigned speech_rfci)
{
	struct rfci_set set = { .known = (1 << AMR_MODE_COUNT) - 1 };

	for (enum amr_mode mode = 0; mode < AMR_MODE_COUNT; mode++)
		set.formats[(speech_rfci + mode) % AMR_MODE_COUNT] = amr_formats[mode];
	return set;
}

int rfci_find(const struct rfci_set *set, const struct amr_format *format)
{
	for (uint64_t left = set->known; left; left &= left - 1) {
		int rfci = __builtin_ctzll(left);

		if (memcmp(&set->formats[rfci], format, sizeof(*format)) == 0)
			return rfci;
	}
	return -1;
}

size_t rfci_set_write(const struct rfci_set *set, uint8_t out[RFCI_LIST_MAX])
{
	/* The intervals of the three modes, in frames; version 1; data frames of PDU type 0. */
	static const uint8_t tail[] = { 0x17, 0x10, 0x00, 0x01, 0x00 };
	size_t size = 0;

	out[size++] = INIT_HAS_TIMING | AMR_SUBFLOWS << 1;
	for (enum amr_mode mode = 0; mode < AMR_MODE_COUNT; mode++) {
		out[size++] = (mode == AMR_MODE_COUNT - 1 ? RFCI_IS_LAST : 0) |
			      rfci_find(set, &amr_formats[mode]);
		for (unsigned subflow = 0; subflow < AMR_SUBFLOWS; subflow++)
			out[size++] = amr_formats[mode].bits[subflow];
	}
	memcpy(out + size, tail, sizeof(tail));
	return size + sizeof(tail);
}

uint16_t rfci_set_read(struct rfci_set *set, struct bytes payload, bool *more_follow)
{
	struct nas_reader in = { .rest = payload };
	uint8_t first = nas_take_octet(&in), entry = 0;
	unsigned subflows = first >> 1 & 7, count = 0;

	if (subflows > AMR_SUBFLOWS)
		return 0;
	for (; !(entry & RFCI_IS_LAST) && !in.failed && count < RFCI_COUNT; count++) {
		struct amr_format format = { 0 };

		entry = nas_take_octet(&in);
		for (unsigned subflow = 0; subflow < subflows; subflow++)
			format.bits[subflow] = entry & RFCI_HAS_LONG_SIZES
						       ? load_be16(nas_take(&in, 2).data)
						       : nas_take_octet(&in);
		set->formats[entry & IUUP_RFCI_MASK] = format;
		set->known |= 1ULL << (entry & IUUP_RFCI_MASK);
	}
	if (first & INIT_HAS_TIMING)
		nas_take(&in, (count + 1) / 2);
	*more_follow = first & INIT_CHAINED;
	return load_be16(nas_take(&in, 2).data);
}
