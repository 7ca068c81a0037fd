/* An MSC or SGSN, and the Reset procedure that makes it ready for use (TS 25.413 8.26). */
#pragma once

#include "control/base/queue.h"
#include "control/iu/overload.h"
#include "control/ranap/connectionless.h"
#include "control/sccp/sccp.h"

enum node_state {
	NODE_UNREACHABLE,
	NODE_RESETTING, /* our RESET is unanswered */
	NODE_GUARDING,	/* its RESET is, for TRatC */
	NODE_READY,
	NODE_STATE_COUNT,
};

struct node {
	struct gateway *gateway;
	const struct node_settings *settings;
	enum cn_domain domain;
	enum node_state state;
	bool reset_was_ordered; /* the RESET under way is the operator's */
	struct sccp_peer *peer;
	struct timer timer;
	struct queue acknowledgement; /* while guarding */
	struct list connections;
	uint32_t connection_count;
	int64_t share_owed; /* of new subscribers, for the weighted rotation */
	struct overload overload;
	uint32_t told_overload_ms;
	struct queue shared_network_information; /* its last, for cells that register later */
};

struct node_pool {
	unsigned count;
	struct node nodes[MAX_POOL_NODES];
};

bool nodes_init(struct gateway *gateway);
const char *node_state_name(const struct node *node);
struct rnc_identity own_rnc_identity(const struct gateway *gateway);

void node_send(struct node *node, struct bytes ranap);
/* On the operator's word. */
void node_reset(struct node *node);
void node_reset_received(struct node *node, struct bytes acknowledgement);
void node_reset_acknowledged(struct node *node);
