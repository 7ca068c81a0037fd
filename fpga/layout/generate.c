/*
 * Prints the SystemVerilog package `abi`: the C headers' constants and records as the compiler
 * lays them out. It fails if a record has a field that is not listed here.
 */
#include <stdio.h>
#include <stdlib.h>

#include "dataplane/forward.h"
#include "drivers/fpga/abi.h"

struct field {
	const char *name;
	const char *type; /* NULL: plain bits */
	size_t offset;
	size_t size;
};

#define NESTED(record, member, name, type)                                                        \
	{                                                                                         \
		name, type, offsetof(struct record, member), sizeof(((struct record *)0)->member) \
	}
#define RENAMED(record, member, name) NESTED(record, member, name, NULL)
#define FIELD(record, member) RENAMED(record, member, #member)

#define RECORD(record, ...)                                                                 \
	print_record(#record, sizeof(struct record), (const struct field[]){ __VA_ARGS__ }, \
		     sizeof((const struct field[]){ __VA_ARGS__ }) / sizeof(struct field))
#define CONSTANT(name) print_constant(#name, name)
#define VERDICT(name) printf("  localparam logic [4:0] %s = %d;\n", #name, name)
#define OFFSET(name, member) print_constant(name, offsetof(struct fpga_memory, member))

_Static_assert(FPGA_COUNTER_COUNT <= 32, "the RTL has five bits for a verdict");
_Static_assert(LEG_PATHS == 2 && LEG_MAX_LOCAL_ADDRESSES == 16 && LEG_RFCI_COUNT == 64,
	       "the RTL is built around these");

static void print_constant(const char *name, size_t value)
{
	printf("  localparam int %s = %zu;\n", name, value);
}

/* Last field first: a packed struct starts at its top bit, and memory at the bottom one. */
static void print_record(const char *name, size_t size, const struct field *fields, size_t count)
{
	printf("\n  typedef struct packed {\n");
	while (count > 0 && fields[count - 1].offset + fields[count - 1].size == size) {
		const struct field *field = &fields[--count];

		if (field->type)
			printf("    %s_t %s;\n", field->type, field->name);
		else
			printf("    logic [%zu:0] %s;\n", 8 * field->size - 1, field->name);
		size = field->offset;
	}
	if (count > 0 || size > 0) {
		fprintf(stderr, "%s: struct %s has changed before offset %zu\n", __FILE__, name,
			size);
		exit(EXIT_FAILURE);
	}
	printf("  } %s_t;\n", name);
}

static void print_leg_records(void)
{
	RECORD(leg_destination, FIELD(leg_destination, address), FIELD(leg_destination, teid),
	       FIELD(leg_destination, port), FIELD(leg_destination, next_hop),
	       FIELD(leg_destination, local_port), FIELD(leg_destination, local_address),
	       FIELD(leg_destination, reserved));
	RECORD(leg, FIELD(leg, kind), FIELD(leg, flags), FIELD(leg, dscp),
	       FIELD(leg, local_address), FIELD(leg, teid), RENAMED(leg, senders[0], "sender0"),
	       RENAMED(leg, senders[1], "sender1"), NESTED(leg, to[0], "to0", "leg_destination"),
	       NESTED(leg, to[1], "to1", "leg_destination"), FIELD(leg, rfci_map));
	RECORD(next_hop, FIELD(next_hop, destination), FIELD(next_hop, source),
	       FIELD(next_hop, mtu), FIELD(next_hop, vlan), FIELD(next_hop, port),
	       FIELD(next_hop, reserved));
}

static void print_ring_records(void)
{
	RECORD(ring_header, FIELD(ring_header, version), RENAMED(ring_header, type, "opcode"),
	       FIELD(ring_header, path), FIELD(ring_header, reserved), FIELD(ring_header, leg),
	       FIELD(ring_header, cookie));
	RECORD(fpga_leg_command, NESTED(fpga_leg_command, header, "header", "ring_header"),
	       NESTED(fpga_leg_command, leg, "leg", "leg"), FIELD(fpga_leg_command, map_slot),
	       FIELD(fpga_leg_command, clear_counters), FIELD(fpga_leg_command, reserved));
	RECORD(fpga_hop_command, NESTED(fpga_hop_command, header, "header", "ring_header"),
	       NESTED(fpga_hop_command, hop, "hop", "next_hop"));
	RECORD(fpga_frame_header, FIELD(fpga_frame_header, size), FIELD(fpga_frame_header, port),
	       FIELD(fpga_frame_header, reserved));
}

static void print_leg_constants(void)
{
	CONSTANT(LEG_MAX_LOCAL_ADDRESSES);
	CONSTANT(LEG_RFCI_COUNT);
	CONSTANT(LEG_RTP);
	CONSTANT(LEG_GTPU);
	CONSTANT(LEG_LEARN_SOURCE);
	CONSTANT(LEG_ACCEPT_MUX);
	CONSTANT(LEG_MAP_FROM_FIRST);
	CONSTANT(LEG_MAP_FROM_SECOND);
	CONSTANT(LEG_MAP_TO_FIRST);
	CONSTANT(LEG_MAP_TO_SECOND);
	CONSTANT(LEG_MAP_FLAGS);
	CONSTANT(LEG_REPORT_FLAGS);
	CONSTANT(NEXT_HOP_NONE);
	CONSTANT(IP_V4_MARK);
}

static void print_packet_constants(void)
{
	CONSTANT(GTPU_PORT);
	CONSTANT(GTPU_HEADER_SIZE);
	CONSTANT(GTPU_LONG_HEADER_SIZE);
	CONSTANT(GTPU_VERSION_MASK);
	CONSTANT(GTPU_VERSION_1);
	CONSTANT(GTPU_HAS_EXTENSION);
	CONSTANT(GTPU_HAS_OPTIONS);
	CONSTANT(GTPU_END_MARKER);
	CONSTANT(GTPU_G_PDU);
	CONSTANT(RTP_HEADER_SIZE);
	CONSTANT(RTCP_HEADER_SIZE);
	CONSTANT(RTP_VERSION);
	CONSTANT(RTP_HAS_EXTENSION);
	CONSTANT(RTP_CSRC_COUNT);
	CONSTANT(MUX_HEADER_SIZE);
	CONSTANT(IUUP_SHORT_HEADER_SIZE);
	CONSTANT(IUUP_DATA);
	CONSTANT(IUUP_CONTROL);
}

static void print_verdicts(void)
{
	VERDICT(DROP_UNKNOWN_LEG);
	VERDICT(DROP_WRONG_SENDER);
	VERDICT(DROP_MALFORMED_RTP);
	VERDICT(DROP_MALFORMED_GTPU);
	VERDICT(DROP_MALFORMED_MUX);
	VERDICT(DROP_MUX_NOT_ALLOWED);
	VERDICT(DROP_UNMAPPED_RFCI);
	VERDICT(DROP_RECEIVE_FAILED);
	VERDICT(VERDICT_FORWARD);
	VERDICT(VERDICT_SLOW_PATH);
}

static void print_ring_constants(void)
{
	CONSTANT(RING_ABI_VERSION);
	CONSTANT(RING_DESCRIPTOR_SIZE);
	CONSTANT(RING_SLOTS);
	CONSTANT(RING_WRITE_LEG);
	CONSTANT(RING_DELETE_LEG);
	CONSTANT(RING_BARRIER);
	CONSTANT(RING_DONE);
	CONSTANT(RING_LEG_REFUSED);
	CONSTANT(FPGA_WRITE_NEXT_HOP);
	CONSTANT(FPGA_FRAME_SLOT_SIZE);
	CONSTANT(FPGA_FRAME_SLOTS);
	CONSTANT(FPGA_FRAME_MAX);
	CONSTANT(FPGA_FRAME_BEATS);
	OFFSET("COMMANDS_SLOTS_AT", rings.commands.slots);
	OFFSET("COMMANDS_CONSUMED_AT", rings.commands.consumed);
	OFFSET("EVENTS_SLOTS_AT", rings.events.slots);
	OFFSET("EVENTS_PRODUCED_AT", rings.events.produced);
	OFFSET("TO_HOST_SLOTS_AT", to_host.slots);
	OFFSET("TO_HOST_PRODUCED_AT", to_host.produced);
	OFFSET("FROM_HOST_SLOTS_AT", from_host.slots);
	OFFSET("FROM_HOST_CONSUMED_AT", from_host.consumed);
}

static void print_registers(void)
{
#define X(name, offset) printf("  localparam logic [11:0] REG_%s = %d;\n", #name, offset);
	FPGA_REGISTERS(X)
#undef X
	CONSTANT(FPGA_VITIS_IDLE);
	CONSTANT(FPGA_MAGIC);
	CONSTANT(FPGA_ABI_VERSION);
	CONSTANT(FPGA_CONTROL_RUN);
	CONSTANT(FPGA_CONTROL_FORWARD);
	CONSTANT(FPGA_STATUS_STOPPED);
	CONSTANT(FPGA_STATUS_READY);
	CONSTANT(FPGA_STATUS_FETCHING_LEG);
	CONSTANT(FPGA_STATUS_MEMORY_ERROR);
	CONSTANT(FPGA_COUNTER_HOST_OVERFLOW);
	CONSTANT(FPGA_COUNTER_COUNT);
}

int main(void)
{
	printf("// Generated by %s.\npackage abi;\n", __FILE__);
	print_leg_constants();
	print_packet_constants();
	print_verdicts();
	print_ring_constants();
	print_registers();
	print_leg_records();
	print_ring_records();
	printf("endpackage\n");
	return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
