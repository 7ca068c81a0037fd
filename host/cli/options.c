#include "host/cli/options.h"

#include "host/config/config.h"

#define LISTINGS "listings"
#define AND " and "

/* clang-format off */
const struct option_info option_table[OPTION_COUNT] = {
	[OPTION_SOCKET] = { "socket", "PATH", "", NULL,
			    "The gateway's ($HNBGW_SOCKET, else " DEFAULT_SOCKET ")" },
	[OPTION_JSON] = { "json", NULL, "", NULL, "Print JSON" },
	[OPTION_HELP] = { "help", NULL, "", NULL, "Print this help" },
	[OPTION_VERSION] = { "version", NULL, "", NULL, "Print the version" },
	[OPTION_ENCODING] = { "encoding", "NAME", "import", NULL,
			      "For a file that is not Unicode, such as windows-1252" },
	[OPTION_MODE] = { "mode", "closed|hybrid|open", "hnb add", "mode",
			  "The access mode (closed with --csg, else open)" },
	[OPTION_CSG] = { "csg", "ID", "hnb add", "csg", "The closed subscriber group" },
	[OPTION_ADDRESS] = { "address", "PREFIX", "hnb add", "address",
			     "Where it must connect from, such as 10.1.0.0/16" },
	[OPTION_MACRO_CELL] = { "macro-cell", "CELL", "hnb add", "macro_cell",
				"That it must report: utran|geran:MCC-MNC:LAC:CELL" },
	[OPTION_POSITION] = { "position", "LAT,LON", "hnb add", "latitude",
			      "Where it must be, in degrees north and east" },
	[OPTION_RADIUS] = { "radius", "METRES", "hnb add", "radius", "How far from there it may be" },
	[OPTION_LIMIT] = { "limit", "N", LISTINGS, NULL, "At most so many rows" },
	[OPTION_OFFSET] = { "offset", "N", LISTINGS, NULL, "Leave out the first rows" },
	[OPTION_TOPIC] = { "topic", "TOPIC", "log level", NULL,
			   "Only for one subsystem, of those in 'show log'" },
	[OPTION_HNB] = { "hnb", "IDENTITY", "log level" AND "trace start", NULL,
			 "Only for one cell, which need not be registered" },
	[OPTION_IMSI] = { "imsi", "IMSI", "trace start", NULL, "Only for one subscriber" },
	[OPTION_OUTPUT] = { "output", "FILE", "trace start", NULL,
			    "Required: a file, a named pipe, or - for the standard output" },
};
/* clang-format on */

bool option_suits(const struct option_info *option, const struct command *command)
{
	size_t name_size = strlen(command->name);

	if (strcmp(option->only_for, LISTINGS) == 0)
		return command->is_listing && command->action != ACTION_EXPORT;
	for (const char *end = option->only_for;;) {
		const char *next = strstr(end, AND);
		size_t size = next ? (size_t)(next - end) : strlen(end);

		if (size <= name_size && strncmp(command->name + name_size - size, end, size) == 0)
			return true;
		if (!next)
			return false;
		end = next + strlen(AND);
	}
}
