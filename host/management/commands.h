/*
 * The commands of hnbgwctl, and how they cross the management socket.
 *
 * A connection carries one command, as lines of JSON. The client sends
 *   {"command": "csg add", "rows": [["7", "001010000000001"]], "more": false}
 * where a row is a record's columns as text, and "more" announces a further line of rows. A
 * listing may have "only", a value of the first column. A command without records may have
 * "arguments", an array of strings, and "options", an object of strings; "trace start" comes with
 * the descriptor of its output (SCM_RIGHTS). The daemon sends any number of
 * {"rows": [OBJECT...]} and {"progress": STAGE, "done": N, "total": N}, then {"result": VALUE} or
 * {"error": TEXT}, and closes.
 */
#pragma once

#include "host/store/records.h"

#define REQUEST_LINE_MAX (1 << 20)
#define FILTERS_MAX 8

enum command_action {
	ACTION_SHOW,
	ACTION_ADD,
	ACTION_REMOVE,
	ACTION_LIST,
	ACTION_IMPORT,
	ACTION_EXPORT,
	ACTION_DEREGISTER,
	ACTION_CALL,  /* see calls.h */
	ACTION_LOCAL, /* carried out by hnbgwctl itself */
};

struct command {
	const char *name;      /* one word or two */
	const char *arguments; /* as the help shows them */
	const char *meaning;
	const struct record_kind *kind;
	enum command_action action;
	unsigned least_arguments, most_arguments;
	bool is_listing; /* answers with rows */
};

/* NULL after the last. */
const struct command *command_at(size_t index);
const struct command *command_find(const char *name);
