/* Speech frames and pings that say who sent them and in which order, and the tally of them. */
#pragma once

#include "sim/media/voice.h"

#define STREAM_WINDOW 2048
#define PING_MAX 1500

struct stamp {
	uint16_t sender; /* 15 bits */
	uint32_t number; /* 24 bits */
};

/* One sender's packets of one kind. */
struct stream {
	uint32_t next;	/* the number of the next one */
	uint32_t first; /* of those that count */
	uint32_t delivered;
	uint32_t reached; /* one beyond the highest number delivered */
	uint64_t arrived[STREAM_WINDOW / 64];
};

/* Counts afresh from the next packet. */
void stream_restart(struct stream *stream);
uint32_t stream_send(struct stream *stream);
/* A second copy counts for nothing, as does one that is STREAM_WINDOW packets late. */
void stream_deliver(struct stream *stream, uint32_t number);

static inline uint32_t stream_sent(const struct stream *stream)
{
	return stream->next - stream->first;
}

/* Every eighth frame is a silence descriptor, so that more than one RFCI is in use. */
struct voice_frame speech_write(struct stamp stamp, uint8_t payload[AMR_FRAME_MAX]);
/* False unless every bit is as speech_write() made it. */
bool speech_read(const struct voice_frame *frame, struct stamp *stamp);

/* An ICMP echo request in an IPv4 packet of that size, from 36 octets up. */
struct bytes ping_write(struct stamp stamp, const struct ip_address *from,
			const struct ip_address *to, size_t size, uint8_t packet[PING_MAX]);
/* NO_BYTES unless it is an echo request. */
struct bytes ping_answer(struct bytes request, uint8_t reply[PING_MAX]);

enum ping_verdict {
	PING_ANSWERED,
	PING_DAMAGED,
	PING_UNRELATED, /* other traffic for the handset */
};

enum ping_verdict ping_read_reply(struct bytes packet, size_t size, struct stamp *stamp);
