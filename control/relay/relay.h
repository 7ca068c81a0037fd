/*
 * The cell's side of a connection that is relayed to SCCP, whichever protocol carries it. The SCCP
 * side has its own machine, and finishes its release by itself once this side has let go of it.
 */
#pragma once

#include "control/base/queue.h"
#include "control/codec/cause.h"
#include "control/sccp/sccp.h"

struct gateway;
struct relay;

enum direction {
	TO_CORE,
	TO_CELL,
	DIRECTION_COUNT,
};

enum relay_state {
	RELAY_INCOMING, /* the core has opened it, and not yet said what for */
	RELAY_OPEN,
	RELAY_WAITING,	 /* a message waits for relay_resume(), and all later ones behind it */
	RELAY_RELEASING, /* the cell has been told to end it */
	RELAY_CLOSED,
	RELAY_STATE_COUNT,
};

/* Why the gateway disconnects a cell. Each protocol has its own cause for these. */
enum relay_ending {
	ENDING_REFUSED,
	ENDING_RELEASED,
	ENDING_FAILED,
};

struct relay_user {
	/* Passes a message on. True asks for it again, as prepared, after relay_resume(). */
	bool (*pass)(struct gateway *gateway, struct relay *relay, enum direction direction,
		     struct bytes message, bool prepared);
	void (*disconnect_cell)(struct gateway *gateway, struct relay *relay,
				enum relay_ending ending);
	void (*closed)(struct gateway *gateway, struct relay *relay);
	/* Later than closed() if a call on the relay is under way, so that its caller is safe. */
	void (*free)(struct gateway *gateway, struct relay *relay);
};

struct relay {
	const struct relay_user *user;
	sccp_connection_id sccp; /* 0: none yet, or none ever */
	uint8_t state;
	uint8_t calls_under_way;
	struct queue held;
	struct timer timer;
};

void relay_open(struct gateway *gateway, struct relay *relay, const struct relay_user *user,
		enum relay_state state);

void relay_message(struct gateway *gateway, struct relay *relay, enum direction direction,
		   struct bytes message);
void relay_resume(struct gateway *gateway, struct relay *relay);
/* The cell has been told to release, and will disconnect. */
void relay_expect_disconnect(struct gateway *gateway, struct relay *relay);

/* Each of these closes the relay. With a last message, the release is left to the core. */
void relay_cell_disconnected(struct gateway *gateway, struct relay *relay, struct bytes last);
void relay_core_ended(struct gateway *gateway, struct relay *relay, enum relay_ending ending);
void relay_abort(struct gateway *gateway, struct relay *relay, enum relay_ending ending);
/* The gateway has said the last word to the core, which now releases. */
void relay_finish(struct gateway *gateway, struct relay *relay);

static inline bool relay_is_closed(const struct relay *relay)
{
	return relay->state == RELAY_CLOSED;
}
