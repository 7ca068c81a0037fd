#include "sim/card/testbed.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

#define CLOCKS_PER_RUN 4096
#define CLOCKS_TO_DRAIN 100000000
#define CELL_PORT 40000

static struct testbed *testbed_of(struct fpga_bus *bus)
{
	return (struct testbed *)bus;
}

static uint32_t read_register(struct fpga_bus *bus, uint32_t offset)
{
	return card_model_read(testbed_of(bus)->model, offset);
}

static void write_register(struct fpga_bus *bus, uint32_t offset, uint32_t value)
{
	card_model_write(testbed_of(bus)->model, offset, value);
}

static void *on_card(struct fpga_bus *bus, const void *start)
{
	return (char *)testbed_of(bus)->card_memory + ((const char *)start - (char *)bus->memory);
}

static void push(struct fpga_bus *bus, const void *start, size_t size)
{
	memcpy(on_card(bus, start), start, size);
}

static void pull(struct fpga_bus *bus, const void *start, size_t size)
{
	memcpy((void *)start, on_card(bus, start), size);
}

static void run(struct fpga_bus *bus)
{
	card_model_run(testbed_of(bus)->model, CLOCKS_PER_RUN);
}

static const struct fpga_bus_ops testbed_ops = {
	.read = read_register,
	.write = write_register,
	.push = push,
	.pull = pull,
	.run = run,
};

struct ip_address testbed_address(uint32_t ipv4)
{
	uint8_t octets[4];

	octets_put32(octets, ipv4);
	return ip_from_v4(octets);
}

static struct fpga_memory *allocate_noise(void)
{
	struct fpga_memory *memory = aligned_alloc(FPGA_FRAME_SLOT_SIZE, sizeof(*memory));

	if (!memory)
		errx(EXIT_FAILURE, "no memory for the rings");
	return memset(memory, 0xa5, sizeof(*memory));
}

void testbed_start(struct testbed *bed)
{
	char error[256];

	if (!fpga_card_start(&bed->card, &bed->bus, &bed->config, error, sizeof(error)))
		errx(EXIT_FAILURE, "%s", error);
}

void testbed_open(struct testbed *bed, struct card_model_config hooks)
{
	*bed = (struct testbed){
		.bus = { &testbed_ops, allocate_noise(), CARD_MEMORY_ADDRESS },
		.card_memory = allocate_noise(),
		.config.plan = {
			.addresses = { testbed_address(0xc6120101), testbed_address(0xc6120201),
				       testbed_address(0xc6120202), { .octets = { 0xfd, 0x18 } } },
			.address_count = TESTBED_ADDRESSES,
			.first_port = TESTBED_FIRST_PORT,
			.mux_port = TESTBED_MUX_PORT,
		},
	};
	hooks.memory = bed->card_memory;
	hooks.memory_size = sizeof(*bed->card_memory);
	bed->model = card_model_open(&hooks);
	if (!bed->model)
		errx(EXIT_FAILURE, "no memory for the model");
	bed->config.plan.tunnel_legs = card_model_read(bed->model, FPGA_REG_LEGS) / 2;
	bed->config.plan.port_pairs = bed->config.plan.tunnel_legs / TESTBED_ADDRESSES;
	testbed_start(bed);
}

void testbed_close(struct testbed *bed)
{
	fpga_card_stop(&bed->card);
	card_model_close(bed->model);
	free(bed->card_memory);
	free(bed->bus.memory);
}

void testbed_drain(struct testbed *bed)
{
	if (!card_model_run(bed->model, CLOCKS_TO_DRAIN))
		errx(EXIT_FAILURE, "the card is stuck");
}

size_t testbed_build_frame(uint8_t *frame, struct frame_recipe recipe, const struct next_hop *hop,
			   const uint8_t *payload)
{
	uint32_t headers[FRAME_HEADERS_MAX / sizeof(uint32_t) + 1] = { 0 };
	uint8_t *end = (uint8_t *)headers + sizeof(headers);

	recipe.payload_sum = checksum_of_octets(payload, recipe.flow.payload_size);

	size_t size = frame_build(end, &recipe, hop);

	memcpy(frame, end - size, size);
	memcpy(frame + size, payload, recipe.flow.payload_size);
	return size + recipe.flow.payload_size;
}

size_t testbed_put_gtpu(uint8_t *at, uint32_t teid, size_t message_size)
{
	at[0] = GTPU_VERSION_1;
	at[1] = GTPU_G_PDU;
	octets_put16(at + 2, message_size - GTPU_HEADER_SIZE);
	octets_put32(at + GTPU_TEID_OFFSET, teid);
	return GTPU_HEADER_SIZE;
}

size_t testbed_put_mux(uint8_t *at, uint16_t port, size_t rtp_size)
{
	octets_put16(at, port / 2);
	at[2] = rtp_size;
	octets_put16(at + 3, CELL_PORT / 2);
	return MUX_HEADER_SIZE;
}
