/*
 * Plain voice and data over IPv4. A burst is gone through twice: first to find each packet's leg
 * and ask for its cache line, and then, when those have come, to rewrite the packets in place.
 */
#include <rte_prefetch.h>

#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/sender.h"
#include "drivers/dpdk/plugin/worker.h"

#define NO_LEG UINT32_MAX
#define PAYLOAD_MIN (RTP_HEADER_SIZE + 1)
#define RTP_PADDING 0x20

struct headers {
	struct ipv4_header ip;
	struct udp_header udp;
	uint8_t payload[PAYLOAD_MIN];
};

struct candidate {
	struct headers *headers;
	uint32_t leg;
};

static inline bool is_plain_udp(const struct headers *in, uint32_t room)
{
	uint32_t length = network16(in->ip.length);

	return in->ip.version_and_size == IPV4_PLAIN && in->ip.protocol == IP_PROTOCOL_UDP &&
	       !(in->ip.fragment & network16(IPV4_FRAGMENT_MASK)) && length <= room &&
	       length >= offsetof(struct headers, payload) + PAYLOAD_MIN &&
	       network16(in->udp.length) == length - sizeof(in->ip) && in->udp.checksum &&
	       ipv4_header_sum(&in->ip) == 0xffff;
}

static inline uint32_t find_tunnel(const struct leg_plan *plan, const struct headers *in)
{
	const uint8_t *message = in->payload;

	if ((message[0] & ~GTPU_HAS_SEQUENCE) != GTPU_VERSION_1 ||
	    gtpu_type(message) != GTPU_G_PDU ||
	    gtpu_size(message) + UDP_HEADER_SIZE != network16(in->udp.length))
		return NO_LEG;
	return leg_of_teid(plan, gtpu_teid(message));
}

static inline uint32_t find_call(const struct leg_plan *plan, const struct address_slot *address,
				 const struct headers *in)
{
	uint32_t place = network16(in->udp.destination_port) - plan->first_port;

	if (place >= 2U * plan->port_pairs || place % 2 ||
	    (in->payload[0] & ~RTP_PADDING) != RTP_VERSION << 6 ||
	    iuup_pdu_type(in->payload + RTP_HEADER_SIZE) == IUUP_CONTROL)
		return NO_LEG;
	return address->first_leg + place / 2;
}

/* A buffer is longer than these headers, so they may be read before the frame's size is known. */
static inline struct candidate find_leg(const struct dpdk *dpdk, unsigned port,
					const struct rte_mbuf *frame)
{
	const struct leg_table *table = dpdk->legs;
	uint8_t *start = data_of(frame);
	uint16_t type, vlan;
	uint32_t offset = ethernet_read(start, &type, &vlan);
	struct headers *in = (void *)(start + offset);
	const struct address_slot *address =
		&table->addresses[address_slot_of(table->multiplier, in->ip.destination)];

	if (type != TYPE_IPV4 || memcmp(start, dpdk->ports[port].receive_mac, MAC_SIZE) != 0 ||
	    address->address != in->ip.destination || address->port != port ||
	    address->vlan != vlan || frame->data_len < offset ||
	    !is_plain_udp(in, frame->data_len - offset))
		return (struct candidate){ in, NO_LEG };
	return (struct candidate){ in, in->udp.destination_port == network16(GTPU_PORT)
					       ? find_tunnel(&dpdk->config.plan, in)
					       : find_call(&dpdk->config.plan, address, in) };
}

static inline bool admits(const struct shortcut *way, const struct headers *in, bool tunnel)
{
	return way->sender == in->ip.source && way->local == in->ip.destination &&
	       (!tunnel || memcmp(in->payload + GTPU_TEID_OFFSET, &way->teid, 4) == 0) &&
	       /* See frame_checksum_is_unfinished(). */
	       in->udp.checksum != checksum_fold(way->pseudo_sum + in->udp.length);
}

static inline void rewrite(struct headers *headers, const struct shortcut *way, bool tunnel,
			   uint16_t id)
{
	headers->udp.checksum =
		checksum_fold(headers->udp.checksum + headers->udp.source_port + way->udp_change);
	headers->ip.traffic_class = way->traffic_class;
	headers->ip.id = id;
	headers->ip.fragment = 0;
	headers->ip.hop_limit = FRAME_HOP_LIMIT;
	headers->ip.checksum = ~checksum_fold(way->ip_sum + headers->ip.length + id);
	memcpy((uint8_t *)headers + offsetof(struct ipv4_header, source), &way->out,
	       sizeof(way->out));
	if (tunnel)
		memcpy(headers->payload + GTPU_TEID_OFFSET, &way->new_teid, 4);
}

static inline bool take_shortcut(struct worker *worker, struct rte_mbuf *frame,
				 struct candidate found)
{
	const struct dpdk *dpdk = worker->sender.dpdk;
	const struct shortcut *shared = &dpdk->legs->shortcuts[found.leg].shortcut;
	uint32_t sequence = sequence_before(&shared->sequence);
	struct shortcut way = *shared;
	bool tunnel = found.leg < dpdk->config.plan.tunnel_legs;
	union hop hop = hop_at(dpdk, way.next_hop);
	const struct link *link = &dpdk->links[hop.link];
	uint32_t length = network16(found.headers->ip.length);

	if (!sequence_holds(&shared->sequence, sequence) || !hop.resolved || length > link->mtu ||
	    !admits(&way, found.headers, tunnel))
		return false;

	struct driver_leg_stats *stats = leg_stats_of(dpdk->legs, worker->index, found.leg);
	uint32_t offset = ethernet_header_size(link->vlan);
	uint8_t *start = (uint8_t *)found.headers - offset;

	stats->packets++;
	stats->bytes += length - offsetof(struct headers, payload);
	worker->by_verdict[VERDICT_FORWARD]++;
	rewrite(found.headers, &way, tunnel, network16(worker->sender.next_id++));
	ethernet_write(start, hop.mac, dpdk->ports[link->port].mac, link->vlan, TYPE_IPV4);
	buffer_set(frame, start, offset + length);
	sender_queue(&worker->sender, frame, link->port);
	return true;
}

void forward_burst(struct worker *worker, unsigned port, struct rte_mbuf **frames, unsigned count)
{
	const struct dpdk *dpdk = worker->sender.dpdk;
	struct candidate found[BURST];

	for (unsigned i = 0; i < count; i++)
		rte_prefetch0(data_of(frames[i]));
	for (unsigned i = 0; i < count; i++) {
		found[i] = dpdk->legs ? find_leg(dpdk, port, frames[i])
				      : (struct candidate){ .leg = NO_LEG };
		if (found[i].leg == NO_LEG)
			continue;
		rte_prefetch0(&dpdk->legs->shortcuts[found[i].leg]);
		if (worker->index > 0)
			rte_prefetch0(leg_stats_of(dpdk->legs, worker->index, found[i].leg));
	}
	for (unsigned i = 0; i < count; i++) {
		if (found[i].leg == NO_LEG || !take_shortcut(worker, frames[i], found[i]))
			receive_frame(worker, port, frames[i]);
	}
}
