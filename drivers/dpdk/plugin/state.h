/*
 * The plug-in's state. Workers poll the ports, forward the user plane, and put all else that is
 * ours in an inbox. The host's thread empties those, and alone writes legs and neighbours.
 */
#pragma once

#include <pthread.h>
#include <rte_mbuf.h>
#include <rte_ring.h>

#include "drivers/bypass/ip.h"
#include "drivers/core/fail.h"
#include "drivers/dpdk/dpdk.h"

#define BURST 64
#define TYPE_ARP 0x0806

struct port {
	uint16_t id;
	bool started;
	bool sums_udp;	    /* it finishes UDP checksums */
	uint32_t interface; /* the kernel's, if the port is made from one. See FRONT_MAC_MARK */
	uint8_t mac[MAC_SIZE];
	uint8_t receive_mac[8]; /* that IP packets for us have; padded, to be read at once */
	uint16_t mtu;
	int multicast_fd; /* keeps a kernel interface listening for neighbour solicitations */
	pthread_mutex_t first_queue; /* the host's thread sends by the first worker's */
};

/* A port and a VLAN on it. Two sides that have the same share the first link. */
struct link {
	uint8_t port;
	uint16_t vlan;
	uint16_t mtu;
};

/* What one thread needs to send. */
struct sender {
	struct dpdk *dpdk;
	uint16_t queue;
	uint16_t next_id;
	uint64_t counts[BYPASS_COUNTER_COUNT];
	struct {
		unsigned count;
		struct rte_mbuf *frames[BURST];
	} waiting[PORT_COUNT];
};

enum inbox_kind {
	INBOX_SIGNALLING,
	INBOX_SLOW_PATH,
	INBOX_LINK, /* ARP and ICMP */
	INBOX_COUNT,
};

struct inbox {
	struct rte_ring *ring;
	int bell;	      /* an eventfd */
	int epoll_fd;	      /* the bell, and what the links need: any user may be the only one */
	struct sender sender; /* for the answers */
};

/* The private area of a buffer that is in an inbox, or waits for a neighbour. */
union note {
	struct arrival arrival; /* INBOX_SLOW_PATH */
	struct {
		struct ip_packet packet; /* for ARP, only its payload */
		uint16_t type;
		uint8_t link;
		uint8_t source_mac[MAC_SIZE];
	};
	struct {
		struct rte_mbuf *next;
		struct sender *sender;
	} waiting;
};

struct dpdk {
	struct packet_port signalling;
	struct bypass_config config;
	struct bypass_ports names;
	bool eal_started;
	struct rte_mempool *frames;
	struct rte_mempool *datagrams; /* a few, for those that are longer than a frame */

	struct port ports[PORT_COUNT];
	struct link links[PORT_COUNT];
	uint8_t side_links[PORT_COUNT];
	uint8_t address_links[LEG_MAX_LOCAL_ADDRESSES];

	struct inbox inboxes[INBOX_COUNT];
	int tick_fd;
	struct routes *routes;
	struct neighbours *neighbours;
	_Atomic uint64_t *hops; /* see neighbours.h */
	struct leg_table *legs; /* NULL unless the user plane is ours */

	unsigned worker_count;
	struct worker *workers;
	_Atomic uint32_t round; /* of workers_catch_up(). Idle workers sleep on it */
	atomic_bool stopping;
};

static inline union note *note_of(struct rte_mbuf *buffer)
{
	return rte_mbuf_to_priv(buffer);
}

static inline uint8_t *data_of(const struct rte_mbuf *buffer)
{
	return rte_pktmbuf_mtod(buffer, uint8_t *);
}

/* Makes these octets of the buffer its whole content. */
static inline void buffer_set(struct rte_mbuf *buffer, const uint8_t *start, uint32_t size)
{
	buffer->data_off = start - (uint8_t *)buffer->buf_addr;
	buffer->pkt_len = buffer->data_len = size;
}

/* Into the headroom, which holds every header that is written here. */
static inline uint8_t *buffer_prepend(struct rte_mbuf *buffer, uint32_t size)
{
	buffer_set(buffer, data_of(buffer) - size, buffer->data_len + size);
	return data_of(buffer);
}

/* One of ours on that link, as an index into the plan's; -1 if it is not. */
static inline int address_on_link(const struct dpdk *dpdk, unsigned link,
				  const struct ip_address *address)
{
	int index = plan_find_address(&dpdk->config.plan, address);

	return index >= 0 && dpdk->address_links[index] == link ? index : -1;
}

/* eal.c */
bool eal_start(struct dpdk *dpdk, size_t memory_size, char *error, size_t error_size);
void eal_stop(struct dpdk *dpdk);
/* What DPDK has complained of since the last call; "" if nothing. */
const char *eal_take_complaints(void);

/* ports.c. ports_close() follows either result. */
bool ports_open(struct dpdk *dpdk, char *error, size_t error_size);
void ports_close(struct dpdk *dpdk);
/* An interface's MTU may change, up to what the buffers were made for. */
void ports_follow_mtu(struct dpdk *dpdk);
uint64_t ports_missed(const struct dpdk *dpdk);

/* plugin.c: all but the workers' threads, so that a benchmark can poll in their place. */
struct dpdk *dpdk_prepare(const struct bypass_config *config, const struct bypass_ports *ports,
			  char *error, size_t error_size);
extern const struct dpdk_plugin hnbgw_dpdk_plugin;
