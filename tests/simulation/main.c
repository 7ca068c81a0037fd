/* simulate FIRST_SEED COUNT [-v]: prints the gateway's counters, summed, or the first failure. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/simulation/world.h"

#define STEPS_PER_SEED 20000

int main(int argc, char **argv)
{
	uint64_t counters[COUNTER_COUNT] = { 0 };

	if (argc < 3) {
		fprintf(stderr, "usage: %s FIRST_SEED COUNT [-v]\n", argv[0]);
		return 2;
	}

	uint64_t first = strtoull(argv[1], NULL, 10), count = strtoull(argv[2], NULL, 10);

	for (uint64_t seed = first; seed < first + count; seed++) {
		printf("seed %llu\n", (unsigned long long)seed);
		fflush(stdout); /* a sanitizer's report must come after its seed */
		world_run(seed, STEPS_PER_SEED, argc > 3, NULL, counters);
	}
	for (unsigned i = 0; i < COUNTER_COUNT; i++)
		printf("%s %llu\n", counter_table[i].name, (unsigned long long)counters[i]);
	return 0;
}
