/* A cell's associations with the gateway, its registration, and what belongs to no handset. */
#pragma once

#include "sim/ran/ran.h"

/* Sets the handlers that all cells share. */
void cells_prepare(struct ran *ran);
/* Dials, registers and resets both domains, as a real cell does. It ends in CELL_SERVING. */
void cell_switch_on(struct cell *cell);
void cell_switch_off(struct cell *cell);
/* What a cell that is not yet serving waits for. */
const char *cell_awaited(const struct cell *cell);

/* Over Iuh or Iurh, as the type says. The cell's own area and identities are filled in. */
void cell_send(struct cell *cell, const struct message *message);
/* RANAP inside a RUA message of that type. */
void cell_send_ranap(struct cell *cell, enum message_type carrier, uint32_t context_id,
		     const struct message *ranap);

uint32_t cell_identity(const struct cell *cell);
/* Handsets begin at the cells in turn. */
struct cell *cell_home_of(struct ran *ran, uint32_t handset_index);
/* The cell that handsets move to from this one. */
struct cell *cell_neighbour(const struct cell *cell);

static inline enum lane cell_lane(const struct cell *cell)
{
	return lane_of_cell(cell->index);
}
