/*
 * Cell broadcast and public warnings (TS 25.419, TS 25.467 table 4.2-1). To the broadcast centre
 * the gateway is one RNC, whose service areas are those of its cells.
 */
#pragma once

#include "control/base/hash.h"
#include "control/base/line.h"
#include "control/base/pool.h"
#include "control/gateway.h"
#include "control/sabp/messages.h"

struct cell;

enum area_report {
	REPORT_FAILURE,
	REPORT_RESTART, /* and the area's messages must be loaded again */
	REPORT_RESTART_WITH_DATA,
	AREA_REPORT_COUNT,
};

/* It outlives its cells, so that the centre can be told when one is back. */
struct service_area {
	sai_id sai;
	uint32_t id;
	struct list_node by_sai, abandoned, unreported;
	struct list cells;
	uint32_t working_cells;
	uint32_t last_request; /* that named it */
	bool is_down;	       /* as the centre knows it, or is about to */
	uint8_t report;	       /* while it is unreported */
};

/* A TCP connection. */
struct centre {
	bool is_up;
	bool has_ended; /* it sends no more, but is owed answers */
	struct endpoint peer;
	uint64_t since_ms;
	uint32_t requests;
	uint8_t *stream; /* what has come of the next PDU */
	size_t stream_size, stream_room;
};

struct broadcast {
	struct centre centres[MAX_CENTRES];

	struct pool areas;
	struct hash areas_by_sai;
	struct line abandoned_areas;
	struct line unreported[AREA_REPORT_COUNT];
	struct timer report_timer;

	struct pool requests, questions;
	struct line asking, answering;
	struct cell *next_cell; /* in the area that the first of the asking has got to */
};

bool broadcast_init(struct gateway *gateway);
void broadcast_free(struct broadcast *broadcast);

void broadcast_add_cell(struct gateway *gateway, struct cell *cell);
void broadcast_remove_cell(struct gateway *gateway, struct cell *cell);
void broadcast_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes);
