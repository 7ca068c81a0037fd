/* Which cells broadcast where, and the RESTART and FAILURE that keep the centre informed. */
#pragma once

#include "control/sabp/broadcast.h"

struct service_area *area_find(const struct broadcast *broadcast, sai_id sai);
void area_add_cell(struct gateway *gateway, struct cell *cell);
void area_remove_cell(struct gateway *gateway, struct cell *cell);

/* A cell's RESTART or FAILURE that names its own area. */
void area_take_report(struct gateway *gateway, struct cell *cell, const struct pdu *pdu,
		      bool data_available);
/* A centre has connected. */
void areas_resume_reports(struct gateway *gateway);
