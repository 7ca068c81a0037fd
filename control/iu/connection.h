/* An Iu signalling connection: RUA on one side, SCCP on the other, and the bearers it controls. */
#pragma once

#include "control/bearer/user_plane.h"
#include "control/hnbap/ue.h"
#include "control/iu/node.h"
#include "control/relay/relay.h"
#include "control/rua/rua.h"

/* The core's messages that still hold, for a hidden relocation. See mobility/records.h. */
enum call_record {
	RECORD_SUBSCRIBER,
	RECORD_OFFERED_SECURITY,
	RECORD_SECURITY,
	RECORD_RATE_LIMIT,
	RECORD_TRACE,
	RECORD_AREA_WATCH,
	RECORD_PERIODIC_REPORT,
	CALL_RECORD_COUNT,
};

struct connection {
	struct relay relay;
	uint32_t id;
	enum cn_domain domain;
	struct ue *ue;	   /* NULL until a connection that the core opened has found its cell */
	struct node *node; /* NULL where the gateway plays the core, in a hidden relocation */
	bool known_to_cell;
	bool known_to_core;
	bool relocating_in;	  /* from RELOCATION REQUEST to RELOCATION COMPLETE */
	bool relocating_via_core; /* the relocation that the cell has asked for is not hidden */
	enum csg_membership membership; /* for the CONNECT that opens it at the cell */
	uint32_t former_cell; /* the id in the pool of the one that it last left by RNSAP, or 0 */

	/* Cells number their connections as they like, so each side has its own id. */
	uint32_t cell_signalling_id, core_signalling_id;
	struct list_node at_node, by_core_id, doomed;

	struct list bearers;
	struct leg_waiter waiter;
	struct timer forwarding_window;
	struct reroute *reroute;
	struct queue records[CALL_RECORD_COUNT];
	bool records_are_incomplete;

	/* For operations/outcomes.h. A time is 0 unless an answer is awaited. */
	uint8_t nas_answers;
	uint64_t opened_ms, assigned_ms;
};

/* What is to be done with a message after its first look. */
enum step {
	STEP_FORWARD,
	STEP_WAIT_FOR_LEGS, /* and then forward */
	STEP_DONE,
};

bool connections_init(struct gateway *gateway);

/* NULL, and counted, if there is no room. */
struct connection *connection_new(struct gateway *gateway, enum cn_domain domain, struct node *node,
				  enum relay_state state);
/* The same for a CONNECT. An emergency may draw on limits.emergency_reserve. */
struct connection *connection_new_from_cell(struct gateway *gateway, struct ue *ue,
					    struct node *node);
void connection_attach(struct connection *connection, struct ue *ue);
void connection_set_node(struct connection *connection, struct node *node);
void connection_take_core_id(struct gateway *gateway, struct connection *connection, uint32_t id);
struct connection *connection_by_core_id(const struct gateway *gateway, const struct node *node,
					 uint32_t id);

/* The message that waits goes on once the legs are in force, unless the PCRF has yet to decide. */
void connection_wait(struct gateway *gateway, struct connection *connection);

/* The first message opens that side. If one can't be sent, the connection is aborted. */
void connection_send(struct gateway *gateway, struct connection *connection,
		     enum direction direction, struct bytes ranap);
/* A message of ranap_build_short(). */
void connection_say(struct gateway *gateway, struct connection *connection,
		    enum direction direction, enum pdu_kind kind, enum ranap_procedure procedure,
		    unsigned cause);
/* Drops a message that was going in that direction, and tells its sender why. */
enum step connection_reject(struct gateway *gateway, struct connection *connection,
			    enum direction direction, enum ranap_cause cause);

void connection_disconnected_by_cell(struct gateway *gateway, struct connection *connection,
				     struct bytes last);

struct connection_name {
	char text[128];
};
struct connection_name connection_name(const struct connection *connection);
