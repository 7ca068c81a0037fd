/*
 * What the card should do with a frame. The decisions are those of dataplane/, which the software
 * back end runs, and the frames that leave are built by the code that XDP uses.
 */
#pragma once

#include "sim/card/testbed.h"

#define EXPECTED_ROOM (4 << 20)

/* Frames end to end, each after a struct fpga_frame_header. */
struct expected {
	uint8_t data[EXPECTED_ROOM];
	size_t written, checked;
	size_t beats;
};

struct reference {
	struct leg_plan plan;
	struct leg legs[TESTBED_LEGS];
	struct driver_leg_stats leg_stats[TESTBED_LEGS];
	struct next_hop hops[TESTBED_NEXT_HOPS];
	uint64_t verdicts[VERDICT_SLOW_PATH + 1];
	uint64_t copied, mapped, entries_forwarded, entries_to_host;
	uint16_t next_id;
	/* Each leg that a frame looks at is stamped with the round. */
	uint32_t round;
	uint32_t last_used[TESTBED_LEGS];
	struct expected wire, host;
};

void reference_receive(struct reference *reference, unsigned port, const uint8_t *frame,
		       size_t size, bool bad);
/* Fails the test unless this is the next frame. */
void expected_check(struct expected *expected, unsigned port, const uint8_t *frame, size_t size);
/* Fails the test unless all have come, and starts anew. */
void expected_finish(struct expected *expected);
