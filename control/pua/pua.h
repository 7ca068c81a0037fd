/* The messages of PUA (TS 25.470), which carries PCAP between a cell and the gateway. */
#pragma once

#include "control/base/identities.h"
#include "control/codec/envelope.h"

enum pua_procedure {
	PUA_CONNECT = 1,
	PUA_DIRECT_TRANSFER,
	PUA_DISCONNECT,
	PUA_CONNECTIONLESS,
	PUA_ERROR_INDICATION,
};

enum pua_ie {
	PUA_IE_CONTEXT_ID = 3,
	PUA_IE_PCAP,
	PUA_IE_SAS_INDICATOR,
	PUA_IE_TRANSACTION_ID,
};

enum pua_cause {
	PUA_NORMAL,
	PUA_CONNECT_FAILED,
	PUA_GATEWAY_RELEASE,
	PUA_SAS_RELEASE,
	PUA_UNSPECIFIED,
};

/* In place of the last of enum misc_cause. */
enum pua_misc_cause {
	PUA_SAS_UNAVAILABLE = MISC_OM_INTERVENTION + 1,
	PUA_SAS_NOT_CONFIGURED,
};

struct pua_message {
	enum pua_procedure procedure;
	bool has_context_id, has_indicator, has_transaction_id;
	uint32_t context_id;
	uint8_t indicator;
	uint16_t transaction_id;
	struct bytes pcap;
	struct cause cause;
};

extern const struct protocol pua_protocol;

enum ruling pua_read(struct bytes bytes, struct pua_message *message, struct reception *reception);
/* A reception adds its diagnostics to ERROR INDICATION. NO_BYTES if it doesn't fit. */
struct bytes pua_write(const struct pua_message *message, const struct reception *reception,
		       uint8_t *buffer, size_t size);
