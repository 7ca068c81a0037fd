#include "host/management/commands.h"

#define CELLS &cell_records
#define MEMBERS &member_records
#define BLOCKS &block_records
#define FILTERED(name, meaning)                                                               \
	{                                                                                     \
		name, "[COLUMN=PATTERN...]", meaning, NULL, ACTION_SHOW, 0, FILTERS_MAX, true \
	}
#define CALL(name, arguments, least, most, meaning)                             \
	{                                                                       \
		name, arguments, meaning, NULL, ACTION_CALL, least, most, false \
	}
#define LOCAL(name, arguments, most, meaning)                                \
	{                                                                    \
		name, arguments, meaning, NULL, ACTION_LOCAL, 0, most, false \
	}

/* clang-format off */
static const struct command commands[] = {
	{ "show status", "", "What the gateway holds now", NULL, ACTION_SHOW, 0, 0, false },
	FILTERED("show hnbs", "Registered cells"),
	FILTERED("show ues", "UE contexts"),
	FILTERED("show bearers", "Radio access bearers, with their addresses and packet counts"),
	CALL("show hnb", "IDENTITY", 1, 1, "One cell, with its UEs and recent events"),
	CALL("show ue", "IMSI|CONTEXT", 1, 1, "One UE, with its bearers and recent events"),
	CALL("show bearer", "IMSI|CONTEXT RAB", 2, 2, "One bearer"),
	{ "show busiest", "", "The cells that have signalled most in the last few seconds",
	  NULL, ACTION_SHOW, 0, 0, true },
	{ "show core", "", "M3UA links, MSCs and SGSNs", NULL, ACTION_SHOW, 0, 0, false },
	{ "show positioning", "", "Positioning servers", NULL, ACTION_SHOW, 0, 0, false },
	{ "show iur", "", "Iurh between cells, and macro RNCs", NULL, ACTION_SHOW, 0, 0, false },
	{ "show broadcast", "", "Cell broadcast: centres, service areas and requests",
	  NULL, ACTION_SHOW, 0, 0, false },
	{ "show policy", "", "Fixed broadband policy: the PCRF and its sessions",
	  NULL, ACTION_SHOW, 0, 0, false },
	{ "show dataplane", "", "Packets forwarded, and drops by reason",
	  NULL, ACTION_SHOW, 0, 0, false },
	{ "show counters", "", "Every counter since the start", NULL, ACTION_SHOW, 0, 0, false },
	{ "show memory", "", "The heap of the daemon", NULL, ACTION_SHOW, 0, 0, false },
	CALL("show alarms", "", 0, 0, "What needs attention now"),
	FILTERED("show rejects", "Recent rejects and failures, the newest first"),
	FILTERED("show releases", "Recent releases, the newest first"),
	CALL("show log", "", 0, 0, "The levels of the log"),
	CALL("show trace", "", 0, 0, "The trace that is running, or the last one"),

	LOCAL("top", "", 0, "A live screen of rates, links, alarms and the busiest cells"),
	CALL("why", "IDENTITY|IMSI", 1, 1, "Why a cell or a subscriber can't get in"),
	LOCAL("doctor", "[FILE]", 1, "Check this host for a configuration, and say what to mend"),
	LOCAL("shell", "", 0, "Take commands with history and completion"),

	{ "hnb add", "IDENTITY [OPTION...]", "Provision a cell, or replace its record",
	  CELLS, ACTION_ADD, 1, 1, false },
	{ "hnb remove", "IDENTITY", "Remove a cell's record", CELLS, ACTION_REMOVE, 1, 1, false },
	{ "hnb list", "[IDENTITY]", "Provisioned cells", CELLS, ACTION_LIST, 0, 1, true },
	{ "hnb import", "FILE", "Add or replace cells from CSV, all or none",
	  CELLS, ACTION_IMPORT, 1, 1, false },
	{ "hnb export", "[FILE]", "Write the provisioned cells as CSV",
	  CELLS, ACTION_EXPORT, 0, 1, true },
	{ "hnb deregister", "IDENTITY", "De-register a cell, which may then register again",
	  CELLS, ACTION_DEREGISTER, 1, 1, false },
	{ "hnb block", "IDENTITY", "De-register a cell and keep it out, also after a restart",
	  BLOCKS, ACTION_ADD, 1, 1, false },
	{ "hnb unblock", "IDENTITY", "Let it in again", BLOCKS, ACTION_REMOVE, 1, 1, false },
	{ "hnb blocked", "[IDENTITY]", "Blocked cells", BLOCKS, ACTION_LIST, 0, 1, true },

	{ "csg add", "ID IMSI", "Make a subscriber a member of a closed subscriber group",
	  MEMBERS, ACTION_ADD, 2, 2, false },
	{ "csg remove", "ID IMSI", "End a membership", MEMBERS, ACTION_REMOVE, 2, 2, false },
	{ "csg list", "[ID]", "The members of every group, or of one",
	  MEMBERS, ACTION_LIST, 0, 1, true },
	{ "csg import", "FILE", "Add members from CSV (columns csg, imsi), all or none",
	  MEMBERS, ACTION_IMPORT, 1, 1, false },
	{ "csg export", "[FILE]", "Write the members as CSV", MEMBERS, ACTION_EXPORT, 0, 1, true },

	CALL("ue release", "IMSI|CONTEXT", 1, 1, "End a UE's connections and de-register it"),
	CALL("node drain", "NAME", 1, 1, "Send an MSC or SGSN no new subscribers"),
	CALL("node resume", "NAME", 1, 1, "Send it new subscribers again"),
	CALL("node reset", "NAME", 1, 1, "End every connection to it, and send it RESET"),
	CALL("drain start", "", 0, 0, "Take no new cells or calls, and send idle cells away"),
	CALL("drain stop", "", 0, 0, "Take cells and calls again"),

	CALL("get", "[KEY]", 0, 1, "A key's value, range and default; or all with that in their name"),
	CALL("set", "KEY VALUE", 2, 2, "Change a key until the next reload or restart"),
	CALL("config check", "[FILE]", 0, 1, "Check the gateway's file, or another"),
	CALL("config diff", "", 0, 0, "What a reload would change"),
	CALL("config reload", "", 0, 0, "Read the file again, as SIGHUP does"),
	CALL("config save", "", 0, 0, "Write what has been set into the file, keeping its comments"),

	CALL("log level", "LEVEL [OPTION]", 1, 1, "Log from debug, info, warning or error up"),
	CALL("log reset", "", 0, 0, "Forget the levels of single topics and cells"),
	CALL("trace start", "OPTION...", 0, 0, "Write signalling on both sides as pcapng"),
	CALL("trace stop", "", 0, 0, "End the trace, once its output is complete"),
};
/* clang-format on */

const struct command *command_at(size_t index)
{
	return index < ARRAY_SIZE(commands) ? &commands[index] : NULL;
}

const struct command *command_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (strcmp(commands[i].name, name) == 0)
			return &commands[i];
	}
	return NULL;
}
