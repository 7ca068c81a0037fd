/*
 * SCCP (ITU-T Q.711 to Q.714), classes 0 and 2, over M3UA, as its users see it. No call here
 * calls a user back before it returns, and a callback may make any call.
 */
#pragma once

#include "control/base/runtime.h"

#define SSN_RANAP 142
#define SSN_RNSAP 143
#define SSN_PCAP 249

struct m3ua;
struct sccp;
struct sccp_peer; /* one subsystem at one remote node */

typedef uint32_t sccp_connection_id; /* never 0; a stale one is ignored */

enum sccp_ending {
	SCCP_REFUSED, /* or never confirmed */
	SCCP_RELEASED,
	SCCP_FAILED, /* inactivity, a protocol error or an unreachable peer */
};

/* owner is what sccp_add_peer() was given; user is the user's own name for a connection. */
struct sccp_user {
	/* A peer starts unreachable. When it becomes so again, its connections have ended. */
	void (*reachability)(void *owner, bool reachable);
	/* The network reports congestion towards the peer. */
	void (*congested)(void *owner);
	void (*unitdata)(void *owner, struct bytes data);
	/* The peer opens a connection. Answer with sccp_accept() or sccp_refuse(), in the call. */
	void (*incoming)(void *owner, sccp_connection_id connection, struct bytes data);
	/* A whole message: from DT1s, a confirmation, a refusal or a release. */
	void (*data)(void *owner, uint32_t user, struct bytes data);
	/* The last word on a connection. */
	void (*ended)(void *owner, uint32_t user, enum sccp_ending ending);
	/* Optional: in place of the last two, for a refusal or release that holds a message. */
	void (*ended_with)(void *owner, uint32_t user, enum sccp_ending ending, struct bytes data);
};

/* Makes the M3UA layer beneath it too. NULL if memory is short. */
struct sccp *sccp_new(struct runtime *runtime);
void sccp_free(struct sccp *sccp);
struct m3ua *sccp_m3ua(const struct sccp *sccp);
uint32_t sccp_connection_count(const struct sccp *sccp);

/* Before m3ua_start(). The peer has the same subsystem number as its user here. */
struct sccp_peer *sccp_add_peer(struct sccp *sccp, const struct sccp_node_address *address,
				uint8_t ssn, uint32_t max_connect_data,
				const struct sccp_user *user, void *owner);

/* Segments what is too long for one UDT. */
bool sccp_send_unitdata(struct sccp_peer *peer, struct bytes data);

/* 0 if it can't be tried. Data that doesn't fit the request follows the confirmation. */
sccp_connection_id sccp_connect(struct sccp_peer *peer, uint32_t user, struct bytes data);
void sccp_accept(struct sccp *sccp, sccp_connection_id id, uint32_t user);
void sccp_refuse(struct sccp *sccp, sccp_connection_id id, struct bytes data);

/* Keeps order, and waits for the confirmation if need be. False if the data is lost. */
bool sccp_send(struct sccp *sccp, sccp_connection_id id, struct bytes data);

/* After any of these the user hears no more of the connection, which ends by itself. */
void sccp_release(struct sccp *sccp, sccp_connection_id id);
void sccp_release_with(struct sccp *sccp, sccp_connection_id id, struct bytes last);
/* Sends what is waiting and leaves the release to the peer (TS 25.410 4.5.1.1.3), for a while. */
void sccp_await_release(struct sccp *sccp, sccp_connection_id id);

/* For traces. References that are in use at once differ in the bits of the mask. */
uint32_t sccp_reference_mask(const struct sccp *sccp);
/* The connection of the DT1 that is being sent, which names only the peer's reference. */
sccp_connection_id sccp_last_sender(const struct sccp *sccp);
/* The user's name for a connection of that subsystem, even if it has left; else 0. */
uint32_t sccp_user_of(const struct sccp *sccp, sccp_connection_id id, uint8_t ssn);
