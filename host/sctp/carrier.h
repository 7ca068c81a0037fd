/*
 * Carries SCTP packets over raw IP or UDP, in batches. There is a socket for each local address,
 * so that only packets for that address arrive, and replies leave from it. With a
 * packet port, the sockets carry only what that cannot, and under DPDK there are none.
 */
#pragma once

#include "host/sctp/filter.h"

struct carrier;
struct carriers;

/* The port of an endpoint is here the UDP port, and 0 over raw IP. The packet may be changed. */
typedef void carrier_handler(void *context, struct carrier *carrier, const struct endpoint *from,
			     uint8_t *packet, size_t size);

struct carriers *carriers_new(struct sctp_transport *transport, carrier_handler *handler,
			      void *context);
/* Sends what is waiting first. */
void carriers_free(struct carriers *carriers);

/* Opens the address's socket on first use. */
struct carrier *carrier_for(struct carriers *carriers, const struct ip_address *address,
			    struct error *error);
const struct ip_address *carrier_address(const struct carrier *carrier);
struct filter *carrier_filter(struct carrier *carrier);

static inline struct endpoint carrier_endpoint(const struct carrier *carrier, uint16_t port)
{
	return (struct endpoint){ *carrier_address(carrier), port };
}

/* Room for a packet of up to 65535 octets, to fill in at once. It leaves before the loop sleeps. */
uint8_t *carrier_queue(struct carrier *carrier, const struct endpoint *to, size_t size);
