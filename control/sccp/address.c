#include "control/sccp/address.h"

#define HAS_POINT_CODE 0x01
#define HAS_SSN 0x02
#define TITLE_FORM_SHIFT 2
#define ROUTE_ON_SSN 0x40

#define FULL_TITLE_FORM 4
#define PLAN_E164 0x10
#define BCD_ODD 0x01
#define BCD_EVEN 0x02
#define INTERNATIONAL_NUMBER 0x04

static bool has_odd_digits(unsigned form, const uint8_t *title)
{
	if (form == 1)
		return title[0] & 0x80;
	return form != 2 && (title[1] & 0x0f) == BCD_ODD;
}

/* 3.4.2.3. The forms differ in what stands before the digits. */
static bool read_title(unsigned form, struct bytes title, char digits[GLOBAL_TITLE_SIZE])
{
	static const uint8_t header_sizes[] = { [1] = 1, [2] = 1, [3] = 2, [4] = 3 };
	size_t header, count;

	if (form >= ARRAY_SIZE(header_sizes))
		return true;
	header = header_sizes[form];
	if (title.size <= header)
		return false;
	count = 2 * (title.size - header) - has_odd_digits(form, title.data);
	for (size_t i = 0; count < GLOBAL_TITLE_SIZE && i < count; i++)
		digits[i] = "0123456789abcdef"[title.data[header + i / 2] >> i % 2 * 4 & 0x0f];
	return true;
}

bool sccp_address_read(struct bytes raw, struct sccp_address *address)
{
	unsigned indicator, form;
	size_t at = 1;

	if (!raw.size)
		return false;
	indicator = raw.data[0];
	form = indicator >> TITLE_FORM_SHIFT & 0x0f;
	*address = (struct sccp_address){
		.route_on_title = !(indicator & ROUTE_ON_SSN),
		.has_point_code = indicator & HAS_POINT_CODE,
	};
	if (address->has_point_code) {
		if (at + 2 > raw.size)
			return false;
		address->point_code = (raw.data[at] | raw.data[at + 1] << 8) & POINT_CODE_MAX;
		at += 2;
	}
	if (indicator & HAS_SSN) {
		if (at >= raw.size)
			return false;
		address->ssn = raw.data[at++];
	}
	return !form ||
	       read_title(form, bytes_of(raw.data + at, raw.size - at), address->global_title);
}

struct bytes sccp_address_write(uint8_t buffer[SCCP_ADDRESS_MAX],
				const struct sccp_node_address *node, uint8_t ssn)
{
	size_t count = strnlen(node->global_title, GLOBAL_TITLE_SIZE - 1);
	uint8_t *at = buffer;

	if (!count) {
		*at++ = ROUTE_ON_SSN | HAS_SSN | HAS_POINT_CODE;
		*at++ = node->point_code & 0xff;
		*at++ = node->point_code >> 8 & 0x3f;
		*at++ = ssn;
		return bytes_of(buffer, at - buffer);
	}
	*at++ = FULL_TITLE_FORM << TITLE_FORM_SHIFT | HAS_SSN;
	*at++ = ssn;
	*at++ = 0; /* the translation type: unknown */
	*at++ = PLAN_E164 | (count % 2 ? BCD_ODD : BCD_EVEN);
	*at++ = INTERNATIONAL_NUMBER;
	/* An odd number's last digit is followed by the string's end, which makes the filler 0. */
	for (size_t i = 0; i < count; i += 2)
		*at++ = (node->global_title[i] & 0x0f) | (node->global_title[i + 1] & 0x0f) << 4;
	return bytes_of(buffer, at - buffer);
}
