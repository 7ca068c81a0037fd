/* Runs one command, and prints what comes of it. */
#include <errno.h>
#include <stdlib.h>

#include "host/base/text_file.h"
#include "host/cli/csv.h"
#include "host/cli/exchange.h"
#include "host/cli/invocation.h"
#include "host/cli/table.h"

#define IMPORT_SIZE_LIMIT (1U << 30)
#define JSON_FLAGS JSON_REAL_PRECISION(10)

enum output_form {
	OUTPUT_TABLE,
	OUTPUT_JSON,
	OUTPUT_CSV,
};

/* Kept until the answer is whole: a failure prints nothing, and a slow reader holds no session. */
struct output {
	enum output_form form;
	const struct record_kind *kind;
	size_t rows;
	struct table table;
	FILE *stream;
	char *text;
	size_t size;
};

static void add_csv_row(struct output *output, json_t *row)
{
	struct value_text values[RECORD_MAX_COLUMNS];
	const char *fields[RECORD_MAX_COLUMNS];

	for (unsigned i = 0; i < output->kind->column_count; i++) {
		values[i] = value_text(json_object_get(row, output->kind->columns[i].name));
		fields[i] = values[i].text;
	}
	csv_write_row(output->stream, output->kind, fields);
}

static void add_row(void *context, json_t *row)
{
	struct output *output = context;

	if (output->form == OUTPUT_TABLE) {
		table_add(&output->table, row);
	} else if (output->form == OUTPUT_CSV) {
		add_csv_row(output, row);
	} else {
		fputs(output->rows ? ",\n  " : "[\n  ", output->stream);
		json_dumpf(row, output->stream, JSON_FLAGS);
	}
	output->rows++;
}

static void add_result(struct output *output, const struct invocation *invocation, json_t *result)
{
	const struct command *command = invocation->command;

	if (command->is_listing) {
		if (output->form == OUTPUT_JSON)
			fputs(output->rows ? "\n]\n" : "[]\n", output->stream);
		if (output->form == OUTPUT_TABLE && !table_finish(&output->table, output->stream))
			fputs("none\n", output->stream);
	} else if (invocation->json) {
		json_dumpf(result, output->stream, JSON_FLAGS | JSON_INDENT(2));
		fputc('\n', output->stream);
	} else if (command->action == ACTION_SHOW) {
		print_object(output->stream, result, 0);
	} else if (command->action == ACTION_IMPORT) {
		json_int_t count = json_integer_value(json_object_get(result, command->kind->many));

		fprintf(output->stream, "imported %lld %s\n", count,
			count == 1 ? command->kind->one : command->kind->many);
	}
}

static bool write_output(const struct output *output, const char *path, struct error *error)
{
	FILE *file = path ? fopen(path, "we") : stdout;
	bool written = file && fwrite(output->text, 1, output->size, file) == output->size &&
		       fflush(file) == 0;

	if (file && path)
		written &= fclose(file) == 0;
	return written ||
	       FAIL(error, "cannot write %s: %s", path ? path : "the output", strerror(errno));
}

static bool gather_records(const struct invocation *invocation, struct batch *batch,
			   struct error *error)
{
	const struct command *command = invocation->command;
	const char *path = invocation->arguments[0];

	if (command->action == ACTION_SHOW || command->is_listing)
		return true;
	if (command->action != ACTION_IMPORT)
		return batch_add(batch, invocation->fields, error);

	char *text = text_file_read(path, invocation->encoding, IMPORT_SIZE_LIMIT, error);
	bool undecoded = !text && errno == EILSEQ && !invocation->encoding;
	bool read = text && csv_read(path, text, batch, stderr, error);
	struct error cause = *error;

	free(text);
	return read ||
	       FAIL(error, "%.600s%s; nothing was imported", cause.text,
		    undecoded ? ", or name its code page, as in --encoding windows-1252" : "");
}

static const char *export_path(const struct invocation *invocation)
{
	const char *path = invocation->arguments[0];

	return invocation->command->action == ACTION_EXPORT && path && strcmp(path, "-") != 0
		       ? path
		       : NULL;
}

static bool ask_and_print(const struct invocation *invocation, const struct batch *batch,
			  struct error *error)
{
	const struct command *command = invocation->command;
	const char *path = export_path(invocation);
	struct output output = { .form = invocation->json ? OUTPUT_JSON : OUTPUT_TABLE,
				 .kind = command->kind };
	struct exchange exchange = {
		invocation->socket_path, command, batch, NULL, add_row, &output
	};
	char only[IDENTITY_TEXT_SIZE];

	if (command->action == ACTION_LIST && invocation->arguments[0]) {
		if (!command->kind->normalise_first(invocation->arguments[0], only, error))
			return false;
		exchange.only = only;
	}
	output.stream = open_memstream(&output.text, &output.size);
	if (!output.stream)
		return FAIL(error, "out of memory");
	if (command->action == ACTION_EXPORT && (path || !invocation->json)) {
		output.form = OUTPUT_CSV;
		csv_write_header(output.stream, command->kind);
	}

	json_t *result = exchange_run(&exchange, error);
	bool answered = result;

	if (answered)
		add_result(&output, invocation, result);
	json_decref(result);
	table_finish(&output.table, NULL);

	bool printed = (fclose(output.stream) == 0 || FAIL(error, "out of memory")) && answered &&
		       write_output(&output, path, error);

	free(output.text);
	return printed;
}

bool invocation_run(const struct invocation *invocation, struct error *error)
{
	struct batch batch = { .kind = invocation->command->kind };
	bool succeeded = gather_records(invocation, &batch, error) &&
			 ask_and_print(invocation, &batch, error);

	batch_free(&batch);
	return succeeded;
}
