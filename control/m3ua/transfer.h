/* What M3UA offers to SCCP: transfer to point codes, and news of them (RFC 4666 1.6.1). */
#pragma once

#include "control/base/runtime.h"
#include "control/m3ua/message.h"

#define M3UA_PAYLOAD_MAX 1024

struct m3ua;
struct m3ua_destination;
struct m3ua_link;

enum m3ua_news {
	M3UA_PAUSE,
	M3UA_RESUME,
	M3UA_CONGESTED,
	M3UA_NO_SCCP, /* the node is there, but its SCCP is not */
};

struct m3ua_arrival {
	struct m3ua_data data;
	struct m3ua_link *link;
};

/* Never called from within a call of this file. */
struct m3ua_user {
	void *context;
	void (*transfer)(void *context, const struct m3ua_arrival *arrival);
	void (*news)(void *context, uint32_t point_code, enum m3ua_news news);
};

/* NULL if memory is short. */
struct m3ua *m3ua_new(struct runtime *runtime, const struct m3ua_user *user);
void m3ua_free(struct m3ua *m3ua);

/* The same one for the same point code, paused at first. NULL if there are too many. */
struct m3ua_destination *m3ua_add_destination(struct m3ua *m3ua, uint32_t point_code);

/*
 * Sends on the links that lead to a destination, to its point code or to one behind it. Messages
 * with the same SLS keep their order. False if the message is lost.
 */
bool m3ua_send(struct m3ua_destination *via, uint32_t point_code, uint8_t sls,
	       struct bytes payload);
/* For a message that may arrive twice: until the destination's link is known, it goes on each. */
bool m3ua_send_searching(struct m3ua_destination *destination, uint8_t sls, struct bytes payload);
/* Answers any sender, known or not, the way its message came. */
void m3ua_reply(const struct m3ua_arrival *arrival, struct bytes payload);
