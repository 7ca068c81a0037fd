/* How to reach a destination without the kernel. The layout follows the rules of leg.h. */
#pragma once

#include <stdint.h>

#define MAC_SIZE 6
#define NEXT_HOP_NONE 0 /* the index of one that is never usable */

enum port_side {
	PORT_ACCESS,
	PORT_CORE, /* unused if one interface serves both sides */
	PORT_COUNT,
};

struct next_hop {
	uint8_t destination[MAC_SIZE];
	uint8_t source[MAC_SIZE];
	uint16_t mtu;  /* the longest IP packet; 0: unresolved, so everything takes the slow path */
	uint16_t vlan; /* 0: untagged */
	uint8_t port;  /* enum port_side */
	uint8_t reserved[15];
};

_Static_assert(sizeof(struct next_hop) == 32, "the layout is shared with BPF and the FPGA");
