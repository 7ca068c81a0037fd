/* Gathers a cell's uplink RTP packets into shared datagrams (TS 25.444 5.3). */
#pragma once

#include "sim/media/udp.h"

/* What fits a 1500-octet packet of either IP version. */
#define MULTIPLEXED_MAX 1452

struct multiplexer {
	struct udp_port udp;
	uint16_t gateway_port;
	struct ip_address gateway; /* of the entries that wait */
	struct loop_task flush;
	uint64_t entries, datagrams;
	size_t size;
	uint8_t datagram[MULTIPLEXED_MAX];
};

bool multiplexer_open(struct multiplexer *mux, struct sim *sim, const struct ip_address *address,
		      uint16_t gateway_port);
void multiplexer_close(struct multiplexer *mux);

/* Holds the packet, of at most 255 octets, until the loop has done all else that is due. */
void multiplexer_send(struct multiplexer *mux, uint16_t source_port, const struct endpoint *to,
		      struct bytes rtp);
