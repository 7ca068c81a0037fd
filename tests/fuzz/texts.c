/* The files that users write. */
#include <stdlib.h>

#include "host/cli/csv.h"
#include "host/config/config.h"
#include "tests/fuzz/targets.h"

static void ignore(void *context, const char *line)
{
	(void)context;
	(void)line;
}

void fuzz_config(struct bytes input)
{
	static struct config config;
	char *text = strndup((const char *)input.data, input.size);
	struct error error;

	config_init(&config);
	config_parse(&config, "fuzzed.yaml", text, ignore, NULL, &error);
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
