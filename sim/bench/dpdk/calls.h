/* The calls of the DPDK benchmark, their packets, and what must become of those. */
#pragma once

#include "drivers/dpdk/plugin/state.h"

#define CALL_FRAME_SIZE 89 /* AMR 12.2 in Iu UP, RTP, UDP, IPv4 and Ethernet */

/* One port, with the cells and the core each behind a router. */
void calls_configure(struct bypass_config *config);
void calls_set_up(struct dpdk *dpdk, uint32_t calls);

/* A call's two streams have consecutive numbers. */
void calls_write_frame(const struct dpdk *dpdk, uint32_t stream, uint8_t *frame);
bool calls_is_forwarded(const struct dpdk *dpdk, uint32_t stream, const uint8_t *frame,
			uint32_t size);
