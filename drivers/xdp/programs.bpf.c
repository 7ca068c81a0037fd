/*
 * XDP forwards what goes one in, one out. It cannot make two packets of one, so it passes
 * multiplexed voice and a handover's copies to TC. What neither forwards goes up to the slow path.
 */
#include <linux/pkt_cls.h>

#include "drivers/xdp/common.bpf.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

TABLE(shared_sockets, BPF_MAP_TYPE_SOCKMAP, uint64_t, LEG_MAX_LOCAL_ADDRESSES, 0);
TABLE(tc_programs, BPF_MAP_TYPE_PROG_ARRAY, uint32_t, 1, 0);

DATAPLANE_INLINE bool is_multiplexed(const struct workspace *work, const struct xdp_settings *set)
{
	return work->frame.flow.destination_port == set->plan.mux_port;
}

DATAPLANE_INLINE bool load_payload(struct xdp_md *context, struct workspace *work, uint32_t limit)
{
	return bpf_xdp_load_bytes(context, work->frame.payload_offset, payload_at(work, 0),
				  size_at_most(work->frame.flow.payload_size, limit)) == 0;
}

/* Only the start of the payload can have changed. */
DATAPLANE_INLINE bool rewrite(struct xdp_md *context, struct workspace *work, uint32_t frame_size,
			      uint32_t headers_size)
{
	uint64_t before = at_most(headers_size, FRAME_HEADERS_MAX);
	int growth = headers_size - work->frame.payload_offset;
	int padding = frame_size - work->frame.payload_offset - work->packet.size;

	return (!growth || bpf_xdp_adjust_head(context, -growth) == 0) &&
	       (!padding || bpf_xdp_adjust_tail(context, -padding) == 0) &&
	       bpf_xdp_store_bytes(context, 0, headers_start(work, before),
				   before + size_at_most(work->packet.size, FORWARD_HEAD_SIZE)) ==
		       0;
}

DATAPLANE_INLINE int send_on(struct xdp_md *context, struct workspace *work,
			     const struct xdp_settings *set, uint32_t frame_size)
{
	uint32_t path = at_most(work->departures[1].wanted, 1);
	uint32_t port = at_most(work->hops[path].port, PORT_COUNT - 1);
	uint64_t sum = frame_claimed_payload_sum(&work->frame);

	if (!set->ports[port].takes_xdp_frames)
		return XDP_PASS;
	if (!work->frame.checksum || frame_checksum_is_unfinished(&work->frame)) {
		if (!load_payload(context, work, PAYLOAD_MAX))
			return XDP_PASS;
		sum = sum_payload(work, 0, work->packet.size);
	}
	if (!rewrite(context, work, frame_size, prepare(work, set, path, sum))) {
		count(DROP_SEND_FAILED);
		return XDP_DROP;
	}
	count_forwarded(work);
	if (set->ports[port].interface == context->ingress_ifindex)
		return XDP_TX;
	return bpf_redirect(set->ports[port].interface, 0);
}

SEC("xdp.frags")
int hnbgw_xdp(struct xdp_md *context)
{
	const struct xdp_settings *set = look_up(&settings, 0);
	struct workspace *work = look_up(&workspaces, 0);
	uint32_t size = context->data_end - context->data;

	/* A frame in several buffers is longer than size, and so goes to TC. */
	if (!set || !work ||
	    bpf_xdp_load_bytes(context, 0, work->headers, size_at_most(size, FRAME_HEADERS_MAX)) ||
	    !is_user_plane(work, size, context->ingress_ifindex) || is_multiplexed(work, set) ||
	    !load_payload(context, work, FORWARD_HEAD_SIZE))
		return XDP_PASS;
	choose_datagram(work);

	enum verdict verdict = judge(work);

	if (verdict < DROP_REASON_COUNT) {
		count(verdict);
		return XDP_DROP;
	}
	if (verdict == VERDICT_SLOW_PATH ||
	    (work->departures[0].wanted & work->departures[1].wanted))
		return XDP_PASS;
	return send_on(context, work, set, size);
}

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
	count_forwarded(work);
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
	if (!send_copy(skb, work, build_headers(work, 0), skb->ifindex, BPF_F_INGRESS))
		count(DROP_SEND_FAILED);
}

/* Handles the entry after work->packet. False if there is no more to do. */
__noinline int split_entry(struct __sk_buff *skb, struct workspace *work)
{
	if (!work)
		return false;

	uint32_t offset = work->packet.offset + work->packet.size;
	struct mux_entry entry;

	if (offset == work->frame.flow.payload_size)
		return false;
	if (!mux_read_entry(payload_at(work, offset), work->frame.flow.payload_size - offset,
			    &entry)) {
		count(DROP_MALFORMED_MUX);
		return false;
	}
	work->packet.offset = offset + MUX_HEADER_SIZE;
	work->packet.size = entry.size;
	work->packet.port = entry.port;

	enum verdict verdict = judge(work);

	if (verdict < DROP_REASON_COUNT)
		count(verdict);
	else if (verdict == VERDICT_FORWARD)
		send_departures(skb, work, sum_payload(work, work->packet.offset, entry.size));
	else
		send_up(skb, work, &entry, sum_payload(work, work->packet.offset, entry.size));
	return true;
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
	uint32_t sum = sum_payload(work, 0, work->frame.flow.payload_size);
	struct split split = { skb, work };

	/* Each entry gets a new checksum, which must not hide damage. The kernel drops it. */
	if (work->frame.checksum && checksum_fold(checksum_of_headers(&work->frame.flow) +
						  work->frame.checksum + sum) != 0xffff)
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

/*
 * It judges afresh whatever XDP passed, so nothing needs to travel between the two. A buffer whose
 * copies have left is shot, because a TC link takes TC_ACT_STOLEN to mean "carry on".
 */
SEC("tc")
int hnbgw_tc(struct __sk_buff *skb)
{
	const struct xdp_settings *set = look_up(&settings, 0);
	struct workspace *work = look_up(&workspaces, 0);

	if (!set || !work || skb->gso_size ||
	    bpf_skb_load_bytes(skb, 0, work->headers, size_at_most(skb->len, FRAME_HEADERS_MAX)) ||
	    !is_user_plane(work, skb->len, skb->ifindex))
		return TC_ACT_UNSPEC;
	/* The kernel would go on to finish the checksum, and so spoil it, in every copy. */
	if (frame_checksum_is_unfinished(&work->frame) ||
	    bpf_skb_load_bytes(skb, work->frame.payload_offset, payload_at(work, 0),
			       size_at_most(work->frame.flow.payload_size, PAYLOAD_MAX)))
		return TC_ACT_UNSPEC;
	work->vlan = skb->vlan_present ? skb->vlan_tci & VLAN_ID_MASK : 0;
	return is_multiplexed(work, set) ? split_datagram(skb, work) : relay_datagram(skb, work);
}

/*
 * Before Linux 6.6 a TC program outlives its process. The kernel empties tc_programs when the
 * process ends, so all that can stay behind is this, doing nothing.
 */
SEC("tc")
int hnbgw_tc_entry(struct __sk_buff *skb)
{
	bpf_tail_call(skb, &tc_programs, 0);
	return TC_ACT_UNSPEC;
}

/* Gives the slow path every RTP and RTCP port in use through one socket an address. */
SEC("sk_lookup")
int hnbgw_steer(struct bpf_sk_lookup *context)
{
	const struct xdp_settings *set = look_up(&settings, 0);
	struct ip_address local = { .words = { 0, 0, IP_V4_MARK, context->local_ip4 } };

	if (!set || context->protocol != IP_PROTOCOL_UDP ||
	    !leg_port_in_plan(&set->plan, context->local_port))
		return SK_PASS;
	/* The kernel gives 0 for the address of the other family. */
	if (!local.words[3]) {
#pragma unroll
		for (unsigned i = 0; i < 4; i++)
			local.words[i] = *(volatile uint32_t *)&context->local_ip6[i];
	}

	uint32_t address = find_address(&set->plan, &local);
	const struct leg_slot *slot =
		look_up(&legs, leg_of_port(&set->plan, address, context->local_port));

	if (address == LEG_MAX_LOCAL_ADDRESSES || !slot || slot->leg.kind != LEG_RTP)
		return SK_PASS;

	struct bpf_sock *socket = look_up(&shared_sockets, address);

	if (socket) {
		bpf_sk_assign(context, socket, 0);
		bpf_sk_release(socket);
	}
	return SK_PASS;
}
