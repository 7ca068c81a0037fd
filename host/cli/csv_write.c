#include "host/cli/csv.h"

/* The last four are the full-width forms, which some spreadsheets take alike. */
static bool starts_formula(const char *text)
{
	static const char *const marks[] = { "=",      "+",	 "-",	   "@",
					     "\uff1d", "\uff0b", "\uff0d", "\uff20" };

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++) {
		if (strncmp(text, marks[i], strlen(marks[i])) == 0)
			return true;
	}
	return false;
}

/* An identity can have any octet as \xNN, so that is how what would be misread is disarmed. */
static void write_text(FILE *out, const struct record_column *column, const char *text)
{
	bool quoted = strpbrk(text, ",;|\" ");
	bool disarms = starts_formula(text) || text[0] == '"' || text[0] == '\'' ||
		       is_rounded_number(text) || csv_is_footer(text) ||
		       csv_labels_column(text, column);

	if (quoted)
		fputc('"', out);
	for (const char *at = text; *at; at++) {
		/* A spreadsheet that splits at another separator would start a field after it. */
		if (at == text || strchr(",;|", at[-1]))
			disarms = (at == text && disarms) || starts_formula(at) || *at == '"';
		else
			disarms &= (*at & 0xc0) == 0x80;
		if (disarms)
			fprintf(out, "\\x%02x", (uint8_t)*at);
		else if (*at == '"')
			fputs("\"\"", out);
		else
			fputc(*at, out);
	}
	if (quoted)
		fputc('"', out);
}

void csv_write_header(FILE *out, const struct record_kind *kind)
{
	for (unsigned i = 0; i < kind->column_count; i++)
		fprintf(out, "%s%c", kind->columns[i].name,
			i + 1 < kind->column_count ? ',' : '\n');
}

void csv_write_row(FILE *out, const struct record_kind *kind, const char *const fields[])
{
	for (unsigned i = 0; i < kind->column_count; i++) {
		if (kind->columns[i].type == COLUMN_TEXT)
			write_text(out, &kind->columns[i], fields[i]);
		else
			fputs(fields[i], out);
		fputc(i + 1 < kind->column_count ? ',' : '\n', out);
	}
}
