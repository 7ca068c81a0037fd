#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>

#include "host/cli/csv.h"
#include "host/cli/csv_rows.h"

#define SEPARATORS ",;\t|"
#define ROWS_ABOVE_HEADER_MAX 50
#define ABSENT CSV_MAX_FIELDS

struct header {
	struct csv_rows rows; /* just after it */
	unsigned width;
	unsigned matches;
	unsigned positions[RECORD_MAX_COLUMNS];
	const char *repeated; /* a column that is there twice */
};

/* Letters and digits count, in any case: "CSG ID" is csg_id. */
static bool names_match(const char *label, const char *name)
{
	for (;; label++, name++) {
		label += strspn(label, " _-.:()#");
		name += strspn(name, "_");
		if (tolower((uint8_t)*label) != *name)
			return false;
		if (!*name)
			return true;
	}
}

bool csv_labels_column(const char *label, const struct record_column *column)
{
	return names_match(label, column->name) ||
	       (column->other_name && names_match(label, column->other_name));
}

bool csv_is_footer(const char *text)
{
	static const char *const words[] = { "total", "grand_total", "sum", "count", "```" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (names_match(text, words[i]))
			return true;
	}
	return false;
}

static bool read_as_header(const struct csv_rows *rows, const struct record_kind *kind,
			   struct header *header)
{
	*header = (struct header){ .rows = *rows, .width = rows->count };
	for (unsigned column = 0; column < kind->column_count; column++) {
		header->positions[column] = ABSENT;
		for (unsigned i = 0; i < rows->count; i++) {
			if (!csv_labels_column(rows->fields[i], &kind->columns[column]))
				continue;
			if (header->positions[column] != ABSENT)
				header->repeated = kind->columns[column].name;
			header->positions[column] = i;
		}
		if (header->positions[column] != ABSENT)
			header->matches++;
		else if (column < kind->key_count)
			return false;
	}
	return true;
}

/* The separator is the one with which some row names the most columns. */
static bool find_header(const char *text, char *scratch, const struct record_kind *kind,
			struct header *best)
{
	struct header header;
	struct error in_title;

	*best = (struct header){ 0 };
	for (const char *separator = SEPARATORS; *separator; separator++) {
		struct csv_rows rows = { .at = text, .separator = *separator, .scratch = scratch };

		for (unsigned above = 0; *rows.at && above < ROWS_ABOVE_HEADER_MAX;
		     above += rows.count != 0) {
			if (!csv_next_row(&rows, &in_title) ||
			    !read_as_header(&rows, kind, &header))
				continue;
			if (header.matches > best->matches)
				*best = header;
			break;
		}
	}
	return best->matches > 0;
}

static void warn_of_ignored(const char *name, const char *text, const struct header *header,
			    const struct record_kind *kind, FILE *warnings)
{
	struct csv_rows rows = { text, header->rows.separator, .scratch = header->rows.scratch };
	struct error in_title;
	char label[80];

	while (rows.line < header->rows.line)
		csv_next_row(&rows, &in_title);
	for (unsigned i = 0; i < rows.count; i++) {
		bool known = !rows.fields[i][0];

		for (unsigned column = 0; column < kind->column_count; column++)
			known |= header->positions[column] == i;
		text_escape(label, sizeof(label), bytes_of(rows.fields[i], strlen(rows.fields[i])));
		if (!known)
			fprintf(warnings,
				"%s: line %u: warning: the column '%s' is unknown, and ignored\n",
				name, rows.line, label);
	}
}

/* Two rows for one key may not differ, or the order of rows would decide who gets in. */
static bool check_repeat(json_t *seen, const struct batch *batch, unsigned line,
			 struct error *error)
{
	const struct record_kind *kind = batch->kind;
	size_t index = batch->count - 1;
	struct record_text text;

	if (kind->key_count == kind->column_count)
		return true;
	kind->format(batch_at(batch, index), &text);

	const json_t *earlier = json_object_get(seen, text.fields[0]);
	uint64_t place = json_integer_value(earlier);

	if (!earlier)
		return json_object_set_new(seen, text.fields[0],
					   json_integer((json_int_t)(index << 32 | line))) == 0 ||
		       FAIL(error, "out of memory");
	return memcmp(batch_at(batch, place >> 32), batch_at(batch, index), kind->size) == 0 ||
	       FAIL(error, "%s: '%.300s' is also on line %u, with other values",
		    kind->columns[0].name, text.fields[0], (uint32_t)place);
}

/* A column with gaps is often saved as 7.0. Three zeros may be thousands, and stay. */
static void drop_zero_fraction(char *number)
{
	char *point = number + strspn(number, "0123456789");

	if (point > number && (*point == '.' || *point == ',') &&
	    (!strcmp(point + 1, "0") || !strcmp(point + 1, "00")))
		*point = '\0';
}

static bool take_row(const struct header *header, const struct csv_rows *rows, struct batch *batch,
		     json_t *seen, struct error *error)
{
	const struct record_kind *kind = batch->kind;
	const char *fields[RECORD_MAX_COLUMNS] = { "" };

	if (rows->count > header->width)
		return FAIL(error, "has %u fields, but the header on line %u has %u", rows->count,
			    header->rows.line, header->width);
	for (unsigned column = 0; column < kind->column_count; column++) {
		unsigned position = header->positions[column];

		fields[column] = position < rows->count ? rows->fields[position] : "";
		if (kind->columns[column].type == COLUMN_INTEGER && position < rows->count)
			drop_zero_fraction(rows->fields[position]);
		/* An apostrophe in front is a spreadsheet's mark for text. */
		if (kind->columns[column].type != COLUMN_TEXT && fields[column][0] == '\'')
			fields[column]++;
	}
	/* Files that were joined repeat their header. */
	if (csv_labels_column(fields[0], &kind->columns[0]))
		return true;
	if (csv_is_footer(fields[0]))
		return FAIL(error, "%s: '%.40s' looks like the foot of the table: remove the row",
			    kind->columns[0].name, fields[0]);
	if (kind->columns[0].type == COLUMN_TEXT && is_rounded_number(fields[0]))
		return FAIL(error,
			    "%s: '%.40s' was rounded by a spreadsheet, and its digits are lost: "
			    "format the column as text and enter the values again",
			    kind->columns[0].name, fields[0]);
	return batch_add(batch, fields, error) && check_repeat(seen, batch, rows->line, error);
}

static bool take_rows(const char *name, const struct header *header, struct batch *batch,
		      struct error *error)
{
	struct csv_rows rows = header->rows;
	json_t *seen = json_object();
	bool taken = true;

	while (taken && *rows.at)
		taken = csv_next_row(&rows, error) &&
			(rows.count == 0 || take_row(header, &rows, batch, seen, error));
	json_decref(seen);
	return taken || FAIL_AT(error, "%s: line %u: ", name, rows.line);
}

bool csv_read(const char *name, const char *text, struct batch *batch, FILE *warnings,
	      struct error *error)
{
	const struct record_kind *kind = batch->kind;
	char *scratch = malloc(strlen(text) + 1);
	struct header header;
	bool read = false;

	if (!scratch) {
		error_set(error, "out of memory");
	} else if (!find_header(text, scratch, kind, &header)) {
		error_set(error, "%s: line 1: expected a header row with the column%s%s%s%s", name,
			  kind->key_count > 1 ? "s " : " ", kind->columns[0].name,
			  kind->key_count > 1 ? " and " : "",
			  kind->key_count > 1 ? kind->columns[1].name : "");
	} else if (header.repeated) {
		error_set(error, "%s: line %u: the header has the column %s twice", name,
			  header.rows.line, header.repeated);
	} else {
		warn_of_ignored(name, text, &header, kind, warnings);
		read = take_rows(name, &header, batch, error);
	}
	free(scratch);
	return read;
}
