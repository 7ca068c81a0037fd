/* The options of hnbgwctl. */
#pragma once

#include "host/management/commands.h"

enum option_id {
	OPTION_SOCKET,
	OPTION_JSON,
	OPTION_HELP,
	OPTION_VERSION,
	OPTION_ENCODING,
	OPTION_MODE,
	OPTION_CSG,
	OPTION_ADDRESS,
	OPTION_MACRO_CELL,
	OPTION_POSITION,
	OPTION_RADIUS,
	OPTION_LIMIT, /* from here on, they are passed to the gateway as they are */
	OPTION_OFFSET,
	OPTION_TOPIC,
	OPTION_HNB,
	OPTION_IMSI,
	OPTION_OUTPUT,
	OPTION_COUNT,
};

struct option_info {
	const char *name, *value;
	/* "listings", or the ends of its commands' names, joined by " and " */
	const char *only_for;
	const char *column; /* that it fills */
	const char *meaning;
};

extern const struct option_info option_table[OPTION_COUNT];

bool option_suits(const struct option_info *option, const struct command *command);
