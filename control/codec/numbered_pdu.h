/* The PDUs of PCAP and RNSAP, which are those of pdu.h with a transaction id in the header. */
#pragma once

#include "control/codec/pdu.h"

#define TRANSACTION_BITS 15

struct transaction {
	uint16_t id; /* its value counts, whichever way it is written */
	bool is_long;
};

/* RNSAP has the duplex mode after the procedure code. */
bool numbered_pdu_read(struct pdu *pdu, struct transaction *transaction, struct bytes message,
		       bool has_mode);
/* A PDU without a mode, under another id. NO_BYTES if it doesn't fit. */
struct bytes numbered_pdu_renumber(const struct pdu *pdu, struct transaction transaction,
				   uint8_t *buffer, size_t size);
