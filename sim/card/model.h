/* The Verilated kernel with what surrounds it on a card: two MACs, memory and a register bus. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Where the memory seems to the kernel to be. Both halves are used, to show faults in either. */
#define CARD_MEMORY_ADDRESS 0x12fff00000ULL

struct card_model;

struct card_model_config {
	void *memory;
	size_t memory_size;
	/* Takes each frame that leaves, with the clock at which its first beat did. */
	void (*transmit)(void *context, unsigned port, const uint8_t *frame, size_t size,
			 uint64_t clock);
	void *context;
	const char *waveform; /* an FST file, written from the first frame on; or NULL */
};

struct card_model_stats {
	uint64_t clocks;
	uint64_t beats_in;
	uint64_t last_beat_in;	/* the clock of the latest */
	uint64_t last_frame_in; /* the clock of the latest frame's first beat */
	size_t frames_waiting;
};

/* Registers and RAM start with seeded noise, as nothing may rest on their first values. */
struct card_model *card_model_open(const struct card_model_config *config);
void card_model_close(struct card_model *model);

/* Makes every interface hold back in that share of its clocks. */
void card_model_set_stalls(struct card_model *model, unsigned percent);
/* Queues a copy of a frame. `bad` is the MAC's word that its check sequence was wrong. */
void card_model_receive(struct card_model *model, unsigned port, const uint8_t *frame, size_t size,
			bool bad);
/* Runs until there is nothing left to do, and says true, or for that many clocks. */
bool card_model_run(struct card_model *model, uint64_t clocks);

/* Both run the clock for as long as the access takes. */
uint32_t card_model_read(struct card_model *model, uint32_t offset);
void card_model_write(struct card_model *model, uint32_t offset, uint32_t value);

struct card_model_stats card_model_stats(const struct card_model *model);

#ifdef __cplusplus
}
#endif
