#include "tests/unit/fpga/traffic.h"

#include <string.h>

#define PEERS 3 /* few, so that one datagram's entries often share their sender */
#define FIRST_PEER 0xc6120102
#define HOT_LEGS 4 /* hit so often that their counters are updated in clock after clock */
#define AMR_RTP_SIZE 47
#define PAYLOAD_LIMIT (FPGA_FRAME_MAX + 200)

/* SplitMix64. */
static uint64_t next(struct traffic *traffic)
{
	uint64_t value = traffic->state += 0x9e3779b97f4a7c15;

	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

uint32_t traffic_below(struct traffic *traffic, uint32_t limit)
{
	return (next(traffic) >> 32) * limit >> 32;
}

static bool one_in(struct traffic *traffic, uint32_t count)
{
	return traffic_below(traffic, count) == 0;
}

void traffic_fill(struct traffic *traffic, uint8_t *data, size_t size)
{
	for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
		uint64_t value = next(traffic);

		memcpy(data + at, &value, size - at < sizeof(value) ? size - at : sizeof(value));
	}
}

/* Tunnels are at the even places of the list, and calls at the odd ones. */
void traffic_init(struct traffic *traffic, const struct reference *reference, uint32_t next_hops,
		  uint64_t seed)
{
	uint32_t tunnels = reference->plan.tunnel_legs, legs = leg_count(&reference->plan);

	*traffic = (struct traffic){ .state = seed, .reference = reference };
	for (unsigned i = 0; i < TRAFFIC_LEGS; i += 2) {
		traffic->legs[i] = traffic_below(traffic, tunnels);
		traffic->legs[i + 1] = tunnels + traffic_below(traffic, legs - tunnels);
	}
	traffic->legs[0] = 0;
	traffic->legs[1] = tunnels;
	traffic->legs[2] = tunnels - 1;
	traffic->legs[3] = legs - 1;
	for (unsigned i = 0; i < TRAFFIC_HOPS; i++)
		traffic->hops[i] = 1 + traffic_below(traffic, next_hops - 1);
}

/* Some IPv6 addresses end like an IPv4 peer's. */
static struct ip_address any_peer(struct traffic *traffic)
{
	struct ip_address address = testbed_address(FIRST_PEER + traffic_below(traffic, PEERS));

	if (one_in(traffic, 30))
		address.octets[traffic_below(traffic, IP_V4_OFFSET)] ^= 0x20;
	return address;
}

static uint16_t any_port(struct traffic *traffic)
{
	return TESTBED_FIRST_PORT + 2 * traffic_below(traffic, traffic->reference->plan.port_pairs);
}

static struct leg_destination any_destination(struct traffic *traffic, bool is_tunnel)
{
	struct leg_destination to = { .address = any_peer(traffic) };

	to.teid = next(traffic);
	to.port = is_tunnel ? GTPU_PORT : (uint16_t)next(traffic);
	to.local_port = any_port(traffic);
	to.local_address = ip_is_v4(&to.address) ? traffic_below(traffic, TESTBED_ADDRESSES - 1)
						 : TESTBED_ADDRESSES - 1;
	if (!one_in(traffic, 50))
		to.next_hop = traffic->hops[traffic_below(traffic, TRAFFIC_HOPS)];
	return to;
}

static uint8_t any_flags(struct traffic *traffic)
{
	uint8_t flags = one_in(traffic, 8) ? 0 : LEG_ACCEPT_MUX;

	if (one_in(traffic, 2))
		flags |= next(traffic) & LEG_MAP_FLAGS;
	if (one_in(traffic, 4))
		flags |= next(traffic) & LEG_REPORT_FLAGS;
	return one_in(traffic, 40) ? flags | LEG_LEARN_SOURCE : flags;
}

struct leg traffic_leg(struct traffic *traffic, uint32_t index)
{
	uint32_t tunnels = traffic->reference->plan.tunnel_legs;
	bool is_tunnel = index < tunnels;
	struct leg leg = { .kind = is_tunnel ? LEG_GTPU : LEG_RTP };

	if (one_in(traffic, 25))
		return (struct leg){ .kind = LEG_UNUSED };
	leg.flags = any_flags(traffic);
	leg.dscp = traffic_below(traffic, 64);
	leg.local_address = traffic_below(traffic, TESTBED_ADDRESSES - 1);
	leg.teid = index | (uint32_t)next(traffic) * tunnels;
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (path == 0 ? !one_in(traffic, 20) : one_in(traffic, 2))
			leg.senders[path] = any_peer(traffic);
		if (path == 0 ? !one_in(traffic, 20) : one_in(traffic, 5))
			leg.to[path] = any_destination(traffic, is_tunnel);
	}
	if (one_in(traffic, 6))
		leg.senders[1] = ip_anyone();
	for (unsigned rfci = 0; rfci < LEG_RFCI_COUNT; rfci++)
		leg.rfci_map[rfci] = one_in(traffic, 10) ? LEG_RFCI_DROP
							 : traffic_below(traffic, LEG_RFCI_COUNT);
	return leg;
}

struct next_hop traffic_hop(struct traffic *traffic)
{
	struct next_hop hop = { .port = traffic_below(traffic, PORT_COUNT) };

	traffic_fill(traffic, hop.destination, MAC_SIZE);
	traffic_fill(traffic, hop.source, MAC_SIZE);
	hop.mtu = one_in(traffic, 20) ? traffic_below(traffic, 100) : 1500;
	if (one_in(traffic, 4))
		hop.mtu = 9000;
	if (one_in(traffic, 3))
		hop.vlan = traffic_below(traffic, VLAN_ID_MASK);
	return hop;
}

static uint32_t any_leg(struct traffic *traffic, bool is_tunnel)
{
	uint32_t among = one_in(traffic, 4) ? HOT_LEGS : TRAFFIC_LEGS;

	return traffic->legs[2 * traffic_below(traffic, among / 2) + !is_tunnel];
}

static struct ip_address sender_of(struct traffic *traffic, uint32_t leg)
{
	struct ip_address sender = traffic->reference->legs[leg].senders[one_in(traffic, 8)];

	if (!ip_is_v4(&sender) || one_in(traffic, 40))
		return testbed_address(one_in(traffic, 8) ? 0 : FIRST_PEER + one_in(traffic, 2));
	return sender;
}

/* Mostly short, as every length around the first two beats' ends matters. */
static size_t any_size(struct traffic *traffic, size_t least)
{
	uint32_t span = one_in(traffic, 30) ? 1500 : one_in(traffic, 3) ? 160 : 32;

	return least + traffic_below(traffic, one_in(traffic, 500) ? PAYLOAD_LIMIT : span);
}

static void put_rtp(struct traffic *traffic, uint8_t *at, size_t size)
{
	static const uint8_t pdu_types[] = { 0, 0, 0, 0, 1, 1, 2, IUUP_CONTROL };

	traffic_fill(traffic, at, size);
	if (size > 0 && !one_in(traffic, 30))
		at[0] = RTP_VERSION << 6;
	if (size > RTP_HEADER_SIZE)
		at[RTP_HEADER_SIZE] =
			pdu_types[next(traffic) % 8] << 4 | (at[RTP_HEADER_SIZE] & 0xf);
}

static uint8_t address_of_call(const struct leg_plan *plan, uint32_t leg)
{
	return (leg - plan->tunnel_legs) / plan->port_pairs % (TESTBED_ADDRESSES - 1);
}

static void make_voice(struct traffic *traffic, struct udp_flow *flow, uint8_t *payload)
{
	const struct leg_plan *plan = &traffic->reference->plan;
	uint32_t leg = any_leg(traffic, false);

	flow->source = sender_of(traffic, leg);
	flow->destination = plan->addresses[address_of_call(plan, leg)];
	flow->destination_port = leg_port(plan, leg) + one_in(traffic, 10);
	flow->payload_size = one_in(traffic, 2) ? AMR_RTP_SIZE : any_size(traffic, 0);
	put_rtp(traffic, payload, flow->payload_size);
}

static void put_extensions(struct traffic *traffic, uint8_t *message, size_t size)
{
	for (size_t end = GTPU_LONG_HEADER_SIZE; end <= size;) {
		if (one_in(traffic, 2)) {
			message[end - 1] = 0;
			return;
		}
		message[end] = one_in(traffic, 2) ? 1 : traffic_below(traffic, 4);
		end += message[end] ? 4 * message[end] : size;
	}
}

static void make_data(struct traffic *traffic, struct udp_flow *flow, uint8_t *payload)
{
	uint32_t index = any_leg(traffic, true);
	const struct leg *leg = &traffic->reference->legs[index];

	flow->source = sender_of(traffic, index);
	flow->destination = traffic->reference->plan.addresses[leg->local_address];
	flow->destination_port = GTPU_PORT;
	flow->payload_size = any_size(traffic, one_in(traffic, 30) ? 0 : GTPU_HEADER_SIZE);
	traffic_fill(traffic, payload, flow->payload_size);
	testbed_put_gtpu(payload, leg->teid, flow->payload_size);
	if (one_in(traffic, 2))
		payload[0] |= next(traffic) & 0xf;
	if (one_in(traffic, 20))
		payload[1] = one_in(traffic, 2) ? GTPU_END_MARKER : next(traffic);
	put_extensions(traffic, payload, flow->payload_size);
}

static void make_multiplex(struct traffic *traffic, struct udp_flow *flow, uint8_t *payload)
{
	const struct leg_plan *plan = &traffic->reference->plan;
	uint32_t leg = any_leg(traffic, false);
	uint8_t address = address_of_call(plan, leg);
	uint32_t most = one_in(traffic, 200) ? 240 : one_in(traffic, 10) ? 28 : 4;
	uint32_t longest = most > 28 ? 4 : one_in(traffic, 4) ? 244 : 40;
	size_t size = 0;

	flow->source = sender_of(traffic, leg);
	flow->destination = plan->addresses[address];
	flow->destination_port = TESTBED_MUX_PORT;
	for (uint32_t left = 1 + traffic_below(traffic, most); left && size < PAYLOAD_LIMIT;
	     left--) {
		size_t rtp_size = RTP_HEADER_SIZE + traffic_below(traffic, longest);

		size += testbed_put_mux(payload + size, leg_port(plan, leg), rtp_size);
		if (one_in(traffic, 100))
			traffic_fill(traffic, payload + size - MUX_HEADER_SIZE, MUX_HEADER_SIZE);
		put_rtp(traffic, payload + size, rtp_size);
		size += rtp_size;
		do
			leg = any_leg(traffic, false);
		while (address_of_call(plan, leg) != address && !one_in(traffic, 20));
	}
	flow->payload_size = one_in(traffic, 15) ? traffic_below(traffic, size) : size;
}

static void flip_a_bit(struct traffic *traffic, uint8_t *data, size_t size)
{
	data[traffic_below(traffic, size)] ^= 1 << traffic_below(traffic, 8);
}

/* Some faults are hidden from the checksums, so that they reach the later checks. */
static size_t spoil(struct traffic *traffic, uint8_t *frame, size_t size, size_t payload_size)
{
	uint8_t *udp = frame + size - payload_size - UDP_HEADER_SIZE;
	struct ipv4_header ip;
	size_t trailer = any_size(traffic, 1) % 300;

	switch (traffic_below(traffic, 60)) {
	case 0:
		flip_a_bit(traffic, frame, size);
		return size;
	case 1:
		return 1 + traffic_below(traffic, size);
	case 2:
	case 3:
		traffic_fill(traffic, frame + size, trailer);
		return size + trailer;
	case 4:
	case 5:
	case 6:
		flip_a_bit(traffic, udp - sizeof(ip), sizeof(ip) + UDP_HEADER_SIZE + 8);
		memcpy(&ip, udp - sizeof(ip), sizeof(ip));
		ip.checksum = 0;
		ip.checksum = ~ipv4_header_sum(&ip);
		memcpy(udp - sizeof(ip), &ip, sizeof(ip));
		/* fall through */
	case 7:
	case 8:
		memset(udp + offsetof(struct udp_header, checksum), 0, sizeof(uint16_t));
		return size;
	default:
		return size;
	}
}

size_t traffic_frame(struct traffic *traffic, uint8_t frame[TESTBED_FRAME_ROOM])
{
	static uint8_t payload[TESTBED_FRAME_ROOM];
	struct next_hop link = traffic_hop(traffic);
	struct frame_recipe recipe = { .id = next(traffic) };
	uint32_t kind = traffic_below(traffic, 10);

	recipe.flow.source_port = next(traffic);
	if (kind == 0)
		make_multiplex(traffic, &recipe.flow, payload);
	else if (kind < 5)
		make_voice(traffic, &recipe.flow, payload);
	else
		make_data(traffic, &recipe.flow, payload);
	return spoil(traffic, frame, testbed_build_frame(frame, recipe, &link, payload),
		     recipe.flow.payload_size);
}
