/* Chooses the core node for a new connection (TS 23.236 4.4; TS 25.413 8.22). */
#pragma once

#include "control/iu/node.h"
#include "control/ranap/nas.h"
#include "control/rua/rua.h"

/* A bit for each PLMN: the gateway's own first, then the shared ones. */
typedef uint8_t operator_set;

struct selection {
	enum cn_domain domain;
	operator_set operators; /* whose nodes will do */
	bool emergency;
	struct nas_summary nas;
	enum routing_basis routing_basis;
	uint16_t routing_parameter;
	struct node *pager; /* that paged this subscriber lately, or NULL */
};

operator_set all_operators(const struct settings *settings);
/* None for a PLMN that the gateway doesn't serve. */
operator_set operator_of(const struct settings *settings, plmn_id plmn);
operator_set node_operators(const struct node *node);

/* NULL if no node will take it. Then *throttled says whether overload was the reason. */
struct node *select_node(struct gateway *gateway, const struct selection *selection,
			 bool *throttled);
