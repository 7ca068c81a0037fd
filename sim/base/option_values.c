#include "sim/base/option_values.h"

#include <nettle/base16.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "sim/base/options.h"

#define DIGITS "0123456789"
#define APN_MAX 63

static bool parse_flag(const struct option_row *row, const char *text, void *value)
{
	(void)row, (void)text;
	*(bool *)value = true;
	return true;
}

static bool is_digits(const char *text, size_t least, size_t most)
{
	size_t count = strspn(text, DIGITS);

	return !text[count] && count >= least && count <= most;
}

static bool parse_number(const struct option_row *row, const char *text, void *value)
{
	unsigned long long number = strtoull(text, NULL, 10);

	*(uint32_t *)value = number;
	return is_digits(text, 1, 10) && number >= row->least && number <= row->most;
}

static bool parse_text(const struct option_row *row, const char *text, void *value)
{
	(void)row;
	*(const char **)value = text;
	return *text;
}

static bool parse_digits(const struct option_row *row, const char *text, void *value)
{
	return parse_text(row, text, value) && is_digits(text, row->least, row->most);
}

static bool parse_apn(const struct option_row *row, const char *text, void *value)
{
	static const char allowed[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-." DIGITS;
	size_t size = strlen(text);

	return parse_text(row, text, value) && size <= APN_MAX && strspn(text, allowed) == size &&
	       text[0] != '.' && text[size - 1] != '.' && !strstr(text, "..");
}

static bool parse_address(const struct option_row *row, const char *text, void *value)
{
	struct ip_address *address = value;

	(void)row;
	return ip_parse(text, address) &&
	       (ip_is_v4(address) ? address->words[3] : ip_is_set(address));
}

static bool parse_ipv4(const struct option_row *row, const char *text, void *value)
{
	return parse_address(row, text, value) && ip_is_v4(value);
}

static bool parse_another_address(const struct option_row *row, const char *text, void *value)
{
	struct address_list *list = value;
	struct ip_address *added = &list->items[list->count];

	if (list->count == MAX_SIDE_ADDRESSES || !parse_address(row, text, added))
		return false;
	for (unsigned i = 0; i < list->count; i++)
		if (ip_equal(&list->items[i], added))
			return true;
	list->count++;
	return true;
}

static bool parse_transport(const struct option_row *row, const char *text, void *value)
{
	bool is_udp = strcmp(text, "udp") == 0;

	(void)row;
	*(enum transport_kind *)value = is_udp ? TRANSPORT_UDP : TRANSPORT_RAW;
	return is_udp || strcmp(text, "raw") == 0;
}

static bool parse_plmn(const struct option_row *row, const char *text, void *value)
{
	(void)row;
	return plmn_parse(text, value);
}

static bool parse_point_code(const struct option_row *row, const char *text, void *value)
{
	(void)row;
	return point_code_parse(text, value);
}

static bool parse_key(const struct option_row *row, const char *text, void *value)
{
	struct base16_decode_ctx hex;
	size_t size = strlen(text);

	(void)row;
	base16_decode_init(&hex);
	return size == (size_t)2 * AKA_KEY_SIZE &&
	       base16_decode_update(&hex, &size, value, size, text) && size == AKA_KEY_SIZE;
}

const struct value_type flag_value = { NULL, NULL, parse_flag };
const struct value_type number_value = { "N", "a number", parse_number };
const struct value_type digits_value = { "DIGITS", "digits, their number", parse_digits };
const struct value_type name_value = { "NAME", "a name", parse_text };
const struct value_type file_value = { "FILE", "a file name", parse_text };
const struct value_type apn_value = { "NAME", "a domain name of up to 63 characters", parse_apn };
const struct value_type address_value = { "IP", "a host's IPv4 or IPv6 address", parse_address };
const struct value_type ipv4_value = { "IP", "an IPv4 address", parse_ipv4 };
const struct value_type addresses_value = { "IP", "a host's IPv4 or IPv6 address, 8 times at most",
					    parse_another_address };
const struct value_type transport_value = { "raw|udp", "raw or udp", parse_transport };
const struct value_type plmn_value = { "MCC-MNC", "a PLMN such as 001-01", parse_plmn };
const struct value_type point_code_value = { "PC", "a point code such as 0.23.1",
					     parse_point_code };
const struct value_type key_value = { "HEX", "32 hexadecimal digits", parse_key };
