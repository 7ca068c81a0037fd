/* Counts the RTL's clocks over back-to-back traffic, and fails if a target is missed. */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/card/testbed.h"

#define CLOCK_HZ 250e6
#define LINE_RATE 100e9
#define WIRE_OVERHEAD 24 /* check sequence, preamble and gap */

#define TARGET_BEATS_PER_CLOCK 0.98
#define TARGET_CLOCKS_PER_SPLIT 3.0
#define LATENCY_LIMIT 64

#define HEADERS_SIZE 42
#define AMR_RTP_SIZE 47 /* 12.2 kbit/s */
#define SID_RTP_SIZE 21
#define FULL_DATAGRAM 28 /* AMR entries in 1,500 octets */
#define HOPS 4096
#define CALL_ADDRESSES 3
#define CALL_LEGS (CALL_ADDRESSES * TESTBED_PORT_PAIRS)
#define CELL 0xc6120102
#define STRIDE 40507 /* prime to both numbers of legs, so each is visited, far from the last */

/* Writes the payload of the next datagram, and returns the frames that should leave for it. */
typedef unsigned maker(struct udp_flow *flow, uint8_t *payload, unsigned size);

struct load {
	const char *name;
	maker *make;
	unsigned size;
	unsigned datagrams;
	uint16_t vlan;
};

struct result {
	double beats_per_clock;
	double clocks_per_frame;
	double share_of_line_rate;
	uint64_t latency;
};

static struct testbed bed;
static uint64_t serial, frames_out, first_out, last_out;

static void on_wire(void *context, unsigned port, const uint8_t *frame, size_t size, uint64_t clock)
{
	(void)context, (void)port, (void)frame, (void)size;
	if (frames_out++ == 0)
		first_out = clock;
	last_out = clock;
}

static void fill_tables(void)
{
	for (uint16_t i = 1; i <= HOPS; i++)
		fpga_write_next_hop(&bed.card, i, &(struct next_hop){ .mtu = 1500, .port = i % 2 });
	for (uint32_t i = 0; i < TESTBED_LEGS; i++) {
		struct leg leg = {
			.kind = i < TESTBED_TUNNELS ? LEG_GTPU : LEG_RTP,
			/* An eighth of the calls have their RFCIs mapped, all to 0. */
			.flags = LEG_ACCEPT_MUX |
				 (i >= TESTBED_TUNNELS && i % 8 == 0 ? LEG_MAP_TO_FIRST : 0),
			.teid = i,
			.senders = { testbed_address(CELL) },
			.to = { { testbed_address(CELL + i), ~i, GTPU_PORT, 1 + i % HOPS,
				  TESTBED_FIRST_PORT, 1 } },
		};

		fpga_write_leg(&bed.card, i, &leg);
	}
	if (!fpga_card_await(&bed.card, fpga_is_settled))
		errx(EXIT_FAILURE, "%s", bed.card.failure);
}

static unsigned make_voice(struct udp_flow *flow, uint8_t *payload, unsigned size)
{
	uint32_t call = serial++ * STRIDE % (uint64_t)CALL_LEGS;

	flow->destination = bed.config.plan.addresses[call / TESTBED_PORT_PAIRS];
	flow->destination_port = leg_port(&bed.config.plan, TESTBED_TUNNELS + call);
	flow->payload_size = size;
	payload[0] = RTP_VERSION << 6;
	return 1;
}

/* The size is the frame's. With 0, each size from 64 to 1,500 comes in turn. */
static unsigned make_data(struct udp_flow *flow, uint8_t *payload, unsigned size)
{
	flow->destination = bed.config.plan.addresses[0];
	flow->destination_port = GTPU_PORT;
	flow->payload_size = (size ? size : 64 + serial % (1500 - 64 + 1)) - HEADERS_SIZE;
	testbed_put_gtpu(payload, serial++ * STRIDE % TESTBED_TUNNELS, flow->payload_size);
	return 1;
}

static unsigned make_multiplex(struct udp_flow *flow, uint8_t *payload, unsigned entries)
{
	uint8_t *at = payload;

	for (unsigned i = 0; i < entries; i++) {
		make_voice(flow, at + MUX_HEADER_SIZE, AMR_RTP_SIZE);
		at += testbed_put_mux(at, flow->destination_port, AMR_RTP_SIZE) + AMR_RTP_SIZE;
	}
	flow->destination_port = TESTBED_MUX_PORT;
	flow->payload_size = at - payload;
	return entries;
}

static unsigned offer(const struct load *load, double *wire_bits)
{
	uint8_t payload[FPGA_FRAME_MAX] = { 0 };
	uint8_t frame[TESTBED_FRAME_ROOM];
	struct frame_recipe recipe = { .flow.source = testbed_address(CELL) };
	unsigned frames = load->make(&recipe.flow, payload, load->size);
	size_t size = testbed_build_frame(frame, recipe, &(struct next_hop){ .vlan = load->vlan },
					  payload);

	card_model_receive(bed.model, PORT_ACCESS, frame, size, false);
	*wire_bits += 8.0 * (size + WIRE_OVERHEAD);
	return frames;
}

/* From the first beat in to the first beat out, on an idle card. */
static uint64_t measure_latency(const struct load *load)
{
	struct load longest = *load;
	double ignored = 0;

	longest.size = load->size ? load->size : 1500;
	frames_out = 0;
	offer(&longest, &ignored);
	testbed_drain(&bed);
	return first_out - card_model_stats(bed.model).last_frame_in;
}

static struct result measure(const struct load *load)
{
	struct result result = { .latency = measure_latency(load) };
	struct card_model_stats before = card_model_stats(bed.model);
	uint64_t frames = 0;
	double wire_bits = 0;

	frames_out = 0;
	for (unsigned i = 0; i < load->datagrams; i++)
		frames += offer(load, &wire_bits);
	testbed_drain(&bed);
	if (frames_out != frames)
		errx(EXIT_FAILURE, "%s: %" PRIu64 " frames left, not %" PRIu64, load->name,
		     frames_out, frames);

	struct card_model_stats after = card_model_stats(bed.model);
	/* Until the last frame has begun to leave, so that what the buffers hold counts too. */
	double clocks = last_out - before.clocks;

	result.beats_per_clock = (after.beats_in - before.beats_in) / clocks;
	result.clocks_per_frame = clocks / frames;
	result.share_of_line_rate = wire_bits / clocks * CLOCK_HZ / LINE_RATE;
	return result;
}

static bool report(const struct load *load)
{
	struct result result = measure(load);
	bool fast = load->make == make_multiplex
			    ? result.clocks_per_frame <= TARGET_CLOCKS_PER_SPLIT
			    : result.beats_per_clock >= TARGET_BEATS_PER_CLOCK;
	bool met = fast && result.latency < LATENCY_LIMIT;

	printf("%-30s %11.4f %12.3f %10.0f%% %8" PRIu64 "%s\n", load->name, result.beats_per_clock,
	       result.clocks_per_frame, 100 * result.share_of_line_rate, result.latency,
	       met ? "" : "  MISSED");
	return met;
}

int main(void)
{
	static const struct load loads[] = {
		{ "voice, AMR 12.2", make_voice, AMR_RTP_SIZE, CALL_LEGS, 0 },
		{ "voice, AMR 12.2, VLAN", make_voice, AMR_RTP_SIZE, CALL_LEGS, 7 },
		{ "voice, silence descriptors", make_voice, SID_RTP_SIZE, CALL_LEGS, 0 },
		{ "GTP-U, 64 octets", make_data, 64, TESTBED_TUNNELS, 0 },
		{ "GTP-U, 65 octets", make_data, 65, TESTBED_TUNNELS, 0 },
		{ "GTP-U, 64 to 1,500 octets", make_data, 0, TESTBED_TUNNELS, 0 },
		{ "GTP-U, 1,500 octets", make_data, 1500, TESTBED_TUNNELS / 8, 0 },
		{ "multiplexed AMR, 28 entries", make_multiplex, FULL_DATAGRAM, CALL_LEGS / 16, 0 },
		{ "multiplexed AMR, 2 entries", make_multiplex, 2, CALL_LEGS / 2, 0 },
	};
	bool met = true;

	testbed_open(&bed, (struct card_model_config){ .transmit = on_wire });
	fill_tables();
	printf("FPGA fast path in simulated clocks, with %d legs in use\n", TESTBED_LEGS);
	printf("%-30s %11s %12s %11s %8s\n", "", "beats/clock", "clocks/frame", "of 100G*",
	       "latency");
	for (size_t i = 0; i < sizeof(loads) / sizeof(loads[0]); i++)
		met &= report(&loads[i]);
	printf("* if the clock is 250 MHz. Targets: %.2f beats a clock, %.0f clocks a split frame, "
	       "latency under %d.\n",
	       TARGET_BEATS_PER_CLOCK, TARGET_CLOCKS_PER_SPLIT, LATENCY_LIMIT);
	testbed_close(&bed);
	return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
