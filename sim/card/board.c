#include "sim/card/board.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "drivers/fpga/bus.h"

#define CLOCKS_PER_RUN 1024
/* No more is taken in than the card can hold for the host, so the rest waits and is not lost. */
#define BEATS_PER_RUN 256

static void transmit(void *context, unsigned port, const uint8_t *frame, size_t size,
		     uint64_t clock)
{
	struct board *board = context;

	(void)clock;
	if (board->cables[port] >= 0 && write(board->cables[port], frame, size) < 0)
		board->dead |= errno == EBADFD;
}

bool board_open(struct board *board, const char *waveform)
{
	void *memory = mmap(NULL, sizeof(*board->memory), PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	*board = (struct board){ .cables = { -1, -1 }, .idle = true };
	if (memory == MAP_FAILED)
		return false;
	board->memory = memory;
	board->model = card_model_open(&(struct card_model_config){
		.memory = memory,
		.memory_size = sizeof(*board->memory),
		.transmit = transmit,
		.context = board,
		.waveform = waveform,
	});
	return board->model;
}

void board_close(struct board *board)
{
	card_model_close(board->model);
	if (board->memory)
		munmap(board->memory, sizeof(*board->memory));
}

/* One octet more than the card takes is enough for it to find a frame too long. */
static void listen_on(struct board *board, enum port_side port)
{
	uint8_t frame[FPGA_FRAME_MAX + 1];

	for (size_t beats = 0; board->cables[port] >= 0 && beats < BEATS_PER_RUN / PORT_COUNT;) {
		ssize_t size = read(board->cables[port], frame, sizeof(frame));

		if (size <= 0) {
			board->dead |= size < 0 && errno == EBADFD;
			return;
		}
		card_model_receive(board->model, port, frame, size, false);
		beats += size / FPGA_BEAT_SIZE + 1;
	}
}

bool board_run(struct board *board)
{
	for (enum port_side port = 0; board->idle && port < PORT_COUNT; port++)
		listen_on(board, port);
	board->idle = board->dead || card_model_run(board->model, CLOCKS_PER_RUN);
	return board->idle;
}

uint32_t board_read(struct board *board, uint32_t offset)
{
	return board->dead ? FPGA_NO_ANSWER : card_model_read(board->model, offset);
}

void board_write(struct board *board, uint32_t offset, uint32_t value)
{
	if (!board->dead)
		card_model_write(board->model, offset, value);
}
