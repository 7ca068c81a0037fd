#include "drivers/dpdk/plugin/reassembly.h"

#include <rte_cycles.h>

#include "drivers/dpdk/plugin/sender.h"

#define BUCKET_SIZE 16
#define LIFE_MS 1000
#define EXPIRY_INTERVAL_MS 100
#define RUN_LIFE_MS 200
/* Pieces that start before this go straight in, so no packet of an ordinary size ever waits. */
#define RUN_START 2048
#define HEADERS_MAX 80 /* Ethernet's, a tag, and IPv4's with options */
#define PACKET_MAX (UINT16_MAX - RTE_PKTMBUF_HEADROOM - HEADERS_MAX)
#define IPV4_MORE_FRAGMENTS 0x2000
#define FRAGMENT_UNIT 8

static uint64_t cycles_in(unsigned ms)
{
	return rte_get_tsc_hz() / 1000 * ms;
}

bool reassembly_init(struct reassembly *reassembly, struct sender *sender)
{
	reassembly->sender = sender;
	reassembly->table =
		rte_ip_frag_table_create(REASSEMBLY_PACKETS, BUCKET_SIZE, REASSEMBLY_PACKETS,
					 cycles_in(LIFE_MS), SOCKET_ID_ANY);
	return reassembly->table != NULL;
}

void reassembly_free(struct reassembly *reassembly)
{
	rte_pktmbuf_free(reassembly->run);
	if (reassembly->table)
		rte_ip_frag_table_destroy(reassembly->table);
}

static void *ip_header_of(const struct rte_mbuf *frame)
{
	return data_of(frame) + frame->l2_len;
}

static bool is_v4(const struct rte_mbuf *frame)
{
	return *(uint8_t *)ip_header_of(frame) >> 4 == 4;
}

static struct piece piece_of(const struct rte_mbuf *frame, const struct ip_packet *packet)
{
	struct piece piece = { .source = packet->source, .destination = packet->destination };

	if (is_v4(frame)) {
		const struct ipv4_header *ip = ip_header_of(frame);

		piece.id = ip->id;
		piece.start = network16(ip->fragment) % IPV4_MORE_FRAGMENTS * FRAGMENT_UNIT;
		piece.is_last = !(network16(ip->fragment) & IPV4_MORE_FRAGMENTS);
	} else {
		const uint8_t *header = packet->payload - IPV6_EXTENSION_UNIT;

		piece.id = octets_get32(header + 4);
		piece.start = octets_get16(header + 2) & ~(FRAGMENT_UNIT - 1);
		piece.is_last = !(header[3] & 1);
	}
	piece.end = piece.start + packet->size;
	return piece;
}

static void bury(struct reassembly *reassembly)
{
	reassembly->sender->counts[BYPASS_FRAGMENTS_DROPPED] += reassembly->dead.cnt;
	rte_ip_frag_free_death_row(&reassembly->dead, 0);
}

/* The rest of the plug-in takes no chains. */
static void finish(struct reassembly *reassembly, struct rte_mbuf *chain,
		   whole_frame_handler *handler, void *context)
{
	struct rte_mbuf *frame = buffer_new(reassembly->sender->dpdk, NULL, chain->pkt_len);

	reassembly->sender->counts[frame ? BYPASS_REASSEMBLED : BYPASS_MISSED]++;
	if (frame) {
		const void *octets = rte_pktmbuf_read(chain, 0, chain->pkt_len, data_of(frame));

		if (octets != data_of(frame))
			memcpy(data_of(frame), octets, chain->pkt_len);
		frame->l2_len = chain->l2_len;
		frame->port = chain->port;
	}
	rte_pktmbuf_free(chain);
	if (!frame)
		return;
	if (is_v4(frame)) {
		struct ipv4_header *ip = ip_header_of(frame);

		ip->checksum = 0;
		ip->checksum = ~checksum_fold(
			checksum_of_octets((uint8_t *)ip, 4 * (ip->version_and_size & 0xf)));
	}
	handler(context, frame);
}

static void put_in_table(struct reassembly *reassembly, struct rte_mbuf *frame,
			 whole_frame_handler *handler, void *context)
{
	struct rte_ipv6_hdr *ipv6 = ip_header_of(frame);
	uint64_t now = rte_rdtsc();
	struct rte_mbuf *chain =
		is_v4(frame)
			? rte_ipv4_frag_reassemble_packet(reassembly->table, &reassembly->dead,
							  frame, now, ip_header_of(frame))
			: rte_ipv6_frag_reassemble_packet(reassembly->table, &reassembly->dead,
							  frame, now, ipv6, (void *)(ipv6 + 1));

	bury(reassembly);
	if (chain)
		finish(reassembly, chain, handler, context);
}

/* The run goes in as one long piece. */
static void end_run(struct reassembly *reassembly, whole_frame_handler *handler, void *context)
{
	struct rte_mbuf *run = reassembly->run;
	uint16_t ip_size = run->pkt_len - run->l2_len;

	reassembly->run = NULL;
	if (is_v4(run))
		((struct ipv4_header *)ip_header_of(run))->length = network16(ip_size);
	else
		((struct ipv6_header *)ip_header_of(run))->payload_length =
			network16(ip_size - sizeof(struct ipv6_header));
	put_in_table(reassembly, run, handler, context);
}

static bool continues(const struct piece *run, const struct piece *piece)
{
	return !piece->is_last && piece->start == run->end && piece->id == run->id &&
	       ip_equal(&piece->source, &run->source) &&
	       ip_equal(&piece->destination, &run->destination);
}

/* In a buffer of the few long ones, so that runs cannot use up the frames. */
static bool start_run(struct reassembly *reassembly, struct rte_mbuf *frame,
		      const struct piece *piece)
{
	struct rte_mempool *pool = reassembly->sender->dpdk->datagrams;

	if (rte_mempool_avail_count(pool) < pool->size / 2)
		return false;
	reassembly->run = rte_pktmbuf_copy(frame, pool, 0, UINT32_MAX);
	reassembly->run_piece = *piece;
	return reassembly->run != NULL;
}

/* False if it is for the table. */
static bool add_to_run(struct reassembly *reassembly, struct rte_mbuf *frame,
		       const struct ip_packet *packet, const struct piece *piece)
{
	if (reassembly->run) {
		memcpy(rte_pktmbuf_append(reassembly->run, packet->size), packet->payload,
		       packet->size);
		reassembly->run_piece.end = piece->end;
	} else if (piece->is_last || piece->start < RUN_START ||
		   !start_run(reassembly, frame, piece)) {
		return false;
	}
	reassembly->run_deadline = rte_rdtsc() + cycles_in(RUN_LIFE_MS);
	rte_pktmbuf_free(frame);
	return true;
}

void reassembly_add(struct reassembly *reassembly, struct rte_mbuf *frame,
		    const struct ip_packet *packet, whole_frame_handler *handler, void *context)
{
	struct piece piece = piece_of(frame, packet);

	if (packet->size == 0 || piece.end > PACKET_MAX ||
	    (!piece.is_last && packet->size % FRAGMENT_UNIT)) {
		reassembly->sender->counts[BYPASS_FRAGMENTS_DROPPED]++;
		rte_pktmbuf_free(frame);
		return;
	}
	frame->l3_len = packet->payload - (uint8_t *)ip_header_of(frame);
	buffer_set(frame, data_of(frame), frame->l2_len + frame->l3_len + packet->size);
	if (reassembly->run && !continues(&reassembly->run_piece, &piece))
		end_run(reassembly, handler, context);
	if (!add_to_run(reassembly, frame, packet, &piece))
		put_in_table(reassembly, frame, handler, context);
}

void reassembly_expire(struct reassembly *reassembly, whole_frame_handler *handler, void *context)
{
	uint64_t now = rte_rdtsc();

	if (now < reassembly->next_expiry)
		return;
	reassembly->next_expiry = now + cycles_in(EXPIRY_INTERVAL_MS);
	if (reassembly->run && now > reassembly->run_deadline)
		end_run(reassembly, handler, context);
	rte_ip_frag_table_del_expired_entries(reassembly->table, &reassembly->dead, rte_rdtsc());
	bury(reassembly);
}
