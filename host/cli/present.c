#include "host/cli/present.h"

#include "host/cli/table.h"

static const char *text_of(const json_t *object, const char *key, const char *otherwise)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : otherwise;
}

static void print_changes(FILE *out, json_t *report)
{
	json_t *changes = json_object_get(report, "changes"), *item;
	size_t index;

	json_array_foreach(json_object_get(report, "warnings"), index, item)
		fprintf(stderr, "warning: %s\n", json_string_value(item));
	json_array_foreach(changes, index, item)
		fprintf(out, "%s: %s -> %s%s\n", text_of(item, "key", ""),
			text_of(item, "from", "none"), text_of(item, "to", "none"),
			json_is_true(json_object_get(item, "needs_restart")) ? " (needs a restart)"
									     : "");
	if (!changes)
		fprintf(out, "%s: valid\n", text_of(report, "file", ""));
	else if (!json_array_size(changes))
		fputs("no change\n", out);
}

static void drop_column(json_t *rows, const char *key)
{
	for (size_t i = 0; i < json_array_size(rows); i++)
		json_object_del(json_array_get(rows, i), key);
}

/* A terminal has no room for a column that is empty, or repeats what is known. */
static void drop_if_only(json_t *rows, const char *key, const json_t *known)
{
	for (size_t i = 0; i < json_array_size(rows); i++) {
		const json_t *value = json_object_get(json_array_get(rows, i), key);

		if (!json_is_null(value) && !json_equal(value, known))
			return;
	}
	drop_column(rows, key);
}

static void print_keys(FILE *out, json_t *rows)
{
	drop_if_only(rows, "after_restart", NULL);
	if (json_array_size(rows) == 1) {
		print_object(out, json_array_get(rows, 0), 0);
		return;
	}
	drop_column(rows, "meaning");
	print_rows(out, rows);
}

static void tidy_events(json_t *rows, const json_t *subject)
{
	static const char *const optional[] = { "hnb", "address", "imsi", "domain", "detail" };

	for (size_t i = 0; i < ARRAY_SIZE(optional); i++)
		drop_if_only(rows, optional[i], subject);
}

void present(FILE *out, const struct command *command, json_t *result)
{
	tidy_events(json_object_get(result, "events"), json_object_get(result, "subject"));
	if (json_object_get(result, "warnings"))
		print_changes(out, result);
	else if (strcmp(command->name, "get") == 0)
		print_keys(out, result);
	else if (json_is_array(result))
		print_rows(out, result);
	else
		print_object(out, result, 0);
}

void present_json(FILE *out, const json_t *result)
{
	json_dumpf(result, out, JSON_FLAGS | JSON_INDENT(2));
	fputc('\n', out);
}
