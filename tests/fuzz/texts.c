/* The files that users write. */
#include <stdlib.h>

#include "host/cli/csv.h"
#include "host/config/editor.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

static void ignore(void *context, const char *line)
{
	(void)context;
	(void)line;
}

/* As 'config save' would. The text chooses the key. */
static void edit(struct config *config, const char *text)
{
	struct entries entries = entries_of(config);
	const struct entry *entry = &entries.items[strlen(text) % entries.count];
	struct error error;

	if (!entry->count)
		free(config_edit(text, entry, &error));
	entries_free(&entries);
}

void fuzz_config(struct bytes input)
{
	static struct config config;
	struct error error;
	char *text = config_read_file(file_of(input), &error);

	if (text && config_parse(&config, "fuzzed.yaml", text, ignore, NULL, &error))
		edit(&config, text);
	free(text);
}

void fuzz_csv(struct bytes input)
{
	static FILE *nowhere;
	const struct record_kind *kinds[] = { &cell_records, &member_records };
	char *text = strndup((const char *)input.data, input.size);
	struct error error;

	if (!nowhere)
		nowhere = fopen("/dev/null", "w");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct batch batch = { .kind = kinds[i] };

		csv_read("fuzzed.csv", text, &batch, nowhere, &error);
		batch_free(&batch);
	}
	free(text);
}
