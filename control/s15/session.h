/* A cell's session, and the reservations in it. Each session has one request out at a time. */
#pragma once

#include "control/base/timer.h"
#include "control/s15/pcrf.h"
#include "control/s15/policy.h"

enum session_state {
	SESSION_NEW,
	SESSION_UNSURE, /* the PCRF has been asked to open it, and has not said */
	SESSION_OPEN,
	SESSION_REFUSED, /* until the next call */
};

struct policy_session {
	policy_session_name name; /* its id in the pool is the low half */
	enum session_state state;
	bool has_ended; /* its cell has gone */
	bool is_asking;
	bool was_lost; /* and no update has succeeded since */
	struct endpoint tunnel;
	uint32_t next_number;
	struct pcrf_request asked;
	struct timer timer; /* for the answer, or of the rest after a failure */
	struct line *line;
	struct list_node in_line;
	struct list reservations;
};

struct reservation {
	uint32_t id;
	struct bearer *bearer;		/* NULL: all that is left is to delete it */
	struct policy_session *session; /* NULL: the cell has none */
	struct list_node in_session;
	struct policy_qos wanted;
	struct policy_qos settled; /* what the cell last agreed to */
	struct policy_qos granted; /* by the PCRF, if is_granted */
	bool is_due;		   /* the PCRF has yet to decide on what is wanted */
	bool is_known;		   /* to the PCRF, or may be */
	bool is_granted;
	bool fails_request; /* the verdict */
	struct timer hold;  /* runs while a RAB assignment waits for it */
};

#define for_each_reservation(item, session) \
	list_for_each(item, &(session)->reservations, struct reservation, in_session)

struct policy_session *session_find(const struct policy *policy, policy_session_name name);
/* It may have something to ask. */
void session_changed(struct gateway *gateway, struct policy_session *session);

/* Lets the RAB assignment go on or fail, if one waits. */
void reservation_decide(struct gateway *gateway, struct reservation *reservation,
			enum pcrf_result result);
/* The PCRF has granted that. */
void reservation_grant(struct policy *policy, struct reservation *reservation,
		       const struct policy_qos *qos);
/* The PCRF holds nothing for it. That is the end of one without a bearer. */
void reservation_forget(struct policy *policy, struct reservation *reservation);

static inline bool qos_equal(const struct policy_qos *a, const struct policy_qos *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}
