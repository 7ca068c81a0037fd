/* Iurh through the gateway (TS 25.467 5.9.3, 7.3.2): its associations, and whose they are. */
#pragma once

#include "control/hnbap/cell.h"
#include "control/rna/rna.h"

/* An association. It becomes a cell's by naming that cell in a setup, from the cell's address. */
struct iurh_peer {
	uint32_t id;
	association_id association;
	struct endpoint endpoint;
	struct cell *cell;
	struct list_node unclaimed; /* by address, while it has no cell */
	struct timer expiry;
	struct list opened, accepted; /* its dialogues */
	uint32_t opened_count;
	struct activity activity;
};

struct iurh {
	struct pool peers;
	struct hash unclaimed_peers, cells_by_address;
	struct pool dialogues;
	struct hash dialogues_by_key;
};

bool iurh_init(struct gateway *gateway);
void iurh_free(struct iurh *iurh);

/* 0 if there is no room. */
uint32_t iurh_open(struct gateway *gateway, association_id association,
		   const struct endpoint *endpoint);
void iurh_closed(struct gateway *gateway, uint32_t peer_id);
void iurh_receive(struct gateway *gateway, uint32_t peer_id, struct bytes bytes);

/* Counts a message. False if that is one too many: the association has then been closed. */
bool iurh_within_rate(struct gateway *gateway, struct iurh_peer *peer);

void iurh_cell_registered(struct gateway *gateway, struct cell *cell);
void iurh_cell_gone(struct gateway *gateway, struct cell *cell);

/* False if the peer is not that cell. */
bool iurh_claim(struct gateway *gateway, struct iurh_peer *peer,
		const struct rnl_identity *identity);
struct cell *iurh_cell_named(const struct gateway *gateway, const struct rnl_identity *identity);
/* NULL while the cell has claimed no association. */
struct iurh_peer *iurh_peer_of(const struct gateway *gateway, const struct cell *cell);

void iurh_send(struct gateway *gateway, const struct iurh_peer *peer, struct bytes bytes);
/* For a cell that has yet to speak on Iurh: to the associations that may be its. False if none. */
bool iurh_send_to_unclaimed(struct gateway *gateway, const struct cell *cell, struct bytes bytes);
/* A message of the gateway's own. The reception may be NULL. */
void iurh_say(struct gateway *gateway, const struct iurh_peer *peer,
	      const struct rna_message *message, const struct reception *reception);

static inline struct rnl_identity rnl_identity_of(const struct cell *cell)
{
	return (struct rnl_identity){ RNL_CELL, cell->plmn, cell->cell_id };
}
