/* What the gateway reads in RNSAP (TS 25.423): whom a message is for, and the RANAP inside. */
#pragma once

#include "control/codec/numbered_pdu.h"

enum rnsap_procedure {
	RNSAP_COMMON_CHANNEL_RESOURCES = 0,
	RNSAP_DOWNLINK_SIGNALLING = 5,
	RNSAP_PAGING = 11,
	RNSAP_RADIO_LINK_SETUP = 19,
	RNSAP_UPLINK_SIGNALLING = 25,
	RNSAP_RESET = 35,
	RNSAP_ENHANCED_RELOCATION = 49,
};

struct rnsap_addressee {
	enum {
		ADDRESSEE_NONE,
		ADDRESSEE_LOCAL_CELL_ID, /* the part of a cell id that follows the RNC id */
		ADDRESSEE_CELL_ID,
		ADDRESSEE_RNTI, /* an S-RNTI or D-RNTI, which starts with its cell's prefix */
		ADDRESSEE_URA,
	} kind;
	uint32_t value;
};

bool rnsap_read(struct pdu *pdu, struct bytes message);
struct rnsap_addressee rnsap_addressee(const struct pdu *pdu);

/* Of ENHANCED RELOCATION REQUEST: its RANAP ENHANCED RELOCATION INFORMATION REQUEST. */
bool rnsap_find_relocation_information(const struct pdu *pdu, struct pdu *ranap);
/* The request with other such information. The buffer is of MESSAGE_MAX. */
struct bytes rnsap_replace_relocation_information(const struct pdu *pdu, struct bytes ranap,
						  uint8_t *buffer);
