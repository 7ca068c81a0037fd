#include "sim/base/numbering.h"

#include <stdio.h>
#include <stdlib.h>

struct short_text numbering_digits(const char *first, uint32_t index)
{
	struct short_text digits;

	snprintf(digits.text, sizeof(digits.text), "%0*llu", (int)strnlen(first, NAS_DIGITS_SIZE),
		 strtoull(first, NULL, 10) + index);
	return digits;
}

bool numbering_index(const struct options *options, const char *first, const char *digits,
		     uint32_t *index)
{
	unsigned long long distance = strtoull(digits, NULL, 10) - strtoull(first, NULL, 10);

	*index = distance;
	return strlen(digits) == strlen(first) && distance < options->handset_count;
}

imsi_id numbering_imsi(const struct options *options, uint32_t index)
{
	imsi_id imsi = 0;

	imsi_parse(numbering_digits(options->first_imsi, index).text, &imsi);
	return imsi;
}
