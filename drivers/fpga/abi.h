/*
 * What the driver and the card agree on, beyond the rings and records that all back ends share.
 * fpga/layout turns this into SystemVerilog. Numbers are little-endian.
 */
#pragma once

#include "dataplane/next_hop.h"
#include "dataplane/verdict.h"
#include "drivers/ring/ring.h"

#define FPGA_MAGIC 0x484e4247 /* "HNBG" */
#define FPGA_REVISION 1
/* The counters are numbered by verdict, so a new drop reason changes the version too. */
#define FPGA_ABI_VERSION (FPGA_REVISION << 16 | RING_ABI_VERSION << 8 | DROP_REASON_COUNT)

/* XRT's C interface opens only a kernel that it could start. This one is never started. */
#define FPGA_VITIS_IDLE 0x4

#define FPGA_BEAT_SIZE 64
#define FPGA_FRAME_SLOT_SIZE 4096 /* an AXI burst may not cross such a boundary */
#define FPGA_FRAME_SLOTS 1024U
#define FPGA_FRAME_MAX (FPGA_FRAME_SLOT_SIZE - FPGA_BEAT_SIZE)
#define FPGA_FRAME_BEATS (FPGA_FRAME_MAX / FPGA_BEAT_SIZE)
/* The card decides on a frame's first beat, which holds this much of the UDP payload. */
#define FPGA_VISIBLE_PAYLOAD 22

/* Each is 32 bits wide. */
#define FPGA_REGISTERS(X)                                                                   \
	X(VITIS_CONTROL, 0x000) /* always FPGA_VITIS_IDLE */                                \
	X(MAGIC, 0x010)                                                                     \
	X(VERSION, 0x014)                                                                   \
	X(LEGS, 0x018) /* the sizes of the three tables */                                  \
	X(NEXT_HOPS, 0x01c)                                                                 \
	X(RFCI_MAPS, 0x020)                                                                 \
	X(CONTROL, 0x024)                                                                   \
	X(STATUS, 0x028)                                                                    \
	X(MEMORY, 0x030)	    /* 64 bits: the card's address of struct fpga_memory */ \
	X(COMMANDS_PRODUCED, 0x040) /* the host's count of each ring */                     \
	X(EVENTS_CONSUMED, 0x044)                                                           \
	X(TO_HOST_CONSUMED, 0x048)                                                          \
	X(FROM_HOST_PRODUCED, 0x04c)                                                        \
	X(TUNNEL_MASK, 0x050) /* struct leg_plan */                                         \
	X(FIRST_PORT, 0x054)                                                                \
	X(PORT_PAIRS, 0x058)                                                                \
	X(MUX_PORT, 0x05c)                                                                  \
	X(ADDRESS_PORTS, 0x060) /* bit 16 * port + address: it is served there */           \
	X(LEG_SELECT, 0x064)	/* a write fetches that leg's figures */                    \
	X(LEG_PACKETS, 0x070)	/* 64 bits */                                               \
	X(LEG_BYTES, 0x078)	/* 64 bits */                                               \
	X(ADDRESSES, 0x100)	/* one for each local address */                            \
	X(FIRST_LEGS, 0x140)	/* likewise: the leg of its first port */                   \
	X(COUNTERS, 0x200)	/* 64 bits each */

enum fpga_register {
#define X(name, offset) FPGA_REG_##name = (offset),
	FPGA_REGISTERS(X)
#undef X
};

enum fpga_control {
	/* Setting it empties the tables. While it is clear, ring counts and counters are zero. */
	FPGA_CONTROL_RUN = 1 << 0,
	/* Without it every frame goes to the host. */
	FPGA_CONTROL_FORWARD = 1 << 1,
};

enum fpga_status {
	FPGA_STATUS_STOPPED = 1 << 0, /* and no longer touching memory */
	FPGA_STATUS_READY = 1 << 1,   /* the tables have been emptied */
	FPGA_STATUS_FETCHING_LEG = 1 << 2,
	FPGA_STATUS_MEMORY_ERROR = 1 << 3, /* the rings stand still until the next start */
};

/* The counters before these are indexed by enum verdict. */
enum fpga_counter {
	FPGA_COUNTER_HOST_OVERFLOW = VERDICT_SLOW_PATH + 1,
	FPGA_COUNTER_COUNT,
};

/* The card takes RING_WRITE_LEG, RING_DELETE_LEG, RING_BARRIER and this. It refuses the rest. */
#define FPGA_WRITE_NEXT_HOP 0x80

struct fpga_leg_command {
	struct ring_header header;
	struct leg leg;
	uint32_t map_slot; /* where to keep leg.rfci_map, if a flag asks for it: one not in use */
	uint8_t clear_counters;
	uint8_t reserved[3];
};

struct fpga_hop_command {
	struct ring_header header; /* with the hop's index in place of a leg */
	struct next_hop hop;
};

struct fpga_frame_header {
	uint16_t size;
	uint8_t port; /* enum port_side */
	uint8_t reserved[FPGA_BEAT_SIZE - 3];
};

/* An Ethernet frame without its check sequence. */
struct fpga_frame {
	struct fpga_frame_header header;
	uint8_t data[FPGA_FRAME_MAX];
};

/* Counted like struct ring. */
struct fpga_frame_ring {
	alignas(RING_CACHE_LINE) _Atomic uint32_t produced;
	alignas(RING_CACHE_LINE) _Atomic uint32_t consumed;
	alignas(FPGA_FRAME_SLOT_SIZE) struct fpga_frame slots[FPGA_FRAME_SLOTS];
};

/* The card writes its count of each ring here, and learns the host's from a register. */
struct fpga_memory {
	struct ring_pair rings;
	struct fpga_frame_ring to_host;
	struct fpga_frame_ring from_host;
};

_Static_assert(sizeof(struct fpga_leg_command) <= RING_DESCRIPTOR_SIZE, "it travels in a slot");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the card reads the host's records");
