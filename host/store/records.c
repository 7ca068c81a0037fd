#include "host/store/records.h"

#include <stdlib.h>

#include "host/base/text_file.h"

#define DIGITS "0123456789"

const struct record_kind *const record_kinds[] = { &cell_records, &member_records, &block_records };

bool batch_add(struct batch *batch, const char *const fields[], struct error *error)
{
	if (batch->count == batch->room) {
		size_t room = batch->room ? 2 * batch->room : 16;
		char *records = reallocarray(batch->records, room, batch->kind->size);

		if (!records)
			return FAIL(error, "out of memory");
		batch->records = records;
		batch->room = room;
	}
	if (!batch->kind->parse(fields, batch_at(batch, batch->count), error))
		return false;
	batch->count++;
	return true;
}

void batch_free(struct batch *batch)
{
	free(batch->records);
	*batch = (struct batch){ .kind = batch->kind };
}

bool field_fail(struct error *error, const char *column, const char *expected, const char *found)
{
	char printable[80];

	if (!found[0])
		return FAIL(error, "%s: expected %s, found nothing", column, expected);
	text_escape(printable, sizeof(printable), bytes_of(found, strlen(found)));
	return FAIL(error, "%s: expected %s, found '%s'", column, expected, printable);
}

bool field_parse_csg(const char *text, uint32_t *csg, struct error *error)
{
	uint64_t number;

	if (!number_parse(text, &number) || number > CSG_ID_MAX)
		return field_fail(error, "csg", "a number from 0 to 134217727", text);
	*csg = number;
	return true;
}

bool is_rounded_number(const char *text)
{
	const char *exponent = text + strspn(text, DIGITS ".,");

	if (exponent == text || (*exponent != 'E' && *exponent != 'e'))
		return false;

	/* Without a sign or a point it may be hexadecimal, as serial numbers are. */
	bool marked = exponent[1] == '+' || text + strspn(text, DIGITS) != exponent;
	const char *digits = exponent + 1 + (exponent[1] == '+');

	return marked && digits[0] && !digits[strspn(digits, DIGITS)];
}
