/*
 * XDP forwards plain packets and splits multiplexed voice. It passes a handover's copies, and any
 * multiplexed datagram with an exception in it, to TC. What neither forwards takes the slow path.
 */
#include "drivers/xdp/fan.bpf.h"
#include "drivers/xdp/tc.bpf.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

TABLE(shared_sockets, BPF_MAP_TYPE_SOCKMAP, uint64_t, LEG_MAX_LOCAL_ADDRESSES, 0);
TABLE(tc_programs, BPF_MAP_TYPE_PROG_ARRAY, uint32_t, 1, 0);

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
	count_forwarded(work->leg, work->packet.size);
	if (set->ports[port].interface == context->ingress_ifindex)
		return XDP_TX;
	return redirect_copies(port, 1);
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
	    !is_user_plane(work, size, context->ingress_ifindex))
		return XDP_PASS;
	if (is_multiplexed(work, set))
		return fan_out(context, work, set, size);
	if (!load_payload(context, work, FORWARD_HEAD_SIZE))
		return XDP_PASS;
	choose_datagram(work);

	enum verdict verdict = judge(work);

	if (verdict < DROP_REASON_COUNT) {
		count(verdict);
		return XDP_DROP;
	}
	if (verdict == VERDICT_SLOW_PATH || has_two_departures(work))
		return XDP_PASS;
	return send_on(context, work, set, size);
}

/* Runs on every frame that leaves through a fan. */
SEC("xdp.frags/devmap")
int hnbgw_fill(struct xdp_md *context)
{
	return fill_blank(context);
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
