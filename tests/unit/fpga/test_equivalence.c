/* The whole kernel under its driver, against the packet logic in C. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/fpga/traffic.h"

#include <cmocka.h>

#define PACKETS 1000000
#define PACKETS_PER_ROUND 500
#define UPDATES_PER_ROUND 4
/* A round sends the host no more than the card can hold, with room for a last whole datagram. */
#define HOST_BEATS_PER_ROUND 150

static struct testbed bed;
static struct reference reference;
static struct traffic traffic;

static void on_wire(void *context, unsigned port, const uint8_t *frame, size_t size, uint64_t clock)
{
	(void)context;
	(void)clock;
	expected_check(&reference.wire, port, frame, size);
}

static void on_host(void *context, enum port_side port, const uint8_t *frame, size_t size)
{
	(void)context;
	expected_check(&reference.host, port, frame, size);
}

static void check_leg_stats(uint32_t index)
{
	struct driver_leg_stats stats = { 0 };

	if (reference.legs[index].kind == LEG_UNUSED)
		return;
	fpga_card_add_leg_stats(&bed.card, index, &stats);
	assert_int_equal(stats.packets, reference.leg_stats[index].packets);
	assert_int_equal(stats.bytes, reference.leg_stats[index].bytes);
}

static void change_leg(uint32_t index)
{
	if (reference.legs[index].kind == LEG_UNUSED)
		reference.leg_stats[index] = (struct driver_leg_stats){ 0 };
	reference.legs[index] = traffic_leg(&traffic, index);
	fpga_write_leg(&bed.card, index, &reference.legs[index]);
}

static void change_hop(uint16_t index)
{
	reference.hops[index] = traffic_hop(&traffic);
	fpga_write_next_hop(&bed.card, index, &reference.hops[index]);
}

static unsigned offer_frames(void)
{
	uint8_t frame[TESTBED_FRAME_ROOM];
	unsigned count = 0;

	for (; count < PACKETS_PER_ROUND && reference.host.beats < HOST_BEATS_PER_ROUND; count++) {
		size_t size = traffic_frame(&traffic, frame);
		unsigned port = traffic_below(&traffic, PORT_COUNT);
		bool bad = traffic_below(&traffic, 200) == 0;

		reference_receive(&reference, port, frame, size, bad);
		card_model_receive(bed.model, port, frame, size, bad);
	}
	return count;
}

/* While the frames go through, legs that none of them uses are read and changed. */
static void update_idle_legs(void)
{
	for (unsigned i = 0; i < UPDATES_PER_ROUND; i++) {
		uint32_t index = traffic.legs[traffic_below(&traffic, TRAFFIC_LEGS)];

		if (reference.last_used[index] == reference.round)
			continue;
		check_leg_stats(index);
		change_leg(index);
		card_model_run(bed.model, 1 + traffic_below(&traffic, 60));
	}
}

static unsigned run_round(void)
{
	static const unsigned stalls[16] = { 10, 30, 60 };

	reference.round++;
	change_hop(traffic.hops[traffic_below(&traffic, TRAFFIC_HOPS)]);
	change_leg(traffic.legs[traffic_below(&traffic, 8)]);
	assert_true(fpga_card_await(&bed.card, fpga_is_settled));
	card_model_set_stalls(bed.model, stalls[traffic_below(&traffic, 16)]);

	unsigned count = offer_frames();

	update_idle_legs();
	testbed_drain(&bed);
	fpga_receive_frames(&bed.card, on_host, NULL);
	expected_finish(&reference.wire);
	expected_finish(&reference.host);
	return count;
}

static void check_counters(void)
{
	static const enum verdict reached[] = {
		DROP_UNKNOWN_LEG,     DROP_WRONG_SENDER,   DROP_MALFORMED_RTP,
		DROP_MALFORMED_GTPU,  DROP_MALFORMED_MUX,  DROP_UNMAPPED_RFCI,
		DROP_MUX_NOT_ALLOWED, DROP_RECEIVE_FAILED, VERDICT_SLOW_PATH,
	};
	struct backend_counts counts = { 0 };

	fpga_card_add_counts(&bed.card, &counts);
	assert_memory_equal(counts.drops, reference.verdicts, sizeof(counts.drops));
	assert_int_equal(counts.forwarded, reference.verdicts[VERDICT_FORWARD]);
	for (unsigned i = 0; i < TRAFFIC_LEGS; i++)
		check_leg_stats(traffic.legs[i]);

	/* The traffic has to have tried everything. */
	assert_true(counts.forwarded > PACKETS / 2);
	for (size_t i = 0; i < sizeof(reached) / sizeof(reached[0]); i++)
		assert_true(reference.verdicts[reached[i]] > 1000);
	assert_true(reference.copied > 1000 && reference.mapped > 1000);
	assert_true(reference.entries_forwarded > 1000 && reference.entries_to_host > 1000);
}

static void a_million_random_packets_leave_as_in_software(void **state)
{
	const char *seed = getenv("HNBGW_SEED");

	(void)state;
	testbed_open(&bed, (struct card_model_config){ .transmit = on_wire });
	reference.plan = bed.config.plan;
	traffic_init(&traffic, &reference, bed.card.next_hops, seed ? strtoull(seed, NULL, 0) : 1);
	for (unsigned i = 0; i < TRAFFIC_HOPS; i++)
		change_hop(traffic.hops[i]);
	for (unsigned i = 0; i < TRAFFIC_LEGS; i++)
		change_leg(traffic.legs[i]);
	for (unsigned sent = 0; sent < PACKETS;)
		sent += run_round();
	check_counters();
	assert_string_equal(bed.card.failure, "");
	testbed_close(&bed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_million_random_packets_leave_as_in_software),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
