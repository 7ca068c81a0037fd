#include "host/management/commands.h"

#define CELLS &cell_records
#define MEMBERS &member_records

/* clang-format off */
static const struct command commands[] = {
	{ "show status", "", "What the gateway holds now", ACTION_SHOW, NULL, 0, 0, false },
	{ "show hnbs", "", "Registered cells", ACTION_SHOW, NULL, 0, 0, true },
	{ "show ues", "", "UE contexts", ACTION_SHOW, NULL, 0, 0, true },
	{ "show bearers", "", "Radio access bearers, with their addresses and packet counts",
	  ACTION_SHOW, NULL, 0, 0, true },
	{ "show core", "", "M3UA links, MSCs and SGSNs", ACTION_SHOW, NULL, 0, 0, false },
	{ "show dataplane", "", "Packets forwarded, and drops by reason",
	  ACTION_SHOW, NULL, 0, 0, false },
	{ "show counters", "", "Every counter since the start", ACTION_SHOW, NULL, 0, 0, false },

	{ "hnb add", "IDENTITY [OPTION...]", "Provision a cell, or replace its record",
	  ACTION_ADD, CELLS, 1, 1, false },
	{ "hnb remove", "IDENTITY", "Remove a cell's record", ACTION_REMOVE, CELLS, 1, 1, false },
	{ "hnb list", "[IDENTITY]", "Provisioned cells", ACTION_LIST, CELLS, 0, 1, true },
	{ "hnb import", "FILE", "Add or replace cells from CSV, all or none",
	  ACTION_IMPORT, CELLS, 1, 1, false },
	{ "hnb export", "[FILE]", "Write the provisioned cells as CSV",
	  ACTION_EXPORT, CELLS, 0, 1, true },
	{ "hnb deregister", "IDENTITY", "De-register a cell, which may then register again",
	  ACTION_DEREGISTER, CELLS, 1, 1, false },

	{ "csg add", "ID IMSI", "Make a subscriber a member of a closed subscriber group",
	  ACTION_ADD, MEMBERS, 2, 2, false },
	{ "csg remove", "ID IMSI", "End a membership", ACTION_REMOVE, MEMBERS, 2, 2, false },
	{ "csg list", "[ID]", "The members of every group, or of one",
	  ACTION_LIST, MEMBERS, 0, 1, true },
	{ "csg import", "FILE", "Add members from CSV (columns csg, imsi), all or none",
	  ACTION_IMPORT, MEMBERS, 1, 1, false },
	{ "csg export", "[FILE]", "Write the members as CSV", ACTION_EXPORT, MEMBERS, 0, 1, true },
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
