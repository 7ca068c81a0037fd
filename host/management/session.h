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

/* The next row of a listing, or NULL after the last. */
typedef json_t *row_source(struct session *session);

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
	struct batch batch; /* the records that came with the request, or are being listed */
	char only[IDENTITY_TEXT_SIZE]; /* the first column of the records to list; "": all */
	struct order *order;	       /* what it is waiting for from the store */
	row_source *next_row;
	uint32_t cursor;
};

/* Takes the descriptor. */
void session_open(struct daemon *daemon, struct list *sessions, int fd);
void session_free(struct session *session);

/* Those that get a value take it. Each request ends in one of the last three. */
void session_send(struct session *session, json_t *line);
void session_succeed(struct session *session, json_t *result);
void session_fail(struct session *session, const char *text);
void session_list(struct session *session, row_source *next_row);
