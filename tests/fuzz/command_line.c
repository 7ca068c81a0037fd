/* The command line of hnbgwctl, which is completed and read, and not carried out. */
#include "host/cli/completion.h"
#include "host/cli/exchange.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

/* In place of exchange.c's, so that completion dials no socket that the input names. */
json_t *exchange_ask(const char *socket_path, const char *command, const char *argument,
		     unsigned limit, struct error *error)
{
	(void)socket_path, (void)command, (void)argument, (void)limit, (void)error;
	return NULL;
}

static void take_offer(void *context, const char *word)
{
	(void)context;
	touch(bytes_of(word, strlen(word)));
}

static void read_as_hnbgwctl(int count, char **words)
{
	struct invocation invocation = invocation_defaults();
	struct error error;

	complete("", words + 1, count - 1, take_offer, NULL);
	invocation_parse(&invocation, count, words, &error);
}

void fuzz_command_line(struct bytes input)
{
	give_words(input, read_as_hnbgwctl);
}
