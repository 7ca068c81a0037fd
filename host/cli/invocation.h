/* What hnbgwctl was asked to do. */
#pragma once

#include <stdio.h>

#include "host/management/commands.h"

struct invocation {
	const char *socket_path;
	bool json;
	const char *encoding;
	const struct command *command;
	char **arguments;			/* ends in NULL */
	const char *fields[RECORD_MAX_COLUMNS]; /* of the record that arguments and options give */
};

enum invocation_result {
	INVOCATION_RUN,
	INVOCATION_DONE, /* the help or the version has been printed */
	INVOCATION_WRONG,
};

enum invocation_result invocation_parse(struct invocation *invocation, int argc, char **argv,
					struct error *error);
bool invocation_run(const struct invocation *invocation, struct error *error);
