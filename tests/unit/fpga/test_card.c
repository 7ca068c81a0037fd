/* The driver and the RTL together, at their limits and when things go wrong. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/card/testbed.h"

#include <cmocka.h>

#define CELL 0xc6120102
#define LEG TESTBED_TUNNELS
#define HEADERS_SIZE 42
#define RTP_SIZE 16
#define RFCI 63 /* the last that the card writes of a map */
#define VERSIONS 50

static struct testbed bed;
static struct fpga_bus_ops ops;
static const struct fpga_bus_ops *working_ops;

static struct {
	unsigned wire, host, changes, version;
	size_t last_size;
	uint8_t last[FPGA_FRAME_MAX];
} seen;

/* Every part of the leg tells its version. */
static struct leg leg_of_version(unsigned version)
{
	struct leg leg = {
		.kind = LEG_RTP,
		.flags = LEG_MAP_TO_FIRST,
		.dscp = version,
		.senders = { testbed_address(CELL) },
		.to = { { testbed_address(version), 0, version, version, version, 0 } },
	};

	memset(leg.rfci_map, version, sizeof(leg.rfci_map));
	return leg;
}

static void check_version(const uint8_t *frame)
{
	const uint8_t *ip = frame + ETHERNET_HEADER_SIZE;
	unsigned version = frame[0];

	assert_int_equal(ip[offsetof(struct ipv4_header, traffic_class)] >> 2, version);
	assert_int_equal(octets_get32(ip + offsetof(struct ipv4_header, destination)), version);
	assert_int_equal(octets_get32(ip + sizeof(struct ipv4_header)), version << 16 | version);
	assert_int_equal(iuup_rfci(frame + HEADERS_SIZE + RTP_HEADER_SIZE), version);
	assert_true(iuup_header_crc_is_good(frame + HEADERS_SIZE + RTP_HEADER_SIZE));
	seen.changes += version != seen.version;
	seen.version = version;
}

static void on_wire(void *context, unsigned port, const uint8_t *frame, size_t size, uint64_t clock)
{
	(void)context, (void)clock;
	seen.wire++;
	seen.last_size = size;
	memcpy(seen.last, frame, size);
	if (port == PORT_CORE)
		check_version(frame);
}

static void on_host(void *context, enum port_side port, const uint8_t *frame, size_t size)
{
	(void)context, (void)port, (void)frame, (void)size;
	seen.host++;
}

static void write_version(uint32_t index, unsigned version)
{
	struct leg leg = leg_of_version(version);

	fpga_write_leg(&bed.card, index, &leg);
}

static void write_hops(void)
{
	for (uint8_t i = 1; i <= VERSIONS; i++)
		fpga_write_next_hop(
			&bed.card, i,
			&(struct next_hop){ .destination = { i }, .mtu = 1500, .port = PORT_CORE });
}

static void settle(void)
{
	assert_true(fpga_card_await(&bed.card, fpga_is_settled));
}

/* Each is one beat, so that one arrives in every clock. */
static void offer_voice(uint32_t leg, unsigned count)
{
	uint8_t rtp[RTP_SIZE] = { [0] = RTP_VERSION << 6, [RTP_HEADER_SIZE + 1] = RFCI };
	uint8_t frame[TESTBED_FRAME_ROOM];
	struct frame_recipe recipe = { .flow = { testbed_address(CELL),
						 bed.config.plan.addresses[0], 1,
						 leg_port(&bed.config.plan, leg), RTP_SIZE } };

	iuup_seal(rtp + RTP_HEADER_SIZE, IUUP_HEADER_SIZE);

	size_t size = testbed_build_frame(frame, recipe, &(struct next_hop){ 0 }, rtp);

	while (count--)
		card_model_receive(bed.model, PORT_ACCESS, frame, size, false);
}

static void drain(void)
{
	testbed_drain(&bed);
	fpga_receive_frames(&bed.card, on_host, NULL);
}

static struct backend_counts counts(void)
{
	struct backend_counts counts = { 0 };

	fpga_card_add_counts(&bed.card, &counts);
	return counts;
}

static uint64_t leg_packets(uint32_t leg)
{
	struct driver_leg_stats stats = { 0 };

	fpga_card_add_leg_stats(&bed.card, leg, &stats);
	return stats.packets;
}

static int start(void **state)
{
	(void)state;
	memset(&seen, 0, sizeof(seen));
	testbed_open(&bed, (struct card_model_config){ .transmit = on_wire });
	working_ops = bed.bus.ops;
	ops = *working_ops;
	bed.bus.ops = &ops;
	write_hops();
	write_version(LEG, 1);
	settle();
	return 0;
}

static int stop(void **state)
{
	(void)state;
	testbed_close(&bed);
	return 0;
}

static void no_packet_sees_half_an_update_at_full_rate(void **state)
{
	const unsigned packets = 60000, updates = 1000;
	uint64_t before = card_model_stats(bed.model).clocks;

	(void)state;
	offer_voice(LEG, packets);
	for (unsigned i = 1; i <= updates; i++)
		write_version(LEG, 1 + i % VERSIONS);
	settle();
	drain();
	assert_int_equal(seen.wire, packets);
	assert_int_equal(seen.changes, 1 + updates);
	assert_int_equal(card_model_stats(bed.model).last_beat_in - before + 1, packets);
	assert_int_equal(leg_packets(LEG), packets);
}

static void counters_can_be_read_and_cleared_at_full_rate(void **state)
{
	(void)state;
	offer_voice(LEG, 30000);
	card_model_run(bed.model, 1000);
	write_version(LEG + 1, 1);
	assert_int_equal(leg_packets(LEG + 1), 0);
	assert_in_range(leg_packets(LEG), 900, 20000);
	drain();
	assert_int_equal(leg_packets(LEG), 30000);
}

static void a_leg_used_anew_counts_from_zero_at_once(void **state)
{
	(void)state;
	offer_voice(LEG, 5);
	drain();
	write_version(LEG, 2);
	assert_int_equal(leg_packets(LEG), 5);
	for (unsigned i = 0; i < 100; i++)
		write_version(LEG + 1, 1);
	fpga_write_leg(&bed.card, LEG, &(struct leg){ .kind = LEG_UNUSED });
	write_version(LEG, 3);
	assert_int_equal(leg_packets(LEG), 0);
}

/* There are more writes than ring slots, too. */
static void a_leg_beyond_the_last_map_goes_to_the_host(void **state)
{
	uint32_t maps = card_model_read(bed.model, FPGA_REG_RFCI_MAPS);

	(void)state;
	for (uint32_t i = 1; i < maps; i++)
		write_version(LEG + i, 1 + i % VERSIONS);
	write_version(LEG, 2);
	settle();
	offer_voice(LEG + maps - 1, 1);
	offer_voice(LEG, 1);
	drain();
	assert_int_equal(seen.wire, 1);
	assert_int_equal(seen.host, 1);

	write_version(LEG, 3);
	settle();
	offer_voice(LEG, 1);
	drain();
	assert_int_equal(seen.version, 3);
}

static void a_host_that_does_not_read_holds_up_no_call(void **state)
{
	const unsigned flood = 3 * FPGA_FRAME_SLOTS;

	(void)state;
	offer_voice(LEG + 1, flood);
	offer_voice(LEG, 10);
	testbed_drain(&bed);
	assert_int_equal(seen.wire, 10);
	drain();
	drain();
	assert_true(counts().drops[DROP_RECEIVE_FAILED] > 0);
	assert_int_equal(seen.host + counts().drops[DROP_RECEIVE_FAILED], flood);
}

static void the_hosts_frames_go_out_between_forwarded_ones(void **state)
{
	const unsigned count = FPGA_FRAME_SLOTS + 10;

	(void)state;
	card_model_set_stalls(bed.model, 20);
	for (unsigned i = 0; i < count; i++) {
		struct fpga_frame *frame = fpga_claim_frame(&bed.card);
		uint16_t size = i == 0 ? FPGA_FRAME_MAX : ETHERNET_FRAME_MIN + i % 200;

		frame->header = (struct fpga_frame_header){ .size = size, .port = PORT_ACCESS };
		for (unsigned at = 0; at < size; at++)
			frame->data[at] = at + i;
		fpga_commit_frame(&bed.card);
		fpga_send_frames(&bed.card);
		testbed_drain(&bed);
		assert_int_equal(seen.last_size, size);
		assert_memory_equal(seen.last, frame->data, size);
	}
	for (unsigned i = 0; i < FPGA_FRAME_SLOTS; i++) {
		fpga_claim_frame(&bed.card)->header.size = 200;
		fpga_commit_frame(&bed.card);
	}
	assert_null(fpga_claim_frame(&bed.card));
	offer_voice(LEG, 20000);
	fpga_send_frames(&bed.card);
	drain();
	assert_int_equal(seen.wire, count + FPGA_FRAME_SLOTS + 20000);
}

static void a_restart_in_mid_traffic_forgets_every_leg(void **state)
{
	(void)state;
	offer_voice(LEG + 1, 300);
	for (unsigned i = 0; i < 10; i++)
		write_version(LEG, 1);
	/* As if the last process had been killed. */
	free(bed.card.legs);
	free(bed.card.free_maps);
	testbed_start(&bed);
	drain();
	seen.host = 0;
	offer_voice(LEG, 1);
	drain();
	assert_int_equal(seen.wire, 0);
	assert_int_equal(seen.host, 1);
}

static void lose_doorbells(struct fpga_bus *bus, uint32_t offset, uint32_t value)
{
	if (offset != FPGA_REG_COMMANDS_PRODUCED)
		working_ops->write(bus, offset, value);
}

static void check_often(void)
{
	for (unsigned i = 0; i < 10; i++) {
		fpga_card_check(&bed.card);
		drain();
		fpga_read_events(&bed.card);
	}
}

static void an_idle_card_whose_ring_stops_is_found_out(void **state)
{
	(void)state;
	offer_voice(LEG, 3);
	check_often();
	assert_string_equal(bed.card.failure, "");
	ops.write = lose_doorbells;
	check_often();
	assert_string_equal(bed.card.failure, "the card does not serve its rings");
	assert_int_equal(leg_packets(LEG), 3);
}

static void writes_to_a_stopped_ring_do_not_wait_for_ever(void **state)
{
	(void)state;
	ops.write = lose_doorbells;
	for (unsigned i = 0; i < 2 * RING_SLOTS; i++)
		write_version(LEG, 1);
	assert_false(fpga_has_room(&bed.card));
	assert_string_equal(bed.card.failure, "the card does not serve its rings");
}

static uint32_t no_answer(struct fpga_bus *bus, uint32_t offset)
{
	(void)bus, (void)offset;
	return FPGA_NO_ANSWER;
}

static void a_card_that_is_gone_keeps_its_last_counts(void **state)
{
	(void)state;
	offer_voice(LEG, 3);
	check_often();
	ops.read = no_answer;
	assert_int_equal(counts().forwarded, 3);
	assert_int_equal(leg_packets(LEG), 0);
	assert_string_equal(bed.card.failure, "the card's registers do not answer");
}

static void a_memory_error_is_reported(void **state)
{
	(void)state;
	card_model_write(bed.model, FPGA_REG_MEMORY + 4, 0);
	check_often();
	assert_string_equal(bed.card.failure, "the card could not reach its rings");
}

static uint32_t older_version(struct fpga_bus *bus, uint32_t offset)
{
	return working_ops->read(bus, offset) - (offset == FPGA_REG_VERSION);
}

static void the_wrong_card_is_refused(void **state)
{
	struct driver_config config = bed.config;
	struct fpga_card card;
	char error[256];

	(void)state;
	config.plan.port_pairs++;
	assert_false(fpga_card_start(&card, &bed.bus, &config, error, sizeof(error)));
	assert_non_null(strstr(error, "holds 131072 legs, but the configuration needs 131076"));
	ops.read = older_version;
	assert_false(fpga_card_start(&card, &bed.bus, &bed.config, error, sizeof(error)));
	assert_non_null(strstr(error, "ABI version"));
}

static uint32_t fewer_next_hops(struct fpga_bus *bus, uint32_t offset)
{
	return offset == FPGA_REG_NEXT_HOPS ? 512 : working_ops->read(bus, offset);
}

static void a_card_with_fewer_next_hops_is_taken_as_it_is(void **state)
{
	(void)state;
	assert_int_equal(bed.card.next_hops, TESTBED_NEXT_HOPS);
	fpga_card_stop(&bed.card);
	ops.read = fewer_next_hops;
	testbed_start(&bed);
	assert_int_equal(bed.card.next_hops, 512);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(no_packet_sees_half_an_update_at_full_rate),
		TEST(counters_can_be_read_and_cleared_at_full_rate),
		TEST(a_leg_used_anew_counts_from_zero_at_once),
		TEST(a_leg_beyond_the_last_map_goes_to_the_host),
		TEST(a_host_that_does_not_read_holds_up_no_call),
		TEST(the_hosts_frames_go_out_between_forwarded_ones),
		TEST(a_restart_in_mid_traffic_forgets_every_leg),
		TEST(an_idle_card_whose_ring_stops_is_found_out),
		TEST(writes_to_a_stopped_ring_do_not_wait_for_ever),
		TEST(a_card_that_is_gone_keeps_its_last_counts),
		TEST(a_memory_error_is_reported),
		TEST(the_wrong_card_is_refused),
		TEST(a_card_with_fewer_next_hops_is_taken_as_it_is),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
