/* A running card: its registers, its tables and the watch that is kept on it. */
#pragma once

#include "drivers/backend.h"
#include "drivers/fpga/bus.h"

#define FPGA_CHECK_MS 100
#define FPGA_NO_MAP UINT32_MAX

struct fpga_leg_state {
	uint64_t first_write; /* the one that brought it into use; 0: not in use */
	uint32_t map_slot;
};

struct fpga_card {
	struct fpga_bus *bus;
	char failure[128]; /* why it is given up on; empty while it works */
	bool registers_failed;
	uint64_t counters[FPGA_COUNTER_COUNT]; /* as last read */

	/* Table writes are numbered from 1. A barrier's cookie is the last one before it. */
	uint64_t writes;
	uint64_t writes_in_force;
	bool barrier_pending;
	uint32_t consumed_at_check;
	unsigned silent_checks;

	uint32_t next_hops; /* the size of its table */
	struct fpga_leg_state *legs;
	uint32_t *free_maps;
	uint32_t free_map_count;
};

/* card.c */

/* On failure the card is left stopped, and error says why. The bus stays the caller's. */
bool fpga_card_start(struct fpga_card *card, struct fpga_bus *bus,
		     const struct driver_config *config, char *error, size_t error_size);
void fpga_card_stop(struct fpga_card *card);
/* To be called every FPGA_CHECK_MS. A card that makes no progress for several is given up on. */
void fpga_card_check(struct fpga_card *card);
void fpga_card_add_counts(struct fpga_card *card, struct backend_counts *counts);
void fpga_card_add_leg_stats(struct fpga_card *card, uint32_t leg, struct driver_leg_stats *stats);

/* Runs the bus until `done`. False if the card failed, or took too long and has failed now. */
bool fpga_card_await(struct fpga_card *card, bool (*done)(struct fpga_card *card));
void fpga_card_fail(struct fpga_card *card, const char *why);

/* tables.c. A write waits if the ring is full, and does nothing once the card has failed. */

void fpga_write_leg(struct fpga_card *card, uint32_t index, const struct leg *leg);
void fpga_write_next_hop(struct fpga_card *card, uint16_t index, const struct next_hop *hop);
bool fpga_has_room(struct fpga_card *card);
/* Whether every write is in force. If not, it sees to it that the card will say when. */
bool fpga_is_settled(struct fpga_card *card);
/* Does nothing if one is on its way, or the ring is full. */
void fpga_send_barrier(struct fpga_card *card);
void fpga_read_events(struct fpga_card *card);

/* frames.c: what the card leaves to the host, and what the host sends. */

/* A slot to fill, or NULL if the ring is full. The card sees them at fpga_send_frames(). */
struct fpga_frame *fpga_claim_frame(struct fpga_card *card);
void fpga_commit_frame(struct fpga_card *card);
void fpga_send_frames(struct fpga_card *card);
bool fpga_frames_are_sent(struct fpga_card *card);

typedef void fpga_frame_handler(void *context, enum port_side port, const uint8_t *data,
				size_t size);

void fpga_receive_frames(struct fpga_card *card, fpga_frame_handler *handle, void *context);
