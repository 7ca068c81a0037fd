#include "sim/media/numbered.h"

#include <netinet/ip_icmp.h>

#include "control/base/hash.h"
#include "host/base/inet.h"

#define STAMP_SIZE 5
#define SILENCE_EVERY 8
#define SAMPLES_PER_FRAME 320 /* on the 16 kHz clock of TS 25.414 5.1.3.3 */
#define ICMP_HEADER_SIZE 8

void stream_restart(struct stream *stream)
{
	stream->first = stream->reached = stream->next;
	stream->delivered = 0;
}

uint32_t stream_send(struct stream *stream)
{
	uint32_t slot = stream->next % STREAM_WINDOW;

	stream->arrived[slot / 64] &= ~(1ULL << slot % 64);
	return stream->next++;
}

void stream_deliver(struct stream *stream, uint32_t number)
{
	uint64_t *word = &stream->arrived[number % STREAM_WINDOW / 64];
	uint64_t bit = 1ULL << number % 64;

	if (number < stream->first || number >= stream->next ||
	    stream->next - number > STREAM_WINDOW || *word & bit)
		return;
	*word |= bit;
	stream->delivered++;
	if (number >= stream->reached)
		stream->reached = number + 1;
}

/* The stamp in 39 bits, which a silence descriptor can hold, then octets that follow from it. */
static void fill(struct stamp stamp, uint8_t *out, size_t size)
{
	uint64_t noise = hash_mix((uint64_t)stamp.sender << 32 | stamp.number);

	store_be24(out, stamp.number);
	store_be16(out + 3, stamp.sender << 1);
	for (size_t i = STAMP_SIZE; i < size; i++)
		out[i] = (noise >> i % 8 * 8) + i / 8;
}

static struct stamp read_stamp(const uint8_t *at)
{
	return (struct stamp){ .number = load_be24(at), .sender = load_be16(at + 3) >> 1 };
}

struct voice_frame speech_write(struct stamp stamp, uint8_t payload[AMR_FRAME_MAX])
{
	bool is_silence = stamp.number % SILENCE_EVERY == SILENCE_EVERY - 1;
	const struct amr_format *format = &amr_formats[is_silence ? AMR_SILENCE : AMR_SPEECH];
	unsigned bits = amr_format_bits(format), size = (bits + 7) / 8;

	fill(stamp, payload, size);
	payload[size - 1] &= 0xff << (size * 8 - bits);
	return (struct voice_frame){ .format = *format,
				     .number = stamp.number,
				     .timestamp = stamp.number * SAMPLES_PER_FRAME,
				     .payload = bytes_of(payload, size) };
}

bool speech_read(const struct voice_frame *frame, struct stamp *stamp)
{
	uint8_t expected[AMR_FRAME_MAX];

	if (frame->payload.size < STAMP_SIZE || frame->quality != 0)
		return false;
	*stamp = read_stamp(frame->payload.data);
	return bytes_equal(speech_write(*stamp, expected).payload, frame->payload);
}

static struct bytes seal_icmp(uint8_t *packet, uint8_t type, const struct ip_address *from,
			      const struct ip_address *to, size_t icmp_size)
{
	uint8_t *icmp = packet + inet_write_header(packet, from, to, IPPROTO_ICMP, icmp_size);

	store_be32(icmp, (uint32_t)type << 24);
	store_be16(icmp + 2, inet_checksum(0, bytes_of(icmp, icmp_size)));
	return bytes_of(packet, INET_V4_HEADER_SIZE + icmp_size);
}

struct bytes ping_write(struct stamp stamp, const struct ip_address *from,
			const struct ip_address *to, size_t size, uint8_t packet[PING_MAX])
{
	uint8_t *icmp = packet + INET_V4_HEADER_SIZE;
	size_t icmp_size = size - INET_V4_HEADER_SIZE;

	store_be16(icmp + 4, stamp.sender);
	store_be16(icmp + 6, stamp.number);
	fill(stamp, icmp + ICMP_HEADER_SIZE, icmp_size - ICMP_HEADER_SIZE);
	return seal_icmp(packet, ICMP_ECHO, from, to, icmp_size);
}

static bool read_icmp(struct bytes raw, uint8_t type, struct inet_packet *packet)
{
	return raw.size <= PING_MAX && inet_read(raw, packet) && ip_is_v4(&packet->source) &&
	       packet->protocol == IPPROTO_ICMP && !packet->is_fragment &&
	       packet->payload.size >= ICMP_HEADER_SIZE && packet->payload.data[0] == type;
}

struct bytes ping_answer(struct bytes request, uint8_t reply[PING_MAX])
{
	struct inet_packet packet;

	if (!read_icmp(request, ICMP_ECHO, &packet))
		return NO_BYTES;
	memcpy(reply + INET_V4_HEADER_SIZE, packet.payload.data, packet.payload.size);
	return seal_icmp(reply, ICMP_ECHOREPLY, &packet.destination, &packet.source,
			 packet.payload.size);
}

enum ping_verdict ping_read_reply(struct bytes packet, size_t size, struct stamp *stamp)
{
	size_t data_size = size - INET_V4_HEADER_SIZE - ICMP_HEADER_SIZE;
	uint8_t expected[PING_MAX];
	struct inet_packet reply;
	const uint8_t *data;

	if (!read_icmp(packet, ICMP_ECHOREPLY, &reply))
		return PING_UNRELATED;
	if (reply.payload.size != ICMP_HEADER_SIZE + data_size)
		return PING_DAMAGED;
	data = reply.payload.data + ICMP_HEADER_SIZE;
	*stamp = read_stamp(data);
	fill(*stamp, expected, data_size);
	return memcmp(expected, data, data_size) == 0 ? PING_ANSWERED : PING_DAMAGED;
}
