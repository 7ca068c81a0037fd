#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/cli/help.h"
#include "host/cli/invocation.h"
#include "host/config/config.h"
#include "host/version.h"

static bool read_options(int argc, char **argv, char *values[OPTION_COUNT], struct error *error)
{
	struct option options[OPTION_COUNT + 1] = { 0 };
	int id;

	optind = 0;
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
		if (values[id] && option_table[id].only_for[0])
			return FAIL(error, "--%s is given twice", option_table[id].name);
		values[id] = option_table[id].value ? optarg : argv[0];
	}
	return true;
}

static bool fill_column(struct invocation *invocation, enum option_id id, char *value,
			struct error *error)
{
	const struct record_kind *kind = invocation->command->kind;
	unsigned column = 0;

	while (strcmp(kind->columns[column].name, option_table[id].column) != 0)
		column++;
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

static bool take_options(struct invocation *invocation, struct error *error)
{
	char **values = invocation->options;

	if (values[OPTION_SOCKET])
		invocation->socket_path = values[OPTION_SOCKET];
	invocation->json |= values[OPTION_JSON] != NULL;
	for (unsigned id = 0; id < OPTION_COUNT; id++) {
		const struct option_info *option = &option_table[id];

		if (!values[id])
			continue;
		if (!option_suits(option, invocation->command))
			return FAIL(error, "--%s is only for %s", option->name, option->only_for);
		/* An unset variable in a script must not lift a restriction. */
		if (option->value && !values[id][0])
			return FAIL(error, "--%s needs a value", option->name);
		if (option->column && !fill_column(invocation, id, values[id], error))
			return false;
	}
	return values[OPTION_OUTPUT] ||
	       !option_suits(&option_table[OPTION_OUTPUT], invocation->command) ||
	       FAIL(error, "%s needs --output FILE", invocation->command->name);
}

static bool fail_unknown(char **words, struct error *error)
{
	char choices[512] = "";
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

const struct command *command_of_words(char *const *words, unsigned count, unsigned *used)
{
	char name[64];

	*used = 1;
	if (count == 0 || strchr(words[0], ' '))
		return NULL;
	if (command_find(words[0]) || count == 1)
		return command_find(words[0]);
	*used = 2;
	snprintf(name, sizeof(name), "%s %s", words[0], words[1]);
	return command_find(name);
}

static bool take_words(struct invocation *invocation, char **words, unsigned count,
		       struct error *error)
{
	unsigned used = 0;
	const struct command *command =
		count ? command_of_words(words, count, &used) : command_find("shell");

	if (count == 0 && !isatty(STDIN_FILENO))
		return FAIL(error, "expected a command");
	if (!command)
		return fail_unknown(words, error);
	count -= used;
	if (count < command->least_arguments || count > command->most_arguments)
		return FAIL(error, "usage: hnbgwctl %s %s", command->name, command->arguments);
	invocation->command = command;
	invocation->arguments = words + used;
	for (unsigned i = 0; i < RECORD_MAX_COLUMNS; i++)
		invocation->fields[i] = i < count ? invocation->arguments[i] : "";
	return true;
}

struct invocation invocation_defaults(void)
{
	const char *socket_path = getenv("HNBGW_SOCKET");

	return (struct invocation){
		.socket_path = socket_path && socket_path[0] ? socket_path : DEFAULT_SOCKET,
	};
}

enum invocation_result invocation_parse(struct invocation *invocation, int argc, char **argv,
					struct error *error)
{
	if (!read_options(argc, argv, invocation->options, error))
		return INVOCATION_WRONG;

	char **words = argv + optind;
	bool help_command = words[0] && strcmp(words[0], "help") == 0;

	if (invocation->options[OPTION_VERSION]) {
		puts("hnbgwctl " HNBGW_VERSION);
		return INVOCATION_DONE;
	}
	if (invocation->options[OPTION_HELP] || help_command)
		return help_print(words + help_command) || fail_unknown(words + help_command, error)
			       ? INVOCATION_DONE
			       : INVOCATION_WRONG;
	return take_words(invocation, words, argc - optind, error) &&
			       take_options(invocation, error)
		       ? INVOCATION_RUN
		       : INVOCATION_WRONG;
}
