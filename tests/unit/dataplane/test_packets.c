/* Packets lie in heap blocks of their exact size, so the sanitizer sees any read past the end. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "dataplane/frame.h"

#define TEID 0x01020305

static const struct leg_plan plan = {
	.address_count = 1, .tunnel_legs = 4, .first_port = 10000, .port_pairs = 2
};
static const struct ip_address cell = { .words = { 0, 0, IP_V4_MARK, 1 } };
static const struct ip_address node = { .words = { 0x20, 0, 0, 2 } };

static const uint8_t g_pdu[] = {
	0x34, 0xff, 0, 32, 1, 2, 3, 5, 0, 0, 0, 0xc0, 1, 0, 7, 0x81, 5, 0, 0, 0,
	0,    0,    0, 0,  0, 0, 0, 0, 0, 0, 0, 0,    0, 0, 0, 0,    9, 9, 9, 9,
};
static const uint8_t speech[] = {
	0x80, 96, 0, 1, 0, 0, 0, 0, 1, 2, 3, 4, 0x13, 0x08, 0x6c, 0, 0, 12
};

static uint8_t *exact_copy(const uint8_t *data, size_t size)
{
	/* malloc(0) has an octet that may be read, so start at the end of a longer block. */
	uint8_t *block = malloc(size + 8);

	assert_non_null(block);
	return memcpy(block + 8, data, size);
}

static void free_copy(uint8_t *copy)
{
	free(copy - 8);
}

static uint32_t next_random(void)
{
	static uint64_t state = 1;

	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return state >> 33;
}

static enum verdict judge(uint16_t port, const uint8_t *data, uint32_t size, uint32_t visible)
{
	struct leg leg = {
		.kind = port == GTPU_PORT ? LEG_GTPU : LEG_RTP,
		.flags = LEG_WATCH_IUUP | LEG_MAP_TO_FIRST,
		.teid = TEID,
		.senders = { cell },
		.to = { { .address = node, .teid = UINT32_MAX } },
	};
	uint8_t *copy = exact_copy(data, size < visible ? size : visible);
	struct arrival in = { cell, copy, size, visible, .port = port };
	struct departure out[LEG_PATHS];
	uint32_t index = 0;
	enum verdict verdict = forward_find_leg(&plan, &in, &index);

	if (verdict == VERDICT_FORWARD) {
		assert_in_range(index, 0, leg_count(&plan) - 1);
		verdict = forward_decide(&leg, &in, out);
		if (verdict == VERDICT_FORWARD)
			departure_flip(&out[0], copy + out[0].flip_offset);
	}
	free_copy(copy);
	return verdict;
}

static void crcs_have_their_check_values(void **state)
{
	uint8_t acknowledgement[] = { 0xe4, 0, 0xff, 0xff };

	(void)state;
	assert_int_equal(iuup_payload_crc((const uint8_t *)"123456789", 9), 0x199);
	iuup_seal(acknowledgement, sizeof(acknowledgement));
	assert_int_equal(octets_get32(acknowledgement), 0xe4002400);
	assert_true(iuup_header_crc_is_good(speech + RTP_HEADER_SIZE));
	assert_true(iuup_payload_crc_is_good(acknowledgement, sizeof(acknowledgement)));
	acknowledgement[3] ^= 1;
	assert_false(iuup_payload_crc_is_good(acknowledgement, sizeof(acknowledgement)));
}

static void a_new_rfci_keeps_a_crc_good_or_bad(void **state)
{
	(void)state;
	for (uint32_t header = 0; header < 1 << 22; header += 7) {
		uint8_t frame[4], to = next_random() % LEG_RFCI_COUNT;

		octets_put32(frame, header << 10 | 0x2aa);

		bool was_good = iuup_header_crc_is_good(frame);

		departure_flip(
			&(struct departure){ .flip = iuup_rfci_change(iuup_rfci(frame), to) },
			frame);
		assert_int_equal(iuup_rfci(frame), to);
		assert_int_equal(iuup_header_crc_is_good(frame), was_good);
		assert_int_equal(octets_get32(frame) & 0xffc003ff,
				 (header << 10 & 0xffc00000) | 0x2aa);
	}
}

static void every_truncation_is_judged_within_its_bounds(void **state)
{
	uint8_t cut[sizeof(g_pdu)];

	(void)state;
	memcpy(cut, g_pdu, sizeof(cut));
	for (uint32_t size = 0; size <= sizeof(g_pdu); size++) {
		assert_int_equal(judge(GTPU_PORT, g_pdu, size, size),
				 size == sizeof(g_pdu) ? VERDICT_FORWARD : DROP_MALFORMED_GTPU);
		/* Also with a length field that agrees: the last extension header ends at 36. */
		octets_put16(cut + 2, size - GTPU_HEADER_SIZE);
		assert_int_equal(judge(GTPU_PORT, cut, size, size),
				 size >= 36 ? VERDICT_FORWARD : DROP_MALFORMED_GTPU);
	}
	for (uint32_t size = 0; size <= sizeof(speech); size++) {
		assert_int_equal(judge(10000, speech, size, size),
				 size >= RTP_HEADER_SIZE ? VERDICT_FORWARD : DROP_MALFORMED_RTP);
		assert_int_equal(judge(10003, speech, size, size),
				 size >= RTCP_HEADER_SIZE ? VERDICT_FORWARD : DROP_MALFORMED_RTP);
	}
	assert_int_equal(judge(9999, speech, sizeof(speech), sizeof(speech)), DROP_UNKNOWN_LEG);
	assert_int_equal(judge(10004, speech, sizeof(speech), sizeof(speech)), DROP_UNKNOWN_LEG);
}

static void a_short_view_agrees_with_the_whole_or_defers_to_it(void **state)
{
	unsigned deferred = 0, agreed = 0;

	(void)state;
	for (unsigned round = 0; round < 50000; round++) {
		uint8_t packet[sizeof(g_pdu)] = { 0 };
		uint16_t port = round % 2 ? GTPU_PORT : 10000;

		memcpy(packet, round % 2 ? g_pdu : speech,
		       round % 2 ? sizeof(g_pdu) : sizeof(speech));
		for (unsigned i = 0; i < 3; i++)
			packet[next_random() % sizeof(packet)] =
				next_random() >> next_random() % 31;

		enum verdict whole = judge(port, packet, sizeof(packet), sizeof(packet));
		enum verdict head = judge(port, packet, sizeof(packet), FORWARD_HEAD_SIZE);

		assert_true(head == whole || head == VERDICT_SLOW_PATH);
		deferred += head != whole;
		agreed += head == whole;
	}
	assert_true(deferred > 1000 && agreed > 1000);
}

static void a_mux_entry_never_runs_past_the_end(void **state)
{
	uint8_t datagram[MUX_HEADER_SIZE + 20] = { 0x61, 0xa8, 20, 0xce, 0x20 };
	struct mux_entry entry = { 0 };

	(void)state;
	for (uint32_t left = 0; left <= sizeof(datagram); left++) {
		uint8_t *copy = exact_copy(datagram, left);

		assert_int_equal(mux_read_entry(copy, left, &entry), left == sizeof(datagram));
		free_copy(copy);
	}
	assert_int_equal(entry.port, 50000);
	assert_int_equal(entry.source_port, 40000);
}

static void frames_parse_as_built_and_never_when_cut(void **state)
{
	(void)state;
	for (unsigned round = 0; round < 400; round++) {
		_Alignas(4) uint8_t buffer[72 + 128];
		uint8_t *payload = buffer + 72;
		struct next_hop hop = { .vlan = round & 2 ? 100 : 0 };
		struct frame_recipe recipe = {
			.flow = { round & 1 ? cell : node, round & 1 ? cell : node, 1, 2,
				  round % 99 },
		};
		struct frame frame = { 0 };

		for (size_t i = 0; i < sizeof(buffer); i++)
			buffer[i] = next_random();
		recipe.payload_sum = checksum_of_octets(payload, recipe.flow.payload_size);

		uint32_t headers = frame_build(payload, &recipe, &hop);
		uint32_t size = headers + recipe.flow.payload_size;

		for (uint32_t cut = 0; cut <= size; cut++)
			assert_int_equal(frame_parse(payload - headers, cut, &frame), cut == size);
		assert_int_equal(frame.payload_offset, headers);
		assert_true(ip_equal(&frame.flow.source, &recipe.flow.source));
		assert_int_equal(frame_claimed_payload_sum(&frame) % 0xffff,
				 recipe.payload_sum % 0xffff);
	}
}

static void ipv6_cannot_pass_for_ipv4(void **state)
{
	_Alignas(4) uint8_t buffer[80] = { 0 };
	struct frame_recipe recipe = { .flow = { cell, node, 1, 2, 0 } };
	uint32_t size = frame_build(buffer + 72, &recipe, &(struct next_hop){ 0 });
	struct frame frame;

	(void)state;
	assert_false(frame_parse(buffer + 72 - size, size, &frame));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(crcs_have_their_check_values),
		cmocka_unit_test(a_new_rfci_keeps_a_crc_good_or_bad),
		cmocka_unit_test(every_truncation_is_judged_within_its_bounds),
		cmocka_unit_test(a_short_view_agrees_with_the_whole_or_defers_to_it),
		cmocka_unit_test(a_mux_entry_never_runs_past_the_end),
		cmocka_unit_test(frames_parse_as_built_and_never_when_cut),
		cmocka_unit_test(ipv6_cannot_pass_for_ipv4),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
