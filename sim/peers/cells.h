/* The cells' part in the flow of a peer. */
#pragma once

#include "sim/peers/peers.h"
#include "sim/ran/cell.h"

/* Starts something at each cell, some at a time, until *done has counted them all. */
bool peer_for_each_cell(struct stage *stage, void (*start)(struct cell *cell), uint32_t *done,
			const char *awaited);
/* A message of a protocol that the cell itself doesn't speak. */
void peer_cell_send(struct cell *cell, uint32_t ppid, const char *protocol, const char *name,
		    struct bytes message);
