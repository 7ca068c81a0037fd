/* RNSAP (TS 25.423): its IEs, and the messages of an enhanced relocation (TS 25.467 5.7.2.1). */
#pragma once

#include "sim/codec/numbered_pdu.h"

#define RNTI_MAX 0xfffff

enum rnsap_ie {
	RNSAP_IE_C_ID = 6,
	RNSAP_IE_C_RNTI = 7,
	RNSAP_IE_CAUSE = 11,
	RNSAP_IE_UE_IDENTITY = 17,
	RNSAP_IE_D_RNTI = 21,
	RNSAP_IE_D_RNTI_RELEASE = 22,
	RNSAP_IE_PROPAGATION_DELAY = 25,
	RNSAP_IE_L3_INFORMATION = 85,
	RNSAP_IE_S_RNTI = 155,
	RNSAP_IE_SAI = 156,
	RNSAP_IE_BEARER_ID = 163,
	RNSAP_IE_BEARER_REQUEST = 164,
	RNSAP_IE_UC_ID = 166,
	RNSAP_IE_CLOSED_LOOP_SUPPORT = 276,
	RNSAP_IE_STTD_SUPPORT = 279,
	RNSAP_IE_RANAP_REQUEST = 750,
	RNSAP_IE_RANAP_RESPONSE = 751,
};

/* Radio network: unspecified. */
void sim_rnsap_add_cause(struct pdu_writer *pdu, enum criticality criticality);

enum rnsap_step {
	RNSAP_STEP_REQUEST,
	RNSAP_STEP_RESPONSE,
	RNSAP_STEP_COMMIT,
};

/* The request and the response carry the RANAP message given. */
struct bytes sim_rnsap_write(enum rnsap_step step, const struct message *ranap,
			     uint8_t buffer[SIM_MESSAGE_MAX]);
const char *sim_rnsap_name(enum rnsap_step step);
/* NULL if the message is none of these. */
const char *sim_rnsap_name_of(struct bytes rnsap);
