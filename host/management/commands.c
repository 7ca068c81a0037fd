#include "host/management/commands.h"

#define CELLS &cell_records
#define MEMBERS &member_records

/* clang-format off */
static const struct command commands[] = {
	{ "show status", "", "What the gateway holds now", NULL, ACTION_SHOW, 0, 0, false },
	{ "show hnbs", "", "Registered cells", NULL, ACTION_SHOW, 0, 0, true },
	{ "show ues", "", "UE contexts", NULL, ACTION_SHOW, 0, 0, true },
	{ "show bearers", "", "Radio access bearers, with their addresses and packet counts",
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

	{ "csg add", "ID IMSI", "Make a subscriber a member of a closed subscriber group",
	  MEMBERS, ACTION_ADD, 2, 2, false },
	{ "csg remove", "ID IMSI", "End a membership", MEMBERS, ACTION_REMOVE, 2, 2, false },
	{ "csg list", "[ID]", "The members of every group, or of one",
	  MEMBERS, ACTION_LIST, 0, 1, true },
	{ "csg import", "FILE", "Add members from CSV (columns csg, imsi), all or none",
	  MEMBERS, ACTION_IMPORT, 1, 1, false },
	{ "csg export", "[FILE]", "Write the members as CSV", MEMBERS, ACTION_EXPORT, 0, 1, true },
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
