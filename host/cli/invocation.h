/* What hnbgwctl was asked to do. */
#pragma once

#include <stdio.h>

#include "host/cli/options.h"

struct invocation {
	const char *socket_path;
	bool json;
	bool in_shell;
	char *options[OPTION_COUNT]; /* NULL: not given */
	const struct command *command;
	char **arguments;			/* ends in NULL */
	const char *fields[RECORD_MAX_COLUMNS]; /* of the record that arguments and options give */
};

enum invocation_result {
	INVOCATION_RUN,
	INVOCATION_DONE, /* the help or the version has been printed */
	INVOCATION_WRONG,
};

/* The command that the first words name, or NULL. */
const struct command *command_of_words(char *const *words, unsigned count, unsigned *used);

struct invocation invocation_defaults(void);
/* Starts from the defaults, or from what a shell was given. */
enum invocation_result invocation_parse(struct invocation *invocation, int argc, char **argv,
					struct error *error);
/* Parses and runs it, with any failure told on the standard error. Returns the exit status. */
int invocation_carry_out(struct invocation invocation, int argc, char **argv);
