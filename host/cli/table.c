#include "host/cli/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <wchar.h>

#include "host/base/text_file.h"

#define GAP 2

struct value_text value_text(json_t *value)
{
	struct value_text out;
	const char *key;
	json_t *member;
	size_t used = 0;

	out.text[0] = '\0';
	if (json_is_string(value))
		snprintf(out.text, sizeof(out.text), "%s", json_string_value(value));
	else if (json_is_integer(value))
		snprintf(out.text, sizeof(out.text), "%lld", json_integer_value(value));
	else if (json_is_real(value))
		snprintf(out.text, sizeof(out.text), "%.10g", json_real_value(value));
	else if (json_is_boolean(value))
		snprintf(out.text, sizeof(out.text), "%s", json_is_true(value) ? "yes" : "no");
	json_object_foreach(value, key, member) {
		if (used < sizeof(out.text))
			used += snprintf(out.text + used, sizeof(out.text) - used, "%s%.64s",
					 used ? "/" : "", value_text(member).text);
	}
	return out;
}

static size_t width_of(const char *text)
{
	size_t width = 0;

	for (const char *end = text + strlen(text); text < end;) {
		uint32_t character = 0;
		size_t size = utf8_decode(bytes_of(text, end - text), &character);
		int columns = size > 1 ? wcwidth((wchar_t)character) : 1;

		width += columns < 0 ? 1 : columns;
		text += size ? size : 1;
	}
	return width;
}

static void add_cell(struct table *table, size_t column, const char *text)
{
	size_t width = width_of(text);

	if (width > table->widths[column])
		table->widths[column] = width;
	fwrite(text, 1, strlen(text) + 1, table->stream);
}

static void add_heading(struct table *table, json_t *row)
{
	const char *key;
	json_t *value;

	json_object_foreach(row, key, value) {
		struct short_text label = { "" };

		for (size_t i = 0; key[i] && i < sizeof(label.text) - 1; i++)
			label.text[i] = (char)toupper((uint8_t)key[i]);
		if (table->columns < TABLE_MAX_COLUMNS)
			add_cell(table, table->columns++, label.text);
	}
}

void table_add(struct table *table, json_t *row)
{
	void *member = json_object_iter(row);

	if (!table->stream) {
		table->stream = open_memstream(&table->cells, &table->size);
		if (!table->stream)
			abort();
		add_heading(table, row);
	}
	for (size_t column = 0; column < table->columns; column++) {
		struct value_text cell = value_text(json_object_iter_value(member));

		add_cell(table, column, cell.text[0] ? cell.text : "-");
		member = json_object_iter_next(row, member);
	}
}

bool table_finish(struct table *table, FILE *out)
{
	size_t column = 0;

	if (!table->stream)
		return false;
	fclose(table->stream);
	for (const char *cell = table->cells; out && cell < table->cells + table->size;
	     cell += strlen(cell) + 1) {
		if (++column == table->columns) {
			fprintf(out, "%s\n", cell);
			column = 0;
		} else {
			fprintf(out, "%s%*s", cell,
				(int)(table->widths[column - 1] - width_of(cell) + GAP), "");
		}
	}
	free(table->cells);
	*table = (struct table){ 0 };
	return true;
}

void print_rows(FILE *out, json_t *rows)
{
	struct table table = { 0 };

	for (size_t i = 0; i < json_array_size(rows); i++)
		table_add(&table, json_array_get(rows, i));
	if (!table_finish(&table, out))
		fputs("none\n", out);
}

void print_object(FILE *out, json_t *object, int indent)
{
	const char *key;
	json_t *value;
	size_t width = 0;

	json_object_foreach(object, key, value)
		width = strlen(key) > width ? strlen(key) : width;
	json_object_foreach(object, key, value) {
		if (json_is_array(value)) {
			fprintf(out, "\n%s:\n", key);
			print_rows(out, value);
		} else if (json_is_object(value)) {
			fprintf(out, "\n%s:\n", key);
			print_object(out, value, indent + GAP);
		} else {
			fprintf(out, "%*s%-*s%s\n", indent, "", (int)width + GAP, key,
				json_is_null(value) ? "-" : value_text(value).text);
		}
	}
}
