#include "control/base/text.h"

#include <arpa/inet.h>
#include <stdio.h>

#define DIGITS "0123456789"

void text_escape(char *out, size_t out_size, struct bytes raw)
{
	size_t used = 0;

	for (size_t i = 0; i < raw.size; i++) {
		bool printable = raw.data[i] >= ' ' && raw.data[i] <= '~';

		if (used + (printable ? 1 : 4) >= out_size)
			break;
		if (printable)
			out[used++] = (char)raw.data[i];
		else
			used += snprintf(out + used, 5, "\\x%02x", raw.data[i]);
	}
	out[used] = '\0';
}

struct short_text ip_text(const struct ip_address *address)
{
	struct short_text out;

	if (ip_is_v4(address))
		inet_ntop(AF_INET, address->octets + IP_V4_OFFSET, out.text, sizeof(out.text));
	else
		inet_ntop(AF_INET6, address->octets, out.text, sizeof(out.text));
	return out;
}

struct short_text endpoint_text(const struct endpoint *endpoint)
{
	struct short_text out;

	snprintf(out.text, sizeof(out.text),
		 ip_is_v4(&endpoint->address) ? "%.45s:%u" : "[%.45s]:%u",
		 ip_text(&endpoint->address).text, endpoint->port);
	return out;
}

/* The nibbles of a PLMN, first octet highest: MCC 2, 1; MNC 3, MCC 3; MNC 2, 1 (TS 24.008). */
struct short_text plmn_text(plmn_id plmn)
{
	struct short_text out;
	unsigned third = plmn >> 12 & 0xf;

	snprintf(out.text, sizeof(out.text), "%x%x%x-%x%x%x", plmn >> 16 & 0xf, plmn >> 20 & 0xf,
		 plmn >> 8 & 0xf, plmn & 0xf, plmn >> 4 & 0xf, third);
	if (third == BCD_FILLER)
		out.text[6] = '\0';
	return out;
}

struct short_text point_code_text(uint32_t point_code)
{
	struct short_text out;

	snprintf(out.text, sizeof(out.text), "%u.%u.%u", point_code >> 11, point_code >> 3 & 0xff,
		 point_code & 7);
	return out;
}

struct short_text imsi_text(imsi_id imsi)
{
	struct short_text out = { "" };

	for (unsigned i = 0; imsi && i < IMSI_MAX_DIGITS && imsi_digit(imsi, i) != BCD_FILLER; i++)
		out.text[i] = (char)('0' + imsi_digit(imsi, i));
	return out;
}

bool ip_parse(const char *text, struct ip_address *address)
{
	uint8_t v4[4];

	if (inet_pton(AF_INET, text, v4) != 1)
		return inet_pton(AF_INET6, text, address->octets) == 1;
	*address = ip_from_v4(v4);
	return true;
}

bool plmn_parse(const char *text, plmn_id *plmn)
{
	if (strspn(text, DIGITS) != 3 || text[3] != '-')
		return false;

	const char *mnc = text + 4;
	size_t mnc_digits = strspn(mnc, DIGITS);

	if (mnc_digits < 2 || mnc_digits > 3 || mnc[mnc_digits])
		return false;
	*plmn = (text[1] - '0') << 20 | (text[0] - '0') << 16 |
		(mnc_digits == 3 ? mnc[2] - '0' : BCD_FILLER) << 12 | (text[2] - '0') << 8 |
		(mnc[1] - '0') << 4 | (mnc[0] - '0');
	return true;
}

/* Reads a decimal number up to max and the character that must follow it. */
static bool take_number(const char **text, uint32_t max, char follower, uint32_t *number)
{
	size_t digits = strspn(*text, DIGITS);

	if (digits == 0 || digits > 5 || (*text)[digits] != follower)
		return false;
	*number = 0;
	for (size_t i = 0; i < digits; i++)
		*number = *number * 10 + ((*text)[i] - '0');
	*text += digits + 1;
	return *number <= max;
}

bool point_code_parse(const char *text, uint32_t *point_code)
{
	uint32_t zone, area, point;

	if (!strchr(text, '.'))
		return take_number(&text, POINT_CODE_MAX, '\0', point_code);
	if (!take_number(&text, 7, '.', &zone) || !take_number(&text, 255, '.', &area) ||
	    !take_number(&text, 7, '\0', &point))
		return false;
	*point_code = zone << 11 | area << 3 | point;
	return true;
}

bool imsi_parse(const char *text, imsi_id *imsi)
{
	size_t digits = strspn(text, DIGITS);

	if (digits < IMSI_MIN_DIGITS || digits > IMSI_MAX_DIGITS || text[digits])
		return false;
	*imsi = 0;
	for (size_t i = 0; i < 16; i++)
		*imsi = *imsi << 4 | (uint64_t)(i < digits ? text[i] - '0' : BCD_FILLER);
	return true;
}
