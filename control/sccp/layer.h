/*
 * What the files of the SCCP layer share.
 *
 *   sccp.c         the layer, and who a message is from and for
 *   peers.c        reachability and subsystem management
 *   unitdata.c     class 0
 *   connections.c  class 2: the state machine
 *   strays.c       class 2: messages that fit no connection
 *   segments.c     class 2: data
 */
#pragma once

#include "control/base/queue.h"
#include "control/m3ua/transfer.h"
#include "control/sccp/address.h"
#include "control/sccp/message.h"
#include "control/sccp/sccp.h"

#define MAX_PEERS 255
#define MAX_REASSEMBLIES 32
#define MAX_UNITDATA_SEGMENTS 16
#define CONNECTION_CLASS 2

_Static_assert(SCCP_MESSAGE_MAX <= M3UA_PAYLOAD_MAX, "M3UA takes whatever SCCP writes");

enum subsystem_state {
	SUBSYSTEM_ALLOWED,
	SUBSYSTEM_PROHIBITED, /* it said so: tested until it says otherwise */
	SUBSYSTEM_SUSPECT,    /* the network said so: tried again after a while */
};

struct sccp_peer {
	struct sccp *sccp;
	struct sccp_user user;
	void *owner;
	struct sccp_node_address address;
	uint8_t ssn;
	uint32_t max_connect_data;
	struct m3ua_destination *route;
	bool has_route;
	enum subsystem_state subsystem;
	bool reachable; /* as the user was last told */
	struct timer test_timer;
	struct list connections;
	struct bytes called, calling; /* of what is sent to it */
	uint8_t called_octets[SCCP_ADDRESS_MAX], calling_octets[SCCP_ADDRESS_MAX];
};

enum connection_state {
	CONNECTION_REQUESTED,
	CONNECTION_FINISHING, /* requested; the user has left data to be sent, and gone */
	CONNECTION_ABANDONED, /* requested, and to be released once confirmed */
	CONNECTION_OFFERED,   /* the user is deciding */
	CONNECTION_ESTABLISHED,
	CONNECTION_AWAITING_RELEASE,
	CONNECTION_RELEASING,
	CONNECTION_ENDED, /* the user is being told */
	CONNECTION_STATE_COUNT,
};

struct sccp_connection {
	struct sccp_peer *peer;
	sccp_connection_id id; /* also the local reference */
	uint32_t remote_reference;
	uint32_t remote_point_code;
	uint32_t user;
	uint8_t state;
	bool has_user;
	uint16_t partial_size;
	struct queue partial; /* the segments so far of a message from the peer */
	struct queue waiting; /* for the confirmation */
	/* Noting the time is cheaper than restarting a timer for each message. */
	uint64_t sent_ms, heard_ms;
	uint64_t release_by_ms;
	struct timer timer;
	struct list_node of_peer;
};

/* Of a connectionless message. In use while its timer runs. */
struct reassembly {
	const struct sccp_peer *peer;
	uint32_t reference;
	uint8_t remaining;
	bool return_on_error;
	struct timer timer;
	size_t size;
	uint8_t data[MAX_UNITDATA_SEGMENTS * SCCP_DATA_MAX];
};

struct sccp {
	struct runtime *runtime;
	struct m3ua *m3ua;
	struct pool connections;
	/* Apart, so that what cells send can't use up the room for what the core sends. */
	struct pool waiting_blocks, partial_blocks;
	uint32_t next_segment_reference;
	sccp_connection_id last_sender;
	uint64_t quiet_until_ms;
	unsigned peer_count;
	struct sccp_peer peers[MAX_PEERS];
	struct reassembly reassemblies[MAX_REASSEMBLIES];
	uint8_t outgoing[SCCP_MESSAGE_MAX];
	uint8_t reassembled[MESSAGE_MAX];
	uint8_t dequeued[MESSAGE_MAX];
};

#define for_each_peer(peer, layer)                                                                 \
	for (struct sccp_peer *peer = (layer)->peers; peer < (layer)->peers + (layer)->peer_count; \
	     peer++)

/* A message as it arrived. The addresses are read only for the types that are routed by them. */
struct delivery {
	const struct m3ua_arrival *arrival;
	struct sccp_message message;
	struct sccp_address called, calling;
};

enum delivery_fault {
	DELIVERABLE,
	NOT_OUR_TITLE,
	NO_SUCH_SUBSYSTEM,
	UNKNOWN_SENDER,
};

/* sccp.c */
bool sccp_has_subsystem(struct sccp *sccp, uint8_t ssn);
struct sccp_peer *sccp_peer_calling(struct sccp *sccp, const struct delivery *delivery,
				    uint8_t ssn);
/* Finds the reachable peer that sent a message to one of our subsystems, or counts the fault. */
enum delivery_fault sccp_route(struct sccp *sccp, const struct delivery *delivery,
			       struct sccp_peer **peer);
void sccp_reply(struct sccp *sccp, const struct delivery *to, const struct sccp_message *message);

/* peers.c */
void peers_take_news(void *context, uint32_t point_code, enum m3ua_news news);
void peers_take_management(struct sccp *sccp, const struct delivery *delivery);
void peers_take_returned(struct sccp *sccp, const struct delivery *delivery);
void peer_set_subsystem(struct sccp_peer *peer, enum subsystem_state state);

/* unitdata.c */
void unitdata_receive(struct sccp *sccp, const struct delivery *delivery);

/* connections.c */
void connections_take_request(struct sccp *sccp, const struct delivery *delivery);
void connections_receive(struct sccp *sccp, const struct delivery *delivery);
void connections_fail_all(struct sccp_peer *peer);

/* strays.c */
void strays_answer(struct sccp *sccp, const struct delivery *delivery, enum sccp_type type,
		   uint8_t cause);
void strays_take_unassigned(struct sccp *sccp, const struct delivery *delivery);
/* False for a stranger. The first answer to a request fixes the peer's end of the connection. */
bool strays_check_sender(struct sccp_connection *connection, const struct delivery *delivery);

/* segments.c */
bool segments_send(struct sccp_connection *connection, struct bytes data);
bool segments_hold(struct sccp_connection *connection, struct bytes data);
void segments_send_held(struct sccp_connection *connection);
/* Takes a DT1. The message is empty until it is whole. False if there is no room for it. */
bool segments_join(struct sccp_connection *connection, const struct sccp_message *segment,
		   struct bytes *message);
void segments_discard(struct sccp_connection *connection);

static inline bool connection_transmit(struct sccp_connection *connection, struct bytes message)
{
	connection->sent_ms = connection->peer->sccp->runtime->now_ms;
	return m3ua_send(connection->peer->route, connection->remote_point_code,
			 connection->id & 0xff, message);
}
