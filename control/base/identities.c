#include "control/base/identities.h"

imsi_id imsi_from_tbcd(struct bytes tbcd)
{
	imsi_id imsi = 0;
	unsigned digits = 0;

	if (tbcd.size > IMSI_MAX_OCTETS)
		return 0;
	for (unsigned i = 0; i < 2 * IMSI_MAX_OCTETS; i++) {
		unsigned nibble =
			i / 2 < tbcd.size ? tbcd.data[i / 2] >> (i % 2 * 4) & 0xf : BCD_FILLER;

		if (nibble <= 9 && digits == i)
			digits++;
		else if (nibble != BCD_FILLER)
			return 0;
		imsi = imsi << 4 | nibble;
	}
	return digits >= IMSI_MIN_DIGITS && digits <= IMSI_MAX_DIGITS ? imsi : 0;
}

size_t imsi_to_tbcd(imsi_id imsi, uint8_t tbcd[IMSI_MAX_OCTETS])
{
	size_t size = 0;

	for (; size < IMSI_MAX_OCTETS && imsi_digit(imsi, 2 * size) != BCD_FILLER; size++)
		tbcd[size] = imsi_digit(imsi, 2 * size + 1) << 4 | imsi_digit(imsi, 2 * size);
	return size;
}
