#include "host/cli/help.h"

#include <stdio.h>
#include <stdlib.h>

#include "host/cli/options.h"
#include "host/cli/pager.h"

#define MEANING_COLUMN 33

static void print_entry(FILE *out, const char *prefix, const char *name, const char *rest,
			const char *meaning)
{
	int width = fprintf(out, "  %s%s %s", prefix, name, rest ? rest : "");

	fprintf(out, "%*s%s\n", width < MEANING_COLUMN ? MEANING_COLUMN - width : 2, "", meaning);
}

static bool is_about(const struct command *command, const char *topic)
{
	return strncmp(command->name, topic, strlen(topic)) == 0;
}

static bool suits_topic(const struct option_info *option, const char *topic)
{
	for (size_t i = 0; command_at(i); i++) {
		if (is_about(command_at(i), topic) && option_suits(option, command_at(i)))
			return true;
	}
	return false;
}

static bool write_help(FILE *out, char *const *words)
{
	const char *section = NULL;
	char topic[64] = "";
	bool has_filters = false;

	if (words[0])
		snprintf(topic, sizeof(topic), "%s%s%s", words[0], words[1] ? " " : "",
			 words[1] ? words[1] : "");
	if (words[0] && command_find(words[0]))
		snprintf(topic, sizeof(topic), "%s", words[0]);
	if (!suits_topic(&option_table[OPTION_HELP], topic))
		return false;
	fputs("Usage: hnbgwctl [--socket PATH] [--json] COMMAND\n\nCommands:\n", out);
	for (size_t i = 0; command_at(i); i++) {
		const struct command *command = command_at(i);

		if (!is_about(command, topic))
			continue;
		print_entry(out, "", command->name, command->arguments, command->meaning);
		has_filters |= command->most_arguments == FILTERS_MAX;
	}
	if (has_filters)
		fputs("\nA PATTERN may have * and ?, as in: show hnbs lac=7 'identity=shop-*'\n",
		      out);
	for (const struct option_info *option = option_table; option < option_table + OPTION_COUNT;
	     option++) {
		if (!suits_topic(option, topic) || (topic[0] && !option->only_for[0]))
			continue;
		if (!section || strcmp(section, option->only_for) != 0)
			fprintf(out, "\nOptions%s%s:\n", option->only_for[0] ? " of " : "",
				option->only_for);
		section = option->only_for;
		print_entry(out, "--", option->name, option->value, option->meaning);
	}
	return true;
}

bool help_print(char *const *words)
{
	char *text = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return write_help(stdout, words);

	bool is_known = write_help(out, words);

	if (fclose(out) == 0 && !pager_show(text, size))
		fputs(text, stdout);
	free(text);
	return is_known;
}

/* A definition list, which needs no escaping, and suits a manual page better than a table. */
void help_print_reference(void)
{
	puts("# COMMANDS\n");
	for (size_t i = 0; command_at(i); i++) {
		const struct command *command = command_at(i);

		printf("`%s%s%s`\n: %s.\n\n", command->name, command->arguments[0] ? " " : "",
		       command->arguments, command->meaning);
	}
	puts("# OPTIONS\n");
	for (const struct option_info *option = option_table; option < option_table + OPTION_COUNT;
	     option++)
		printf("`--%s%s%s`\n: %s%s%s.\n\n", option->name, option->value ? " " : "",
		       option->value ? option->value : "", option->meaning,
		       option->only_for[0] ? ". For " : "", option->only_for);
}
