/* An Iuh association and, while it lasts, the registration made on it. */
#pragma once

#include "control/access/provisioning.h"
#include "control/base/runtime.h"
#include "control/iu/attachments.h"

struct cell {
	uint32_t id;
	association_id association;
	struct endpoint peer;
	struct ip_address local; /* the address that it dialled */

	bool registered; /* the rest is valid only while this is set */
	plmn_id plmn;
	uint32_t cell_id; /* 28 bits */
	uint16_t lac, sac;
	uint8_t rac;
	enum access_mode mode;
	bool has_csg;
	uint32_t csg;
	enum address_form address_form;
	struct list ues; /* of struct ue, by at_cell */
	struct cell_attachments iu;
	uint8_t identity_size;
	uint8_t identity[HNB_IDENTITY_MAX];
};

/* NULL if there is no room. */
struct cell *cell_open(struct gateway *gateway, association_id association,
		       const struct endpoint *peer, const struct ip_address *local);
/* The association has gone. */
void cell_close(struct gateway *gateway, struct cell *cell);

/* Among the registered ones. */
struct cell *cell_find(const struct gateway *gateway, plmn_id plmn, uint32_t cell_id);

/* Everything goes on one stream, so that HNBAP and RUA stay in order. */
void cell_send(struct gateway *gateway, const struct cell *cell, uint32_t ppid,
	       struct bytes message);

/* For logs: its identity, or its address while it has none. */
struct cell_name {
	char text[96];
};
struct cell_name cell_name(const struct cell *cell);
