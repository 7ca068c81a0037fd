/* What the front program shares with user space. */
#pragma once

#include "dataplane/leg.h"
#include "dataplane/next_hop.h"

#define FRONT_MAX_QUEUES 256 /* of one port */
#define FRONT_FRAME_MAX 1788 /* that an AF_XDP socket's buffer holds */

/*
 * DPDK reads an interface through a packet socket, and the kernel's stack sees the same frames.
 * So the ones for DPDK get this bit of their destination turned, and the stack takes them for
 * another host's. IPv4 fragments also get a type for local use (IEEE 802 9.2.3), because that
 * socket would have the kernel join them into more than one of its buffers holds.
 */
#define FRONT_MAC_MARK 0x80 /* in the first octet */
#define TYPE_IPV4_FRAGMENT 0x88b5

struct front_settings {
	struct leg_plan plan;
	uint32_t address_interfaces[LEG_MAX_LOCAL_ADDRESSES];
	uint32_t interfaces[PORT_COUNT];
	uint8_t sctp_to_sockets;
	uint8_t sctp_to_dpdk;
	uint8_t user_plane_to_dpdk;
};
