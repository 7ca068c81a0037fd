#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "host/base/text_file.h"
#include "host/store/records.h"

#define UTRAN_CELL_ID_MAX ((1U << 28) - 1)
#define RADIUS_MAX_M 20000000
#define DEGREE_PARTS 1e7 /* about a centimetre */

enum {
	IDENTITY,
	MODE,
	CSG,
	ADDRESS,
	MACRO_CELL,
	LATITUDE,
	LONGITUDE,
	RADIUS,
	COLUMN_COUNT
};

static const char *const mode_names[] = {
	[MODE_CLOSED] = "closed",
	[MODE_HYBRID] = "hybrid",
	[MODE_OPEN] = "open",
};

static bool parse_mode(const char *text, struct cell_record *cell, struct error *error)
{
	unsigned mode = 0;

	if (!text[0])
		text = mode_names[cell->has_csg ? MODE_CLOSED : MODE_OPEN];
	while (mode < ARRAY_SIZE(mode_names) && strcasecmp(text, mode_names[mode]) != 0)
		mode++;
	if (mode == ARRAY_SIZE(mode_names))
		return field_fail(error, "mode", "closed, hybrid or open", text);
	cell->mode = mode;
	if (mode == MODE_HYBRID && !cell->has_csg)
		return FAIL(error, "csg: a hybrid cell needs one");
	return mode != MODE_OPEN || !cell->has_csg || FAIL(error, "csg: an open cell has none");
}

static bool parse_prefix(const char *text, struct cell_record *cell)
{
	struct short_text address;
	int size = (int)strcspn(text, "/");

	snprintf(address.text, sizeof(address.text), "%.*s", size, text);
	if (!ip_parse(address.text, &cell->prefix))
		return false;

	unsigned width = strchr(address.text, ':') ? 128 : 32;
	uint64_t bits = width;

	if (text[size] && (!number_parse(text + size + 1, &bits) || bits > width))
		return false;
	cell->prefix_bits = 128 - width + bits;
	for (unsigned bit = cell->prefix_bits; bit < 128; bit++)
		cell->prefix.octets[bit / 8] &= ~(0x80U >> bit % 8);
	return true;
}

static bool parse_macro_cell(const char *text, struct macro_cell *macro)
{
	char system[8], plmn[8], lac_text[16], id_text[16], more;
	uint64_t lac, id;

	if (sscanf(text, "%7[^:]:%7[^:]:%15[^:]:%15[^:]%c", system, plmn, lac_text, id_text,
		   &more) != 4 ||
	    !plmn_parse(plmn, &macro->plmn) || !number_parse(lac_text, &lac) ||
	    !number_parse(id_text, &id))
		return false;
	macro->geran = strcasecmp(system, "geran") == 0;
	macro->lac = lac;
	macro->cell_id = id;
	return (macro->geran || strcasecmp(system, "utran") == 0) && lac <= UINT16_MAX &&
	       id <= (macro->geran ? UINT16_MAX : UTRAN_CELL_ID_MAX);
}

/* Degrees have no thousands, so a comma can only be a decimal one. */
static bool parse_degrees(const char *text, double limit, double *degrees)
{
	struct short_text number;
	char *end;

	if (!text[0] || text[strspn(text, "0123456789+-.,eE")] ||
	    strlen(text) >= sizeof(number.text))
		return false;
	snprintf(number.text, sizeof(number.text), "%s", text);
	if (strchr(number.text, ','))
		*strchr(number.text, ',') = '.';
	*degrees = round(strtod(number.text, &end) * DEGREE_PARTS) / DEGREE_PARTS + 0.0;
	return !*end && fabs(*degrees) <= limit;
}

static bool parse_position(const char *const fields[], struct cell_record *cell,
			   struct error *error)
{
	uint64_t radius;

	if (!parse_degrees(fields[LATITUDE], 90, &cell->latitude))
		return field_fail(error, "latitude", "degrees north, from -90 to 90",
				  fields[LATITUDE]);
	if (!parse_degrees(fields[LONGITUDE], 180, &cell->longitude))
		return field_fail(error, "longitude", "degrees east, from -180 to 180",
				  fields[LONGITUDE]);
	if (!number_parse(fields[RADIUS], &radius) || radius == 0 || radius > RADIUS_MAX_M)
		return field_fail(error, "radius",
				  "whole metres around the position, from 1 to 20000000",
				  fields[RADIUS]);
	cell->radius_m = radius;
	return true;
}

static bool parse(const char *const fields[], void *record, struct error *error)
{
	struct cell_record *cell = memset(record, 0, sizeof(*cell));

	cell->identity_size = identity_parse(cell->identity, fields[IDENTITY]);
	cell->has_csg = fields[CSG][0];
	cell->has_prefix = fields[ADDRESS][0];
	cell->has_macro_cell = fields[MACRO_CELL][0];
	cell->has_position = fields[LATITUDE][0] || fields[LONGITUDE][0] || fields[RADIUS][0];
	if (!cell->identity_size)
		return field_fail(error, "identity", "1 to 255 bytes", fields[IDENTITY]);
	if (cell->has_csg && !field_parse_csg(fields[CSG], &cell->csg, error))
		return false;
	if (cell->has_prefix && !parse_prefix(fields[ADDRESS], cell))
		return field_fail(error, "address",
				  "an IP address or a prefix, such as 10.1.0.0/16",
				  fields[ADDRESS]);
	if (cell->has_macro_cell && !parse_macro_cell(fields[MACRO_CELL], &cell->macro_cell))
		return field_fail(
			error, "macro_cell",
			"utran:MCC-MNC:LAC:CELL (28 bits) or geran:MCC-MNC:LAC:CELL (16 bits)",
			fields[MACRO_CELL]);
	return parse_mode(fields[MODE], cell, error) &&
	       (!cell->has_position || parse_position(fields, cell, error));
}

#define PRINT(column, ...) snprintf(text->fields[column], IDENTITY_TEXT_SIZE, __VA_ARGS__)

static void format(const void *record, struct record_text *text)
{
	const struct cell_record *cell = record;
	const struct macro_cell *macro = &cell->macro_cell;

	for (unsigned column = 0; column < COLUMN_COUNT; column++)
		text->fields[column][0] = '\0';
	identity_format(text->fields[IDENTITY], bytes_of(cell->identity, cell->identity_size));
	PRINT(MODE, "%s", mode_names[cell->mode]);
	if (cell->has_csg)
		PRINT(CSG, "%u", cell->csg);
	if (cell->has_prefix)
		PRINT(ADDRESS, "%s/%u", ip_text(&cell->prefix).text,
		      cell->prefix_bits - (ip_is_v4(&cell->prefix) ? 8U * IP_V4_OFFSET : 0));
	if (cell->has_macro_cell)
		PRINT(MACRO_CELL, "%s:%s:%u:%u", macro->geran ? "geran" : "utran",
		      plmn_text(macro->plmn).text, macro->lac, macro->cell_id);
	if (cell->has_position) {
		PRINT(LATITUDE, "%.10g", cell->latitude);
		PRINT(LONGITUDE, "%.10g", cell->longitude);
		PRINT(RADIUS, "%u", cell->radius_m);
	}
}

static bool normalise_first(const char *text, char out[IDENTITY_TEXT_SIZE], struct error *error)
{
	uint8_t identity[HNB_IDENTITY_MAX];
	size_t size = identity_parse(identity, text);

	identity_format(out, bytes_of(identity, size));
	return size || field_fail(error, "identity", "1 to 255 bytes", text);
}

const struct record_kind cell_records = {
	.table = "cells",
	.one = "cell",
	.many = "cells",
	.size = sizeof(struct cell_record),
	.column_count = COLUMN_COUNT,
	.key_count = 1,
	.columns = {
		[IDENTITY] = { "identity", COLUMN_TEXT, "hnb_identity" },
		[MODE] = { "mode", COLUMN_TEXT, "access_mode" },
		[CSG] = { "csg", COLUMN_INTEGER, "csg_id" },
		[ADDRESS] = { "address", COLUMN_TEXT, "prefix" },
		[MACRO_CELL] = { "macro_cell", COLUMN_TEXT, NULL },
		[LATITUDE] = { "latitude", COLUMN_REAL, "lat" },
		[LONGITUDE] = { "longitude", COLUMN_REAL, "lon" },
		[RADIUS] = { "radius", COLUMN_INTEGER, "radius_m" },
	},
	.parse = parse,
	.format = format,
	.normalise_first = normalise_first,
};

static bool parse_block(const char *const fields[], void *record, struct error *error)
{
	struct cell_record *cell = record;

	*cell = (struct cell_record){ 0 };
	cell->identity_size = identity_parse(cell->identity, fields[IDENTITY]);
	return cell->identity_size ||
	       field_fail(error, "identity", "1 to 255 bytes", fields[IDENTITY]);
}

const struct record_kind block_records = {
	.table = "blocked",
	.one = "blocked cell",
	.many = "cells",
	.size = sizeof(struct cell_record),
	.column_count = 1,
	.key_count = 1,
	.columns = { [IDENTITY] = { "identity", COLUMN_TEXT, NULL } },
	.parse = parse_block,
	.format = format,
	.normalise_first = normalise_first,
};
