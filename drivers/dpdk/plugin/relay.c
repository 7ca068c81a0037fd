/* The user plane in full: dataplane/forward.h on whatever took no shortcut. */
#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/sender.h"
#include "drivers/dpdk/plugin/worker.h"

struct decision {
	uint32_t leg;
	struct departure out[LEG_PATHS];
	union hop hops[LEG_PATHS];
};

static enum verdict judge(const struct dpdk *dpdk, const struct arrival *in,
			  struct decision *decision)
{
	enum verdict verdict = forward_find_leg(&dpdk->config.plan, in, &decision->leg);

	if (verdict != VERDICT_FORWARD)
		return verdict;

	const struct leg_slot *slot = &dpdk->legs->slots[decision->leg];
	uint32_t sequence = sequence_before(&slot->sequence);

	verdict = forward_decide(&slot->leg, in, decision->out);
	if (!sequence_holds(&slot->sequence, sequence))
		return VERDICT_SLOW_PATH;
	for (unsigned path = 0; verdict == VERDICT_FORWARD && path < LEG_PATHS; path++) {
		if (!decision->out[path].wanted)
			continue;
		decision->hops[path] = hop_at(dpdk, decision->out[path].to.next_hop);
		if (!decision->hops[path].resolved)
			return VERDICT_SLOW_PATH;
	}
	return verdict;
}

/* The buffer holds the payload. claimed_sum is what that sums to if it is undamaged, or NULL. */
static void depart(struct sender *sender, struct rte_mbuf *buffer, const struct departure *out,
		   union hop hop, const uint64_t *claimed_sum)
{
	uint64_t sum = claimed_sum ? *claimed_sum : 0;

	if (!buffer) {
		sender_drop(sender, NULL);
		return;
	}
	if (out->flip)
		sum += departure_flip_and_sum(out, data_of(buffer) + out->flip_offset);
	sender_add_udp(sender, buffer, out, claimed_sum ? &sum : NULL);
	sender_send_ip(sender, buffer, hop.link, hop.mac);
}

/* The last departure takes the frame, if there is one, and the others take copies. */
static void forward(struct worker *worker, struct rte_mbuf *frame, const struct arrival *in,
		    const struct decision *decision, const uint64_t *claimed_sum)
{
	const struct dpdk *dpdk = worker->sender.dpdk;
	struct driver_leg_stats *stats = leg_stats_of(dpdk->legs, worker->index, decision->leg);
	unsigned last = decision->out[1].wanted;

	stats->packets++;
	stats->bytes += in->size;
	if (frame)
		buffer_set(frame, in->data, in->size);
	for (unsigned path = 0; path <= last; path++) {
		if (decision->out[path].wanted)
			depart(&worker->sender,
			       frame && path == last ? frame : buffer_new(dpdk, in->data, in->size),
			       &decision->out[path], decision->hops[path], claimed_sum);
	}
}

static void to_slow_path(struct worker *worker, struct rte_mbuf *buffer, const struct arrival *in,
			 const uint8_t *data)
{
	if (buffer) {
		note_of(buffer)->arrival = *in;
		note_of(buffer)->arrival.data = data;
	}
	worker_hand_over(worker, INBOX_SLOW_PATH, buffer);
}

static void relay_entry(struct worker *worker, const struct arrival *in)
{
	const struct dpdk *dpdk = worker->sender.dpdk;
	struct decision decision;
	enum verdict verdict = judge(dpdk, in, &decision);

	if (verdict == VERDICT_SLOW_PATH) {
		struct rte_mbuf *copy = buffer_new(dpdk, in->data, in->size);

		to_slow_path(worker, copy, in, copy ? data_of(copy) : NULL);
		return;
	}
	worker->by_verdict[verdict]++;
	if (verdict == VERDICT_FORWARD)
		forward(worker, NULL, in, &decision, NULL);
}

static void split(struct worker *worker, const struct arrival *datagram)
{
	struct arrival entry = *datagram;
	uint32_t offset = 0;

	do {
		if (!forward_next_entry(datagram, &offset, &entry)) {
			worker->by_verdict[DROP_MALFORMED_MUX]++;
			return;
		}
		relay_entry(worker, &entry);
	} while (offset < datagram->size);
}

/* False unless it is a well-formed datagram. Only IPv4 may go without a checksum (RFC 8200 8.1). */
static bool read_udp(const struct ip_packet *packet, struct frame *udp)
{
	const struct udp_header *header = (const void *)packet->payload;

	if (packet->size < UDP_HEADER_SIZE || network16(header->length) != packet->size ||
	    (!header->checksum && !ip_is_v4(&packet->source)))
		return false;
	udp->flow = (struct udp_flow){ packet->source, packet->destination,
				       network16(header->source_port),
				       network16(header->destination_port),
				       packet->size - UDP_HEADER_SIZE };
	udp->checksum = header->checksum;
	return true;
}

static bool claims_a_sum(const struct frame *udp)
{
	return udp->checksum && !frame_checksum_is_unfinished(udp);
}

/* For what gets a new checksum, which must not hide damage. */
static bool is_damaged(const struct rte_mbuf *frame, const struct frame *udp,
		       const struct arrival *in)
{
	if (!claims_a_sum(udp) ||
	    (frame->ol_flags & RTE_MBUF_F_RX_L4_CKSUM_MASK) == RTE_MBUF_F_RX_L4_CKSUM_GOOD)
		return false;
	return checksum_fold(checksum_of_headers(&udp->flow) + udp->checksum +
			     checksum_of_octets(in->data, in->size)) != 0xffff;
}

static void relay_plain(struct worker *worker, struct rte_mbuf *frame, const struct frame *udp,
			const struct arrival *in)
{
	struct decision decision;
	enum verdict verdict = judge(worker->sender.dpdk, in, &decision);
	uint64_t sum = frame_claimed_payload_sum(udp);

	if (verdict == VERDICT_SLOW_PATH && is_damaged(frame, udp, in)) {
		worker_drop(worker, frame, BYPASS_MALFORMED);
	} else if (verdict == VERDICT_SLOW_PATH) {
		to_slow_path(worker, frame, in, in->data);
	} else if (verdict == VERDICT_FORWARD) {
		worker->by_verdict[verdict]++;
		forward(worker, frame, in, &decision, claims_a_sum(udp) ? &sum : NULL);
	} else {
		worker->by_verdict[verdict]++;
		rte_pktmbuf_free(frame);
	}
}

/* As under the other back ends, an RTP port without a leg is closed. */
static bool is_open(const struct dpdk *dpdk, const struct arrival *in)
{
	const struct leg_plan *plan = &dpdk->config.plan;

	if (!leg_port_in_plan(plan, in->port))
		return plan_has_port(plan, in->port);
	return dpdk->legs->slots[leg_of_port(plan, in->address, in->port)].leg.kind != LEG_UNUSED;
}

void relay_datagram(struct worker *worker, struct rte_mbuf *frame, const struct ip_packet *packet,
		    uint8_t address)
{
	const struct dpdk *dpdk = worker->sender.dpdk;
	struct frame udp;

	if (!read_udp(packet, &udp)) {
		worker_drop(worker, frame, BYPASS_MALFORMED);
		return;
	}

	struct arrival in = {
		.source = packet->source,
		.data = packet->payload + UDP_HEADER_SIZE,
		.size = udp.flow.payload_size,
		.visible = udp.flow.payload_size,
		.source_port = udp.flow.source_port,
		.port = udp.flow.destination_port,
		.address = address,
	};

	if (!is_open(dpdk, &in)) {
		worker_drop(worker, frame, BYPASS_CLOSED_PORT);
	} else if (in.port != dpdk->config.plan.mux_port) {
		relay_plain(worker, frame, &udp, &in);
	} else if (is_damaged(frame, &udp, &in)) {
		worker_drop(worker, frame, BYPASS_MALFORMED);
	} else {
		split(worker, &in);
		rte_pktmbuf_free(frame);
	}
}
