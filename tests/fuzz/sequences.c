/*
 * The simulation, with messages damaged on their way to the gateway. The input is a seed and a list
 * of edits, so each damaged message meets the state that sound ones have built.
 */
#include "tests/fuzz/targets.h"
#include "tests/simulation/world.h"

#define STEPS 2500
#define LONGEST_GAP 32

struct edit {
	uint8_t gap; /* messages to let pass first */
	uint8_t offset;
	uint8_t flip; /* 0: cut the message there instead */
};

struct script {
	const struct edit *next, *end;
	unsigned passed;
};

static size_t damage(void *context, uint32_t ppid, uint8_t *message, size_t size)
{
	struct script *script = context;

	(void)ppid;
	for (; script->next < script->end && script->passed >= script->next->gap % LONGEST_GAP;
	     script->next++, script->passed = 0) {
		size_t offset = script->next->offset % size;

		message[offset] ^= script->next->flip;
		if (!script->next->flip)
			size = offset + 1;
	}
	script->passed++;
	return size;
}

void fuzz_sequence(struct bytes input)
{
	uint64_t counters[COUNTER_COUNT] = { 0 };

	if (!input.size)
		return;

	const struct edit *edits = (const struct edit *)(input.data + 1);
	struct script script = { edits, edits + (input.size - 1) / sizeof(*edits), 0 };

	world_run(input.data[0], STEPS, false, &(struct meddler){ damage, &script }, counters);
}
