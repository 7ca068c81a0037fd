/* What the control plane needs to know of the configuration. The host fills it in. */
#pragma once

#include "control/base/identities.h"
#include "control/tunables.h"
#include "dataplane/leg.h"

#define NAME_SIZE 32
#define GLOBAL_TITLE_SIZE 16
#define MAX_PLMNS 6
#define MAX_LINKS 16
#define MAX_POOL_NODES 32
#define MAX_SIDE_ADDRESSES 8
#define MAX_NRI_RANGES 16
#define MAX_CELL_QUIRKS 16
#define NRI_MAX_BITS 10
#define RNC_ID_MAX_PLAIN 4095 /* above this it travels as Extended RNC-ID */
#define IUH_PORT 29169
#define IURH_PORT 25471

struct address_list {
	unsigned count;
	struct ip_address items[MAX_SIDE_ADDRESSES];
};

struct plmn_list {
	unsigned count;
	plmn_id items[MAX_PLMNS];
};

struct nri_list {
	unsigned count;
	struct nri_range {
		uint16_t first, last;
	} items[MAX_NRI_RANGES];
};

/* How a transport layer address is written for a peer. Every form is read. */
enum address_form {
	ADDRESS_RAW,	    /* 4 or 16 octets */
	ADDRESS_NSAP,	    /* 20 octets */
	ADDRESS_NSAP_SHORT, /* 7 octets for IPv4: crashes some cells */
};

enum link_role {
	LINK_CONNECT, /* the gateway dials, and is the ASP */
	LINK_LISTEN,  /* a core node dials, and is the ASP */
};

struct link_settings {
	char name[NAME_SIZE];
	enum link_role role;
	struct address_list addresses; /* the peer's; a listening link with none takes any peer */
	uint16_t port;		       /* the peer's, or the one listened on */
	uint16_t local_port;	       /* to dial from; 0: any */
	bool has_routing_context;      /* if not, a dialling link registers a routing key */
	uint32_t routing_context;
	bool standby; /* carries traffic only while no other link can */
};

struct sccp_node_address {
	uint32_t point_code;
	char global_title[GLOBAL_TITLE_SIZE]; /* E.164 digits; empty: route on point code */
};

/* An MSC or an SGSN. */
struct node_settings {
	char name[NAME_SIZE];
	struct sccp_node_address address;
	uint32_t max_connect_data; /* a longer first message follows an empty connection request */
	enum address_form address_form;
	struct nri_list nri;
	struct plmn_list plmns; /* that it serves; none: the gateway's own */
	uint32_t weight;	/* its share of the subscribers that belong to no node */
	bool draining;		/* takes no such subscribers */
	bool emergency;		/* if any node says so, only such nodes get emergency calls */
};

struct pool_settings {
	unsigned count;
	struct node_settings nodes[MAX_POOL_NODES];
	uint32_t nri_bits;
	struct nri_list null_nri;
};

#define NO_SAS_INDICATOR 256

/* Macro RNCs, or positioning servers. */
struct adjunct_list {
	unsigned count;
	struct adjunct_settings {
		char name[NAME_SIZE];
		struct sccp_node_address address;
		uint16_t rnc_id;    /* of an RNC */
		uint16_t indicator; /* of a SAS */
	} nodes[MAX_POOL_NODES];
};

/* For the cells whose identity holds the given text. The first that matches applies. */
struct cell_quirk {
	char identity_contains[64];
	enum address_form address_form;
};

enum admission {
	ADMIT_ANY,
	ADMIT_PROVISIONED,
};

/* Those that a cell may name for its bearers. */
enum bearer_addresses {
	BEARER_ADDRESSES_ANY,
	BEARER_ADDRESSES_OWN,
};

enum policy_fallback {
	POLICY_ALLOW,
	POLICY_REFUSE,
};

struct settings {
	uint16_t rnc_id;
	plmn_id plmn;
	struct plmn_list shared_plmns; /* of other operators that share the cells (MOCN) */

	struct {
		struct address_list addresses;
		enum admission admission;
		enum bearer_addresses bearer_addresses;
		enum address_form address_form;
		unsigned quirk_count;
		struct cell_quirk quirks[MAX_CELL_QUIRKS];
	} access;

	struct {
		struct address_list addresses;
		struct sccp_node_address address;
		uint8_t network_indicator;
		unsigned link_count;
		struct link_settings links[MAX_LINKS];
		struct pool_settings pools[DOMAIN_COUNT];
		struct adjunct_list rncs, sases;
	} core;

	struct {
		bool anchored; /* false for the direct back end */
		uint16_t first_port, last_port;
		uint16_t mux_port; /* 0: none */
	} user_plane;

	bool iurh_proxy;
	bool hide_relocation;
	bool require_iurh_proxy;
	bool cell_broadcast;
	uint16_t broadcast_lac; /* 0: none */

	struct {
		bool enabled;
		enum policy_fallback when_unavailable;
	} broadband_policy;

	uint32_t tunables[TUNABLE_COUNT];
};

/* Defaults for everything that has one. */
void settings_init(struct settings *settings);
void node_settings_init(struct node_settings *node, enum cn_domain domain);

/* The table of legs that follows from the settings, for control and the driver alike. */
struct leg_plan settings_leg_plan(const struct settings *settings);
