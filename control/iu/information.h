/*
 * Information that is about the RNC and not a UE: Information Transfer, Uplink Information Exchange
 * and Direct Information Transfer (TS 25.413 8.32 to 8.35).
 */
#pragma once

#include "control/hnbap/cell.h"
#include "control/iu/node.h"

struct rnc_information {
	struct pool exchanges; /* their ids are those that the core sees */
	struct groups ran_information_users;
};

bool information_init(struct gateway *gateway);
void information_free(struct rnc_information *information);
void information_add_cell(struct gateway *gateway, const struct cell *cell);
void information_remove_cell(struct rnc_information *information, struct cell *cell);

/* Shared network information, which every cell must apply. */
void information_distribute(struct node *node, struct bytes indication);

void information_direct_from_cell(struct gateway *gateway, struct cell *cell, enum cn_domain domain,
				  struct bytes transfer);
void information_direct_from_core(struct gateway *gateway, struct bytes transfer);

/* False if it can't go to the core. */
bool information_exchange_request(struct gateway *gateway, struct cell *cell,
				  const struct ranap_connectionless *request,
				  const struct pdu *pdu);
void information_exchange_answer(struct node *node, uint32_t id, const struct pdu *pdu);
