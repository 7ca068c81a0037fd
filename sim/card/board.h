/* A powered card: the model, its memory, and a cable in each port, which is a TAP device. */
#pragma once

#include "drivers/fpga/abi.h"
#include "sim/card/model.h"

struct board {
	struct card_model *model;
	struct fpga_memory *memory;
	int cables[PORT_COUNT]; /* the owner's; -1: none */
	/* A cable's device was deleted, which stands for the loss of the card. */
	bool dead;
	bool idle;
};

/* After a failure, too, it must be closed. The waveform's path may be NULL. */
bool board_open(struct board *board, const char *waveform);
void board_close(struct board *board);

/* Takes in what has arrived and runs for a few milliseconds at most. True if all is done. */
bool board_run(struct board *board);
uint32_t board_read(struct board *board, uint32_t offset);
void board_write(struct board *board, uint32_t offset, uint32_t value);
