/* Splits CSV text into rows of fields. */
#pragma once

#include <stddef.h>

#include "host/base/error.h"

#define CSV_MAX_FIELDS 256

struct csv_rows {
	const char *at;
	char separator;
	char *scratch; /* as long as the text; holds the fields of one row */
	unsigned lines_taken;

	unsigned line;		      /* on which the row starts */
	unsigned count;		      /* of fields, without the empty ones at the end */
	char *fields[CSV_MAX_FIELDS]; /* unquoted and trimmed */
};

/* Takes the next row, while *at is not NUL. After a mistake it goes on with the next line. */
bool csv_next_row(struct csv_rows *rows, struct error *error);
