/* What the gateway changes in INITIAL UE MESSAGE (TS 25.413 9.1.33). */
#pragma once

#include "control/ranap/values.h"

struct initial_ue_changes {
	uint32_t signalling_id;
	uint16_t rnc_id;
	bool redirect_attempt;
	/* For a further attempt: encoded values from the last one's Redirection Indication. */
	struct bytes nas, imsi, sequence_number;
};

/* The buffer is of MESSAGE_MAX. NO_BYTES if the result doesn't fit. */
struct bytes initial_ue_edit(uint8_t *buffer, const struct pdu *pdu,
			     const struct initial_ue_changes *changes);
