#include "sim/replay/script.h"

#include <net/ethernet.h>
#include <pcap/pcap.h>
#include <stdlib.h>

#include "host/base/inet.h"
#include "host/sctp/packet.h"
#include "sim/base/sim.h"

#define CHUNK_HEADER_SIZE 4
#define CHUNK_DATA 0
#define DATA_HEADER_SIZE 16
#define DATA_IS_FIRST 0x02
#define DATA_IS_LAST 0x01
#define VLAN_TAG_SIZE 4
#define TSN_MEMORY 1024

/* One direction of an association. */
struct flow {
	uint64_t recent_tsns[TSN_MEMORY]; /* each plus one, so that 0 is none */
	size_t size;			  /* of the message so far */
	uint8_t message[MESSAGE_MAX];
};

struct reading {
	struct script *script;
	size_t capacity;
	uint32_t frame;
	struct captured_cell {
		struct endpoint ends[2]; /* the gateway's, then the cell's */
		struct flow flows[2];
	} cells[SCRIPT_MAX_CELLS];
};

static bool same_end(const struct endpoint *a, const struct endpoint *b)
{
	return a->port == b->port && ip_equal(&a->address, &b->address);
}

static void add_line(struct reading *reading, struct script_line line)
{
	struct script *script = reading->script;

	if (script->count == reading->capacity) {
		struct script_line *lines;

		reading->capacity = 2 * reading->capacity + 64;
		lines = sim_allocate(reading->capacity, sizeof(*lines));
		if (script->count)
			memcpy(lines, script->lines, script->count * sizeof(*lines));
		free(script->lines);
		script->lines = lines;
	}
	line.bytes.data =
		memcpy(sim_allocate(line.bytes.size, 1), line.bytes.data, line.bytes.size);
	script->lines[script->count++] = line;
}

/* Both ends may use Iuh's port, so a cell is known by its request to register. */
static struct captured_cell *find_cell(struct reading *reading, const struct endpoint *from,
				       const struct endpoint *to, bool registers)
{
	struct captured_cell *cell = reading->cells;

	for (; cell < reading->cells + reading->script->cell_count; cell++)
		if ((same_end(&cell->ends[0], from) && same_end(&cell->ends[1], to)) ||
		    (same_end(&cell->ends[1], from) && same_end(&cell->ends[0], to)))
			return cell;
	if (!registers || reading->script->cell_count == SCRIPT_MAX_CELLS)
		return NULL;
	reading->script->cell_count++;
	cell->ends[0] = *to;
	cell->ends[1] = *from;
	return cell;
}

static bool is_repeated(struct flow *flow, uint32_t tsn)
{
	uint64_t *slot = &flow->recent_tsns[tsn % TSN_MEMORY];
	bool seen = *slot == tsn + 1ULL;

	*slot = tsn + 1ULL;
	return seen;
}

static void take_data(struct reading *reading, const struct endpoint *from,
		      const struct endpoint *to, struct bytes chunk)
{
	struct bytes part = bytes_of(chunk.data + DATA_HEADER_SIZE, chunk.size - DATA_HEADER_SIZE);
	uint32_t ppid = load_be32(chunk.data + 12);
	uint8_t flags = chunk.data[1];
	bool registers = ppid == PPID_HNBAP && flags & DATA_IS_FIRST && part.size >= 2 &&
			 load_be16(part.data) == (HNB_REGISTER_REQUEST & 0xffff);
	bool is_iuh = ppid == PPID_HNBAP || ppid == PPID_RUA;
	struct captured_cell *cell = find_cell(reading, from, to, registers);
	bool is_uplink = cell && same_end(&cell->ends[1], from);
	struct flow *flow = cell ? &cell->flows[is_uplink] : NULL;

	if (!cell || !is_iuh) {
		reading->script->left_out += (cell || is_iuh) && flags & DATA_IS_LAST;
		return;
	}
	if (is_repeated(flow, load_be32(chunk.data + 4)))
		return;
	if (flags & DATA_IS_FIRST)
		flow->size = 0;
	if (part.size > sizeof(flow->message) - flow->size)
		part.size = sizeof(flow->message) - flow->size;
	memcpy(flow->message + flow->size, part.data, part.size);
	flow->size += part.size;
	if (flags & DATA_IS_LAST && flow->size)
		add_line(reading,
			 (struct script_line){ reading->frame, cell - reading->cells, is_uplink,
					       ppid == PPID_RUA ? SPEAKS_RUA : SPEAKS_HNBAP,
					       bytes_of(flow->message, flow->size) });
}

static void take_sctp(struct reading *reading, const struct inet_packet *ip, struct bytes packet)
{
	struct endpoint from, to;

	if (packet.size < PACKET_MIN_SIZE)
		return;
	from = (struct endpoint){ ip->source, load_be16(packet.data + PACKET_SOURCE_PORT) };
	to = (struct endpoint){ ip->destination, load_be16(packet.data + PACKET_DESTINATION_PORT) };
	for (size_t at = PACKET_CHUNK_TYPE; at + CHUNK_HEADER_SIZE <= packet.size;) {
		struct bytes chunk = bytes_of(packet.data + at, load_be16(packet.data + at + 2));

		if (chunk.size < CHUNK_HEADER_SIZE || chunk.size > packet.size - at)
			return;
		if (chunk.data[0] == CHUNK_DATA && chunk.size > DATA_HEADER_SIZE)
			take_data(reading, &from, &to, chunk);
		at += (chunk.size + 3) / 4 * 4;
	}
}

static void take_ip(struct reading *reading, struct bytes raw)
{
	struct inet_packet ip;
	const uint8_t *udp;

	if (!inet_read(raw, &ip) || ip.is_fragment)
		return;
	udp = ip.payload.data;
	if (ip.protocol == IPPROTO_SCTP)
		take_sctp(reading, &ip, ip.payload);
	else if (ip.protocol == IPPROTO_UDP && ip.payload.size >= INET_UDP_HEADER_SIZE &&
		 (load_be16(udp) == SCTP_UDP_PORT || load_be16(udp + 2) == SCTP_UDP_PORT))
		take_sctp(reading, &ip,
			  bytes_of(udp + INET_UDP_HEADER_SIZE,
				   ip.payload.size - INET_UDP_HEADER_SIZE));
}

static const struct link {
	int type;
	unsigned header_size;
	int ethertype_at; /* -1: there is none */
} links[] = {
	{ DLT_EN10MB, ETHER_HDR_LEN, 12 },
	{ DLT_LINUX_SLL, 16, 14 },
	{ DLT_LINUX_SLL2, 20, 0 },
	{ DLT_NULL, 4, -1 },
	{ DLT_RAW, 0, -1 },
};

static void take_frame(struct reading *reading, const struct link *link, struct bytes frame)
{
	size_t at = link->header_size;
	uint16_t ethertype = ETHERTYPE_IP;

	if (frame.size <= at)
		return;
	if (link->ethertype_at >= 0)
		ethertype = load_be16(frame.data + link->ethertype_at);
	for (; ethertype == ETHERTYPE_VLAN && at + VLAN_TAG_SIZE < frame.size; at += VLAN_TAG_SIZE)
		ethertype = load_be16(frame.data + at + 2);
	if (ethertype == ETHERTYPE_IP || ethertype == ETHERTYPE_IPV6)
		take_ip(reading, bytes_of(frame.data + at, frame.size - at));
}

static bool read_frames(struct reading *reading, pcap_t *file, struct error *error)
{
	const struct link *link = links;
	struct pcap_pkthdr *header;
	const u_char *frame;
	int status;

	while (link->type != pcap_datalink(file))
		if (++link == links + ARRAY_SIZE(links))
			return FAIL(error,
				    "expected Ethernet, Linux cooked or raw IP frames, not %s",
				    pcap_datalink_val_to_description_or_dlt(pcap_datalink(file)));
	while ((status = pcap_next_ex(file, &header, &frame)) == 1) {
		reading->frame++;
		reading->script->cut_frames += header->caplen < header->len;
		take_frame(reading, link, bytes_of(frame, header->caplen));
	}
	if (status != PCAP_ERROR_BREAK)
		return FAIL(error, "after frame %u: %s", reading->frame, pcap_geterr(file));
	return reading->script->count ||
	       FAIL(error, "it holds no HNB REGISTER REQUEST, with which a replay must begin");
}

bool script_read(struct script *script, const char *path, struct error *error)
{
	char reason[PCAP_ERRBUF_SIZE];
	pcap_t *file = pcap_open_offline(path, reason);
	struct reading *reading;
	bool was_read;

	*script = (struct script){ 0 };
	if (!file)
		return strstr(reason, path) ? FAIL(error, "%s", reason)
					    : FAIL(error, "%s: %s", path, reason);
	reading = sim_allocate(1, sizeof(*reading));
	reading->script = script;
	was_read = read_frames(reading, file, error) || FAIL_AT(error, "%s: ", path);
	free(reading);
	pcap_close(file);
	return was_read;
}

void script_free(struct script *script)
{
	for (size_t i = 0; i < script->count; i++)
		free((void *)script->lines[i].bytes.data);
	free(script->lines);
}
