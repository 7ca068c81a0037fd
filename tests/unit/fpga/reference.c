#include "tests/unit/fpga/reference.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

/* A frame that is for the fast path. */
struct datagram {
	const uint8_t *frame;
	unsigned port;
	size_t ip_at;
	struct ipv4_header ip;
	struct udp_header udp;
	struct udp_flow flow;
	struct arrival arrival;
};

static void expect(struct expected *expected, unsigned port, const uint8_t *frame, size_t size)
{
	struct fpga_frame_header header = { .size = size, .port = port };

	assert_true(expected->written + sizeof(header) + size <= EXPECTED_ROOM);
	memcpy(expected->data + expected->written, &header, sizeof(header));
	memcpy(expected->data + expected->written + sizeof(header), frame, size);
	expected->written += sizeof(header) + size;
	expected->beats += size / FPGA_BEAT_SIZE + 1;
}

void expected_check(struct expected *expected, unsigned port, const uint8_t *frame, size_t size)
{
	struct fpga_frame_header header;

	assert_true(expected->checked < expected->written);
	memcpy(&header, expected->data + expected->checked, sizeof(header));
	expected->checked += sizeof(header);
	assert_int_equal(size, header.size);
	assert_int_equal(port, header.port);
	if (memcmp(frame, expected->data + expected->checked, size) != 0)
		assert_memory_equal(frame, expected->data + expected->checked, size);
	expected->checked += size;
}

void expected_finish(struct expected *expected)
{
	assert_int_equal(expected->checked, expected->written);
	expected->checked = expected->written = expected->beats = 0;
}

static void send_copy(struct reference *reference, const struct arrival *in,
		      const struct departure *out)
{
	const struct next_hop *hop = &reference->hops[out->to.next_hop];
	uint8_t payload[FPGA_FRAME_SLOT_SIZE];
	uint8_t frame[FPGA_FRAME_SLOT_SIZE];
	struct frame_recipe recipe = {
		.flow = { reference->plan.addresses[out->to.local_address], out->to.address,
			  out->to.local_port, out->to.port, in->size },
		.dscp = out->dscp,
		.id = reference->next_id++,
	};

	memset(frame, 0, ETHERNET_FRAME_MIN);
	memcpy(payload, in->data, in->size);
	departure_flip(out, payload + out->flip_offset);
	reference->mapped += out->flip && !arrival_is_gtpu(in);

	size_t size = testbed_build_frame(frame, recipe, hop, payload);

	expect(&reference->wire, hop->port, frame,
	       size < ETHERNET_FRAME_MIN ? ETHERNET_FRAME_MIN : size);
}

static bool can_send(const struct reference *reference, const struct arrival *in,
		     const struct departure *out)
{
	return !out->wanted ||
	       (ip_is_v4(&out->to.address) &&
		frame_ip_size(&out->to.address, in->size) <= reference->hops[out->to.next_hop].mtu);
}

static enum verdict relay(struct reference *reference, const struct arrival *in)
{
	struct departure out[LEG_PATHS] = { 0 };
	uint32_t leg = 0;
	enum verdict verdict = forward_find_leg(&reference->plan, in, &leg);

	if (verdict != VERDICT_FORWARD)
		return verdict;
	reference->last_used[leg] = reference->round;
	verdict = forward_decide(&reference->legs[leg], in, out);
	if (verdict != VERDICT_FORWARD)
		return verdict;
	if (!can_send(reference, in, &out[0]) || !can_send(reference, in, &out[1]))
		return VERDICT_SLOW_PATH;
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (out[path].wanted)
			send_copy(reference, in, &out[path]);
	}
	reference->copied += out[0].wanted && out[1].wanted;
	reference->leg_stats[leg].packets++;
	reference->leg_stats[leg].bytes += in->size;
	return VERDICT_FORWARD;
}

/* The datagram's own headers, with the entry's ports and size. */
static void entry_to_host(struct reference *reference, const struct datagram *datagram,
			  const struct arrival *in)
{
	uint8_t frame[FPGA_FRAME_SLOT_SIZE];
	struct ipv4_header ip = datagram->ip;
	struct udp_flow flow = { in->source, datagram->flow.destination, in->source_port, in->port,
				 in->size };
	struct udp_header udp = udp_header_of(&flow, checksum_of_octets(in->data, in->size));
	uint8_t *at = mempcpy(frame, datagram->frame, datagram->ip_at);

	ip.length = network16(frame_ip_size(&in->source, in->size));
	ip.checksum = 0;
	ip.checksum = ~ipv4_header_sum(&ip);
	at = mempcpy(mempcpy(at, &ip, sizeof(ip)), &udp, sizeof(udp));
	at = mempcpy(at, in->data, in->size);
	expect(&reference->host, datagram->port, frame, at - frame);
	reference->entries_to_host++;
}

static void split(struct reference *reference, const struct datagram *datagram)
{
	const uint8_t *next = datagram->arrival.data;
	const uint8_t *end = next + datagram->arrival.size;
	struct arrival in = datagram->arrival;
	struct mux_entry entry;

	in.multiplexed = true;
	for (; mux_read_entry(next, end - next, &entry); next = in.data + in.size) {
		in.data = next + MUX_HEADER_SIZE;
		in.size = entry.size;
		in.port = entry.port;
		in.source_port = entry.source_port;

		enum verdict verdict = relay(reference, &in);

		reference->verdicts[verdict]++;
		reference->entries_forwarded += verdict == VERDICT_FORWARD;
		if (verdict == VERDICT_SLOW_PATH)
			entry_to_host(reference, datagram, &in);
	}
	reference->verdicts[DROP_MALFORMED_MUX] += next != end;
}

static bool read_headers(const uint8_t *frame, size_t size, struct datagram *datagram)
{
	const struct ipv4_header *ip = &datagram->ip;
	const struct udp_header *udp = &datagram->udp;
	size_t at = ETHERNET_HEADER_SIZE;

	if (octets_get16(frame + at - 2) == TYPE_VLAN)
		at += VLAN_TAG_SIZE;
	if (size < at + sizeof(*ip) + sizeof(*udp) || octets_get16(frame + at - 2) != TYPE_IPV4)
		return false;
	datagram->ip_at = at;
	memcpy(&datagram->ip, frame + at, sizeof(*ip));
	memcpy(&datagram->udp, frame + at + sizeof(*ip), sizeof(*udp));
	datagram->flow = (struct udp_flow){
		ip_from_v4(&ip->source),
		ip_from_v4(&ip->destination),
		network16(udp->source_port),
		network16(udp->destination_port),
		network16(udp->length) - UDP_HEADER_SIZE,
	};
	datagram->arrival = (struct arrival){
		.source = datagram->flow.source,
		.data = frame + at + sizeof(*ip) + sizeof(*udp),
		.size = datagram->flow.payload_size,
		.visible = FPGA_VISIBLE_PAYLOAD,
		.source_port = datagram->flow.source_port,
		.port = datagram->flow.destination_port,
	};
	return ip->version_and_size == IPV4_PLAIN && ip->protocol == IP_PROTOCOL_UDP &&
	       !(network16(ip->fragment) & IPV4_FRAGMENT_MASK) &&
	       network16(udp->length) >= UDP_HEADER_SIZE &&
	       network16(udp->length) + sizeof(*ip) == network16(ip->length);
}

static bool is_user_plane(const struct leg_plan *plan, struct datagram *datagram)
{
	struct arrival *in = &datagram->arrival;

	while (in->address < plan->address_count &&
	       !ip_equal(&plan->addresses[in->address], &datagram->flow.destination))
		in->address++;
	return in->address < plan->address_count &&
	       (in->port == GTPU_PORT || (in->port == plan->mux_port && in->size > 0) ||
		leg_port_in_plan(plan, in->port));
}

/* What the kernel asks of a datagram before the software back end sees it. */
static bool is_sound(const struct datagram *datagram, size_t size)
{
	const struct arrival *in = &datagram->arrival;

	if (datagram->ip_at + network16(datagram->ip.length) > size ||
	    ipv4_header_sum(&datagram->ip) != 0xffff)
		return false;
	return !datagram->udp.checksum ||
	       checksum_fold(checksum_of_headers(&datagram->flow) + datagram->udp.checksum +
			     checksum_of_octets(in->data, in->size)) == 0xffff;
}

void reference_receive(struct reference *reference, unsigned port, const uint8_t *frame,
		       size_t size, bool bad)
{
	struct datagram datagram = { .frame = frame, .port = port };
	enum verdict verdict = DROP_RECEIVE_FAILED;

	if (bad || size < ETHERNET_HEADER_SIZE || size > FPGA_FRAME_MAX) {
		reference->verdicts[verdict]++;
		return;
	}
	if (!read_headers(frame, size, &datagram) || !is_user_plane(&reference->plan, &datagram)) {
		verdict = VERDICT_SLOW_PATH;
	} else if (is_sound(&datagram, size)) {
		if (datagram.arrival.port == reference->plan.mux_port) {
			split(reference, &datagram);
			return;
		}
		verdict = relay(reference, &datagram.arrival);
		size = datagram.ip_at + network16(datagram.ip.length);
	}
	reference->verdicts[verdict]++;
	if (verdict == VERDICT_SLOW_PATH)
		expect(&reference->host, port, frame, size);
}
