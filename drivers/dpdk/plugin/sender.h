/* The way out: buffers, headers, fragments and bursts. Whatever takes a buffer also frees it. */
#pragma once

#include "drivers/dpdk/plugin/state.h"

void sender_init(struct sender *sender, struct dpdk *dpdk, uint16_t queue);

/* With that content, or room for it if data is NULL. NULL if there is no such buffer. */
struct rte_mbuf *buffer_new(const struct dpdk *dpdk, const uint8_t *data, uint32_t size);
/* Counts a packet that cannot leave. The buffer may be NULL. */
void sender_drop(struct sender *sender, struct rte_mbuf *buffer);

/* Each puts a header before the buffer's content. */
void sender_add_ip(struct sender *sender, struct rte_mbuf *buffer, const struct ip_packet *header);
/* And IP's too. If what the payload sums to is not known, the port may be left to find out. */
void sender_add_udp(struct sender *sender, struct rte_mbuf *buffer, const struct departure *out,
		    const uint64_t *payload_sum);

/* An IP packet, in fragments if need be. */
void sender_send_ip(struct sender *sender, struct rte_mbuf *buffer, unsigned link,
		    const uint8_t *mac);
/* Anything that fits the link. */
void sender_send(struct sender *sender, struct rte_mbuf *buffer, unsigned link, const uint8_t *mac,
		 uint16_t type);

void sender_flush_port(struct sender *sender, unsigned port);
void sender_flush(struct sender *sender);

/* A whole frame. */
static inline void sender_queue(struct sender *sender, struct rte_mbuf *frame, unsigned port)
{
	if (sender->waiting[port].count == BURST)
		sender_flush_port(sender, port);
	sender->waiting[port].frames[sender->waiting[port].count++] = frame;
}
