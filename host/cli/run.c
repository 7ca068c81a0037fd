/* Runs one command, and prints what comes of it. */
#include <errno.h>
#include <stdlib.h>

#include "host/base/text_file.h"
#include "host/cli/csv.h"
#include "host/cli/doctor.h"
#include "host/cli/exchange.h"
#include "host/cli/invocation.h"
#include "host/cli/pager.h"
#include "host/cli/present.h"
#include "host/cli/shell.h"
#include "host/cli/table.h"
#include "host/cli/top.h"
#include "host/cli/trace_output.h"

#define IMPORT_SIZE_LIMIT (1U << 30)
#define EXIT_USAGE 2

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
		present_json(output->stream, result);
	} else if (command->action == ACTION_SHOW || command->action == ACTION_CALL) {
		present(output->stream, command, result);
	} else if (command->action == ACTION_IMPORT) {
		json_int_t count = json_integer_value(json_object_get(result, command->kind->many));

		fprintf(output->stream, "imported %lld %s\n", count,
			count == 1 ? command->kind->one : command->kind->many);
	}
}

static bool write_output(const struct output *output, const char *path, struct error *error)
{
	if (!path && pager_show(output->text, output->size))
		return true;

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

	if (!command->kind || command->is_listing)
		return true;
	if (command->action != ACTION_IMPORT)
		return batch_add(batch, invocation->fields, error);

	const char *encoding = invocation->options[OPTION_ENCODING];
	char *text = text_file_read(path, encoding, IMPORT_SIZE_LIMIT, error);
	bool undecoded = !text && errno == EILSEQ && !encoding;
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

static bool ask_and_print(const struct invocation *invocation, struct exchange exchange,
			  struct error *error)
{
	const struct command *command = invocation->command;
	const char *path = export_path(invocation);
	struct output output = { .form = invocation->json ? OUTPUT_JSON : OUTPUT_TABLE,
				 .kind = command->kind };
	char only[IDENTITY_TEXT_SIZE];

	exchange.take_row = add_row;
	exchange.context = &output;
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

/* JSON needs UTF-8, and an identity may be given with \xNN for any other octet. */
static json_t *word_json(const char *word)
{
	char escaped[IDENTITY_TEXT_SIZE];
	json_t *value = json_string(word);

	text_escape(escaped, sizeof(escaped), bytes_of(word, strlen(word)));
	return value ? value : json_string(escaped);
}

static void add_words(struct exchange *exchange, const struct invocation *invocation)
{
	exchange->arguments = json_array();
	exchange->options = json_object();
	for (char **word = invocation->arguments; *word && !invocation->command->kind; word++)
		json_array_append_new(exchange->arguments, word_json(*word));
	for (unsigned id = OPTION_LIMIT; id < OPTION_COUNT; id++) {
		if (invocation->options[id])
			json_object_set_new(exchange->options, option_table[id].name,
					    word_json(invocation->options[id]));
	}
}

static bool start_trace(const struct invocation *invocation, struct exchange exchange,
			struct error *error)
{
	struct trace_output output;

	if (!trace_output_open(&output, invocation->options[OPTION_OUTPUT], error))
		return false;
	exchange.descriptor = &output.fd;

	json_t *result = exchange_run(&exchange, error);
	bool started = result;

	if (started && !output.is_standard && invocation->json)
		present_json(stdout, result);
	json_decref(result);
	trace_output_close(&output, started);
	return started;
}

static bool ask_gateway(const struct invocation *invocation, struct error *error)
{
	struct batch batch = { .kind = invocation->command->kind };
	struct exchange exchange = { invocation->socket_path, invocation->command,
				     .batch = &batch };

	add_words(&exchange, invocation);

	bool succeeded = gather_records(invocation, &batch, error) &&
			 (invocation->options[OPTION_OUTPUT] ? start_trace : ask_and_print)(
				 invocation, exchange, error);

	json_decref(exchange.arguments);
	json_decref(exchange.options);
	batch_free(&batch);
	return succeeded;
}

static bool invocation_run(const struct invocation *invocation, struct error *error)
{
	const char *name = invocation->command->name;

	if (strcmp(name, "top") == 0)
		return top_run(invocation, error);
	if (strcmp(name, "shell") == 0)
		return shell_run(invocation, error);
	if (strcmp(name, "doctor") == 0)
		return doctor_run(invocation, error);
	if (strcmp(name, "config check") == 0 && invocation->arguments[0])
		return doctor_check_file(invocation, error);
	return ask_gateway(invocation, error);
}

int invocation_carry_out(struct invocation invocation, int argc, char **argv)
{
	struct error error = { "" };
	enum invocation_result parsed = invocation_parse(&invocation, argc, argv, &error);

	if (parsed == INVOCATION_DONE ||
	    (parsed == INVOCATION_RUN && invocation_run(&invocation, &error)))
		return EXIT_SUCCESS;
	fflush(stdout);
	fprintf(stderr, "%s%s\n", invocation.in_shell ? "" : "hnbgwctl: ", error.text);
	if (parsed == INVOCATION_RUN)
		return EXIT_FAILURE;
	fprintf(stderr, "Try '%s'.\n", invocation.in_shell ? "help" : "hnbgwctl --help");
	return EXIT_USAGE;
}
