/*
 * Runs first on every frame of a bypassed interface. It hands SCTP to an AF_XDP socket, or marks
 * what is DPDK's. All else goes on to the xdp back end's program, if there is one, or the kernel.
 */
#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

#include "drivers/bypass/front_tables.h"
#include "drivers/bypass/protocols.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

#define TABLE(name, map_type, value_type, entries) \
	struct {                                   \
		__uint(type, map_type);            \
		__uint(max_entries, entries);      \
		__type(key, uint32_t);             \
		__type(value, value_type);         \
	} name SEC(".maps")

TABLE(front_settings, BPF_MAP_TYPE_ARRAY, struct front_settings, 1);
TABLE(front_sockets, BPF_MAP_TYPE_XSKMAP, uint32_t, (PORT_COUNT * FRONT_MAX_QUEUES));
TABLE(front_next, BPF_MAP_TYPE_PROG_ARRAY, uint32_t, 1);

struct outline {
	struct ip_address destination;
	uint32_t payload_offset;
	uint8_t protocol;
	bool is_fragment;
};

DATAPLANE_INLINE bool read_ipv4(struct xdp_md *context, uint32_t offset, struct outline *packet)
{
	struct ipv4_header ip;

	if (bpf_xdp_load_bytes(context, offset, &ip, sizeof(ip)))
		return false;
	packet->destination = ip_from_v4(&ip.destination);
	packet->payload_offset = offset + 4 * (ip.version_and_size & 0xf);
	packet->protocol = ip.protocol;
	packet->is_fragment = ip.fragment & network16(IPV4_FRAGMENT_MASK);
	return true;
}

DATAPLANE_INLINE bool read_ipv6(struct xdp_md *context, uint32_t offset, struct outline *packet)
{
	struct ipv6_header ip;
	uint8_t header[2];

	if (bpf_xdp_load_bytes(context, offset, &ip, sizeof(ip)))
		return false;
	packet->destination = ip.destination;
	packet->payload_offset = offset + sizeof(ip);
	packet->protocol = ip.protocol;
	for (unsigned i = 0; i < IPV6_EXTENSIONS_MAX && ipv6_is_extension(packet->protocol); i++) {
		if (bpf_xdp_load_bytes(context, packet->payload_offset, header, sizeof(header)))
			return false;
		packet->is_fragment = packet->protocol == IPV6_FRAGMENT;
		packet->protocol = header[0];
		if (packet->is_fragment)
			break;
		packet->payload_offset += IPV6_EXTENSION_UNIT * (1 + header[1]);
	}
	return true;
}

/* A packet for the other port's address is for the kernel's filters to judge. */
DATAPLANE_INLINE bool is_at_home(const struct front_settings *set, const struct outline *packet,
				 uint32_t interface)
{
	for (uint32_t i = 0; i < LEG_MAX_LOCAL_ADDRESSES && i < set->plan.address_count; i++) {
		if (ip_equal(&packet->destination, &set->plan.addresses[i]))
			return set->address_interfaces[i] == interface;
	}
	return false;
}

DATAPLANE_INLINE bool is_for_dpdk(struct xdp_md *context, const struct front_settings *set,
				  const struct outline *packet)
{
	uint8_t start[4] = { 0 };

	if (packet->protocol == IP_PROTOCOL_SCTP)
		return set->sctp_to_dpdk;
	if (!packet->is_fragment)
		bpf_xdp_load_bytes(context, packet->payload_offset, start, sizeof(start));
	if (packet->protocol == IP_PROTOCOL_ICMP)
		return packet->is_fragment || start[0] == ICMP_ECHO_REQUEST;
	if (packet->protocol == IP_PROTOCOL_ICMPV6)
		return packet->is_fragment || start[0] == ICMPV6_ECHO_REQUEST;
	return packet->protocol == IP_PROTOCOL_UDP && set->user_plane_to_dpdk &&
	       (packet->is_fragment || plan_has_port(&set->plan, octets_get16(start + 2)));
}

/* The kernel joins fragments and takes long frames, and the raw socket gets the packet. */
DATAPLANE_INLINE int hand_to_socket(struct xdp_md *context, const struct front_settings *set,
				    const struct outline *packet)
{
	uint32_t port = context->ingress_ifindex != set->interfaces[PORT_ACCESS];
	uint32_t queue = context->rx_queue_index;

	if (packet->is_fragment || queue >= FRONT_MAX_QUEUES ||
	    bpf_xdp_get_buff_len(context) > FRONT_FRAME_MAX)
		return XDP_PASS;
	return bpf_redirect_map(&front_sockets, port * FRONT_MAX_QUEUES + queue, XDP_PASS);
}

DATAPLANE_INLINE int pass_on(struct xdp_md *context)
{
	bpf_tail_call(context, &front_next, 0);
	return XDP_PASS;
}

SEC("xdp.frags")
int hnbgw_front(struct xdp_md *context)
{
	const struct front_settings *set = bpf_map_lookup_elem(&front_settings, &(uint32_t){ 0 });
	uint8_t header[ETHERNET_HEADER_SIZE + VLAN_TAG_SIZE];
	struct outline packet = { 0 };

	if (!set || bpf_xdp_load_bytes(context, 0, header, sizeof(header)))
		return XDP_PASS;

	bool tagged = octets_get16(header + 2 * MAC_SIZE) == TYPE_VLAN;
	uint32_t offset = tagged ? sizeof(header) : ETHERNET_HEADER_SIZE;
	uint16_t type = tagged ? octets_get16(header + sizeof(header) - 2)
			       : octets_get16(header + 2 * MAC_SIZE);
	bool is_ip = type == TYPE_IPV4 ? read_ipv4(context, offset, &packet)
				       : type == TYPE_IPV6 && read_ipv6(context, offset, &packet);

	if (!is_ip || (set->sctp_to_sockets && packet.protocol != IP_PROTOCOL_SCTP) ||
	    !is_at_home(set, &packet, context->ingress_ifindex))
		return pass_on(context);
	if (set->sctp_to_sockets)
		return hand_to_socket(context, set, &packet);
	if (!is_for_dpdk(context, set, &packet))
		return pass_on(context);
	header[0] ^= FRONT_MAC_MARK;
	bpf_xdp_store_bytes(context, 0, header, 1);
	if (type == TYPE_IPV4 && packet.is_fragment)
		bpf_xdp_store_bytes(context, offset - 2,
				    &(uint16_t){ network16(TYPE_IPV4_FRAGMENT) }, 2);
	return XDP_PASS;
}
