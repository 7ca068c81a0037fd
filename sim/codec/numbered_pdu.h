/* Writes a PDU of PCAP or RNSAP: its header here, and then its IEs, as with any other PDU. */
#pragma once

#include "sim/codec/message.h"

struct numbered_header {
	enum pdu_kind kind;
	uint8_t procedure;
	enum criticality criticality;
	enum duplex_mode {
		DUPLEX_TDD,
		DUPLEX_FDD,
		DUPLEX_COMMON,
		DUPLEX_NONE
	} mode;
	uint16_t transaction;
};

void numbered_pdu_begin(struct pdu_writer *pdu, uint8_t buffer[SIM_MESSAGE_MAX],
			struct numbered_header header);
