#include "host/cli/exchange.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "host/base/loop.h"

/* Few enough that a line of the longest rows stays within REQUEST_LINE_MAX. */
#define ROWS_PER_LINE 500
#define PATIENCE_S 30 /* a busy daemon reports its progress several times a second */
#define PROGRESS_FROM_RECORDS 20000
#define PROGRESS_INTERVAL_MS 1000
#define TERMINAL_PROGRESS_INTERVAL_MS 100

struct progress {
	const struct batch *batch;
	bool on_terminal;
	uint64_t next_ms; /* 0: nothing has been shown */
};

static void show_progress(struct progress *progress, const char *stage, size_t done)
{
	size_t total = progress->batch->count;

	if (total < PROGRESS_FROM_RECORDS || monotonic_ms() < progress->next_ms)
		return;
	progress->next_ms = monotonic_ms() + (progress->on_terminal ? TERMINAL_PROGRESS_INTERVAL_MS
								    : PROGRESS_INTERVAL_MS);
	fprintf(stderr, "%s %zu of %zu %s (%zu%%)%s", stage, done, total,
		progress->batch->kind->many, 100 * done / total,
		progress->on_terminal ? "\033[K\r" : "\n");
}

static const char *advice_for(int cause)
{
	if (cause == ENOENT || cause == ECONNREFUSED)
		return " (is hnbgw running? --socket names another path)";
	return cause == EACCES ? " (only its owner and group may use it)" : "";
}

static int connect_to(const char *path, struct error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct timeval patience = { .tv_sec = PATIENCE_S };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	if (fd >= 0)
		errno = ENAMETOOLONG;
	if (fd >= 0 &&
	    (size_t)snprintf(address.sun_path, sizeof(address.sun_path), "%s", path) <
		    sizeof(address.sun_path) &&
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) == 0 &&
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)) == 0 &&
	    connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	error_set(error, "cannot connect to %s: %s%s", path, strerror(errno), advice_for(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

static bool send_all(int fd, const char *text, size_t size)
{
	while (size > 0) {
		ssize_t sent = send(fd, text, size, MSG_NOSIGNAL);

		if (sent < 0)
			return false;
		text += sent;
		size -= sent;
	}
	return true;
}

/* It travels with a space, which the line of JSON may start with. */
static bool send_descriptor(int fd, int descriptor)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = { 0 };
	char space = ' ';
	struct msghdr message = {
		.msg_iov = &(struct iovec){ &space, 1 },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	struct cmsghdr *header = CMSG_FIRSTHDR(&message);

	header->cmsg_len = CMSG_LEN(sizeof(int));
	header->cmsg_level = SOL_SOCKET;
	header->cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(header), &descriptor, sizeof(int));
	return sendmsg(fd, &message, MSG_NOSIGNAL) == 1;
}

static json_t *take_rows(const struct batch *batch, size_t *done)
{
	json_t *rows = json_array();
	struct record_text text;

	for (; *done < batch->count && json_array_size(rows) < ROWS_PER_LINE; ++*done) {
		json_t *row = json_array();

		batch->kind->format(batch_at(batch, *done), &text);
		for (unsigned i = 0; i < batch->kind->column_count; i++)
			json_array_append_new(row, json_string_nocheck(text.fields[i]));
		json_array_append_new(rows, row);
	}
	return rows;
}

/* If this stops short, the daemon's answer or its silence tells why. */
static void send_request(int fd, const struct exchange *exchange, struct progress *progress)
{
	size_t done = 0;
	bool sent;

	if (exchange->descriptor)
		send_descriptor(fd, *exchange->descriptor);
	do {
		json_t *rows = take_rows(exchange->batch, &done);
		json_t *line = json_pack(
			"{s:s, s:o, s:b, s:s*, s:O*, s:O*}", "command", exchange->command->name,
			"rows", rows, "more", done < exchange->batch->count, "only", exchange->only,
			"arguments", exchange->arguments, "options", exchange->options);
		char *text = json_dumps(line, JSON_COMPACT);

		sent = text && send_all(fd, text, strlen(text)) && send_all(fd, "\n", 1);
		free(text);
		json_decref(line);
		show_progress(progress, "sending", done);
	} while (sent && done < exchange->batch->count);
	if (!sent)
		shutdown(fd, SHUT_WR);
}

/* False after the last line. */
static bool take_line(const struct exchange *exchange, struct progress *progress, json_t *line,
		      json_t **result, struct error *error)
{
	const json_t *rows = json_object_get(line, "rows");
	const char *stage = json_string_value(json_object_get(line, "progress"));
	const char *failure = json_string_value(json_object_get(line, "error"));

	if (!line)
		return FAIL(error, "the gateway's answer breaks off, or is not JSON");
	if (failure)
		return FAIL(error, "%s", failure);
	for (size_t i = 0; i < json_array_size(rows); i++)
		exchange->take_row(exchange->context, json_array_get(rows, i));
	if (stage)
		show_progress(progress, stage, json_integer_value(json_object_get(line, "done")));
	*result = json_incref(json_object_get(line, "result"));
	return !*result;
}

static json_t *read_answer(FILE *in, const struct exchange *exchange, struct progress *progress,
			   struct error *error)
{
	json_t *result = NULL;
	char *text = NULL;
	size_t room = 0;
	bool more = true;

	while (more && getline(&text, &room, in) > 0) {
		json_t *line = json_loads(text, 0, NULL);

		more = take_line(exchange, progress, line, &result, error);
		json_decref(line);
	}
	if (more)
		error_set(
			error, "the gateway %s%s",
			ferror(in) && errno == EAGAIN ? "does not answer" : "closed the connection",
			exchange->batch->count ? ": the change was made wholly or not at all" : "");
	free(text);
	return result;
}

json_t *exchange_run(const struct exchange *exchange, struct error *error)
{
	struct progress progress = { exchange->batch, isatty(STDERR_FILENO), 0 };
	int fd = connect_to(exchange->socket_path, error);

	if (fd < 0)
		return NULL;

	FILE *in = fdopen(fd, "r");

	if (!in) {
		error_set(error, "out of memory");
		close(fd);
		return NULL;
	}
	send_request(fd, exchange, &progress);

	json_t *result = read_answer(in, exchange, &progress, error);

	if (progress.on_terminal && progress.next_ms)
		fputs("\033[K", stderr);
	fclose(in);
	return result;
}

static void collect_row(void *rows, json_t *row)
{
	json_array_append(rows, row);
}

json_t *exchange_ask(const char *socket_path, const char *command, const char *argument,
		     unsigned limit, struct error *error)
{
	json_t *rows = json_array();
	const struct exchange exchange = {
		.socket_path = socket_path,
		.command = command_find(command),
		.batch = &(struct batch){ 0 },
		.take_row = collect_row,
		.context = rows,
		.arguments = json_pack("[s*]", argument),
		.options = limit ? json_pack("{s:o}", "limit", json_sprintf("%u", limit)) : NULL,
	};
	json_t *result = exchange_run(&exchange, error);

	if (result && exchange.command->is_listing)
		result = json_incref(rows);
	json_decref(rows);
	json_decref(exchange.arguments);
	json_decref(exchange.options);
	return result;
}
