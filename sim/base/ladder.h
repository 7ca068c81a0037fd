/* The message ladder: one line for each message to or from the gateway. */
#pragma once

#include "sim/base/sim.h"
#include "sim/codec/message.h"

/* From left to right. Cells take the first two in turn. */
enum lane {
	LANE_ODD_CELL,
	LANE_EVEN_CELL,
	LANE_GATEWAY,
	LANE_STP,
	LANE_MSC,
	LANE_SGSN,
	LANE_PEER, /* a SAS, an RNC, a broadcast centre or a PCRF */
	LANE_COUNT,
};

static inline enum lane lane_of_cell(uint32_t index)
{
	return index % 2 ? LANE_EVEN_CELL : LANE_ODD_CELL;
}

enum heading {
	TO_GATEWAY,
	FROM_GATEWAY,
};

/* These do nothing without --ladder. */
void ladder_begin(const struct sim *sim);
void ladder_note(const struct sim *sim, enum lane lane, enum heading heading, const char *protocol,
		 const char *name);
/* Named by the innermost message that it holds. */
void ladder_message(const struct sim *sim, enum lane lane, enum heading heading,
		    enum message_protocol protocol, struct bytes bytes);

/* Such as "MM Location Updating Request in RUA CONNECT". */
struct message_text {
	char text[128];
} message_describe(enum message_protocol protocol, struct bytes bytes);
