/* Filters for the sockets that carry SCTP, over raw IP or UDP. */
#include <linux/bpf.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "dataplane/frame.h"
#include "drivers/sieve/tables.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

#define CHUNK_INIT 1

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, 1);
	__type(key, uint32_t);
	__type(value, struct sieve_tables);
} sieve_tables SEC(".maps");

/* The common header, and that of the first chunk (RFC 9260 3.1, 3.2). */
struct sctp_start {
	uint16_t source_port, destination_port;
	uint32_t tag, checksum;
	uint8_t chunk_type, chunk_flags;
	uint16_t chunk_length;
};

/* A socket's data begins at the UDP header, at a raw IPv4 header, or after a raw IPv6 one. */
DATAPLANE_INLINE bool read_packet(struct __sk_buff *packet, bool is_udp,
				  struct sieve_sender *sender, struct sctp_start *sctp)
{
	union {
		struct ipv4_header v4;
		struct ipv6_header v6;
	} ip;
	uint16_t udp_port = 0;
	uint32_t offset = 0;

	if (packet->protocol == network16(TYPE_IPV4)) {
		if (bpf_skb_load_bytes_relative(packet, 0, &ip, sizeof(ip.v4), BPF_HDR_START_NET))
			return false;
		sender->address = ip_from_v4(&ip.v4.source);
		offset = 4 * (ip.v4.version_and_size & 0xf);
	} else {
		if (bpf_skb_load_bytes_relative(packet, 0, &ip, sizeof(ip.v6), BPF_HDR_START_NET))
			return false;
		sender->address = ip.v6.source;
	}
	if ((is_udp && bpf_skb_load_bytes(packet, 0, &udp_port, sizeof(udp_port))) ||
	    bpf_skb_load_bytes(packet, is_udp ? UDP_HEADER_SIZE : offset, sctp, sizeof(*sctp)))
		return false;
	sender->udp_port = network16(udp_port);
	sender->peer_port = network16(sctp->source_port);
	sender->local_port = network16(sctp->destination_port);
	sender->tag = bpf_ntohl(sctp->tag);
	return true;
}

DATAPLANE_INLINE struct sieve_tables *find_tables(void)
{
	return bpf_map_lookup_elem(&sieve_tables, &(uint32_t){ 0 });
}

/* The verifier checks a global function once. Inline, it takes each path for each bar. */
__noinline int bar_drops(uint32_t index, const struct sieve_sender *sender)
{
	struct sieve_tables *tables = find_tables();

	if (!tables || !sender || index >= SIEVE_BARS || !bar_covers(&tables->bars[index], sender))
		return false;
	__sync_fetch_and_add(&tables->bars[index].drops, 1);
	return true;
}

DATAPLANE_INLINE bool is_barred(const struct sieve_tables *tables,
				const struct sieve_sender *sender)
{
	for (uint32_t i = 0; i < SIEVE_BARS && i < tables->bars_in_use; i++) {
		if (bar_drops(i, sender))
			return true;
	}
	return false;
}

/* Both of an address's raw sockets are offered each packet. User space counts the runts. */
DATAPLANE_INLINE bool keeps(struct __sk_buff *packet, bool is_for_inits)
{
	struct sieve_tables *tables = find_tables();
	struct sieve_sender sender = { .tag = 0 };
	struct sctp_start sctp;

	if (!tables || !read_packet(packet, tables->is_udp, &sender, &sctp))
		return !is_for_inits;
	if (!tables->is_udp && ((sctp.chunk_type == CHUNK_INIT) != is_for_inits ||
				!tables->port_users[sender.local_port]))
		return false;
	return !is_barred(tables, &sender);
}

SEC("socket")
int sieve_inits(struct __sk_buff *packet)
{
	return keeps(packet, true) ? packet->len : 0;
}

SEC("socket")
int sieve_others(struct __sk_buff *packet)
{
	return keeps(packet, false) ? packet->len : 0;
}
