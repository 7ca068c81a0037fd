/*
 * What the files of the M3UA layer share.
 *
 *   links.c      associations, heartbeats, and which message is taken in which state
 *   dialling.c   the gateway as ASP
 *   listening.c  the gateway as the server of a core node's ASP
 *   routes.c     which links lead to which point code
 *   network.c    the network management messages about point codes
 *   transfer.c   DATA
 */
#pragma once

#include "control/base/queue.h"
#include "control/m3ua/transfer.h"

#define MAX_DESTINATIONS 255
#define MAX_LINK_KEYS 8
#define SLS_COUNT 16

typedef uint32_t link_set; /* a bit for each link */
_Static_assert(MAX_LINKS <= 32, "a link_set has a bit for each link");

enum link_state {
	LINK_DOWN,
	LINK_DIALLING,
	LINK_CONNECTED, /* ASP-DOWN, waiting for the peer's ASP Up */
	LINK_STARTING,	/* ASP-DOWN, waiting for the answer to ours */
	LINK_REGISTERING,
	LINK_INACTIVE,
	LINK_ACTIVATING,
	LINK_ACTIVE,
	LINK_DEACTIVATING,
	LINK_STATE_COUNT,
};

/* One that a node has registered on a listening link. */
struct routing_key {
	uint32_t point_code;
	uint32_t context;
	bool active;
};

/* What is forgotten when the association ends. */
struct link_session {
	association_id association;
	uint16_t data_streams;
	uint8_t unanswered_beats;
	bool has_context;
	uint32_t context;
	bool mode_refused; /* the peer doesn't take the load-sharing traffic mode */
	bool displaced;	   /* another ASP has taken over the traffic */
	bool dying;	   /* the host has refused a message, and will report the end */
	bool heard;	   /* a known node has sent on it */
	unsigned key_count;
	struct routing_key keys[MAX_LINK_KEYS];
};

struct m3ua_link {
	struct m3ua *m3ua;
	const struct link_settings *settings;
	unsigned index;
	link_set bit;
	enum link_state state;
	struct link_session session;
	unsigned requests; /* sent in this state */
	unsigned failures; /* attempts since it was last in service */
	uint64_t quiet_until_ms;
	struct timer state_timer, heartbeat_timer;
};

struct m3ua_destination {
	struct m3ua *m3ua;
	uint32_t point_code;
	bool resumed;  /* as the user was last told */
	bool answered; /* it has sent something since then */

	link_set heard_on;
	link_set possible; /* listening links without keys that it may be behind */
	link_set prohibited, restricted;

	link_set in_use;
	bool guessing; /* the links in use are only possible ones */
	struct m3ua_link *link_for_sls[SLS_COUNT];

	struct queue held; /* while the recovery timer runs */
	struct timer recovery_timer, audit_timer;
};

struct m3ua {
	struct runtime *runtime;
	struct m3ua_user user;
	bool stopped;
	bool unsettled; /* something has happened that routes_settle() must look at */
	unsigned link_count, destination_count;
	struct m3ua_link links[MAX_LINKS];
	struct m3ua_destination destinations[MAX_DESTINATIONS];
	uint8_t destination_numbers[POINT_CODE_MAX + 1]; /* index + 1, by point code */
	struct pool blocks;
	uint8_t buffer[MESSAGE_MAX]; /* for the message being sent */
};

#define for_each_link(link, layer)                                                                 \
	for (struct m3ua_link *link = (layer)->links; link < (layer)->links + (layer)->link_count; \
	     link++)
#define for_each_destination(item, layer)                           \
	for (struct m3ua_destination *item = (layer)->destinations; \
	     item < (layer)->destinations + (layer)->destination_count; item++)

#define LINK_LOG(link, level, format, ...)                                                  \
	LOG((link)->m3ua->runtime, level, M3UA, "link %s: " format, (link)->settings->name, \
	    ##__VA_ARGS__)
/* For what a peer can cause at any rate. */
#define LINK_COMPLAIN(link, ...)                              \
	do {                                                  \
		if (link_may_complain(link))                  \
			LINK_LOG(link, WARNING, __VA_ARGS__); \
	} while (0)

/* Returns the error that the sender is told of. */
typedef enum m3ua_error message_handler(struct m3ua_link *link, const struct m3ua_message *message);

static inline bool link_dials(const struct m3ua_link *link)
{
	return link->settings->role == LINK_CONNECT;
}

static inline struct m3ua_destination *destination_of(struct m3ua *m3ua, uint32_t point_code)
{
	unsigned number = point_code <= POINT_CODE_MAX ? m3ua->destination_numbers[point_code] : 0;

	return number ? &m3ua->destinations[number - 1] : NULL;
}

/* links.c */
void link_set_state(struct m3ua_link *link, enum link_state state);
void link_give_up(struct m3ua_link *link, const char *reason);
bool link_may_complain(struct m3ua_link *link);
struct m3ua_writer link_begin(struct m3ua_link *link, enum m3ua_type type);
void link_put_context(const struct m3ua_link *link, struct m3ua_writer *writer);
void link_send(struct m3ua_link *link, struct m3ua_writer *writer);
void link_send_bare(struct m3ua_link *link, enum m3ua_type type);

/* dialling.c */
void dialling_enter(struct m3ua_link *link, enum link_state state);
/* Activates or deactivates the link if it is not as it should be. */
void dialling_review(struct m3ua_link *link, bool standby_needed);
void dialling_take_error(struct m3ua_link *link, uint32_t error);
message_handler dialling_up_ack, dialling_down_ack, dialling_registered, dialling_active_ack,
	dialling_inactive_ack, dialling_notified, dialling_peer_request;

/* listening.c */
const struct routing_key *listening_key_for(const struct m3ua_link *link, uint32_t point_code);
void listening_notify(struct m3ua_link *link, enum m3ua_status status);
message_handler listening_up, listening_down, listening_register, listening_deregister,
	listening_active, listening_inactive;

/* routes.c */
void routes_forget_link(struct m3ua_link *link);
void routes_assume_link(struct m3ua_link *link);
/* Moves a destination's traffic off a dying link, without a word to the user. */
void routes_avoid(struct m3ua_destination *destination, struct m3ua_link *link);
void routes_learn(struct m3ua_destination *destination, struct m3ua_link *link);
/* Brings standby links and routes up to date, and tells the user. Every event ends with it. */
void routes_settle(struct m3ua *m3ua);

/* network.c */
message_handler network_report, network_audit;

/* transfer.c */
message_handler transfer_receive;
/* Sends what was held, or counts it as lost. */
void transfer_flush(struct m3ua_destination *destination);
