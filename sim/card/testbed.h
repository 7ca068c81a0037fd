/* The driver on the model, with no kernel in between: for tests and for counting clocks. */
#pragma once

#include "dataplane/frame.h"
#include "drivers/fpga/card.h"
#include "sim/card/model.h"

/* Room for a frame that is too long for the card. */
#define TESTBED_FRAME_ROOM (2 * FPGA_FRAME_SLOT_SIZE)

/* The host and the card have a memory each, as under XRT, so a missing push or pull shows. */
struct testbed {
	struct fpga_bus bus;
	struct fpga_memory *card_memory;
	struct card_model *model;
	struct driver_config config;
	struct fpga_card card;
};

/* The plan fills the card, half of it with tunnels. Its last address is an IPv6 one. */
#define TESTBED_ADDRESSES 4
#define TESTBED_FIRST_PORT 20000
#define TESTBED_MUX_PORT 9444

/* On a card of the full size. */
#define TESTBED_TUNNELS 65536
#define TESTBED_PORT_PAIRS 16384
#define TESTBED_LEGS (TESTBED_TUNNELS + TESTBED_ADDRESSES * TESTBED_PORT_PAIRS)
#define TESTBED_NEXT_HOPS 32768

/* Both end the program if they fail. Only `transmit` and `context` of the hooks are used. */
void testbed_open(struct testbed *bed, struct card_model_config hooks);
void testbed_start(struct testbed *bed);
void testbed_close(struct testbed *bed);
/* Runs until the card has nothing left to do. */
void testbed_drain(struct testbed *bed);

struct ip_address testbed_address(uint32_t ipv4);
/* Writes a frame with right checksums, and returns its size. */
size_t testbed_build_frame(uint8_t *frame, struct frame_recipe recipe, const struct next_hop *hop,
			   const uint8_t *payload);
/* Each writes a header, and returns its size. */
size_t testbed_put_gtpu(uint8_t *at, uint32_t teid, size_t message_size);
size_t testbed_put_mux(uint8_t *at, uint16_t port, size_t rtp_size);
