/* What the table of keys is made of. */
#pragma once

#include "host/config/config.h"

#define KEY_PATH_SIZE 128

struct key;

struct phrase {
	char text[200];
};

struct value_type {
	bool (*parse)(const struct key *key, const char *text, void *value);
	/* As parse() would take it; empty if it is not set. */
	struct phrase (*format)(const struct key *key, const void *value);
	/* One of these two says what is expected. */
	const char *expected;
	struct phrase (*expect)(const struct key *key);
};

extern const struct value_type number_type, duration_type, flag_type, choice_type, text_type,
	name_type, backend_type, address_type, endpoint_type, plmn_type, point_code_type,
	global_title_type, nri_type;

struct key_table {
	const struct key *keys;
	size_t count;
	bool has_tunables;
};

/* Offsets count from the start of struct config or, in a list of records, of the record. */
struct key {
	const char *name;	       /* with a dot after each section */
	const struct value_type *type; /* NULL for a list of records */
	size_t offset, size;	       /* of the value, or a list's first item */
	const char *meaning;
	uint32_t least, most;
	const char *const *choices; /* ends in NULL */
	const char *absent;	    /* in place of a default: what holds without the key */
	bool required;
	bool beside; /* a record's field that lives in an array of struct config, at its index */
	bool live;   /* a running gateway takes a new value */

	size_t count_offset, capacity; /* lists only */
	const struct key_table *fields;
	void (*init_record)(void *record);
};

extern const struct key_table config_keys;

/* Also gives the tunables as keys. False after the last. */
bool key_at(const struct key_table *table, size_t index, struct key *key);
struct phrase key_expected(const struct key *key);
/* For people, and whatever is asked of a list. The base holds the defaults. */
struct phrase key_values(const struct key *key);
struct phrase key_default(const struct key *key, const char *base);
struct phrase phrase(const char *format, ...) __attribute__((format(printf, 1, 2)));
