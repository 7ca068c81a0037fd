#include "drivers/fpga/card.h"

static size_t whole_beats(size_t size)
{
	return (size + FPGA_BEAT_SIZE - 1) / FPGA_BEAT_SIZE * FPGA_BEAT_SIZE;
}

struct fpga_frame *fpga_claim_frame(struct fpga_card *card)
{
	struct fpga_frame_ring *ring = &card->bus->memory->from_host;
	uint32_t produced = atomic_load(&ring->produced);

	if (produced - atomic_load(&ring->consumed) >= FPGA_FRAME_SLOTS &&
	    produced - fpga_pull_count(card->bus, &ring->consumed) >= FPGA_FRAME_SLOTS)
		return NULL;
	return &ring->slots[produced % FPGA_FRAME_SLOTS];
}

void fpga_commit_frame(struct fpga_card *card)
{
	struct fpga_frame_ring *ring = &card->bus->memory->from_host;
	struct fpga_frame *frame = &ring->slots[atomic_load(&ring->produced) % FPGA_FRAME_SLOTS];

	fpga_push(card->bus, frame, sizeof(frame->header) + whole_beats(frame->header.size));
	atomic_fetch_add(&ring->produced, 1);
}

void fpga_send_frames(struct fpga_card *card)
{
	card->bus->ops->write(card->bus, FPGA_REG_FROM_HOST_PRODUCED,
			      atomic_load(&card->bus->memory->from_host.produced));
}

bool fpga_frames_are_sent(struct fpga_card *card)
{
	struct fpga_frame_ring *ring = &card->bus->memory->from_host;

	return fpga_pull_count(card->bus, &ring->consumed) == atomic_load(&ring->produced);
}

void fpga_receive_frames(struct fpga_card *card, fpga_frame_handler *handle, void *context)
{
	struct fpga_frame_ring *ring = &card->bus->memory->to_host;
	uint32_t produced = fpga_pull_count(card->bus, &ring->produced);
	uint32_t consumed = atomic_load(&ring->consumed);

	if (produced == consumed)
		return;
	for (; consumed != produced; consumed++) {
		const struct fpga_frame *frame = &ring->slots[consumed % FPGA_FRAME_SLOTS];

		fpga_pull(card->bus, &frame->header, sizeof(frame->header));

		struct fpga_frame_header header = frame->header;

		if (produced - consumed > FPGA_FRAME_SLOTS || header.size > FPGA_FRAME_MAX ||
		    header.size == 0 || header.port >= PORT_COUNT) {
			fpga_card_fail(card, "the card wrote nonsense to its frame ring");
			return;
		}
		fpga_pull(card->bus, frame->data, whole_beats(header.size));
		handle(context, header.port, frame->data, header.size);
	}
	atomic_store(&ring->consumed, consumed);
	card->bus->ops->write(card->bus, FPGA_REG_TO_HOST_CONSUMED, consumed);
}
