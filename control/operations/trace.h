/*
 * Picks the signalling of one subscriber or one cell out of all that crosses. It reads each message
 * anew for itself, so the protocols pay one test of a pointer while nothing is traced.
 */
#pragma once

#include "control/access/provisioning.h"
#include "control/gateway.h"

struct cell;

/* With neither, everything. */
struct trace_filter {
	imsi_id imsi;
	uint8_t identity_size;
	uint8_t identity[HNB_IDENTITY_MAX];
};

struct traced_message {
	bool sent;
	uint32_t ppid;
	struct bytes bytes;
	enum access_port port; /* unless it is M3UA */
	struct endpoint peer;
	struct ip_address local; /* not set on Iurh */
	uint16_t local_port;	 /* only of M3UA */
	/* Filled in by the selection. */
	uint32_t context_id; /* 0: none */
	bool undecided;	     /* of a context with no IMSI yet: wanted if a later one of it is */
};

typedef void trace_sink(void *context, const struct traced_message *message);

/* False: no memory. At most one trace runs. */
bool trace_start(struct gateway *gateway, const struct trace_filter *filter, trace_sink *sink,
		 void *context);
void trace_stop(struct gateway *gateway);

/*
 * While a trace runs, these are told of each message: before it is handled, or as it is sent. The
 * host calls the last, since it alone knows a link's addresses.
 */
void trace_iuh(struct gateway *gateway, const struct cell *cell, bool sent, uint32_t ppid,
	       struct bytes bytes);
void trace_iurh(struct gateway *gateway, uint32_t peer_id, bool sent, uint32_t ppid,
		struct bytes bytes);
void trace_core(struct gateway *gateway, struct traced_message *message);
