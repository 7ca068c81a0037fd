/*
 * The kernel knows nothing of the ports that are served over raw IP. It lets a second program take
 * the same one, and its own SCTP, if loaded, aborts their associations. A claim prevents both.
 */
#pragma once

#include "control/base/identities.h"
#include "host/base/error.h"

/* Descriptors plus one, so that a zeroed claim holds nothing. */
struct claim {
	int lock, shield;
};

bool kernel_sctp_is_loaded(void);

/* Keeps other instances of this code from the port. */
bool claim_lock(struct claim *claim, const struct endpoint *local, struct error *error);
/* Keeps the kernel's SCTP from the port. It would load that, so ask first whether it is loaded. */
bool claim_shield(struct claim *claim, const struct endpoint *local, struct error *error);
void claim_release(struct claim *claim);
