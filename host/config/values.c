/* The types that a key's value can have. */
#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

#include "control/base/text.h"
#include "drivers/driver.h"
#include "host/base/text_file.h"
#include "host/config/key.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

struct phrase phrase(const char *format, ...)
{
	struct phrase out;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(out.text, sizeof(out.text), format, arguments);
	va_end(arguments);
	return out;
}

struct phrase key_expected(const struct key *key)
{
	return key->type->expect ? key->type->expect(key) : phrase("%s", key->type->expected);
}

static void store(const struct key *key, void *value, uint32_t number)
{
	if (key->size == sizeof(uint8_t))
		*(uint8_t *)value = number;
	else if (key->size == sizeof(uint16_t))
		*(uint16_t *)value = number;
	else
		*(uint32_t *)value = number;
}

static uint32_t load(const struct key *key, const void *value)
{
	if (key->size == sizeof(uint8_t))
		return *(const uint8_t *)value;
	return key->size == sizeof(uint16_t) ? *(const uint16_t *)value : *(const uint32_t *)value;
}

static bool store_in_range(const struct key *key, void *value, uint64_t number)
{
	store(key, value, number);
	return number >= key->least && number <= key->most;
}

static bool parse_number(const struct key *key, const char *text, void *value)
{
	uint64_t number;

	return number_parse(text, &number) && store_in_range(key, value, number);
}

static struct phrase format_number(const struct key *key, const void *value)
{
	return phrase("%u", load(key, value));
}

static struct phrase expect_number(const struct key *key)
{
	return phrase("a number from %u to %u", key->least, key->most);
}

const struct value_type number_type = { parse_number, format_number, NULL, expect_number };

static const struct {
	const char *name;
	uint32_t ms;
} time_units[] = { { "d", HOURS(24) },
		   { "h", HOURS(1) },
		   { "min", MINUTES(1) },
		   { "s", SECONDS(1) },
		   { "ms", 1 } };

static bool parse_duration(const struct key *key, const char *text, void *value)
{
	size_t digits = strspn(text, DIGITS);
	size_t decimals = text[digits] == '.' ? strspn(text + digits + 1, DIGITS) : 0;
	const char *unit = text + digits + (decimals ? decimals + 1 : 0);

	if (strcmp(text, "0") == 0)
		return store_in_range(key, value, 0);
	if (digits == 0 || digits > 10)
		return false;
	unit += strspn(unit, " ");
	for (size_t i = 0; i < ARRAY_SIZE(time_units); i++) {
		if (strcmp(unit, time_units[i].name) == 0)
			return store_in_range(
				key, value,
				(uint64_t)(strtod(text, NULL) * time_units[i].ms + 1e-3));
	}
	return false;
}

static struct phrase duration_text(uint32_t ms)
{
	size_t unit = 0;

	while (ms % time_units[unit].ms)
		unit++;
	return phrase("%u%s", ms / time_units[unit].ms, ms ? time_units[unit].name : "s");
}

static struct phrase format_duration(const struct key *key, const void *value)
{
	return duration_text(load(key, value));
}

static struct phrase expect_duration(const struct key *key)
{
	return phrase("a time from %s to %s, in ms, s, min, h or d", duration_text(key->least).text,
		      duration_text(key->most).text);
}

const struct value_type duration_type = { parse_duration, format_duration, NULL, expect_duration };

static bool parse_flag(const struct key *key, const char *text, void *value)
{
	static const char *const words[] = { "false", "true", "no", "yes", "off", "on" };

	(void)key;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(text, words[i]) == 0) {
			*(bool *)value = i % 2;
			return true;
		}
	}
	return false;
}

static struct phrase format_flag(const struct key *key, const void *value)
{
	(void)key;
	return phrase("%s", *(const bool *)value ? "true" : "false");
}

const struct value_type flag_type = { parse_flag, format_flag, "true or false", NULL };

static bool parse_choice(const struct key *key, const char *text, void *value)
{
	for (unsigned i = 0; key->choices[i]; i++) {
		if (strcasecmp(text, key->choices[i]) == 0) {
			store(key, value, i);
			return true;
		}
	}
	return false;
}

static struct phrase format_choice(const struct key *key, const void *value)
{
	return phrase("%s", key->choices[load(key, value)]);
}

static struct phrase add_alternative(struct phrase so_far, const char *word, bool is_last)
{
	return phrase("%s%s%s", so_far.text, !so_far.text[0] ? "" : is_last ? " or " : ", ", word);
}

static struct phrase expect_choice(const struct key *key)
{
	struct phrase out = { "" };

	for (unsigned i = 0; key->choices[i]; i++)
		out = add_alternative(out, key->choices[i], !key->choices[i + 1]);
	return out;
}

const struct value_type choice_type = { parse_choice, format_choice, NULL, expect_choice };

static bool parse_text(const struct key *key, const char *text, void *value)
{
	size_t size = strlen(text);

	if (size == 0 || size >= key->size)
		return false;
	strncpy(value, text, key->size); /* pads it, so that equal texts are equal values */
	return true;
}

static struct phrase format_text(const struct key *key, const void *value)
{
	(void)key;
	return phrase("%s", (const char *)value);
}

static struct phrase expect_text(const struct key *key)
{
	return phrase("text of at most %zu bytes", key->size - 1);
}

const struct value_type text_type = { parse_text, format_text, NULL, expect_text };

static bool parse_name(const struct key *key, const char *text, void *value)
{
	return !text[strspn(text, LETTERS DIGITS "-_.")] && parse_text(key, text, value);
}

static struct phrase expect_name(const struct key *key)
{
	return phrase("at most %zu letters, digits, '-', '_' or '.'", key->size - 1);
}

const struct value_type name_type = { parse_name, format_text, NULL, expect_name };

static bool parse_backend(const struct key *key, const char *text, void *value)
{
	for (size_t i = 0; driver_backend_name(i); i++) {
		if (strcasecmp(text, driver_backend_name(i)) == 0)
			return parse_text(key, driver_backend_name(i), value);
	}
	return false;
}

static struct phrase expect_backend(const struct key *key)
{
	struct phrase out = { "" };

	(void)key;
	for (size_t i = 0; driver_backend_name(i); i++)
		out = add_alternative(out, driver_backend_name(i), !driver_backend_name(i + 1));
	return out;
}

const struct value_type backend_type = { parse_backend, format_text, NULL, expect_backend };

/* A wildcard would make SCTP announce addresses that the peer can't reach. */
static bool is_unicast(const struct ip_address *address)
{
	const uint8_t *octets = address->octets;

	if (ip_is_v4(address))
		return octets[IP_V4_OFFSET] != 0 && octets[IP_V4_OFFSET] < 224;
	return ip_is_set(address) && octets[0] != 0xff && (load_be16(octets) & 0xffc0) != 0xfe80;
}

static bool parse_address(const struct key *key, const char *text, void *value)
{
	(void)key;
	return ip_parse(text, value) && is_unicast(value);
}

static struct phrase format_address(const struct key *key, const void *value)
{
	(void)key;
	return phrase("%s", ip_text(value).text);
}

const struct value_type address_type = {
	.parse = parse_address,
	.format = format_address,
	.expected = "an IPv4 or IPv6 address (no wildcard, multicast or IPv6 link-local one)",
};

static bool parse_endpoint(const struct key *key, const char *text, void *value)
{
	struct endpoint *endpoint = value;
	const char *colon = strrchr(text, ':');
	uint64_t port;

	(void)key;
	if (!colon || !number_parse(colon + 1, &port) || port == 0 || port > UINT16_MAX)
		return false;
	endpoint->port = port;

	int size = (int)(colon - text);
	bool bracketed = size > 2 && text[0] == '[' && colon[-1] == ']';
	struct phrase address = phrase("%.*s", size - 2 * bracketed, text + bracketed);

	return ip_parse(address.text, &endpoint->address) &&
	       bracketed != ip_is_v4(&endpoint->address);
}

static struct phrase format_endpoint(const struct key *key, const void *value)
{
	const struct endpoint *endpoint = value;

	(void)key;
	return phrase("%s", endpoint->port ? endpoint_text(endpoint).text : "");
}

const struct value_type endpoint_type = {
	.parse = parse_endpoint,
	.format = format_endpoint,
	.expected = "an address and a port, such as \"127.0.0.1:9169\" or \"[::1]:9169\"",
};

static bool parse_plmn(const struct key *key, const char *text, void *value)
{
	(void)key;
	return plmn_parse(text, value);
}

static struct phrase format_plmn(const struct key *key, const void *value)
{
	return phrase("%s", plmn_text(load(key, value)).text);
}

const struct value_type plmn_type = {
	.parse = parse_plmn,
	.format = format_plmn,
	.expected = "MCC-MNC, such as \"001-01\"",
};

static bool parse_point_code(const struct key *key, const char *text, void *value)
{
	(void)key;
	return point_code_parse(text, value);
}

static struct phrase format_point_code(const struct key *key, const void *value)
{
	return phrase("%s", point_code_text(load(key, value)).text);
}

const struct value_type point_code_type = {
	.parse = parse_point_code,
	.format = format_point_code,
	.expected = "a point code: 3.8.3 bits, such as \"0.23.5\", or a number up to 16383",
};

static bool parse_global_title(const struct key *key, const char *text, void *value)
{
	text += text[0] == '+';
	return !text[strspn(text, DIGITS)] && parse_text(key, text, value);
}

const struct value_type global_title_type = {
	.parse = parse_global_title,
	.format = format_text,
	.expected = "an E.164 number of at most 15 digits",
};

static bool parse_nri(const struct key *key, const char *text, void *value)
{
	int first_size = (int)strcspn(text, "-");
	struct phrase first_text = phrase("%.*s", first_size, text);
	struct phrase last_text = phrase("%s", text[first_size] ? text + first_size + 1 : text);
	uint64_t first, last;

	(void)key;
	if (!number_parse(text_trim(first_text.text), &first) ||
	    !number_parse(text_trim(last_text.text), &last) || first > last || last >> NRI_MAX_BITS)
		return false;
	*(struct nri_range *)value = (struct nri_range){ first, last };
	return true;
}

static struct phrase format_nri(const struct key *key, const void *value)
{
	const struct nri_range *range = value;

	(void)key;
	return range->first == range->last ? phrase("%u", range->first)
					   : phrase("%u-%u", range->first, range->last);
}

const struct value_type nri_type = {
	.parse = parse_nri,
	.format = format_nri,
	.expected = "an NRI up to 1023, or a rising range such as \"0-511\"",
};
