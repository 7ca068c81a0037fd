/*
 * Splitting multiplexed voice without leaving XDP, whose only way to make several frames of one is
 * to broadcast it to the entries of a device map.
 *
 * The frames are made in an outbox. The datagram then becomes a blank that names them, and goes to
 * a fan: a device map with an entry for each frame, all for the same port. As each copy leaves, on
 * this CPU and before its poll ends, fill_blank() turns it into the next of those frames.
 */
#pragma once

#include "drivers/xdp/common.bpf.h"

/* The kernel sends a port's queue when it has 16 frames, so this many are never all in use. */
#define OUTBOX_PLACES (4 * FAN_MAX_COPIES)
#define SPARE_HEADROOM 160 /* of XDP's 256 octets */
#define TYPE_BLANK 0x88b5  /* IEEE 802's local experimental EtherType; it never leaves */

struct outbox_frame {
	uint8_t headers_size;
	uint8_t payload_size;
	/* In the first frame of a datagram. */
	uint8_t frames;
	uint8_t frames_sent;
	/* Headers end at HEADROOM. The verifier adds the two worst cases, hence the slack. */
	_Alignas(8) uint8_t buffer[2 * HEADROOM + UINT8_MAX + 1];
};

struct __attribute__((may_alias)) blank {
	uint16_t port;
	uint16_t first_place;
	uint16_t unused[4];
	uint16_t type;
};

TABLE(outbox, BPF_MAP_TYPE_PERCPU_ARRAY, struct outbox_frame, PORT_COUNT *OUTBOX_PLACES, 0);

struct fan {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, 1);
	__uint(key_size, sizeof(uint32_t));
	__uint(value_size, sizeof(struct bpf_devmap_val));
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
	__uint(max_entries, PORT_COUNT *FANS_PER_PORT);
	__type(key, uint32_t);
	__array(values, struct fan);
} fans SEC(".maps");

/* Plain frames must leave this way too: the kernel runs one program on a port's whole queue. */
DATAPLANE_INLINE int redirect_copies(uint32_t port, uint32_t copies)
{
	void *fan = look_up(&fans, port * FANS_PER_PORT + fan_for(copies));

	return fan ? bpf_redirect_map(fan, 0, copies > 1 ? BPF_F_BROADCAST : XDP_DROP) : XDP_DROP;
}

DATAPLANE_INLINE struct outbox_frame *outbox_at(uint32_t port, uint32_t place)
{
	return look_up(&outbox, port * OUTBOX_PLACES + place % OUTBOX_PLACES);
}

DATAPLANE_INLINE struct outbox_frame *outbox_of(const struct workspace *work, uint32_t number)
{
	return outbox_at(work->fan.port,
			 work->fan.next_place[work->fan.port % PORT_COUNT] + number);
}

/* Eight octets at a time. x86-64 and arm64 load them from any address. */
DATAPLANE_INLINE uint64_t copy_and_sum(struct outbox_frame *frame, const uint8_t *entry,
				       uint8_t size)
{
	typedef uint64_t __attribute__((may_alias)) word;
	word *to = (void *)(frame->buffer + HEADROOM);
	const word *from = (const void *)entry;
	uint64_t last = at_most(size / sizeof(word), UINT8_MAX / sizeof(word));
	uint64_t rest = from[last] & ~network64(UINT64_MAX >> 8 * (size % sizeof(word)));
	uint64_t sum = (rest >> 32) + (uint32_t)rest;

	to[last] = rest;
	for (uint64_t i = 0; i < last; i++) {
		uint64_t value = to[i] = from[i];

		sum += (value >> 32) + (uint32_t)value;
	}
	return sum;
}

/* Makes the frame for the next entry, and counts nothing yet. False if it is any exception. */
__noinline int make_frame(struct workspace *work)
{
	const struct xdp_settings *set = look_up(&settings, 0);
	struct mux_entry entry;

	if (!set || !work || !choose_next_entry(work, &entry) || judge(work) != VERDICT_FORWARD ||
	    has_two_departures(work))
		return false;

	uint32_t path = at_most(work->departures[1].wanted, 1);

	if (work->fan.frames > 0 && work->hops[path].port != work->fan.port)
		return false;
	work->fan.port = work->hops[path].port;

	struct outbox_frame *frame = outbox_of(work, work->fan.frames);

	if (!frame)
		return false;

	uint64_t sum = copy_and_sum(frame, payload_at(work, work->packet.offset), entry.size);

	if (work->departures[path].flip)
		sum += departure_flip_and_sum(&work->departures[path],
					      frame->buffer + HEADROOM + RTP_HEADER_SIZE);
	write_recipe(work, set, path, sum);
	work->fan.counts[work->fan.frames % FAN_MAX_COPIES] =
		(struct leg_count){ work->leg, entry.size };
	frame->payload_size = entry.size;
	frame->headers_size = build_headers(work, path, (void *)frame->buffer);
	work->fan.frames++;
	return true;
}

__noinline int count_frames(const struct workspace *work)
{
	for (uint32_t i = 0; work && i < FAN_MAX_COPIES && i < work->fan.frames; i++)
		count_forwarded(work->fan.counts[i].leg, work->fan.counts[i].size);
	return 0;
}

/*
 * The kernel copies the blank and its headroom for each frame, so both are made small. Nothing
 * depends on that: a card may give less headroom, and fill_blank() sets the size.
 */
DATAPLANE_INLINE void make_blank(struct xdp_md *context, const struct workspace *work, int shrink)
{
	struct blank blank = {
		.port = work->fan.port,
		.first_place = work->fan.next_place[work->fan.port % PORT_COUNT] % OUTBOX_PLACES,
		.type = network16(TYPE_BLANK),
	};

	if (bpf_xdp_adjust_head(context, -SPARE_HEADROOM) == 0)
		shrink += SPARE_HEADROOM;
	if (shrink > 0)
		bpf_xdp_adjust_tail(context, -shrink);
	bpf_xdp_store_bytes(context, 0, &blank, sizeof(blank));
}

DATAPLANE_INLINE int fan_out(struct xdp_md *context, struct workspace *work,
			     const struct xdp_settings *set, uint32_t frame_size)
{
	if (!load_payload(context, work, PAYLOAD_MAX) || !payload_is_undamaged(work))
		return XDP_PASS;
	work->packet.offset = work->packet.size = work->fan.frames = 0;
	for (unsigned i = 0; !is_last_entry(work); i++) {
		if (i == FAN_MAX_COPIES || !make_frame(work))
			return XDP_PASS;
	}

	uint32_t port = at_most(work->fan.port, PORT_COUNT - 1);
	struct outbox_frame *first = outbox_of(work, 0);

	if (!first || !set->ports[port].takes_xdp_frames)
		return XDP_PASS;
	make_blank(context, work, frame_size - first->headers_size - first->payload_size);
	count_frames(work);
	first->frames = work->fan.frames;
	first->frames_sent = 0;
	work->fan.next_place[port] += work->fan.frames;
	return redirect_copies(port, work->fan.frames);
}

DATAPLANE_INLINE int fill_blank(struct xdp_md *context)
{
	const struct blank *blank = (void *)(long)context->data;

	if ((void *)(blank + 1) > (void *)(long)context->data_end ||
	    blank->type != network16(TYPE_BLANK))
		return XDP_PASS;

	struct outbox_frame *first = outbox_at(blank->port, blank->first_place);

	/* A fan may make one copy too many. */
	if (!first || first->frames_sent == first->frames)
		return XDP_DROP;

	struct outbox_frame *frame =
		outbox_at(blank->port, blank->first_place + first->frames_sent++);

	if (!frame)
		return XDP_DROP;

	uint32_t size = frame->headers_size + frame->payload_size;
	int growth = size - (context->data_end - context->data);

	/* The last copy is the buffer that arrived, which may have room only in front. */
	if ((growth && bpf_xdp_adjust_tail(context, growth) &&
	     bpf_xdp_adjust_head(context, -growth)) ||
	    bpf_xdp_store_bytes(context, 0,
				frame->buffer + at_most(HEADROOM - frame->headers_size, HEADROOM),
				size_at_most(size, FRAME_HEADERS_MAX + UINT8_MAX))) {
		count(DROP_SEND_FAILED);
		return XDP_DROP;
	}
	return XDP_PASS;
}
