/* A small user plane, with a leg of each sort. seeds/packets.py knows its numbers. */
#pragma once

#include "dataplane/leg.h"

#define LEG_TEID 0x101
#define LEG_FIRST_PORT 4000
#define LEG_MUX_PORT 9444

/* 198.18.1.HOST for family 0, and fd18::HOST for 1. The gateway is host 1, and its peer 2. */
struct ip_address host_address(unsigned family, uint8_t host);
struct leg_plan small_plan(void);
/* False for an index that has none. */
bool small_leg(uint32_t index, struct leg *leg);
