/* The table of keys, for people. */
#include "host/config/key.h"

struct phrase key_values(const struct key *key)
{
	if (key->fields)
		return phrase("list of up to %zu", key->capacity);
	if (key->capacity)
		return phrase("list of up to %zu, each %s", key->capacity, key_expected(key).text);
	return key_expected(key);
}

struct phrase key_default(const struct key *key, const char *base)
{
	if (key->required)
		return phrase("required");
	if (key->absent)
		return phrase("%s", key->absent);
	if (key->capacity || key->beside)
		return phrase("none");

	struct phrase text = key->type->format(key, base + key->offset);

	return text.text[0] ? text : phrase("none");
}

static void print_table(FILE *out, const struct key_table *table, const char *prefix, char *base)
{
	struct key key;

	for (size_t i = 0; key_at(table, i, &key); i++) {
		fprintf(out, "| `%s%s` | %s | %s | %s | %s |\n", prefix, key.name,
			key_values(&key).text, key_default(&key, base).text,
			key.live ? "live" : "restart", key.meaning);
		if (key.init_record)
			key.init_record(base + key.offset);
		if (key.fields)
			print_table(out, key.fields, phrase("%s[].", key.name).text,
				    base + key.offset);
	}
}

void config_print_keys(FILE *out)
{
	struct config defaults;

	config_init(&defaults);
	fputs("| Key | Values | Default | Change | Meaning |\n|---|---|---|---|---|\n", out);
	print_table(out, &config_keys, "", (char *)&defaults);
}
