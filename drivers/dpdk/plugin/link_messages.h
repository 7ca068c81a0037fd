/* ARP (RFC 826), neighbour discovery (RFC 4861) and ICMP echo (RFC 792, RFC 4443 4). */
#pragma once

#include "drivers/dpdk/plugin/state.h"

/* A buffer from INBOX_LINK, which stays the caller's. */
void link_message_receive(struct dpdk *dpdk, struct rte_mbuf *buffer);

void link_message_solicit(struct dpdk *dpdk, uint8_t local_address,
			  const struct ip_address *target);
/* Tells the link where the address is now, in case another port or host had it before. */
void link_message_announce(struct dpdk *dpdk, uint8_t local_address);
