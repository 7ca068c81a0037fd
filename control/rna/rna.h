/* The messages of RNA (TS 25.471), which carries RNSAP between cells. */
#pragma once

#include "control/base/identities.h"
#include "control/codec/envelope.h"

enum rna_procedure {
	RNA_SETUP = 1,
	RNA_CONNECT,
	RNA_DIRECT_TRANSFER,
	RNA_DISCONNECT,
	RNA_CONNECTIONLESS,
	RNA_ERROR_INDICATION,
};

enum rna_ie {
	RNA_IE_RNSAP = 3,
	RNA_IE_BACKOFF,
	RNA_IE_SENDER,
	RNA_IE_RECEIVER,
	RNA_IE_CONTEXT_ID,
	RNA_IE_GLOBAL_RNC_ID = 10,
};

enum rna_cause {
	RNA_NORMAL,
	RNA_CONNECT_FAILED,
	RNA_NETWORK_RELEASE,
	RNA_BAD_CONTEXT_ID,
	RNA_UNSPECIFIED,
	RNA_PEER_RNC_UNAVAILABLE,
};

/* HNB RNL Identity: a cell, or a macro RNC. */
struct rnl_identity {
	enum {
		RNL_NONE,
		RNL_CELL,
		RNL_RNC
	} kind;
	plmn_id plmn;
	uint32_t id;
};

struct rna_message {
	enum pdu_kind kind;
	enum rna_procedure procedure;
	struct rnl_identity sender, receiver;
	bool has_context_id;
	uint32_t context_id;
	struct bytes rnsap;
	struct cause cause;
};

extern const struct protocol rna_protocol;

enum ruling rna_read(struct bytes bytes, struct rna_message *message, struct reception *reception);
/* A reception adds its diagnostics to a failure or ERROR INDICATION. NO_BYTES if it doesn't fit. */
struct bytes rna_write(const struct rna_message *message, const struct reception *reception,
		       uint8_t *buffer, size_t size);
