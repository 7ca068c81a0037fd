/*
 * Kernel bypass. The af_xdp and dpdk transports and the dpdk back end share the ports, so these
 * are opened before either, and closed after both.
 */
#pragma once

#include <ctype.h>
#include <stddef.h>
#include <string.h>

#include "dataplane/leg.h"
#include "dataplane/next_hop.h"
#include "drivers/bypass/packet_port.h"

#define DPDK_MAX_CORES 32
#define DPDK_TEXT_SIZE 256

#define BYPASS_COUNTERS(X)                                                                         \
	X(XSK_RECEIVED, "af_xdp_packets_received", "SCTP packets that came by AF_XDP")             \
	X(XSK_SENT, "af_xdp_packets_sent", "SCTP packets that left by AF_XDP")                     \
	X(MISSED, "bypass_frames_missed", "Frames lost for want of a buffer or a place in a ring") \
	X(MALFORMED, "bypass_frames_malformed", "Frames with a bad header or checksum")            \
	X(IGNORED, "dpdk_frames_ignored", "Frames for another address, VLAN or protocol")          \
	X(CLOSED_PORT, "dpdk_datagrams_for_no_port",                                               \
	  "UDP datagrams for a port that is not in use")                                           \
	X(UNSENT, "dpdk_packets_unsent", "Packets without a buffer, a neighbour or room to leave") \
	X(REASSEMBLED, "dpdk_packets_reassembled", "Packets put together from fragments")          \
	X(FRAGMENTS_DROPPED, "dpdk_fragments_dropped", "Fragments that never became a packet")     \
	X(FRAGMENTED, "dpdk_packets_fragmented", "Packets that left in fragments")                 \
	X(UNANSWERED, "dpdk_neighbour_failures", "Times that a neighbour did not answer")

enum bypass_counter {
#define X(id, name, meaning) BYPASS_##id,
	BYPASS_COUNTERS(X)
#undef X
	BYPASS_COUNTER_COUNT
};

struct dpdk_side {
	char device[DPDK_TEXT_SIZE]; /* DPDK's name and arguments; empty: the side's interface */
	uint16_t vlan;		     /* 0: untagged */
	uint16_t mtu;		     /* 0: the interface's, or 1500 */
	uint8_t ipv4_prefix_length, ipv6_prefix_length;
	unsigned gateway_count;
	struct ip_address gateways[2]; /* at most one of each version */
};

struct dpdk_config {
	struct dpdk_side sides[PORT_COUNT];
	unsigned core_count; /* 0: one thread, on any CPU */
	uint16_t cores[DPDK_MAX_CORES];
	bool busy_poll;
	bool huge_pages;
	char eal_arguments[DPDK_TEXT_SIZE];
};

#define DPDK_SIDE_DEFAULTS                                         \
	{                                                          \
		.ipv4_prefix_length = 24, .ipv6_prefix_length = 64 \
	}

/* A PCI address has a colon in it, and the name of a virtual device begins with "net_". */
static inline bool dpdk_device_is_pci(const char *device)
{
	return isxdigit((unsigned char)device[0]) && memchr(device, ':', strcspn(device, ","));
}

enum bypass_signalling {
	SIGNALLING_BY_KERNEL,
	SIGNALLING_BY_AF_XDP,
	SIGNALLING_BY_DPDK,
};

struct bypass_config {
	enum bypass_signalling signalling;
	bool dpdk_user_plane;
	const char *interfaces[PORT_COUNT]; /* NULL if not configured. They outlive the bypass */
	struct leg_plan plan;
	uint8_t address_sides[LEG_MAX_LOCAL_ADDRESSES]; /* enum port_side, for each in the plan */
	struct dpdk_config dpdk;
	/* Takes one line, without a newline. */
	void (*log)(void *context, bool is_error, const char *line);
	void *log_context;
};

/* Two sides that name one interface, or one device, share the first port. */
struct bypass_ports {
	unsigned count;
	const char *interfaces[PORT_COUNT]; /* NULL for a device of DPDK's own */
};

static inline unsigned bypass_port_of(const struct bypass_ports *ports, enum port_side side)
{
	return side < ports->count ? side : 0;
}

struct bypass {
	struct front *front; /* NULL if no port is an interface of the kernel's */
	struct af_xdp *af_xdp;
	const struct dpdk_plugin *plugin;
	struct dpdk *dpdk;
	struct packet_port *signalling; /* NULL with SIGNALLING_BY_KERNEL */
};

/* NULL on failure, with what is wrong and how to mend it in error. DPDK starts once a process. */
struct bypass *bypass_open(const struct bypass_config *config, char *error, size_t error_size);
void bypass_close(struct bypass *bypass);

void bypass_add_counts(struct bypass *bypass, uint64_t counts[BYPASS_COUNTER_COUNT]);

/* -1 if it is none of them. */
static inline int plan_find_address(const struct leg_plan *plan, const struct ip_address *address)
{
	for (uint32_t i = 0; i < plan->address_count; i++) {
		if (ip_equal(address, &plan->addresses[i]))
			return (int)i;
	}
	return -1;
}
