/*
 * The kinds of record that operators provision. The command line, CSV, the management socket
 * and the database all hold a record as the same columns of text, where "" means "not set".
 */
#pragma once

#include "host/base/error.h"
#include "host/store/identity.h"

#define RECORD_KINDS 3
#define RECORD_MAX_COLUMNS 8

enum column_type {
	COLUMN_TEXT,
	COLUMN_DIGITS, /* text, since leading zeros count */
	COLUMN_INTEGER,
	COLUMN_REAL,
};

struct record_column {
	const char *name;
	enum column_type type;
	const char *other_name; /* also understood in a CSV header */
};

struct record_text {
	char fields[RECORD_MAX_COLUMNS][IDENTITY_TEXT_SIZE];
};

struct record_kind {
	const char *table;
	const char *one, *many; /* in a sentence */
	size_t size;
	unsigned column_count;
	unsigned key_count; /* the first columns, which name a record and are required */
	struct record_column columns[RECORD_MAX_COLUMNS];
	bool (*parse)(const char *const fields[], void *record, struct error *error);
	void (*format)(const void *record, struct record_text *text);
	/* Checks a value of the first column alone, and writes it as format() would. */
	bool (*normalise_first)(const char *text, char out[IDENTITY_TEXT_SIZE],
				struct error *error);
	/* In the order of the key. Optional: it makes a large import faster. */
	int (*compare)(const void *a, const void *b);
};

struct member_record {
	uint32_t csg;
	imsi_id imsi;
};

union any_record {
	struct cell_record cell;
	struct member_record member;
};

/* A block is a cell_record with nothing but its identity. */
extern const struct record_kind cell_records, member_records, block_records;
extern const struct record_kind *const record_kinds[RECORD_KINDS];

struct batch {
	const struct record_kind *kind;
	char *records;
	size_t count, room;
};

static inline void *batch_at(const struct batch *batch, size_t index)
{
	return batch->records + index * batch->kind->size;
}

bool batch_add(struct batch *batch, const char *const fields[], struct error *error);
void batch_free(struct batch *batch);

/* For the kinds' parsers. */
bool field_fail(struct error *error, const char *column, const char *expected, const char *found);
bool field_parse_csg(const char *text, uint32_t *csg, struct error *error);
/* Such as 2.62E+14, which is what a spreadsheet leaves of a long number. */
bool is_rounded_number(const char *text);
