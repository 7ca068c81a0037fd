/* A row of the table of options, and the kinds of value that it can take. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct option_row;

struct value_type {
	const char *placeholder; /* NULL: a flag */
	const char *expected;
	bool (*parse)(const struct option_row *row, const char *text, void *value);
};

struct option_row {
	const char *name;
	const struct value_type *type; /* NULL: a heading of the help */
	size_t offset;
	const char *preset;
	const char *help;
	uint32_t least, most;
	unsigned required_by; /* a bit for each command */
};

extern const struct value_type flag_value, number_value, digits_value, name_value, file_value,
	apn_value, address_value, ipv4_value, addresses_value, transport_value, plmn_value,
	point_code_value, key_value;
