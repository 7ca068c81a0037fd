/* The signalling transfer point: the server end of M3UA (RFC 4666), with the core behind it. */
#pragma once

#include "control/m3ua/message.h"
#include "control/sccp/message.h"
#include "sim/base/ladder.h"

#define STP_MAX_LINKS 16

/* A node that is neither the MSC nor the SGSN. */
struct stp_guest {
	uint32_t point_code;
	void (*deliver)(struct stp_guest *guest, struct bytes sccp);
};

struct stp {
	struct sim *sim;
	struct transport_user user;
	struct stp_link {
		association_id association; /* 0: the slot is free */
		bool is_active, has_routing_context;
		uint32_t routing_context;
	} links[STP_MAX_LINKS];
	/* One RNC is served: the one heard from last. */
	uint32_t rnc_point_code;
	uint8_t network_indicator;
	void (*deliver)(struct stp *stp, enum cn_domain domain, struct bytes sccp);
	/* The last active link has gone. */
	void (*isolated)(struct stp *stp);
	struct stp_guest *guest; /* or NULL */
};

/* The two handlers are set by the caller beforehand. */
bool stp_open(struct stp *stp, struct sim *sim);
bool stp_is_connected(const struct stp *stp);
/* From the node with that point code to the RNC. It fills in the addresses. */
void stp_send(struct stp *stp, uint32_t point_code, uint8_t ssn, struct sccp_message message);
