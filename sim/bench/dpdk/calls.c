#include "sim/bench/dpdk/calls.h"

#include <rte_ip.h>

#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/neighbours.h"

#define ADDRESSES_PER_SIDE 4
#define FIRST_PORT 4000
#define PORT_PAIRS 30000
#define CALLS_PER_CELL 4
#define PEER_PORTS 1000
#define PAYLOAD_OFFSET 42
#define PAYLOAD_SIZE (CALL_FRAME_SIZE - PAYLOAD_OFFSET)
#define DSCP_VOICE 46

/* The end of a call on one side. */
struct end {
	uint8_t local_address;
	uint16_t local_port;
	struct ip_address peer;
	uint16_t peer_port;
};

static struct ip_address address_of(uint32_t number)
{
	return ip_from_v4(&(uint32_t){ rte_cpu_to_be_32(number) });
}

static struct ip_address router_of(enum port_side side)
{
	return address_of(RTE_IPV4(198, 18, 1 + side, 254));
}

static struct next_hop hop_between(const uint8_t *destination, const uint8_t *source)
{
	struct next_hop hop = { 0 };

	memcpy(hop.destination, destination, MAC_SIZE);
	memcpy(hop.source, source, MAC_SIZE);
	return hop;
}

static const uint8_t router_macs[PORT_COUNT][MAC_SIZE] = { { 2, 0, 0, 0, 1, 254 },
							   { 2, 0, 0, 0, 2, 254 } };

void calls_configure(struct bypass_config *config)
{
	config->plan = (struct leg_plan){ .address_count = PORT_COUNT * ADDRESSES_PER_SIDE,
					  .tunnel_legs = 1024,
					  .first_port = FIRST_PORT,
					  .port_pairs = PORT_PAIRS };
	for (uint32_t i = 0; i < config->plan.address_count; i++) {
		enum port_side side = i / ADDRESSES_PER_SIDE;

		config->plan.addresses[i] = address_of(RTE_IPV4(198, 18, 1 + side, 1 + i));
		config->address_sides[i] = side;
		config->dpdk.sides[side] = (struct dpdk_side)DPDK_SIDE_DEFAULTS;
		config->dpdk.sides[side].gateways[0] = router_of(side);
		config->dpdk.sides[side].gateway_count = 1;
	}
}

/* Where the stream arrives. The other of the call is where it leaves. */
static struct end end_of(uint32_t stream)
{
	enum port_side side = stream % PORT_COUNT;
	uint32_t call = stream / PORT_COUNT;
	uint32_t host =
		side == PORT_ACCESS ? call / CALLS_PER_CELL : UINT16_MAX - 1 - call / PEER_PORTS;

	return (struct end){
		.local_address = side * ADDRESSES_PER_SIDE + call % ADDRESSES_PER_SIDE,
		.local_port = FIRST_PORT + 2 * (call / ADDRESSES_PER_SIDE),
		.peer = address_of(RTE_IPV4(198, 19, 0, 0) + host),
		.peer_port = FIRST_PORT + 2 * (call % PEER_PORTS),
	};
}

void calls_set_up(struct dpdk *dpdk, uint32_t calls)
{
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		struct ip_address router = router_of(side);

		neighbours_learn(dpdk, 0, &router, router_macs[side], NEWS_ASKED_US,
				 side * ADDRESSES_PER_SIDE);
	}
	for (uint32_t stream = 0; stream < PORT_COUNT * calls; stream++) {
		struct end in = end_of(stream), out = end_of(stream ^ 1);
		struct leg leg = {
			.kind = LEG_RTP,
			.flags = LEG_WATCH_IUUP,
			.dscp = DSCP_VOICE,
			.local_address = in.local_address,
			.senders[0] = in.peer,
			.to[0] = { .address = out.peer,
				   .port = out.peer_port,
				   .local_port = out.local_port,
				   .local_address = out.local_address },
		};

		leg_table_write(dpdk,
				leg_of_port(&dpdk->config.plan, in.local_address, in.local_port),
				&leg);
	}
}

static void write_frame(uint8_t *frame, uint32_t stream, struct frame_recipe *recipe,
			const struct next_hop *hop)
{
	uint8_t *payload = frame + PAYLOAD_OFFSET;

	memset(payload, 0x05, PAYLOAD_SIZE);
	payload[0] = RTP_VERSION << 6;
	octets_put32(payload + 8, stream);
	recipe->flow.payload_size = PAYLOAD_SIZE;
	recipe->payload_sum = checksum_of_octets(payload, PAYLOAD_SIZE);
	frame_build(payload, recipe, hop);
}

void calls_write_frame(const struct dpdk *dpdk, uint32_t stream, uint8_t *frame)
{
	struct end end = end_of(stream);
	struct next_hop hop = hop_between(dpdk->ports[0].mac, router_macs[stream % PORT_COUNT]);
	struct frame_recipe recipe = { .flow = { end.peer,
						 dpdk->config.plan.addresses[end.local_address],
						 end.peer_port, end.local_port } };

	write_frame(frame, stream, &recipe, &hop);
}

/* By dataplane/frame.h, which the shortcut does not use. */
bool calls_is_forwarded(const struct dpdk *dpdk, uint32_t stream, const uint8_t *frame,
			uint32_t size)
{
	struct end end = end_of(stream ^ 1);
	struct next_hop hop =
		hop_between(router_macs[(stream ^ 1) % PORT_COUNT], dpdk->ports[0].mac);
	struct frame_recipe recipe = {
		.flow = { dpdk->config.plan.addresses[end.local_address], end.peer, end.local_port,
			  end.peer_port },
		.dscp = DSCP_VOICE,
		.id = octets_get16(frame + ETHERNET_HEADER_SIZE + offsetof(struct ipv4_header, id)),
	};
	uint8_t expected[CALL_FRAME_SIZE];

	write_frame(expected, stream, &recipe, &hop);
	return size == sizeof(expected) && memcmp(frame, expected, size) == 0;
}
