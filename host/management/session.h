/* One client of the management socket. It gets a bounded share of each turn of the loop. */
#pragma once

#include <jansson.h>

#include "host/daemon/daemon.h"
#include "host/management/commands.h"

struct buffer {
	char *data;
	size_t start, end, room;
};

struct session;

/* The next row of a listing, or NULL after the last or a failure. */
typedef json_t *row_source(struct session *session);
/* In place of a row: a little work was done, and there is more. */
#define ROW_PASSED_OVER json_null()
/* Called every few milliseconds until it has answered. */
typedef void session_poll(struct session *session);

struct session {
	struct daemon *daemon;
	struct list_node in_server;
	struct loop_watch watch;
	struct loop_task tick;
	uint64_t active_ms;
	unsigned user; /* who is connected */
	struct buffer in, out;
	bool request_is_whole, answered, broken;

	const struct command *command;
	json_t *request;    /* its last line */
	int passed_fd;	    /* -1: none came with it */
	struct batch batch; /* the records that came with the request, or are being listed */
	char only[IDENTITY_TEXT_SIZE]; /* the first column of the records to list; "": all */
	struct order *order;	       /* what it is waiting for from the store */
	row_source *next_row;
	uint32_t cursor, origin;
	void *scratch;			    /* the source's; freed with the session */
	uint64_t rows_to_skip, rows_wanted; /* a row that will be skipped need not be made */
	session_poll *awaited;
};

/* Takes the descriptor. */
void session_open(struct daemon *daemon, struct list *sessions, int fd);
void session_free(struct session *session);

/* NULL if there is none. */
const char *session_argument(const struct session *session, size_t index);
const char *session_option(const struct session *session, const char *name);

void session_await(struct session *session, session_poll *poll);

/* Those that get a value take it. Each request ends in one of the last three. */
void session_send(struct session *session, json_t *line);
void session_succeed(struct session *session, json_t *result);
void session_fail(struct session *session, const char *text);
void session_list(struct session *session, row_source *next_row);
