/* The user plane's readers, which all back ends but the FPGA share, and the host's of headers. */
#include <stdlib.h>

#include "dataplane/forward.h"
#include "dataplane/frame.h"
#include "drivers/bypass/ip.h"
#include "host/base/inet.h"
#include "host/sctp/packet.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

static void read_rtp(struct bytes packet)
{
	uint32_t offset =
		packet.size >= RTP_HEADER_SIZE ? rtp_payload_offset(packet.data, packet.size) : 0;

	if (offset < packet.size)
		touch(bytes_of(packet.data + offset, packet.size - offset));
}

static void read_user_plane(struct bytes input)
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

static void read_headers(struct bytes input)
{
	uint8_t *copy = copy_of(input), answer[PACKET_MIN_SIZE];
	struct inet_packet inet;
	struct ip_packet ip;

	if (inet_read(input, &inet))
		touch(inet.payload);
	if (ipv4_read(copy, input.size, &ip) != IP_MALFORMED ||
	    ipv6_read(copy, input.size, &ip) != IP_MALFORMED)
		touch(bytes_of(ip.payload, ip.size));
	if (input.size >= PACKET_MIN_SIZE) {
		packet_answer_stray(input, answer);
		packet_verify_checksum(copy, input.size);
	}
	free(copy);
}

void fuzz_packet(struct bytes input)
{
	read_user_plane(input);
	read_headers(input);
	fuzz_slow_path(input);
}
