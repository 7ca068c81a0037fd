/* The daemon's JSON as text for people. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "host/store/identity.h"

#define TABLE_MAX_COLUMNS 32

/* Zeroed, it is empty. Its columns are the members of its first row. */
struct table {
	FILE *stream;
	char *cells; /* each ends in NUL; those of the heading come first */
	size_t size;
	size_t columns;
	size_t widths[TABLE_MAX_COLUMNS];
};

struct value_text {
	char text[IDENTITY_TEXT_SIZE];
};

/* Empty for null. The members of an object are joined by "/". */
struct value_text value_text(json_t *value);

void table_add(struct table *table, json_t *row);
/* Prints the table aligned, unless out is NULL, and frees it. Returns false if it was empty. */
bool table_finish(struct table *table, FILE *out);

/* An array of objects as a table. */
void print_rows(FILE *out, json_t *rows);
/* A member a line; arrays become tables. */
void print_object(FILE *out, json_t *object, int indent);
