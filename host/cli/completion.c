#include "host/cli/completion.h"

#include "control/base/log.h"
#include "host/cli/exchange.h"
#include "host/config/key.h"

#define OFFERS_MAX 200
#define WORDS_MAX 16

struct completion {
	const char *socket_path;
	const char *start;
	completion_taker *take;
	void *context;
};

static void offer(const struct completion *completion, const char *word)
{
	if (word && strncmp(word, completion->start, strlen(completion->start)) == 0)
		completion->take(completion->context, word);
}

static void offer_all(const struct completion *completion, const char *const *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
		offer(completion, words[i]);
}

/* Where the gateway has the values of a placeholder in the tables of commands and options. */
static const struct {
	const char *placeholder, *command, *member, *column;
} sources[] = {
	{ "IDENTITY", "show hnbs", NULL, "identity" },
	{ "IMSI", "show ues", NULL, "imsi" },
	{ "KEY", "get", NULL, "key" },
	{ "NAME", "show core", "nodes", "name" },
};

static void offer_from_gateway(const struct completion *completion, size_t source)
{
	const char *command = sources[source].command, *column = sources[source].column;
	struct phrase filter = phrase("%s=%s*", column, completion->start);
	struct error unused;
	json_t *answer = exchange_ask(completion->socket_path, command,
				      command_find(command)->is_listing ? filter.text : NULL,
				      OFFERS_MAX, &unused);
	json_t *rows =
		sources[source].member ? json_object_get(answer, sources[source].member) : answer;

	for (size_t i = 0; i < json_array_size(rows); i++)
		offer(completion,
		      json_string_value(json_object_get(json_array_get(rows, i), column)));
	json_decref(answer);
}

static void offer_values(const struct completion *completion, const char *placeholder)
{
	static const char *const modes[] = { "closed", "hybrid", "open" };

	if (strstr(placeholder, "LEVEL"))
		offer_all(completion, log_level_names, LOG_LEVEL_COUNT);
	if (strstr(placeholder, "TOPIC"))
		offer_all(completion, log_topic_names, LOG_TOPIC_COUNT);
	if (strstr(placeholder, modes[0]))
		offer_all(completion, modes, ARRAY_SIZE(modes));
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++) {
		if (strstr(placeholder, sources[i].placeholder))
			offer_from_gateway(completion, i);
	}
}

/* The first words of commands, each once, or the second words of those with this first. */
static void offer_commands(const struct completion *completion, const char *first)
{
	struct phrase last = { "" };

	for (size_t i = 0; command_at(i); i++) {
		const char *name = command_at(i)->name;
		int size = (int)strcspn(name, " ");
		struct phrase word = phrase("%.*s", size, name);

		if (!first && strcmp(word.text, last.text) != 0)
			offer(completion, word.text);
		else if (first && name[size] && strcmp(word.text, first) == 0)
			offer(completion, name + size + 1);
		last = word;
	}
}

static void offer_options(const struct completion *completion, const struct command *command)
{
	for (unsigned id = 0; id < OPTION_COUNT; id++) {
		const struct option_info *option = &option_table[id];

		if ((!option->only_for[0] && completion->start[0]) ||
		    (option->only_for[0] && command && option_suits(option, command)))
			offer(completion, phrase("--%s", option->name).text);
	}
}

static void offer_choices(const struct completion *completion, const char *name)
{
	static const char *const flags[] = { "false", "true" };
	const char *last_step = strrchr(name, '.');
	struct key key;

	for (size_t i = 0; key_at(&config_keys, i, &key); i++) {
		for (size_t j = 0; key.fields && last_step && j < key.fields->count; j++) {
			if (strncmp(name, key.name, strlen(key.name)) == 0 &&
			    strcmp(key.fields->keys[j].name, last_step + 1) == 0) {
				key = key.fields->keys[j];
				key.name = name;
			}
		}
		if (strcmp(key.name, name) != 0)
			continue;
		for (size_t j = 0; key.choices && key.choices[j]; j++)
			offer(completion, key.choices[j]);
		for (size_t j = 0; key.type == &backend_type && driver_backend_name(j); j++)
			offer(completion, driver_backend_name(j));
		offer_all(completion, flags, key.type == &flag_type ? ARRAY_SIZE(flags) : 0);
		return;
	}
}

static void offer_argument(const struct completion *completion, const struct command *command,
			   char *const *arguments, unsigned index)
{
	const char *placeholder = command->arguments;

	for (unsigned i = 0; i < index && *placeholder; i++) {
		placeholder += strcspn(placeholder, " ");
		placeholder += *placeholder == ' ';
	}
	if (index >= command->most_arguments)
		offer_options(completion, command);
	else if (strcmp(placeholder, "VALUE") == 0)
		offer_choices(completion, arguments[0]);
	else
		offer_values(completion,
			     phrase("%.*s", (int)strcspn(placeholder, " "), placeholder).text);
}

static const struct option_info *option_with_value(const char *word)
{
	for (unsigned id = 0; id < OPTION_COUNT; id++) {
		if (option_table[id].value && strncmp(word, "--", 2) == 0 &&
		    strcmp(word + 2, option_table[id].name) == 0)
			return &option_table[id];
	}
	return NULL;
}

void complete(const char *socket_path, char *const *words, unsigned count, completion_taker *take,
	      void *context)
{
	struct completion completion = { socket_path, words[count - 1], take, context };
	const struct option_info *awaited = NULL;
	char *plain[WORDS_MAX] = { NULL };
	unsigned plain_count = 0, used;

	for (unsigned i = 0; i + 1 < count && plain_count < WORDS_MAX; i++) {
		if (awaited == &option_table[OPTION_SOCKET])
			completion.socket_path = words[i];
		if (!awaited && words[i][0] != '-' &&
		    (plain_count || strcmp(words[i], "help") != 0))
			plain[plain_count++] = words[i];
		awaited = awaited ? NULL : option_with_value(words[i]);
	}

	const struct command *command = command_of_words(plain, plain_count, &used);

	if (awaited && awaited != &option_table[OPTION_ENCODING])
		offer_values(&completion, awaited->value);
	else if (completion.start[0] == '-')
		offer_options(&completion, command);
	else if (command && !awaited)
		offer_argument(&completion, command, plain + used, plain_count - used);
	else if (!command && plain_count <= 1)
		offer_commands(&completion, plain_count ? plain[0] : NULL);
	if (count == 1)
		offer(&completion, "help");
}
