/* The simulated radio network: cells, and the handsets that camp on them. */
#pragma once

#include "sim/media/numbered.h"
#include "sim/media/tunnel.h"
#include "sim/nas/sms.h"

struct ran;
struct handset;

enum cell_state {
	CELL_OFF,
	CELL_DIALLING,
	CELL_REGISTERING,
	CELL_RESETTING,
	CELL_SERVING,
};

struct cell {
	struct ran *ran;
	uint32_t index;
	enum cell_state state;
	association_id iuh, iurh;
	bool iurh_is_up, knows_neighbour;
	uint8_t resets_awaited; /* a bit for each domain */
	uint16_t rnc_id;
	uint32_t next_connection_id; /* real cells count these from 0, each by itself */
	const struct ip_address *address;
	struct tunnel_site *tunnels;
	struct multiplexer mux;
};

enum visit_state {
	VISIT_NONE,
	VISIT_REGISTERING,
	VISIT_EXPECTED, /* at the target of a handover */
	VISIT_SERVING,
	VISIT_LEFT, /* at the source: its bearers stay open, to see what still arrives */
};

/* What a cell keeps of a handset. */
struct visit {
	struct handset *handset;
	struct cell *cell;
	enum visit_state state;
	uint32_t context_id;
	struct list_node by_context;
	struct visit_domain {
		bool connected;
		uint8_t rab_id; /* 0: no bearer */
		struct timer inactivity;
		/* The numbers of the next packets for the handset when it left, and when the
		 * gateway said that the cell may forget it. */
		uint32_t left_at, released_at;
	} domains[DOMAIN_COUNT];
	struct voice_port voice;
	struct tunnel tunnel;
};

enum call_state {
	CALL_IDLE,
	CALL_REQUESTED, /* the handset waits for service */
	CALL_DIALLING,
	CALL_OFFERED,
	CALL_RINGING,
	CALL_ACTIVE,
	CALL_CLEARING,
};

enum pdp_state {
	PDP_INACTIVE,
	PDP_REQUESTED, /* the handset waits for service */
	PDP_ACTIVATING,
	PDP_ACTIVE,
	PDP_DEACTIVATING,
};

/* The cells do the same in the last two: it is the gateway that involves the core or not. */
enum handover_route {
	ROUTE_OVER_IURH,
	ROUTE_THROUGH_CORE,
	ROUTE_HIDDEN,
};

struct handover {
	bool is_under_way;
	enum handover_route route;
	struct visit *source, *target;
	/* Each has a bit for a domain. */
	uint8_t domains, requested, commanded, released;
	bool awaits_speech;
	struct timer radio_gap;
	uint64_t rnsap_digests[3]; /* of what was sent, by enum rnsap_step */
	unsigned rnsap_steps_seen;
	uint64_t started_us, prepared_us, completed_us, switched_us;
};

struct handset {
	struct ran *ran;
	uint32_t index;
	imsi_id imsi;
	struct visit visits[2];
	struct visit *serving;
	struct handover handover;

	struct handset_domain {
		bool is_registered;
		uint32_t tmsi; /* 0: none */
		uint8_t key_sequence;
		struct aka_vector keys;
		const char *awaited; /* what the core still owes, or NULL */
	} domains[DOMAIN_COUNT];
	uint8_t send_sequence; /* N(SD), TS 24.007 11.2.3.2.3 */

	enum call_state call;
	uint8_t call_transaction;
	char dialled[NAS_DIGITS_SIZE];
	struct timer ringing;

	bool has_outgoing_sms;
	struct sms outgoing_sms, received_sms;

	enum pdp_state pdp;
	struct ip_address ip;

	/* Speech from this handset, and its pings, by domain. */
	struct stream streams[DOMAIN_COUNT];
	uint32_t limits[DOMAIN_COUNT]; /* it sends while its streams are shorter */
	struct handset *far_end;       /* whose speech it should hear */
	struct timer pace;
	uint32_t ticks, held_ticks;
};

/* Takes what the cells receive with one payload protocol, in their place. */
struct cell_guest {
	uint32_t ppid;
	void (*hear)(struct cell_guest *guest, struct cell *cell, struct bytes message);
};

struct ran {
	struct sim *sim;
	bool uses_iurh, names_tunnels;
	struct cell_guest *guest; /* or NULL */
	struct transport_user iuh_user, iurh_user;
	struct cell *cells;
	struct handset *handsets;
	struct tunnel_site sites[MAX_SIDE_ADDRESSES];
	struct hash visits; /* by cell and context id */
	uint64_t damaged[DOMAIN_COUNT], misdelivered[DOMAIN_COUNT];
};

/* ran_close() is due whether it succeeds or not. */
bool ran_open(struct ran *ran, struct sim *sim, bool uses_iurh);
void ran_close(struct ran *ran);
/* NULL if the IMSI is no simulated handset's. */
struct handset *ran_find_handset(struct ran *ran, imsi_id imsi);
