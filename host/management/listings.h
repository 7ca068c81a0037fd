/* Cells, UEs and bearers as rows. A listing's arguments are filters: COLUMN=PATTERN. */
#pragma once

#include "host/management/session.h"

row_source next_cell_row, next_ue_row, next_bearer_row;
/* The cells that have sent the most lately. */
row_source next_busiest_row;

/* The one that the cursor comes to next, or NULL. */
json_t *cell_row_at(struct daemon *daemon, uint32_t cursor);
json_t *ue_row_at(struct daemon *daemon, uint32_t cursor);
json_t *bearer_row_at(struct daemon *daemon, uint32_t cursor);

/* For a source of rows of another kind. Takes the row, and returns what the source should. */
json_t *row_filtered(struct session *session, json_t *row);
