/*
 * The DPDK plug-in, on a port that leads nowhere. The input is a series of frames, each a piece.
 * Afterwards every buffer must be back.
 */
#include <stdlib.h>

#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/link_messages.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/sender.h"
#include "drivers/dpdk/plugin/worker.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/legs.h"
#include "tests/fuzz/targets.h"

#define FRAME_MAX 2048
#define LEAST_ROOM 64 /* the shortcut reads its headers before it looks at the size */
#define TICKS_TO_GIVE_UP (4000 / NEIGHBOUR_TICK_MS)

static const uint8_t peer_mac[MAC_SIZE] = { 2, 0, 0, 0, 0, 2 };
static unsigned frames_in_use;

static void ignore(void *context, bool is_error, const char *line)
{
	(void)context, (void)is_error, (void)line;
}

static struct dpdk *open_port(void)
{
	struct bypass_config config = {
		.signalling = SIGNALLING_BY_DPDK,
		.dpdk_user_plane = true,
		.plan = small_plan(),
		.dpdk.sides = { DPDK_SIDE_DEFAULTS, DPDK_SIDE_DEFAULTS },
		.log = ignore,
	};
	char error[768] = "";
	struct leg leg;

	strcpy(config.dpdk.sides[PORT_ACCESS].device, "net_null0,no-rx=1");

	struct dpdk *dpdk =
		dpdk_prepare(&config, &(struct bypass_ports){ .count = 1 }, error, sizeof(error));

	require(dpdk, error);
	for (uint32_t i = 0; i < leg_count(&config.plan); i++) {
		if (small_leg(i, &leg))
			leg_table_write(dpdk, i, &leg);
	}
	return dpdk;
}

static void set_checksum(uint8_t *at, uint64_t initial, const uint8_t *start, uint32_t size)
{
	memset(at, 0, sizeof(uint16_t));

	uint16_t checksum = ~checksum_fold(initial + checksum_of_octets(start, size));

	memcpy(at, &checksum, sizeof(checksum));
}

/* Or few mutations would get past them. UDP over IPv4 may go without. */
static void mend_checksums(uint8_t *frame, uint32_t size)
{
	uint16_t type, vlan;
	uint32_t offset = ethernet_read(frame, &type, &vlan);
	uint8_t *start = frame + offset;
	uint32_t header_size = 4 * (start[0] & 0xf);
	struct ip_packet ip;

	if (type == TYPE_IPV4 && offset + header_size <= size)
		set_checksum(start + offsetof(struct ipv4_header, checksum), 0, start, header_size);
	if (size < offset || ip_packet_read(type, start, size - offset, &ip) != IP_WHOLE ||
	    ip.size < UDP_HEADER_SIZE)
		return;

	uint64_t pseudo = checksum_of_address(&ip.source) + checksum_of_address(&ip.destination) +
			  network16(ip.size) + network16(ip.protocol);

	if (ip.protocol == IP_PROTOCOL_ICMP || ip.protocol == IP_PROTOCOL_ICMPV6)
		set_checksum(ip.payload + 2, ip.protocol == IP_PROTOCOL_ICMP ? 0 : pseudo,
			     ip.payload, ip.size);
	else if (ip.protocol == IP_PROTOCOL_UDP && type == TYPE_IPV6)
		set_checksum(ip.payload + offsetof(struct udp_header, checksum), pseudo, ip.payload,
			     ip.size);
}

static void free_frame(void *memory, void *shared)
{
	frames_in_use--;
	free(memory);
	free(shared);
}

/* On the heap, where ASan guards its end. A first octet of 0 stands for the port's address. */
static struct rte_mbuf *frame_of(struct dpdk *dpdk, struct bytes octets)
{
	struct rte_mbuf_ext_shared_info *shared = malloc(sizeof(*shared));
	struct rte_mbuf *frame = rte_pktmbuf_alloc(dpdk->frames);
	size_t room = RTE_PKTMBUF_HEADROOM + RTE_MAX(octets.size, (size_t)LEAST_ROOM);
	uint8_t *memory = calloc(1, room), *start = memory + RTE_PKTMBUF_HEADROOM;

	require(frame && shared && memory, "there is a buffer");
	*shared = (struct rte_mbuf_ext_shared_info){ free_frame, shared, 1 };
	rte_pktmbuf_attach_extbuf(frame, memory, RTE_BAD_IOVA, room, shared);
	frames_in_use++;
	memcpy(start, octets.data, octets.size);
	if (!start[0])
		memcpy(start, dpdk->ports[0].mac, MAC_SIZE);
	mend_checksums(start, octets.size);
	buffer_set(frame, start, octets.size);
	return frame;
}

static void empty_inboxes(struct dpdk *dpdk)
{
	struct rte_mbuf *buffer;

	for (enum inbox_kind kind = 0; kind < INBOX_COUNT; kind++) {
		while (rte_ring_sc_dequeue(dpdk->inboxes[kind].ring, (void **)&buffer) == 0) {
			const union note *note = note_of(buffer);

			if (kind == INBOX_LINK)
				link_message_receive(dpdk, buffer);
			else if (kind == INBOX_SIGNALLING)
				touch(bytes_of(note->packet.payload, note->packet.size));
			else
				touch(bytes_of(note->arrival.data, note->arrival.size));
			rte_pktmbuf_free(buffer);
		}
	}
}

static void forget_everything(struct dpdk *dpdk)
{
	struct worker *worker = dpdk->workers;

	for (unsigned tick = 0; tick < TICKS_TO_GIVE_UP; tick++)
		neighbours_tick(dpdk);
	sender_flush(&worker->sender);
	sender_flush(&dpdk->inboxes[INBOX_LINK].sender);
	reassembly_free(&worker->reassembly);
	worker->reassembly = (struct reassembly){ 0 };
	require(reassembly_init(&worker->reassembly, &worker->sender), "there is a table");
}

void fuzz_dpdk(struct bytes input)
{
	static struct dpdk *dpdk;

	if (!dpdk)
		dpdk = open_port();
	for (unsigned family = 0; family < 2; family++) {
		struct ip_address peer = host_address(family, 2);

		neighbours_learn(dpdk, 0, &peer, peer_mac, NEWS_ASKED_US, family);
	}
	while (input.size) {
		struct bytes octets = take_piece(&input);
		struct rte_mbuf *frame = frame_of(
			dpdk, bytes_of(octets.data, RTE_MIN(octets.size, (size_t)FRAME_MAX)));

		forward_burst(dpdk->workers, 0, &frame, 1);
		empty_inboxes(dpdk);
	}
	forget_everything(dpdk);
	require(!frames_in_use && rte_mempool_full(dpdk->frames) &&
			rte_mempool_full(dpdk->datagrams),
		"every buffer is back");
}
