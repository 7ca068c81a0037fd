/* The steps that flows are made of. Each runs the loop until it is done, or has failed. */
#pragma once

#include "sim/core/core.h"
#include "sim/flows/result.h"
#include "sim/ran/ran.h"

struct stage {
	struct sim *sim;
	struct ran ran;
	struct core *core; /* NULL: it is a real one */
	struct result result;
};

bool step_switch_on(struct stage *stage);
bool step_connect_neighbours(struct stage *stage);
bool step_update_locations(struct stage *stage);
/* A location update or an attach, unless it has been done. */
bool step_register_in(struct stage *stage, enum cn_domain domain);
bool step_exchange_sms(struct stage *stage);

/* Handsets call each other in pairs, or each calls the echo. Ends once speech gets through. */
bool step_place_calls(struct stage *stage);
bool step_clear_calls(struct stage *stage);
bool step_activate_data(struct stage *stage);
bool step_deactivate_data(struct stage *stage);

/* Has every handset send that many numbered packets, which may be TRAFFIC_ENDLESS. */
void step_start_traffic(struct stage *stage, enum cn_domain domain, uint32_t count);
/* Waits for the last of them. */
void step_await_traffic(struct stage *stage, enum cn_domain domain);
/* The same, and adds the tally to the result. False unless all arrived well. */
bool step_count_traffic(struct stage *stage, enum cn_domain domain);

/* Moves handsets between neighbouring cells and back, --handovers times in all. */
bool step_hand_over(struct stage *stage, enum handover_route route);
