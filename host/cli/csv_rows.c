#include "host/cli/csv_rows.h"

#include "host/base/text_file.h"

static bool ends_field(const struct csv_rows *rows, char character)
{
	return character == rows->separator || character == '\n' || character == '\0';
}

static const char *skip_blanks(const struct csv_rows *rows, const char *at)
{
	while ((*at == ' ' || *at == '\t') && *at != rows->separator)
		at++;
	return at;
}

static bool take_quoted(struct csv_rows *rows, const char *at, char **out, struct error *error)
{
	unsigned lines = 0;

	for (; *at != '"' || *++at == '"'; at++) {
		if (!*at)
			return FAIL(error, "a quotation mark is never closed");
		lines += *at == '\n';
		*(*out)++ = *at;
	}
	at = skip_blanks(rows, at);
	if (!ends_field(rows, *at))
		return FAIL(error, "a quoted field goes on after its closing quotation mark");
	rows->at = at;
	rows->lines_taken += lines;
	return true;
}

static bool take_field(struct csv_rows *rows, char **out, struct error *error)
{
	const char *start = skip_blanks(rows, rows->at);

	/* ="001" is how digits are kept from becoming a number. */
	start += start[0] == '=' && start[1] == '"';
	if (*start == '"')
		return take_quoted(rows, start + 1, out, error);
	while (!ends_field(rows, *rows->at))
		*(*out)++ = *rows->at++;
	return true;
}

static bool take_fields(struct csv_rows *rows, struct error *error)
{
	char *out = rows->scratch;

	for (unsigned index = 0;; index++, rows->at++) {
		char *field = out;

		if (!take_field(rows, &out, error))
			return false;
		*out++ = '\0';
		field = text_trim(field);
		if (index < CSV_MAX_FIELDS)
			rows->fields[index] = field;
		else if (field[0])
			return FAIL(error, "expected at most %d columns", CSV_MAX_FIELDS);
		if (field[0])
			rows->count = index + 1;
		if (*rows->at != rows->separator)
			return true;
	}
}

bool csv_next_row(struct csv_rows *rows, struct error *error)
{
	rows->line = ++rows->lines_taken;
	rows->count = 0;

	bool taken = take_fields(rows, error);

	rows->at = strchrnul(rows->at, '\n');
	rows->at += *rows->at == '\n';
	return taken;
}
