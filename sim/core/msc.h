/* Between the parts of the MSC. */
#pragma once

#include "sim/core/session.h"

/* Offers what waits for the subscriber, paging if need be, or releases it if nothing is left. */
void msc_serve(struct subscriber *subscriber);
/* NULL unless that number is a subscriber's, and the subscriber is attached. */
struct subscriber *msc_find_number(struct core *core, const char *digits);

void call_offer(struct subscriber *callee);
void call_take(struct subscriber *party, struct nas_reader *message);
void call_bearer_assigned(struct session *session, bool succeeded);
/* The party is out of reach. Clears the other one. */
void call_abandon(struct subscriber *party, enum nas_cause cause);

static inline struct session *msc_session(const struct subscriber *subscriber)
{
	return subscriber->domains[DOMAIN_CS].serving;
}
