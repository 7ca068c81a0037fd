/* Records in CSV (RFC 4180), read as spreadsheets save it. */
#pragma once

#include <stdio.h>

#include "host/store/records.h"

/* Adds every row to the batch. Fails as "NAME: line N: cause". Tells of columns that it ignores. */
bool csv_read(const char *name, const char *text, struct batch *batch, FILE *warnings,
	      struct error *error);

/* Whether a header would mean that column by the label. */
bool csv_labels_column(const char *label, const struct record_column *column);
/* Whether a row that starts so is a line of totals, and no record. */
bool csv_is_footer(const char *text);

void csv_write_header(FILE *out, const struct record_kind *kind);
/* No field becomes a formula in a spreadsheet, and csv_read() gives the same record again. */
void csv_write_row(FILE *out, const struct record_kind *kind, const char *const fields[]);
