/* What the sieve's programs share with user space. Ports and tags are in host order. */
#pragma once

#include "dataplane/address.h"

#define SIEVE_BARS 64

/* Which of an address's packets to a local port are meant. */
enum bar_scope {
	BAR_LIFTED,
	BAR_ADDRESS,  /* all */
	BAR_TAGGED,   /* those from one port, with the tag */
	BAR_UNTAGGED, /* those from one port, without it. No packet has the tag 0 */
};

struct sieve_sender {
	struct ip_address address;
	uint32_t tag;
	uint16_t udp_port, peer_port, local_port;
};

struct sieve_tables {
	bool is_udp;
	uint32_t bars_in_use; /* the rest are lifted */
	struct bar {
		uint32_t scope; /* written last */
		struct sieve_sender sender;
		uint64_t drops; /* never reset */
	} bars[SIEVE_BARS];
	uint16_t port_users[UINT16_MAX + 1];
};

static inline __attribute__((always_inline)) bool bar_covers(const struct bar *bar,
							     const struct sieve_sender *packet)
{
	const struct sieve_sender *barred = &bar->sender;
	uint32_t scope = *(const volatile uint32_t *)&bar->scope;

	if (scope == BAR_LIFTED || barred->local_port != packet->local_port ||
	    !ip_equal(&barred->address, &packet->address))
		return false;
	return scope == BAR_ADDRESS ||
	       (barred->peer_port == packet->peer_port && barred->udp_port == packet->udp_port &&
		(packet->tag && packet->tag == barred->tag) == (scope == BAR_TAGGED));
}
