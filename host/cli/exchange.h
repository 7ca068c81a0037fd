/* One command's exchange with the daemon. A long one shows its progress on the standard error. */
#pragma once

#include <jansson.h>

#include "host/management/commands.h"

struct exchange {
	const char *socket_path;
	const struct command *command;
	const struct batch *batch;
	const char *only; /* may be NULL */
	void (*take_row)(void *context, json_t *row);
	void *context;
	json_t *arguments, *options; /* may be NULL */
	const int *descriptor;	     /* to pass along; may be NULL */
};

/* The daemon's result, for the caller to release; NULL on failure. */
json_t *exchange_run(const struct exchange *exchange, struct error *error);
/* The same for a command without records. A listing comes as an array. The argument may be NULL. */
json_t *exchange_ask(const char *socket_path, const char *command, const char *argument,
		     unsigned limit, struct error *error);
