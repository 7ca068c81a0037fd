/* Seeded legs, next hops and frames: mostly sensible, and now and then wrong in every way. */
#pragma once

#include "tests/unit/fpga/reference.h"

#define TRAFFIC_LEGS 2048
#define TRAFFIC_HOPS 64

struct traffic {
	uint64_t state;
	const struct reference *reference;
	uint32_t legs[TRAFFIC_LEGS]; /* the ones in play, from all over the table */
	uint16_t hops[TRAFFIC_HOPS];
};

void traffic_init(struct traffic *traffic, const struct reference *reference, uint32_t next_hops,
		  uint64_t seed);
uint32_t traffic_below(struct traffic *traffic, uint32_t limit);
void traffic_fill(struct traffic *traffic, uint8_t *data, size_t size);

struct leg traffic_leg(struct traffic *traffic, uint32_t index);
struct next_hop traffic_hop(struct traffic *traffic);
size_t traffic_frame(struct traffic *traffic, uint8_t frame[TESTBED_FRAME_ROOM]);
