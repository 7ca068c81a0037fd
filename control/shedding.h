/*
 * What the gateway does when it has more work than it can do: it turns new work away, so that
 * calls in progress and emergency calls keep their share, and asks those who sent it to slow down.
 */
#pragma once

#include "control/hnbap/cell.h"
#include "control/iu/node.h"

struct shedding {
	bool is_behind;	     /* input has been waiting for timers.overload_lag */
	bool has_refused;    /* a connection or a page, since it fell behind */
	uint64_t changed_ms; /* when it fell behind or caught up, or 0 */
	uint32_t held_back;  /* on catching up, as the milliseconds until all work is let in */
	uint32_t credit;     /* towards letting one piece in, in the same unit */
	uint64_t alarm_until_ms, next_warning_ms;
};

/* Whether one more piece of work that could wait may begin, which it then counts. */
bool shedding_admits(struct gateway *gateway);

/* Something from that side has been turned away: RANAP OVERLOAD, if it hasn't just had one. */
void shedding_slow_cell(struct gateway *gateway, struct cell *cell);
void shedding_slow_node(struct node *node);

/* A rejection costs as much as a registration, so cells are sent away only to save calls. */
static inline bool shedding_refuses_cells(const struct shedding *shedding)
{
	return shedding->is_behind && shedding->has_refused;
}
