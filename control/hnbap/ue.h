/* A UE context (TS 25.467 5.1). */
#pragma once

#include "control/access/policy.h"
#include "control/hnbap/protocol.h"
#include "control/hnbap/ue_identity.h"

struct ue {
	uint32_t context_id;
	uint8_t fate; /* enum context_fate */
	bool leaving; /* the context is being freed */
	struct cell *cell;
	struct list_node at_cell;
	imsi_id imsi;
	struct list_node by_imsi;
	struct list_node by_identity;
	struct timer expiry; /* its idle time, or its grace while access is refused */
	struct ue_identity identity;
	uint8_t access;	     /* enum access_decision */
	bool csg_capable;    /* so at a CSG or hybrid cell the core checks it, and we don't */
	bool emergency;	     /* it registered for an emergency call */
	bool emergency_call; /* it has connected for one, and not been idle since */
	bool relocating;     /* registered for a relocation: the context at its old cell stays */
	struct ue_attachments iu;
};

static inline bool ue_is_emergency(const struct ue *ue)
{
	return ue->emergency || ue->emergency_call;
}

/* Other contexts of the UE stay. NULL if there is no room, of which an emergency has more. */
struct ue *ue_add(struct gateway *gateway, struct cell *cell, const struct ue_identity *identity,
		  bool emergency);
/* Implicit registration (5.1.4), of a UE that the core checks until csg_capable is cleared. */
struct ue *ue_add_relocating(struct gateway *gateway, struct cell *cell, imsi_id imsi);
/* Frees the context without a word to its cell. */
void ue_remove(struct gateway *gateway, struct ue *ue);
/* Sends UE DE-REGISTER and frees the context. */
void ue_deregister(struct gateway *gateway, struct ue *ue, struct cause cause);
/* Gives the context to the target, and tells no cell. */
void ue_move(struct gateway *gateway, struct ue *ue, struct cell *target);

/* Ends the contexts that a new registration with this identity at this cell makes obsolete. */
void ue_supersede(struct gateway *gateway, const struct cell *cell,
		  const struct ue_identity *identity);
/* A context of this cell and of no other, or NULL. */
struct ue *ue_find(const struct gateway *gateway, const struct cell *cell, uint32_t context_id);

/* Starts the timer that suits its access: idle time or grace. */
void ue_restart_expiry(struct gateway *gateway, struct ue *ue);
/* Its last connection has ended, so its idle time starts. */
void ue_became_idle(struct gateway *gateway, struct ue *ue);
/* The core has named the subscriber in COMMON ID. False if the context was de-registered for it. */
bool ue_identified(struct gateway *gateway, struct ue *ue, imsi_id imsi);
