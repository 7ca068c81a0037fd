/*
 * A SAS sees one RNC, so the procedures that cells start get transaction ids of the gateway's
 * (TS 25.467 7.2.2.1). Those that a SAS starts, which are on connections, keep its ids.
 */
#pragma once

#include "control/codec/numbered_pdu.h"
#include "control/relay/adjunct.h"

struct transactions {
	struct pool pool; /* their ids are those that a SAS sees */
	struct hash by_origin;
};

/* Where a PCAP message comes from or goes to. Without a connection it is connectionless. */
struct pcap_route {
	struct adjunct *sas;
	struct cell *cell;
	struct adjunct_connection *connection;
};

bool transactions_init(struct gateway *gateway);
void transactions_free(struct transactions *transactions);

/* Each gives the message as it is to cross, or NO_BYTES. The buffer is of MESSAGE_MAX. */
struct bytes transaction_to_sas(const struct pcap_route *route, struct bytes pcap, uint8_t *buffer);
/* Fills in the cell of a connectionless route. */
struct bytes transaction_to_cell(struct pcap_route *route, struct bytes pcap, uint8_t *buffer);

void transactions_end_on(struct adjunct_connection *connection);
void transactions_end_at(struct gateway *gateway, struct cell *cell);
