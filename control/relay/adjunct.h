/*
 * The nodes beside the core that cells reach through the gateway: positioning servers and macro
 * RNCs. Their connections are named by a context id of the cell's, and belong to no UE context.
 */
#pragma once

#include "control/bearer/user_plane.h"
#include "control/hnbap/cell.h"
#include "control/relay/relay.h"

struct adjunct_connection;

enum adjunct_kind {
	ADJUNCT_SAS,
	ADJUNCT_RNC,
	ADJUNCT_KINDS,
};

/* Which of the envelope protocol's messages carries something to the cell. */
enum carrier {
	CARRIER_CONNECT,
	CARRIER_TRANSFER,
	CARRIER_DISCONNECT,
};

struct adjunct {
	struct gateway *gateway;
	const struct adjunct_protocol *protocol;
	const struct adjunct_settings *settings;
	struct sccp_peer *peer;
	bool reachable;
	uint32_t connection_count;
};

struct adjunct_protocol {
	enum adjunct_kind kind;
	uint8_t ssn;
	/* The ending is for CARRIER_DISCONNECT, whose message may be empty. False if it is lost. */
	bool (*send)(const struct adjunct_connection *connection, enum carrier carrier,
		     struct bytes message, enum relay_ending ending);
	/* The message as it is to cross, or NO_BYTES. It may use the buffer, of MESSAGE_MAX. */
	struct bytes (*translate)(struct adjunct_connection *connection, enum direction direction,
				  struct bytes message, uint8_t *buffer);
	void (*unitdata)(struct adjunct *node, struct bytes message);

	/* The rest are optional. This one says whom a connection that the node opens is for. */
	struct cell *(*find_cell)(const struct adjunct *node, struct bytes first);
	/* True if it has changed bearers, whose legs the message must wait for. */
	bool (*prepare)(struct adjunct_connection *connection, enum direction direction,
			struct bytes message);
	void (*closed)(struct adjunct_connection *connection);
};

struct adjunct_connection {
	struct relay relay;
	uint32_t id;
	struct adjunct *node;
	struct cell *cell; /* NULL until one that the node opened has found its cell */
	uint32_t context_id;
	bool known_to_cell, known_to_node;
	struct list_node by_context, at_cell;
	struct leg_waiter waiter;
	struct list transactions; /* of PCAP */
};

struct adjuncts {
	struct {
		unsigned count;
		struct adjunct nodes[MAX_POOL_NODES];
	} of[ADJUNCT_KINDS];
	struct pool connections;
	struct hash by_context;
};

bool adjuncts_init(struct gateway *gateway);
void adjuncts_free(struct adjuncts *adjuncts);
bool adjuncts_add(struct gateway *gateway, const struct adjunct_protocol *protocol,
		  const struct adjunct_list *settings);

/* With no node, among those to any node of that kind. */
struct adjunct_connection *adjunct_find(const struct gateway *gateway, const struct cell *cell,
					enum adjunct_kind kind, const struct adjunct *node,
					uint32_t context_id);
/* The first message may be empty. False if there is no room. */
bool adjunct_connect(struct adjunct *node, struct cell *cell, uint32_t context_id,
		     struct bytes first);
/* The cell has disconnected. Its last message, if any, goes with the release. */
void adjunct_disconnected(struct adjunct_connection *connection, struct bytes last);
/* With no node, from every node of that kind. */
void adjuncts_disconnect_cell(struct cell *cell, enum adjunct_kind kind,
			      const struct adjunct *node);
