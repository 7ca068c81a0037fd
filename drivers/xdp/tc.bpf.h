/* Forwarding in TC, which can send any number of copies anywhere, at the price of a buffer each. */
#pragma once

#include <linux/pkt_cls.h>

#include "drivers/xdp/common.bpf.h"

/* Turns the buffer into the frame for work->packet, and sends a copy of that. */
__noinline int send_copy(struct __sk_buff *skb, struct workspace *work, uint32_t headers_size,
			 uint32_t interface, uint32_t flags)
{
	static const uint8_t zeros[ETHERNET_FRAME_MIN];

	if (!work)
		return false;

	uint32_t size = headers_size + work->packet.size;
	uint32_t padded = size < ETHERNET_FRAME_MIN ? ETHERNET_FRAME_MIN : size;
	uint64_t before = size_at_most(headers_size, FRAME_HEADERS_MAX);

	if ((skb->len != padded && bpf_skb_change_tail(skb, padded, 0)) ||
	    (size < padded && bpf_skb_store_bytes(skb, 0, zeros, sizeof(zeros), 0)) ||
	    bpf_skb_store_bytes(skb, 0, headers_start(work, before), before, 0))
		return false;
	/* An entry is short but may lie anywhere; a datagram may be long but starts at 0. */
	if (work->packet.offset
		    ? bpf_skb_store_bytes(skb, before, payload_at(work, work->packet.offset),
					  size_at_most(work->packet.size, UINT8_MAX), 0)
		    : bpf_skb_store_bytes(skb, before, payload_at(work, 0),
					  size_at_most(work->packet.size, PAYLOAD_MAX), 0))
		return false;
	return bpf_clone_redirect(skb, interface, flags) == 0;
}

__noinline int send_departure(struct __sk_buff *skb, struct workspace *work, uint32_t index,
			      uint32_t payload_sum)
{
	const struct xdp_settings *set = look_up(&settings, 0);
	uint32_t path = at_most(index, LEG_PATHS - 1);

	if (!set || !work || !work->departures[path].wanted)
		return 0;

	uint32_t interface = set->ports[at_most(work->hops[path].port, PORT_COUNT - 1)].interface;

	if (!send_copy(skb, work, prepare(work, set, path, payload_sum), interface, 0))
		count(DROP_SEND_FAILED);
	departure_flip(&work->departures[path], flipped_word(work, &work->departures[path]));
	return 0;
}

DATAPLANE_INLINE void send_departures(struct __sk_buff *skb, struct workspace *work,
				      uint32_t payload_sum)
{
	count_forwarded(work->leg, work->packet.size);
	send_departure(skb, work, 0, payload_sum);
	send_departure(skb, work, 1, payload_sum);
}

/* The entry arrives again as the plain packet that it stands for, and takes the slow path. */
DATAPLANE_INLINE void send_up(struct __sk_buff *skb, struct workspace *work,
			      const struct mux_entry *entry, uint32_t payload_sum)
{
	work->recipe.flow = work->frame.flow;
	work->recipe.flow.source_port = entry->source_port;
	work->recipe.flow.destination_port = entry->port;
	work->recipe.flow.payload_size = entry->size;
	work->recipe.dscp = 0;
	work->recipe.payload_sum = payload_sum;
	__builtin_memcpy(&work->hops[0], work->headers, 2 * MAC_SIZE);
	work->hops[0].vlan = work->vlan;
	if (!send_copy(skb, work, build_headers(work, 0, (void *)work->buffer), skb->ifindex,
		       BPF_F_INGRESS))
		count(DROP_SEND_FAILED);
}

/* Handles the entry after work->packet. False if there is no more to do. */
__noinline int split_entry(struct __sk_buff *skb, struct workspace *work)
{
	if (!work)
		return false;

	struct mux_entry entry;

	if (!choose_next_entry(work, &entry)) {
		count(DROP_MALFORMED_MUX);
		return false;
	}

	enum verdict verdict = judge(work);

	if (verdict < DROP_REASON_COUNT)
		count(verdict);
	else if (verdict == VERDICT_FORWARD)
		send_departures(skb, work, sum_payload(work, work->packet.offset, entry.size));
	else
		send_up(skb, work, &entry, sum_payload(work, work->packet.offset, entry.size));
	return !is_last_entry(work);
}

struct split {
	struct __sk_buff *skb;
	struct workspace *work;
};

static long split_step(uint32_t index __attribute__((unused)), struct split *split)
{
	return !split_entry(split->skb, split->work);
}

DATAPLANE_INLINE int split_datagram(struct __sk_buff *skb, struct workspace *work)
{
	struct split split = { skb, work };

	if (!payload_is_undamaged(work))
		return TC_ACT_UNSPEC;
	if (skb->vlan_present)
		bpf_skb_vlan_pop(skb);
	work->packet.offset = work->packet.size = 0;
	bpf_loop(PAYLOAD_MAX / (MUX_HEADER_SIZE + RTP_HEADER_SIZE) + 1, split_step, &split, 0);
	return TC_ACT_SHOT;
}

DATAPLANE_INLINE int relay_datagram(struct __sk_buff *skb, struct workspace *work)
{
	choose_datagram(work);

	enum verdict verdict = judge(work);

	if (verdict == VERDICT_SLOW_PATH)
		return TC_ACT_UNSPEC;
	if (verdict != VERDICT_FORWARD) {
		count(verdict);
		return TC_ACT_SHOT;
	}
	if (skb->vlan_present)
		bpf_skb_vlan_pop(skb);
	send_departures(skb, work,
			work->frame.checksum ? frame_claimed_payload_sum(&work->frame)
					     : sum_payload(work, 0, work->packet.size));
	return TC_ACT_SHOT;
}
