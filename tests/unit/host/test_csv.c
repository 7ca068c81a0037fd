#include <stdlib.h>

#include "host/cli/csv.h"
#include "tests/unit/host/unit.h"

#define MEMBERS "csg,imsi\n7,001010000000001\n8,262011234567890\n"
#define CELL_HEADER "identity,mode,csg,address,macro_cell,latitude,longitude,radius\n"

static struct error error;
static char warnings[512];

static char *write_batch(const struct batch *batch)
{
	const char *fields[RECORD_MAX_COLUMNS];
	struct record_text record;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	csv_write_header(out, batch->kind);
	for (size_t i = 0; i < batch->count; i++) {
		batch->kind->format(batch_at(batch, i), &record);
		for (unsigned column = 0; column < RECORD_MAX_COLUMNS; column++)
			fields[column] = record.fields[column];
		csv_write_row(out, batch->kind, fields);
	}
	fclose(out);
	return text;
}

static bool read_text(struct batch *batch, const char *text)
{
	FILE *out = fmemopen(memset(warnings, 0, sizeof(warnings)), sizeof(warnings), "w");
	bool read = csv_read("f.csv", text, batch, out, &error);

	fclose(out);
	return read;
}

static void assert_reads_as(const struct record_kind *kind, const char *text, const char *plain)
{
	struct batch batch = { .kind = kind };

	if (!read_text(&batch, text))
		fail_msg("%s", error.text);

	char *written = write_batch(&batch);

	assert_string_equal(written, plain);
	free(written);
	batch_free(&batch);
}

static void spreadsheet_forms_give_the_same_members(void **state)
{
	static const char *const forms[] = {
		"CSG;IMSI\n7;001010000000001\n8;262011234567890",
		"sep=;\nIMSI;CSG ID\n001010000000001;7\n262011234567890;8\n",
		"List, \"June\n,,\n\n,csg,imsi,\n,7,001010000000001,\n,,\n,8,262011234567890\n\n",
		" Csg \t Imsi\xc2\xa0\n 7\t001010000000001 \n8\t \"262011234567890\" \n",
		"\"csg\",\"imsi\"\n\"7\",=\"001010000000001\"\n0x8,'262011234567890\ncsg,imsi",
		"csg,imsi\n7.0,001010000000001\n8.00,262011234567890",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		assert_reads_as(&member_records, forms[i], MEMBERS);
		assert_string_equal(warnings, "");
	}
	assert_reads_as(
		&member_records,
		"note,csg,imsi\n\"a,\n\"\"b\"\"\",7,001010000000001\n5\" x,8,262011234567890",
		MEMBERS);
	assert_contains(warnings, "line 1: warning: the column 'note' is unknown");
}

static void cell_columns_are_normalised(void **state)
{
	(void)state;
	assert_reads_as(&cell_records,
			"HNB Identity;CSG;Address;Macro cell;Lat;Lon;Radius (m);Mode\n"
			"a;5;10.1.2.3/16;UTRAN:001-01:0x10:500;-33,8688;151,2093;250\n"
			"b;;fd00::1\nb;;fd00::1\nc;6;;;;;;Hybrid\n",
			CELL_HEADER
			"a,closed,5,10.1.0.0/16,utran:001-01:16:500,-33.8688,151.2093,250\n"
			"b,open,,fd00::1/128,,,,\nb,open,,fd00::1/128,,,,\n"
			"c,hybrid,6,,,,,\n");
}

static const struct {
	const struct record_kind *kind;
	const char *text, *message;
} mistakes[] = {
	{ &member_records, "", "line 1: expected a header row with the columns csg and imsi" },
	{ &member_records, "7,001010000000001", "expected a header row" },
	{ &member_records, "csg,imsi,IMSI\n", "line 1: the header has the column imsi twice" },
	{ &member_records, MEMBERS "\n9,2.62E+14", "line 5: imsi: '2.62E+14' was rounded" },
	{ &member_records, "csg;imsi\n9;2,62011E+14", "line 2: imsi: '2,62011E+14' was rounded" },
	{ &member_records, MEMBERS "9,1010000000001",
	  "line 4: imsi: '1010000000001' has no valid" },
	{ &member_records, MEMBERS "9,2,62E+14", "line 4: has 3 fields" },
	{ &member_records, MEMBERS "9", "line 4: imsi: expected 6 to 15 digits, found nothing" },
	{ &member_records, MEMBERS "9,\033[2J", "found '\\x1b[2J'" },
	{ &member_records, MEMBERS "134217728,262011234567890", "line 4: csg: expected a number" },
	{ &member_records, "csg,imsi,n\n1,262011,\"a\nb\"\nx,262012", "line 4: csg" },
	{ &member_records, "csg,imsi,n\n1,262011,\"a\n2,262012,b\n",
	  "line 2: a quotation mark is never closed" },
	{ &member_records, "csg,imsi,n\n1,262011,\"a\n2,262012,\"b\"\n",
	  "line 2: a quoted field goes on" },
	{ &cell_records, "identity,csg\na,1\nb,1\na,2", "line 4: identity: 'a' is also on line 2" },
	{ &member_records, MEMBERS "1.000,262011234567890", "line 4: csg: expected a number" },
	{ &cell_records, "identity,csg\na,1\nTotal,1", "line 3: identity: 'Total' looks like" },
	{ &cell_records, "identity\n1.23457E+15", "was rounded" },
	{ &cell_records, CELL_HEADER ",open", "identity: expected 1 to 255 bytes" },
	{ &cell_records, CELL_HEADER "a,hybrid", "a hybrid cell needs one" },
	{ &cell_records, CELL_HEADER "a,open,1", "an open cell has none" },
	{ &cell_records, CELL_HEADER "a,,,10.0.0.0/33", "address: expected" },
	{ &cell_records, CELL_HEADER "a,,,,geran:001-01:1:65536", "macro_cell: expected" },
	{ &cell_records, CELL_HEADER "a,,,,,91,0,1", "latitude: expected" },
	{ &cell_records, CELL_HEADER "a,,,,,1,nan,1", "longitude: expected" },
	{ &cell_records, CELL_HEADER "a,,,,,1,1", "radius: expected" },
};

static void a_mistake_names_its_line_and_cause(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
		struct batch batch = { .kind = mistakes[i].kind };

		if (read_text(&batch, mistakes[i].text))
			fail_msg("no error for: %s", mistakes[i].message);
		assert_contains(error.text, mistakes[i].message);
		batch_free(&batch);
	}
}

static void assert_no_formula(const char *text)
{
	for (const char *at = text; *at; at++) {
		assert_true((uint8_t)*at >= ' ' || *at == '\n');
		if (strchr("\n,;", *at) && at[1])
			assert_null(strchr("=+-@", at[1 + (at[1] == '"')]));
	}
}

static void assert_survives_export(struct bytes identity)
{
	struct cell_record cell;
	struct batch first = { &cell_records, (char *)&cell, 1, 1 };
	struct batch second = { .kind = &cell_records };

	memset(&cell, 0, sizeof(cell));
	cell.mode = MODE_OPEN;
	cell.identity_size = identity.size;
	memcpy(cell.identity, identity.data, identity.size);

	char *text = write_batch(&first);

	assert_no_formula(text);
	if (!read_text(&second, text) || second.count != 1)
		fail_msg("%s: %s", text, error.text);
	assert_memory_equal(second.records, &cell, sizeof(cell));
	free(text);
	batch_free(&second);
}

static void any_identity_survives_export_and_is_no_formula(void **state)
{
	static const char *const pieces[] = {
		"=",
		"+",
		"-",
		"@",
		",",
		";",
		"\"",
		"'",
		" ",
		"\t",
		"\n",
		"\\",
		"\\x",
		"41",
		"\xff",
		"\xc2\xa0",
		"\xc3\xbc",
		"\xef\xbc\x9d",
		"\xe2\x80\xae",
		"Identity",
		"Sum",
		"1.5E+3",
		"|",
	};
	uint8_t identity[HNB_IDENTITY_MAX] = { 0 };
	unsigned seed = 1;

	(void)state;
	assert_survives_export(bytes_of(identity, sizeof(identity)));
	for (unsigned i = 0; i < 20000; i++) {
		uint8_t *end = identity;

		for (unsigned count = 1 + i % 6; count > 0; count--) {
			const char *piece = pieces[rand_r(&seed) % ARRAY_SIZE(pieces)];

			end = mempcpy(end, piece, strlen(piece));
		}
		assert_survives_export(bytes_of(identity, end - identity));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(spreadsheet_forms_give_the_same_members),
		cmocka_unit_test(cell_columns_are_normalised),
		cmocka_unit_test(a_mistake_names_its_line_and_cause),
		cmocka_unit_test(any_identity_survives_export_and_is_no_formula),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
