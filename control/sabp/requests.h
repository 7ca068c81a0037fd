/* A request of the centre: split by service area, put to the cells, and answered as one. */
#pragma once

#include "control/sabp/broadcast.h"

struct request_terms {
	struct sabp_reference reference;
	struct shortened shortened;
	struct bytes diagnostics; /* for the answer */
};

bool requests_init(struct gateway *gateway);
void requests_free(struct broadcast *broadcast);

void request_start(struct gateway *gateway, struct centre *centre,
		   const struct request_terms *terms);
/* Fails every area with that cause, at once. */
void request_refuse(struct gateway *gateway, const struct centre *centre,
		    const struct request_terms *terms, enum sabp_cause cause);
/* The centre has gone. Its requests still reach the cells. */
void requests_orphan(struct broadcast *broadcast, const struct centre *centre);

/* False if the cell was asked no such thing. A part of the reference that is absent fits any. */
bool requests_take_answer(struct gateway *gateway, struct cell *cell,
			  const struct sabp_reference *reference, bool any_procedure,
			  const struct area_result *result);
void requests_forget_cell(struct gateway *gateway, struct cell *cell);

/* The work is done in slices, each too short to delay a call. */
uint64_t requests_next_ms(const struct broadcast *broadcast); /* or TIMER_NEVER */
void requests_work(struct gateway *gateway);
