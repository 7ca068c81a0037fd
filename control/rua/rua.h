/* The messages of RUA (TS 25.468), which carries RANAP between a cell and the gateway. */
#pragma once

#include "control/base/identities.h"
#include "control/codec/envelope.h"

/* What an envelope adds to the RANAP message in it, at most. */
#define RUA_OVERHEAD 64

enum rua_procedure {
	RUA_CONNECT = 1,
	RUA_DIRECT_TRANSFER,
	RUA_DISCONNECT,
	RUA_CONNECTIONLESS,
	RUA_ERROR_INDICATION,
};

enum rua_ie {
	RUA_IE_CONTEXT_ID = 3,
	RUA_IE_RANAP,
	RUA_IE_NODE_SELECTOR,
	RUA_IE_ESTABLISHMENT_CAUSE,
	RUA_IE_DOMAIN,
	RUA_IE_CSG_MEMBERSHIP = 9,
};

enum rua_cause {
	RUA_NORMAL,
	RUA_CONNECT_FAILED,
	RUA_NETWORK_RELEASE,
	RUA_UNSPECIFIED,
};

/* What Intra Domain NAS Node Selector was made from (9.2.4). */
enum routing_basis {
	ROUTE_NONE,
	ROUTE_LOCAL_TMSI,
	ROUTE_SAME_PLMN_TMSI,
	ROUTE_OTHER_PLMN_TMSI,
	ROUTE_PAGED_IMSI,
	ROUTE_IMSI,
	ROUTE_IMEI,
};

enum csg_membership {
	MEMBERSHIP_UNSAID,
	MEMBERSHIP_MEMBER,
	MEMBERSHIP_NON_MEMBER,
};

struct rua_message {
	enum rua_procedure procedure;
	enum cn_domain domain;
	uint32_t context_id;
	struct bytes ranap;
	struct cause cause;
	bool emergency;
	enum routing_basis routing_basis;
	uint16_t routing_parameter; /* 10 bits */
	enum csg_membership membership;
};

extern const struct protocol rua_protocol;

static inline bool rua_cause_is_normal(struct cause cause)
{
	return cause.group == CAUSE_RADIO_NETWORK && cause.value == RUA_NORMAL;
}

enum ruling rua_read(struct bytes bytes, struct rua_message *message, struct reception *reception);
/* All but ERROR INDICATION, for which see envelope.h. NO_BYTES if it doesn't fit. */
struct bytes rua_write(const struct rua_message *message, uint8_t *buffer, size_t size);
