/* libFuzzer's entry points. HNBGW_FUZZ names the target. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/targets.h"

static const struct target {
	const char *name;
	void (*run)(struct bytes input);
} targets[] = {
#define X(name) { #name, fuzz_##name },
	TARGETS(X)
#undef X
};

static const struct target *chosen;

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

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
