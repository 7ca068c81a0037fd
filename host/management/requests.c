#include "host/management/requests.h"

#include <stdlib.h>

#include "host/base/text_file.h"
#include "host/daemon/provisioner.h"
#include "host/management/calls.h"
#include "host/management/views.h"

/* A session's errand to the store. */
struct order {
	struct errand errand;
	struct daemon *daemon;
	struct session *session; /* NULL if it has gone */
	const struct command *command;
	unsigned user;
	size_t count;
	char only[IDENTITY_TEXT_SIZE];
};

static json_t *field_json(enum column_type type, const char *text)
{
	if (!text[0])
		return json_null();
	if (type == COLUMN_INTEGER)
		return json_integer(strtoll(text, NULL, 10));
	return type == COLUMN_REAL ? json_real(strtod(text, NULL)) : json_string(text);
}

static json_t *next_record(struct session *session)
{
	const struct record_kind *kind = session->batch.kind;
	struct record_text text;

	if (session->cursor == session->batch.count)
		return NULL;

	json_t *row = json_object();

	kind->format(batch_at(&session->batch, session->cursor++), &text);
	for (unsigned i = 0; i < kind->column_count; i++)
		json_object_set_new_nocheck(row, kind->columns[i].name,
					    field_json(kind->columns[i].type, text.fields[i]));
	return row;
}

static void log_change(struct daemon *daemon, unsigned user, const struct command *command,
		       const struct batch *batch)
{
	struct record_text text;

	if (batch->count != 1) {
		logger_announce(&daemon->logger, TOPIC_MANAGEMENT, "user %u: %s: %zu %s", user,
				command->name, batch->count, batch->kind->many);
		return;
	}
	batch->kind->format(batch_at(batch, 0), &text);
	logger_announce(&daemon->logger, TOPIC_MANAGEMENT, "user %u: %s %s%s%s", user,
			command->name, text.fields[0], batch->kind->key_count > 1 ? " " : "",
			batch->kind->key_count > 1 ? text.fields[1] : "");
}

static void answer_order(struct session *session, struct store_job *job)
{
	session->order = NULL;
	if (!job->succeeded) {
		session_fail(session, job->error.text);
	} else if (job->action == STORE_READ) {
		session->batch = job->batch;
		job->batch.records = NULL;
		session_list(session, next_record);
	} else {
		session_succeed(session, json_pack("{s:I}", job->batch.kind->many,
						   (json_int_t)job->batch.count));
	}
}

static void on_order_finished(struct errand *errand)
{
	struct order *order = container_of(errand, struct order, errand);
	struct store_job *job = &errand->job;

	if (!job->succeeded)
		DAEMON_LOG(order->daemon, WARNING, MANAGEMENT, "user %u: %s failed: %s",
			   order->user, order->command->name, job->error.text);
	else if (job->action != STORE_READ)
		log_change(order->daemon, order->user, order->command, &job->batch);
	if (order->session)
		answer_order(order->session, job);
	batch_free(&job->batch);
	free(order);
}

static void place_order(struct session *session, enum store_action action)
{
	struct order *order = calloc(1, sizeof(*order));

	if (!order) {
		session_fail(session, "out of memory");
		return;
	}

	struct store_job *job = &order->errand.job;

	if (action == STORE_READ)
		batch_free(&session->batch);
	if (session->only[0])
		job->only = memcpy(order->only, session->only, sizeof(order->only));
	job->action = action;
	job->batch = session->batch;
	order->errand.finished = on_order_finished;
	order->daemon = session->daemon;
	order->session = session;
	order->command = session->command;
	order->user = session->user;
	order->count = session->batch.count;
	session->batch = (struct batch){ .kind = session->batch.kind };
	session->order = order;
	provisioner_submit(session->daemon->provisioner, &order->errand);
}

static void deregister(struct session *session)
{
	const struct cell_record *cell = (const void *)session->batch.records;

	if (session->batch.count != 1 ||
	    !provision_deregister_cell(session->daemon->gateway,
				       bytes_of(cell->identity, cell->identity_size))) {
		session_fail(session, "no such cell is registered");
		return;
	}
	log_change(session->daemon, session->user, session->command, &session->batch);
	session_succeed(session, json_pack("{s:i}", cell_records.many, 1));
}

static void carry_out(struct session *session)
{
	switch (session->command->action) {
	case ACTION_SHOW:
		view_show(session);
		break;
	case ACTION_ADD:
	case ACTION_IMPORT:
		place_order(session, STORE_PUT);
		break;
	case ACTION_REMOVE:
		place_order(session, STORE_DELETE);
		break;
	case ACTION_LIST:
	case ACTION_EXPORT:
		place_order(session, STORE_READ);
		break;
	case ACTION_DEREGISTER:
		deregister(session);
		break;
	case ACTION_CALL:
	case ACTION_LOCAL:
		call_answer(session);
		break;
	}
}

static bool take_row(struct batch *batch, const json_t *row, struct error *error)
{
	const char *fields[RECORD_MAX_COLUMNS];

	if (!batch->kind)
		return FAIL(error, "this command takes no rows");
	for (unsigned i = 0; i < batch->kind->column_count; i++) {
		fields[i] = json_string_value(json_array_get(row, i));
		if (!fields[i] || json_array_size(row) != batch->kind->column_count)
			return FAIL(error, "a row must have %u strings", batch->kind->column_count);
	}
	return batch_add(batch, fields, error);
}

static bool take_count(const struct session *session, const char *option, uint64_t *count,
		       struct error *error)
{
	const char *text = session_option(session, option);

	return !text || number_parse(text, count) || field_fail(error, option, "a number", text);
}

static bool has_only_strings(const json_t *array)
{
	for (size_t i = 0; i < json_array_size(array); i++) {
		if (!json_is_string(json_array_get(array, i)))
			return false;
	}
	return true;
}

static bool take_line(struct session *session, json_t *line, struct error *error)
{
	const char *name = json_string_value(json_object_get(line, "command"));
	const char *only = json_string_value(json_object_get(line, "only"));
	const json_t *rows = json_object_get(line, "rows");

	if (!name || (rows && !json_is_array(rows)))
		return FAIL(error, "expected a line of JSON with a command and, if any, its rows");
	if (!has_only_strings(json_object_get(line, "arguments")))
		return FAIL(error, "expected arguments that are strings");
	if (!session->command)
		session->command = command_find(name);
	if (!session->command || strcmp(session->command->name, name) != 0)
		return FAIL(error, "this gateway does not know the command '%.60s'", name);
	session->batch.kind = session->command->kind;
	if (only && session->batch.kind &&
	    !session->batch.kind->normalise_first(only, session->only, error))
		return false;
	for (size_t i = 0; i < json_array_size(rows); i++) {
		if (!take_row(&session->batch, json_array_get(rows, i), error))
			return false;
	}
	session->request_is_whole = !json_is_true(json_object_get(line, "more"));
	if (!session->request_is_whole)
		return true;
	session->request = json_incref(line);
	return take_count(session, "limit", &session->rows_wanted, error) &&
	       take_count(session, "offset", &session->rows_to_skip, error);
}

void request_take_line(struct session *session, json_t *line)
{
	struct error error;

	if (!take_line(session, line, &error))
		session_fail(session, error.text);
	else if (session->request_is_whole)
		carry_out(session);
}

void request_tell_progress(struct session *session)
{
	const struct order *order = session->order;
	size_t applied = order->errand.applied;

	session_send(session,
		     json_pack("{s:s, s:I, s:I}", "progress", applied ? "applying" : "storing",
			       "done", (json_int_t)(applied ? applied : order->errand.job.done),
			       "total", (json_int_t)order->count));
}

void request_abandon(struct session *session)
{
	if (session->order)
		session->order->session = NULL;
}
