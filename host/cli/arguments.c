#include <getopt.h>

#include "host/cli/invocation.h"
#include "host/config/config.h"
#include "host/version.h"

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
	OPTION_COUNT,
};

/* clang-format off */
static const struct option_info {
	const char *name, *value;
	const char *only_for; /* the end of the names of its commands */
	const char *column;   /* that it fills */
	const char *meaning;
} option_table[OPTION_COUNT] = {
	[OPTION_SOCKET] = { "socket", "PATH", "", NULL, "The gateway's (" DEFAULT_SOCKET ")" },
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
};
/* clang-format on */

static void print_entry(const char *prefix, const char *name, const char *rest, const char *meaning)
{
	int width = printf("  %s%s %s", prefix, name, rest ? rest : "");

	printf("%*s%s\n", 33 - width, "", meaning);
}

/* The topic is the start of the names of the commands to show. */
static void print_help(const char *topic)
{
	const char *section = NULL;

	puts("Usage: hnbgwctl [--socket PATH] [--json] COMMAND\n\nCommands:");
	for (size_t i = 0; command_at(i); i++) {
		const struct command *command = command_at(i);

		if (strncmp(command->name, topic, strlen(topic)) == 0)
			print_entry("", command->name, command->arguments, command->meaning);
	}
	for (const struct option_info *option = option_table; option < option_table + OPTION_COUNT;
	     option++) {
		if (!section || strcmp(section, option->only_for) != 0)
			printf("\nOptions%s%s:\n", section ? " of " : "", option->only_for);
		section = option->only_for;
		print_entry("--", option->name, option->value, option->meaning);
	}
}

static bool read_options(int argc, char **argv, char *values[OPTION_COUNT], struct error *error)
{
	struct option options[OPTION_COUNT + 1] = { 0 };
	int id;

	for (int i = 0; i < OPTION_COUNT; i++)
		options[i] = (struct option){ option_table[i].name, option_table[i].value != NULL,
					      NULL, i + 1 };
	while ((id = getopt_long(argc, argv, ":h", options, NULL)) != -1) {
		if (id == ':')
			return FAIL(error, "%s needs a value", argv[optind - 1]);
		if (id == '?' && optopt > ' ')
			return FAIL(error,
				    "unknown option '-%c' (put -- before an argument that starts "
				    "with '-')",
				    optopt);
		if (id == '?')
			return FAIL(error, "unknown option '%s'", argv[optind - 1]);
		id = id == 'h' ? OPTION_HELP : id - 1;
		if (values[id] && option_table[id].column)
			return FAIL(error, "--%s is given twice", option_table[id].name);
		values[id] = option_table[id].value ? optarg : argv[0];
	}
	return true;
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool fill_column(struct invocation *invocation, enum option_id id, char *value,
			struct error *error)
{
	const struct record_kind *kind = invocation->command->kind;
	unsigned column = 0;

	while (strcmp(kind->columns[column].name, option_table[id].column) != 0)
		column++;
	/* An unset variable in a script must not lift a restriction. */
	if (!value[0])
		return FAIL(error, "--%s needs a value", option_table[id].name);
	invocation->fields[column] = value;
	if (id != OPTION_POSITION)
		return true;

	char *comma = strchr(value, ',');

	if (!comma || strchr(comma + 1, ','))
		return FAIL(error, "--position: expected LAT,LON, such as 52.52,13.405");
	*comma = '\0';
	invocation->fields[column + 1] = comma + 1 + strspn(comma + 1, " ");
	return true;
}

static bool take_options(struct invocation *invocation, char *values[OPTION_COUNT],
			 struct error *error)
{
	invocation->socket_path = values[OPTION_SOCKET] ? values[OPTION_SOCKET] : DEFAULT_SOCKET;
	invocation->json = values[OPTION_JSON];
	invocation->encoding = values[OPTION_ENCODING];
	for (unsigned id = 0; id < OPTION_COUNT; id++) {
		const struct option_info *option = &option_table[id];

		if (values[id] && !ends_with(invocation->command->name, option->only_for))
			return FAIL(error, "--%s is only for %s", option->name, option->only_for);
		if (values[id] && option->column && !fill_column(invocation, id, values[id], error))
			return false;
	}
	return true;
}

static bool fail_unknown(char **words, struct error *error)
{
	char choices[256] = "";
	size_t size = strlen(words[0]), used = 0;

	for (size_t i = 0; command_at(i); i++) {
		const char *name = command_at(i)->name;

		if (strncmp(name, words[0], size) == 0 && name[size] == ' ')
			used += snprintf(choices + used, sizeof(choices) - used, "%s%s",
					 used ? "," : "", name + size);
	}
	if (used)
		return FAIL(error, "after '%s', expected one of:%s", words[0], choices);
	return FAIL(error, "unknown command '%s'", words[0]);
}

static bool take_words(struct invocation *invocation, char **words, unsigned count,
		       struct error *error)
{
	char name[64];

	if (count == 0)
		return FAIL(error, "expected a command");
	snprintf(name, sizeof(name), "%s %s", words[0], count > 1 ? words[1] : "");

	const struct command *command = command_find(name);

	if (!command)
		return fail_unknown(words, error);
	if (count - 2 < command->least_arguments || count - 2 > command->most_arguments)
		return FAIL(error, "usage: hnbgwctl %s %s", command->name, command->arguments);
	invocation->command = command;
	invocation->arguments = words + 2;
	for (unsigned i = 0; i < RECORD_MAX_COLUMNS; i++)
		invocation->fields[i] = i + 2 < count ? words[i + 2] : "";
	return true;
}

enum invocation_result invocation_parse(struct invocation *invocation, int argc, char **argv,
					struct error *error)
{
	char *values[OPTION_COUNT] = { NULL };

	if (!read_options(argc, argv, values, error))
		return INVOCATION_WRONG;

	char **words = argv + optind;
	bool help_command = words[0] && strcmp(words[0], "help") == 0;

	if (values[OPTION_VERSION]) {
		puts("hnbgwctl " HNBGW_VERSION);
		return INVOCATION_DONE;
	}
	if (values[OPTION_HELP] || help_command) {
		print_help(words[help_command] ? words[help_command] : "");
		return INVOCATION_DONE;
	}
	return take_words(invocation, words, argc - optind, error) &&
			       take_options(invocation, values, error)
		       ? INVOCATION_RUN
		       : INVOCATION_WRONG;
}
