#include "host/management/session.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "host/management/requests.h"

#define READ_SIZE 32768
#define ROWS_PER_SLICE 128
#define PASSES_PER_ROW 8 /* what a row costs, in rows that are passed over */
#define TICK_MS 200
#define AWAIT_MS 5
#define IDLE_LIMIT_MS 60000

static loop_task_handler tick;

static bool reserve(struct buffer *buffer, size_t size)
{
	if (buffer->start) {
		buffer->end -= buffer->start;
		memmove(buffer->data, buffer->data + buffer->start, buffer->end);
		buffer->start = 0;
	}
	if (buffer->room - buffer->end >= size)
		return true;

	size_t room = 2 * (buffer->end + size);
	char *data = realloc(buffer->data, room);

	if (data) {
		buffer->data = data;
		buffer->room = room;
	}
	return data != NULL;
}

static int append(const char *text, size_t size, void *context)
{
	struct buffer *buffer = context;

	if (!reserve(buffer, size))
		return -1;
	memcpy(buffer->data + buffer->end, text, size);
	buffer->end += size;
	return 0;
}

static void update_interest(struct session *session)
{
	bool has_output = session->out.start < session->out.end || session->next_row ||
			  session->answered || session->broken;

	loop_change(&session->daemon->loop, &session->watch,
		    has_output			? EPOLLOUT
		    : session->request_is_whole ? 0
						: EPOLLIN);
}

void session_send(struct session *session, json_t *line)
{
	if (!line || json_dump_callback(line, append, &session->out, JSON_COMPACT) != 0 ||
	    append("\n", 1, &session->out) != 0)
		session->broken = true;
	json_decref(line);
	update_interest(session);
}

static void answer(struct session *session, const char *key, json_t *value)
{
	session->answered = true;
	session->next_row = NULL;
	session_send(session, json_pack("{s:o}", key, value));
}

void session_succeed(struct session *session, json_t *result)
{
	answer(session, "result", result);
}

void session_fail(struct session *session, const char *text)
{
	char printable[sizeof(struct error)];

	text_escape(printable, sizeof(printable), bytes_of(text, strlen(text)));
	answer(session, "error", json_string(printable));
}

void session_list(struct session *session, row_source *next_row)
{
	session->next_row = next_row;
	session->cursor = 0;
	update_interest(session);
}

const char *session_argument(const struct session *session, size_t index)
{
	return json_string_value(
		json_array_get(json_object_get(session->request, "arguments"), index));
}

const char *session_option(const struct session *session, const char *name)
{
	return json_string_value(
		json_object_get(json_object_get(session->request, "options"), name));
}

void session_await(struct session *session, session_poll *poll)
{
	session->awaited = poll;
	loop_schedule(&session->daemon->loop, &session->tick, 0, tick);
}

/* Takes the row, and returns what it cost. */
static unsigned offer_row(struct session *session, json_t *rows, json_t *row)
{
	if (row == ROW_PASSED_OVER)
		return 1;

	unsigned cost = json_is_object(row) ? PASSES_PER_ROW : 1;

	if (session->rows_to_skip) {
		session->rows_to_skip--;
		json_decref(row);
	} else {
		session->rows_wanted--;
		session->broken |= json_array_append_new(rows, row) != 0;
	}
	return cost;
}

static void make_slice(struct session *session)
{
	json_t *rows = json_array();
	bool has_more = true;

	for (unsigned spent = 0; has_more && spent < ROWS_PER_SLICE * PASSES_PER_ROW;) {
		json_t *row = session->rows_wanted ? session->next_row(session) : NULL;

		has_more = row;
		if (row)
			spent += offer_row(session, rows, row);
	}
	if (session->answered) {
		json_decref(rows);
		return;
	}
	session_send(session, json_pack("{s:o}", "rows", rows));
	if (!has_more)
		session_succeed(session, json_null());
}

static void flush(struct session *session)
{
	struct buffer *out = &session->out;

	if (out->start == out->end)
		return;

	ssize_t sent = send(session->watch.fd, out->data + out->start, out->end - out->start,
			    MSG_NOSIGNAL);

	if (sent > 0)
		out->start += sent;
	else
		session->broken |= errno != EAGAIN;
}

/* A slice is made only when the last one has gone, so a client that reads nothing costs nothing. */
static void on_writable(struct session *session)
{
	if (session->out.start == session->out.end && session->next_row)
		make_slice(session);
	flush(session);
	update_interest(session);
}

static void take_lines(struct session *session)
{
	struct buffer *in = &session->in;
	const char *end;

	while (!session->request_is_whole && !session->answered &&
	       (end = memchr(in->data + in->start, '\n', in->end - in->start))) {
		size_t size = end - (in->data + in->start);
		json_t *line = json_loadb(in->data + in->start, size, 0, NULL);

		in->start += size + 1;
		request_take_line(session, line);
		json_decref(line);
	}
	if (!session->request_is_whole && !session->answered &&
	    in->end - in->start > REQUEST_LINE_MAX)
		session_fail(session, "the request has too long a line");
	update_interest(session);
}

/* There is room for one descriptor, and the kernel closes any others. */
static ssize_t receive(struct session *session, char *into)
{
	_Alignas(struct cmsghdr) char control[CMSG_LEN(sizeof(int))];
	struct msghdr message = {
		.msg_iov = &(struct iovec){ into, READ_SIZE },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = session->passed_fd < 0 ? sizeof(control) : 0,
	};
	ssize_t size = recvmsg(session->watch.fd, &message, MSG_CMSG_CLOEXEC);
	const struct cmsghdr *passed = size > 0 ? CMSG_FIRSTHDR(&message) : NULL;

	if (passed && passed->cmsg_type == SCM_RIGHTS)
		memcpy(&session->passed_fd, CMSG_DATA(passed), sizeof(int));
	return size;
}

static void on_readable(struct session *session)
{
	struct buffer *in = &session->in;
	ssize_t size = reserve(in, READ_SIZE) ? receive(session, in->data + in->end) : 0;

	if (size > 0) {
		in->end += size;
		take_lines(session);
	} else {
		session->broken |= size == 0 || errno != EAGAIN;
	}
}

static void on_ready(struct loop_watch *watch, uint32_t events)
{
	struct session *session = container_of(watch, struct session, watch);

	session->active_ms = session->daemon->loop.now_ms;
	if (events & EPOLLIN)
		on_readable(session);
	else if (events & (EPOLLHUP | EPOLLERR))
		session->broken = true;
	else
		on_writable(session);
	if (session->broken || (session->answered && session->out.start == session->out.end))
		session_free(session);
}

static void tick(struct loop_task *task)
{
	struct session *session = container_of(task, struct session, tick);
	struct loop *loop = &session->daemon->loop;

	if (loop->now_ms - session->active_ms > IDLE_LIMIT_MS) {
		session_free(session);
		return;
	}
	if (session->order && session->out.start == session->out.end)
		request_tell_progress(session);
	if (session->awaited && !session->answered)
		session->awaited(session);
	loop_schedule(loop, task, session->awaited ? AWAIT_MS : TICK_MS, tick);
}

void session_open(struct daemon *daemon, struct list *sessions, int fd)
{
	struct session *session = calloc(1, sizeof(*session));
	struct ucred peer;
	socklen_t size = sizeof(peer);

	if (!session || getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0 ||
	    !loop_watch(&daemon->loop, &session->watch, fd, EPOLLIN, on_ready)) {
		free(session);
		close(fd);
		return;
	}
	session->daemon = daemon;
	session->user = peer.uid;
	session->passed_fd = -1;
	session->rows_wanted = UINT64_MAX;
	session->active_ms = daemon->loop.now_ms;
	list_add(sessions, &session->in_server);
	loop_schedule(&daemon->loop, &session->tick, TICK_MS, tick);
}

void session_free(struct session *session)
{
	if (!session->broken)
		flush(session);
	request_abandon(session);
	list_remove(&session->in_server);
	loop_cancel(&session->tick);
	loop_unwatch(&session->daemon->loop, &session->watch);
	close(session->watch.fd);
	if (session->passed_fd >= 0)
		close(session->passed_fd);
	json_decref(session->request);
	free(session->scratch);
	batch_free(&session->batch);
	free(session->in.data);
	free(session->out.data);
	free(session);
}
