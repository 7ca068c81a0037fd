/* An Iuh association and, while it lasts, the registration made on it. */
#pragma once

#include "control/access/provisioning.h"
#include "control/base/runtime.h"
#include "control/base/seniority.h"
#include "control/codec/cause.h"
#include "control/hnbap/prefixes.h"
#include "control/iu/attachments.h"
#include "control/operations/activity.h"

/* Where a cell says that it is (TS 25.469 9.2.3). */
struct cell_location {
	bool has_macro_cell, has_position;
	struct macro_cell macro_cell;
	int32_t latitude;  /* north, in units of 90 / 2^23 degrees */
	int32_t longitude; /* east, in units of 360 / 2^24 degrees */
};

struct cell {
	association_id association;
	uint32_t id;
	struct endpoint peer;
	struct ip_address local;  /* the address that it dialled */
	uint64_t since_ms;	  /* when it registered, or began to wait for that */
	struct list_node waiting; /* while not registered */
	struct timer registration_wait;
	struct activity activity;
	uint8_t open_exchanges; /* of information with the core. They outlast a registration */
	bool is_backing_off;	/* it has been told when to try again */

	bool registered; /* the rest is valid only while this is set */
	plmn_id plmn;
	uint32_t cell_id; /* 28 bits */
	uint16_t lac, sac;
	uint8_t rac;
	enum access_mode mode;
	bool states_mode; /* if not, the mode follows from its CSG or its record */
	bool has_csg;
	bool has_group; /* a list of members applies: its CSG's, or the one in its record */
	uint32_t csg, group;
	enum address_form address_form;
	bool has_broadcast_sac, has_psc, fach_mobility;
	uint16_t broadcast_sac, psc;
	uint16_t broadcast_lac; /* that it was given, or 0 */
	struct cell_location location;
	struct ip_address iurh_address; /* for direct Iurh; may be not set */
	struct endpoint tunnel;		/* the outer address of its IPsec tunnel; may be not set */
	struct prefix_lease *lease;	/* NULL: it has no S-RNTI prefix */
	struct list_node by_identity, by_cell_id;
	struct list ues; /* of struct ue, by at_cell, the most recently used first */
	struct seniority ue_order;
	struct cell_attachments iu;
	uint8_t identity_size;
	uint8_t *identity;
};

/* NULL if there is no room. */
struct cell *cell_open(struct gateway *gateway, association_id association,
		       const struct endpoint *peer, const struct ip_address *local);
/* The association has gone. */
void cell_close(struct gateway *gateway, struct cell *cell);
/* For each message beyond its rate, which the caller drops. */
void cell_floods(struct gateway *gateway, struct cell *cell);

/* Makes a registration of the fields that the caller has filled in. Takes over the identity. */
void cell_register(struct gateway *gateway, struct cell *cell);
/* Ends the registration, if any, without a word to the cell. The association stays. */
void cell_unregister(struct gateway *gateway, struct cell *cell);
/* The same, with HNB DE-REGISTER. */
void cell_deregister(struct gateway *gateway, struct cell *cell, struct cause cause);
/* Picks a back-off in seconds, and keeps the association for that much longer. */
unsigned cell_back_off(struct gateway *gateway, struct cell *cell);

/* Among the registered ones. */
struct cell *cell_find(const struct gateway *gateway, plmn_id plmn, uint32_t cell_id);
struct cell *cell_find_by_identity(const struct gateway *gateway, struct bytes identity);

static inline struct bytes cell_identity(const struct cell *cell)
{
	return bytes_of(cell->identity, cell->identity_size);
}

/* Everything goes on one stream, so that HNBAP and RUA stay in order. */
void cell_send(struct gateway *gateway, const struct cell *cell, uint32_t ppid,
	       struct bytes message);

/* For logs: its identity, or its address while it has none. */
struct cell_name {
	char text[96];
};
struct cell_name cell_name(const struct cell *cell);
