/*
 * Cuts a network interface from the kernel's stack and puts the card in between:
 *
 *   wire -- interface -- wire TAP == card == host TAP -- interface -- stack
 *
 * The kernel removes a device from the map when it goes, and the TAP devices go with the process.
 * So however that ends, the interface is whole again.
 */
#include <linux/bpf.h>
#include <linux/pkt_cls.h>
#include <stdint.h>

#include <bpf/bpf_helpers.h>

#include "sim/card/splice.h"

#define HAS_CROSSED_CARD 0x48474344

char LICENSE[] SEC("license") = "Dual BSD/GPL";

struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, SPLICE_DEVICES);
	__type(key, uint32_t);
	__type(value, uint32_t);
} devices SEC(".maps");

static __always_inline int send_to(uint32_t device, uint64_t flags)
{
	const uint32_t *index = bpf_map_lookup_elem(&devices, &device);

	return index ? bpf_redirect(*index, flags) : TC_ACT_UNSPEC;
}

static __always_inline int divert(struct __sk_buff *skb, uint32_t tap)
{
	if (skb->mark != HAS_CROSSED_CARD)
		return send_to(tap, 0);
	skb->mark = 0;
	return TC_ACT_UNSPEC;
}

SEC("tc")
int wire_to_card(struct __sk_buff *skb)
{
	return divert(skb, SPLICE_WIRE_TAP);
}

SEC("tc")
int host_to_card(struct __sk_buff *skb)
{
	return divert(skb, SPLICE_HOST_TAP);
}

SEC("tc")
int card_to_wire(struct __sk_buff *skb)
{
	skb->mark = HAS_CROSSED_CARD;
	return send_to(SPLICE_INTERFACE, 0);
}

SEC("tc")
int card_to_host(struct __sk_buff *skb)
{
	skb->mark = HAS_CROSSED_CARD;
	return send_to(SPLICE_INTERFACE, BPF_F_INGRESS);
}
