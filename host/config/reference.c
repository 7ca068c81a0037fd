/* The table of keys, for people. */
#include "host/config/key.h"

static struct phrase values_of(const struct key *key)
{
	if (key->fields)
		return phrase("list of up to %zu", key->capacity);
	if (key->capacity)
		return phrase("list of up to %zu, each %s", key->capacity, key_expected(key).text);
	return key_expected(key);
}

static struct phrase default_of(const struct key *key, const char *base)
{
	if (key->required)
		return phrase("required");
	if (key->absent)
		return phrase("%s", key->absent);
	if (key->capacity || !key->type->format)
		return phrase("none");
	return key->type->format(key, base + key->offset);
}

static void print_table(FILE *out, const struct key_table *table, const char *prefix, char *base)
{
	struct key key;

	for (size_t i = 0; key_at(table, i, &key); i++) {
		fprintf(out, "| `%s%s` | %s | %s | %s |\n", prefix, key.name, values_of(&key).text,
			default_of(&key, base).text, key.meaning);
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
	fputs("| Key | Values | Default | Meaning |\n|---|---|---|---|\n", out);
	print_table(out, &config_keys, "", (char *)&defaults);
}
