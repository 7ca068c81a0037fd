#include <stdio.h>

#include "host/store/records.h"

enum {
	CSG,
	IMSI,
	COLUMN_COUNT
};

/* No country code starts with 1 (E.212): this was 001 and more, read as a number. */
static bool lost_leading_zeros(const char *digits)
{
	return digits[0] == '1' && (strlen(digits) == 12 || strlen(digits) == 13);
}

static bool parse(const char *const fields[], void *record, struct error *error)
{
	struct member_record *member = record;

	if (!field_parse_csg(fields[CSG], &member->csg, error))
		return false;
	if (!imsi_parse(fields[IMSI], &member->imsi)) {
		if (!is_rounded_number(fields[IMSI]))
			return field_fail(error, "imsi", "6 to 15 digits", fields[IMSI]);
		return FAIL(error,
			    "imsi: '%.40s' was rounded by a spreadsheet, and its digits are lost: "
			    "format the column as text and enter the IMSIs again",
			    fields[IMSI]);
	}
	return !lost_leading_zeros(fields[IMSI]) ||
	       FAIL(error,
		    "imsi: '%s' has no valid country code, as if a spreadsheet had dropped its "
		    "leading zeros: format the column as text and enter the IMSIs again",
		    fields[IMSI]);
}

static void format(const void *record, struct record_text *text)
{
	const struct member_record *member = record;

	snprintf(text->fields[CSG], IDENTITY_TEXT_SIZE, "%u", member->csg);
	snprintf(text->fields[IMSI], IDENTITY_TEXT_SIZE, "%s", imsi_text(member->imsi).text);
}

static bool normalise_first(const char *text, char out[IDENTITY_TEXT_SIZE], struct error *error)
{
	uint32_t csg;

	if (!field_parse_csg(text, &csg, error))
		return false;
	snprintf(out, IDENTITY_TEXT_SIZE, "%u", csg);
	return true;
}

static int compare(const void *first, const void *second)
{
	const struct member_record *a = first, *b = second;

	if (a->csg != b->csg)
		return a->csg < b->csg ? -1 : 1;
	return (a->imsi > b->imsi) - (a->imsi < b->imsi);
}

const struct record_kind member_records = {
	.table = "members",
	.one = "member",
	.many = "members",
	.size = sizeof(struct member_record),
	.column_count = COLUMN_COUNT,
	.key_count = 2,
	.columns = {
		[CSG] = { "csg", COLUMN_INTEGER, "csg_id" },
		[IMSI] = { "imsi", COLUMN_DIGITS, NULL },
	},
	.parse = parse,
	.format = format,
	.normalise_first = normalise_first,
	.compare = compare,
};
