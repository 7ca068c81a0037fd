/* A UE context (TS 25.467 5.1). */
#pragma once

#include "control/codec/cause.h"
#include "control/hnbap/cell.h"

#define CONTEXT_ID_BITS 24

struct ue {
	uint32_t context_id;
	struct cell *cell;
	struct list_node at_cell;
	imsi_id imsi;
	struct list_node by_imsi;
	bool emergency;
	bool relocating; /* registered for a relocation: the context at its old cell stays */
	struct ue_attachments iu;
};

/* Implicit registration (5.1.4). Other contexts of the subscriber stay. NULL if there is no room.
 */
struct ue *ue_add_relocating(struct gateway *gateway, struct cell *cell, imsi_id imsi);
/* Frees the context without a word to its cell. */
void ue_remove(struct gateway *gateway, struct ue *ue);
/* Sends UE DE-REGISTER and frees the context. */
void ue_deregister(struct gateway *gateway, struct ue *ue, struct cause cause);
/* De-registers it at its cell as relocated, and gives the context to the target. */
void ue_move(struct gateway *gateway, struct ue *ue, struct cell *target);

/* Its last connection has ended, so its idle time starts. */
void ue_became_idle(struct gateway *gateway, struct ue *ue);
/* The core has named the subscriber in COMMON ID. False if the context was de-registered for it. */
bool ue_identified(struct gateway *gateway, struct ue *ue, imsi_id imsi);
