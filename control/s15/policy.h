/*
 * Fixed broadband policy over S15 (TS 25.467 5.12): a session with the PCRF for each cell that
 * names its tunnel, and in it a reservation for each CS bearer.
 */
#pragma once

#include "control/base/line.h"
#include "control/base/pool.h"

struct bearer;
struct cell;
struct connection;
struct gateway;
struct rab_item;
struct ue;

struct policy {
	struct pool sessions, reservations;
	struct line urgent, routine; /* of the sessions that have something to ask */
	uint32_t outstanding;	     /* requests */
	uint32_t open_sessions, ended_sessions, granted_reservations;
	uint32_t last_incarnation;
	bool pcrf_is_up;
};

bool policy_init(struct gateway *gateway);
void policy_free(struct policy *policy);

/* Changes are only noted where they happen. This sends the requests that follow from them. */
bool policy_has_work(const struct policy *policy);
void policy_work(struct gateway *gateway);

void policy_add_cell(struct gateway *gateway, struct cell *cell);
void policy_remove_cell(struct gateway *gateway, struct cell *cell);

/* The core has asked something of a bearer, and the cell has done it or not. */
void policy_bearer_requested(struct gateway *gateway, struct bearer *bearer,
			     const struct rab_item *item);
void policy_bearer_concluded(struct gateway *gateway, struct bearer *bearer, bool succeeded);
void policy_bearer_closed(struct gateway *gateway, struct bearer *bearer);
/* It arrives from a macro RNC, so nothing waits for the PCRF. */
void policy_bearer_arrives(struct gateway *gateway, struct bearer *bearer,
			   const struct rab_item *item);
/* It is the same RAB as the one before, at another cell. */
void policy_bearer_succeeds(struct gateway *gateway, struct bearer *bearer,
			    const struct bearer *before);
/* The UE has taken its bearers to another cell. */
void policy_ue_moved(struct gateway *gateway, const struct ue *ue);

/* Has a RAB assignment wait for the PCRF if it must. The wait ends in connection_wait(). */
void policy_hold_request(struct gateway *gateway, struct connection *connection);
bool policy_is_holding(const struct connection *connection);
/* After that: whether the request may go on to the cell. */
bool policy_take_verdict(struct connection *connection);
