/* The readers of the user plane, which all back ends but the FPGA share. */
#include "dataplane/forward.h"
#include "dataplane/frame.h"
#include "tests/fuzz/targets.h"

static void read_rtp(struct bytes packet)
{
	uint32_t offset =
		packet.size >= RTP_HEADER_SIZE ? rtp_payload_offset(packet.data, packet.size) : 0;

	if (offset < packet.size)
		touch(bytes_of(packet.data + offset, packet.size - offset));
}

void fuzz_packet(struct bytes input)
{
	const struct arrival datagram = { .data = input.data,
					  .size = input.size,
					  .visible = input.size };
	_Alignas(4) uint8_t headers[2 + FRAME_HEADERS_MAX] = { 0 }; /* so that IP is aligned */
	struct arrival entry;
	struct frame frame;
	uint32_t offset = 0;

	memcpy(headers + 2, input.data,
	       input.size < FRAME_HEADERS_MAX ? input.size : FRAME_HEADERS_MAX);
	if (frame_parse(headers + 2, input.size, &frame))
		touch(bytes_of(input.data + frame.payload_offset, frame.flow.payload_size));
	read_rtp(input);
	while (offset < input.size && forward_next_entry(&datagram, &offset, &entry))
		read_rtp(bytes_of(entry.data, entry.size));
	if (gtpu_check(input.data, input.size, input.size, &offset) == VERDICT_FORWARD)
		touch(bytes_of(input.data, offset));
}
