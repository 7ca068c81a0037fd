/* A handover between two of our cells that the core doesn't see: by RNSAP, or hidden (annex A). */
#pragma once

#include "control/base/queue.h"
#include "control/bearer/user_plane.h"
#include "control/hnbap/cell.h"

enum relocation_kind {
	RELOCATION_RNSAP,
	RELOCATION_HIDDEN,
};

enum hidden_state {
	HIDDEN_PREPARING,
	HIDDEN_COMMANDED, /* the source has been told to send the UE over */
	HIDDEN_ARRIVED,	  /* the connections are the target's; one has yet to say "complete" */
};

/* A bit for each enum cn_domain. */
typedef uint8_t domain_set;

struct relocation {
	uint32_t id;
	enum relocation_kind kind;
	struct ue *source;
	struct cell *target;
	struct ue *target_ue; /* NULL if the source's context itself moves */
	struct list_node at_target;
	struct timer timer;
	uint64_t begun_ms;

	struct leg_waiter waiter;

	/* RNSAP: the answers that are due once the legs are in force. */
	unsigned unanswered;

	/* Hidden. */
	enum hidden_state state;
	unsigned instances; /* how many connections the source relocates */
	domain_set asked, acknowledged, switched, completed;
	struct queue required[DOMAIN_COUNT]; /* kept in case the core must do it after all */
	struct queue command[DOMAIN_COUNT];
	struct queue deferred; /* from the core, until it is clear which cell has the UE */
};

/* What becomes of a context once it has no connection. */
enum context_fate {
	CONTEXT_STAYS,
	CONTEXT_PROVISIONAL, /* made for a relocation that has not completed */
	CONTEXT_REFUSED,     /* the same, and its cell has dropped it by refusing (5.1.4) */
	CONTEXT_LEFT_BEHIND, /* the UE has gone to another cell */
};

struct mobility {
	struct pool relocations;
	struct pool farewells;
	struct pool record_blocks;
	struct pool interworkings;
	struct queue spent_contexts; /* their ids */
};

bool mobility_init(struct gateway *gateway);
void mobility_free(struct mobility *mobility);
/* Frees spent contexts. Not done as they fall due, when a caller may be walking a list of them. */
void mobility_tidy(struct gateway *gateway);

/* Whether the UE's cell has an Iurh connection about it to the target, through the gateway. */
bool relocation_is_invited(const struct gateway *gateway, const struct ue *source,
			   const struct cell *target);
/* The same, or true if the settings let the target's word suffice. */
bool relocation_is_credible(const struct gateway *gateway, const struct ue *source,
			    const struct cell *target);

/* NULL if there is no room. Unless ended in time, it is abandoned. */
struct relocation *relocation_begin(struct gateway *gateway, enum relocation_kind kind,
				    struct ue *source, struct cell *target, struct ue *target_ue);
void relocation_end(struct gateway *gateway, struct relocation *relocation);
/* Undoes what was prepared, and ends it. The cause is RANAP's. */
void relocation_abandon(struct gateway *gateway, struct relocation *relocation, unsigned cause);

/* What can happen to its parties. */
void relocation_connection_closed(struct gateway *gateway, struct connection *connection);
void relocation_ue_disconnected(struct gateway *gateway, struct ue *ue);
void relocations_abandon_target(struct gateway *gateway, struct cell *cell);
