/*
 * Views of the control plane's state, for management. A cursor starts at 0 and stays valid while
 * objects come and go, so a long listing can be made in slices. Pointers in a view last until the
 * next call into the gateway.
 */
#pragma once

#include "control/gateway.h"

struct status_view {
	uint32_t associations, cells, ues, connections, sccp_connections, bearers, legs;
};

struct cell_view {
	struct bytes identity; /* as the cell sent it: any octets */
	struct endpoint peer;
	plmn_id plmn;
	uint32_t cell_id;
	uint16_t lac, sac;
	uint8_t rac;
	const char *access_mode;
	bool has_csg;
	uint32_t csg;
	uint32_t ues;
	uint64_t registered_ms;	    /* how long it has been */
	double messages_per_second; /* from it, over the last few seconds */
};

struct ue_view {
	uint32_t context_id;
	struct bytes cell_identity;
	imsi_id imsi;
	char identity[64]; /* that it registered with, as kind:value */
	bool emergency;
	const char *nodes[DOMAIN_COUNT]; /* that it has a connection to, or NULL */
};

struct bearer_end_view {
	struct ip_address address; /* not set: not known yet */
	uint32_t port_or_teid;
};

struct bearer_view {
	uint32_t context_id;
	struct bytes cell_identity;
	imsi_id imsi;
	enum cn_domain domain;
	uint8_t rab_id;
	const char *state;
	struct bearer_end_view cell, access_local, core_local, core;
	uint32_t uplink_leg, downlink_leg;
};

struct node_view {
	const struct node_settings *settings;
	enum cn_domain domain;
	const char *state; /* unreachable, resetting or ready */
	uint32_t connections;
	unsigned overload_step;
};

struct link_view {
	const struct link_settings *settings;
	const char *state; /* "active" while it carries traffic */
	bool has_routing_context;
	uint32_t routing_context;
};

/* A positioning server or a macro RNC. */
struct adjunct_view {
	const struct adjunct_settings *settings;
	bool reachable;
	uint32_t connections;
};

struct iurh_view {
	uint32_t associations, dialogues;
};

void inspect_iurh(const struct gateway *gateway, struct iurh_view *view);
uint32_t inspect_pcap_transactions(const struct gateway *gateway);
struct broadcast_view {
	uint32_t areas, abandoned_areas, unreported_areas, requests, awaited_cells;
	unsigned centre_count;
	struct centre_view {
		struct endpoint peer;
		bool was_dialled;
		uint64_t connected_ms; /* how long it has been */
	} centres[MAX_CENTRES];
};

struct policy_view {
	bool pcrf_is_up;
	uint32_t cells, sessions, bearers, requests;
};

void inspect_broadcast(const struct gateway *gateway, struct broadcast_view *view);
void inspect_policy(const struct gateway *gateway, struct policy_view *view);
/* Whether it has turned work away lately, for lack of time or of connections. */
bool inspect_is_overloaded(const struct gateway *gateway);
void inspect_status(const struct gateway *gateway, struct status_view *view);

/* Each is false when there is no more. */
bool inspect_next_cell(const struct gateway *gateway, uint32_t *cursor, struct cell_view *view);
bool inspect_next_ue(const struct gateway *gateway, uint32_t *cursor, struct ue_view *view);
bool inspect_next_bearer(const struct gateway *gateway, uint32_t *cursor, struct bearer_view *view);
bool inspect_next_node(const struct gateway *gateway, uint32_t *cursor, struct node_view *view);
bool inspect_next_sas(const struct gateway *gateway, uint32_t *cursor, struct adjunct_view *view);
bool inspect_next_rnc(const struct gateway *gateway, uint32_t *cursor, struct adjunct_view *view);
bool inspect_next_link(const struct gateway *gateway, uint32_t *cursor, struct link_view *view);
