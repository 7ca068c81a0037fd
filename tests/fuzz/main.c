/* libFuzzer's entry points. HNBGW_FUZZ names the target. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/targets.h"

#define SAMPLE_EVERY 64

static const struct target {
	const char *name;
	void (*run)(struct bytes input);
} targets[] = {
	{ "hnbap", fuzz_hnbap },   { "adaptation", fuzz_adaptation },
	{ "ranap", fuzz_ranap },   { "sabp", fuzz_sabp },
	{ "ss7", fuzz_ss7 },	   { "iuup", fuzz_iuup },
	{ "packet", fuzz_packet }, { "config", fuzz_config },
	{ "csv", fuzz_csv },	   { "sequence", fuzz_sequence },
};

static const struct target *chosen;

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const char *name = getenv("HNBGW_FUZZ");

	(void)argc;
	(void)argv;
	for (chosen = targets; chosen < targets + ARRAY_SIZE(targets); chosen++) {
		if (name && strcmp(name, chosen->name) == 0)
			return 0;
	}
	fputs("HNBGW_FUZZ must be one of:", stderr);
	for (size_t i = 0; i < ARRAY_SIZE(targets); i++)
		fprintf(stderr, " %s", targets[i].name);
	fputs("\n", stderr);
	exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	chosen->run(bytes_of(data, size));
	return 0;
}

/* Offers a sample now and then. Coverage keeps those that suit the target. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
	struct bytes offer = seed % SAMPLE_EVERY ? NO_BYTES : sample(seed / SAMPLE_EVERY);

	if (!offer.size || offer.size > room)
		return LLVMFuzzerMutate(data, size, room);
	memcpy(data, offer.data, offer.size);
	return offer.size;
}
