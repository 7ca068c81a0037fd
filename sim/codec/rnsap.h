/* The RNSAP messages of an enhanced relocation (TS 25.423, TS 25.467 5.7.2.1). */
#pragma once

#include "sim/codec/message.h"

enum rnsap_step {
	RNSAP_STEP_REQUEST,
	RNSAP_STEP_RESPONSE,
	RNSAP_STEP_COMMIT,
};

/* The request and the response carry the RANAP message given. */
struct bytes sim_rnsap_write(enum rnsap_step step, const struct message *ranap, uint8_t *buffer,
			     size_t size);
const char *sim_rnsap_name(enum rnsap_step step);
/* NULL if the message is none of these. */
const char *sim_rnsap_name_of(struct bytes rnsap);
