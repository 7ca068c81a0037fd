/* Members of the JSON objects that commands answer with. Keys are ours, and need no check. */
#pragma once

#include <jansson.h>

#include "host/store/identity.h"

static inline json_t *number_json(uint64_t number)
{
	return json_integer((json_int_t)number);
}

/* Null if it is NULL or empty. */
static inline json_t *text_json(const char *text)
{
	return text && text[0] ? json_string(text) : json_null();
}

static inline json_t *identity_json(struct bytes identity)
{
	char text[IDENTITY_TEXT_SIZE];

	identity_format(text, identity);
	return text_json(text);
}

/* For text from outside, such as a path, which may hold any octets. */
static inline json_t *foreign_json(const char *text)
{
	char printable[TEXT_ESCAPED_SIZE(1024)];

	text_escape(printable, sizeof(printable), bytes_of(text, strlen(text)));
	return text_json(printable);
}

static inline void set(json_t *object, const char *key, json_t *value)
{
	json_object_set_new_nocheck(object, key, value);
}

static inline void set_number(json_t *object, const char *key, uint64_t number)
{
	set(object, key, number_json(number));
}

static inline void set_optional(json_t *object, const char *key, bool is_set, uint64_t number)
{
	set(object, key, is_set ? number_json(number) : json_null());
}

static inline void set_text(json_t *object, const char *key, const char *text)
{
	set(object, key, text_json(text));
}
