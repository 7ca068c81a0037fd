/* The maps, and the steps that the XDP and TC programs have in common. */
#pragma once

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

#include "dataplane/frame.h"
#include "drivers/xdp/tables.h"

#define PAYLOAD_MAX 9216
#define SUM_CHUNK 512 /* the most that bpf_csum_diff() takes */
#define HEADROOM 72   /* FRAME_HEADERS_MAX, aligned */

/* Too large for the stack. The verifier doesn't follow values in here, which keeps it quick. */
struct workspace {
	uint16_t next_id;
	uint8_t headers[FRAME_HEADERS_MAX]; /* as they arrived */
	struct frame frame;
	uint32_t address; /* the local one that the frame is for */
	/* The datagram's payload, at offset 0, or an entry in it. */
	struct {
		uint32_t offset;
		uint32_t size;
		uint16_t port;
	} packet;
	uint32_t leg;
	uint16_t vlan; /* TC gets the tag apart from the frame */
	struct departure departures[LEG_PATHS];
	_Alignas(8) struct next_hop hops[LEG_PATHS];
	struct frame_recipe recipe;
	/* The datagram that XDP is splitting. */
	struct {
		uint32_t port;
		uint32_t frames; /* made so far */
		uint32_t next_place[PORT_COUNT];
		/* To be added once the whole datagram is known to be good. */
		struct leg_count {
			uint32_t leg;
			uint32_t size;
		} counts[FAN_MAX_COPIES];
	} fan;
	/* New headers end at HEADROOM, where the payload begins. The slack bounds any entry. */
	_Alignas(8) uint8_t buffer[HEADROOM + PAYLOAD_MAX + 2 * SUM_CHUNK];
};

_Static_assert(__builtin_offsetof(struct workspace, headers) % 4 == 2, "aligns the IP header");

#define TABLE(name, map_type, value_type, entries, flags) \
	struct {                                          \
		__uint(type, map_type);                   \
		__uint(max_entries, entries);             \
		__uint(map_flags, flags);                 \
		__type(key, uint32_t);                    \
		__type(value, value_type);                \
	} name SEC(".maps")

TABLE(settings, BPF_MAP_TYPE_ARRAY, struct xdp_settings, 1, BPF_F_MMAPABLE);
TABLE(legs, BPF_MAP_TYPE_ARRAY, struct leg_slot, 1 /* set when loading */, BPF_F_MMAPABLE);
TABLE(next_hops, BPF_MAP_TYPE_ARRAY, struct next_hop_slot, XDP_NEXT_HOPS, BPF_F_MMAPABLE);
TABLE(counts, BPF_MAP_TYPE_PERCPU_ARRAY, struct xdp_counts, 1, 0);
TABLE(workspaces, BPF_MAP_TYPE_PERCPU_ARRAY, struct workspace, 1, 0);

DATAPLANE_INLINE void *look_up(void *table, uint32_t index)
{
	return bpf_map_lookup_elem(table, &index);
}

/* The lesser of the two, in a way that the compiler can't hide from the verifier. */
DATAPLANE_INLINE uint64_t at_most(uint64_t value, uint64_t limit)
{
	asm volatile("if %0 <= %1 goto +1; %0 = %1" : "+r"(value) : "i"(limit));
	return value;
}

/* The same for a size that a helper takes, which must not be 0 either. */
DATAPLANE_INLINE uint64_t size_at_most(uint64_t size, uint64_t limit)
{
	return at_most(size - 1, limit - 1) + 1;
}

DATAPLANE_INLINE void count(enum verdict verdict)
{
	struct xdp_counts *mine = look_up(&counts, 0);

	if (mine)
		mine->by_verdict[at_most(verdict, VERDICT_FORWARD)]++;
}

DATAPLANE_INLINE void count_forwarded(uint32_t leg, uint32_t size)
{
	struct leg_slot *slot = look_up(&legs, leg);

	count(VERDICT_FORWARD);
	if (!slot)
		return;
	__sync_fetch_and_add(&slot->packets, 1);
	__sync_fetch_and_add(&slot->bytes, size);
}

DATAPLANE_INLINE uint32_t read_sequence(uint32_t *sequence)
{
	barrier();

	uint32_t value = HOST_ORDERS_LOADS ? *(volatile uint32_t *)sequence
					   : __sync_fetch_and_add(sequence, 0);

	barrier();
	return value;
}

/* LEG_MAX_LOCAL_ADDRESSES if it is none of them. */
DATAPLANE_INLINE uint32_t find_address(const struct leg_plan *plan,
				       const struct ip_address *address)
{
	for (uint32_t i = 0; i < LEG_MAX_LOCAL_ADDRESSES && i < plan->address_count; i++) {
		if (ip_equal(address, &plan->addresses[i]))
			return i;
	}
	return LEG_MAX_LOCAL_ADDRESSES;
}

/* Parses work->headers. A global function, so that it is verified once and not for each path. */
__noinline int is_user_plane(struct workspace *work, uint32_t size, uint32_t interface)
{
	const struct xdp_settings *set = look_up(&settings, 0);

	if (!set || !work || !frame_parse(work->headers, size, &work->frame) ||
	    !plan_has_port(&set->plan, work->frame.flow.destination_port))
		return false;
	work->address = find_address(&set->plan, &work->frame.flow.destination);
	if (work->address == LEG_MAX_LOCAL_ADDRESSES)
		return false;

	uint32_t home =
		set->address_interfaces[at_most(work->address, LEG_MAX_LOCAL_ADDRESSES - 1)];

	/* A packet for the other port's address is for the kernel's filters to judge. */
	return (!home || home == interface) && work->frame.flow.payload_size > 0 &&
	       work->frame.flow.payload_size <= PAYLOAD_MAX;
}

DATAPLANE_INLINE uint8_t *payload_at(struct workspace *work, uint32_t offset)
{
	return work->buffer + HEADROOM + at_most(offset, PAYLOAD_MAX);
}

DATAPLANE_INLINE uint8_t *headers_start(struct workspace *work, uint32_t headers_size)
{
	return work->buffer + at_most(HEADROOM - headers_size, HEADROOM);
}

__noinline int sum_payload(struct workspace *work, uint32_t offset, uint32_t size)
{
	uint64_t sum = 0;

	if (!work)
		return 0;
	for (unsigned i = 0; i < PAYLOAD_MAX / SUM_CHUNK && size >= 4; i++) {
		uint64_t chunk = at_most(size & ~3U, SUM_CHUNK);

		sum += (uint32_t)bpf_csum_diff(0, 0, (void *)payload_at(work, offset), chunk, 0);
		offset += chunk;
		size -= chunk;
	}

	uint32_t rest = octets_get32(payload_at(work, offset)) & ~(0xffffffffU >> 8 * (size & 3));

	return checksum_fold(sum + network16(checksum_fold(rest)));
}

/* False if the departure must be left to the kernel. */
DATAPLANE_INLINE bool copy_next_hop(struct workspace *work, unsigned path, uint32_t size)
{
	const struct departure *out = &work->departures[path];

	if (!out->wanted)
		return true;

	struct next_hop_slot *slot = look_up(&next_hops, out->to.next_hop);

	if (!slot)
		return false;

	uint32_t sequence = read_sequence(&slot->sequence);

	__builtin_memcpy(&work->hops[path], __builtin_assume_aligned(&slot->hop, 8),
			 sizeof(slot->hop));
	return sequence % 2 == 0 && read_sequence(&slot->sequence) == sequence &&
	       frame_ip_size(&out->to.address, size) <= work->hops[path].mtu;
}

/* Decides on work->packet, and for VERDICT_FORWARD fills in work->leg, the departures and hops. */
__noinline int judge(struct workspace *work)
{
	const struct xdp_settings *set = look_up(&settings, 0);

	if (!set || !work)
		return VERDICT_SLOW_PATH;

	struct arrival in = {
		.source = work->frame.flow.source,
		.data = payload_at(work, work->packet.offset),
		.size = work->packet.size,
		.visible = FORWARD_HEAD_SIZE,
		.port = work->packet.port,
		.address = work->address,
		.multiplexed = work->packet.offset != 0,
	};
	enum verdict verdict = forward_find_leg(&set->plan, &in, &work->leg);

	if (verdict != VERDICT_FORWARD)
		return verdict;

	struct leg_slot *slot = look_up(&legs, work->leg);

	if (!slot)
		return VERDICT_SLOW_PATH;

	uint32_t sequence = read_sequence(&slot->sequence);

	verdict = forward_decide(&slot->leg, &in, work->departures);
	if (verdict == VERDICT_FORWARD &&
	    (!copy_next_hop(work, 0, in.size) || !copy_next_hop(work, 1, in.size)))
		return VERDICT_SLOW_PATH;
	return sequence % 2 == 0 && read_sequence(&slot->sequence) == sequence ? verdict
									       : VERDICT_SLOW_PATH;
}

DATAPLANE_INLINE bool is_multiplexed(const struct workspace *work, const struct xdp_settings *set)
{
	return work->frame.flow.destination_port == set->plan.mux_port;
}

DATAPLANE_INLINE bool load_payload(struct xdp_md *context, struct workspace *work, uint32_t limit)
{
	return bpf_xdp_load_bytes(context, work->frame.payload_offset, payload_at(work, 0),
				  size_at_most(work->frame.flow.payload_size, limit)) == 0;
}

/* Each entry of a multiplexed datagram gets a new checksum, which must not hide damage. */
DATAPLANE_INLINE bool payload_is_undamaged(struct workspace *work)
{
	if (!work->frame.checksum || frame_checksum_is_unfinished(&work->frame))
		return true;
	return checksum_fold(checksum_of_headers(&work->frame.flow) + work->frame.checksum +
			     (uint32_t)sum_payload(work, 0, work->frame.flow.payload_size)) ==
	       0xffff;
}

/* Makes the entry after work->packet the packet to be judged. False if it is malformed. */
DATAPLANE_INLINE bool choose_next_entry(struct workspace *work, struct mux_entry *entry)
{
	uint32_t offset = work->packet.offset + work->packet.size;

	if (!mux_read_entry(payload_at(work, offset), work->frame.flow.payload_size - offset,
			    entry))
		return false;
	work->packet.offset = offset + MUX_HEADER_SIZE;
	work->packet.size = entry->size;
	work->packet.port = entry->port;
	return true;
}

DATAPLANE_INLINE bool is_last_entry(const struct workspace *work)
{
	return work->packet.offset + work->packet.size == work->frame.flow.payload_size;
}

DATAPLANE_INLINE bool has_two_departures(const struct workspace *work)
{
	return work->departures[0].wanted & work->departures[1].wanted;
}

/* Makes the datagram as a whole the packet to be judged. */
DATAPLANE_INLINE void choose_datagram(struct workspace *work)
{
	work->packet.offset = 0;
	work->packet.size = work->frame.flow.payload_size;
	work->packet.port = work->frame.flow.destination_port;
}

struct headroom {
	uint8_t octets[HEADROOM];
};

/* Writes the headers of work->recipe at the end of the headroom, and returns their size. */
__noinline int build_headers(struct workspace *work, uint32_t path, struct headroom *headroom)
{
	if (!work || !headroom)
		return 0;
	/* CPUs count from different places. */
	work->recipe.id = work->next_id++ + bpf_get_smp_processor_id() * 0x9e37;
	return frame_build(headroom->octets + HEADROOM, &work->recipe,
			   &work->hops[path % LEG_PATHS]);
}

DATAPLANE_INLINE uint8_t *flipped_word(struct workspace *work, const struct departure *out)
{
	return payload_at(work, work->packet.offset) + at_most(out->flip_offset, RTP_HEADER_SIZE);
}

DATAPLANE_INLINE void write_recipe(struct workspace *work, const struct xdp_settings *set,
				   uint32_t path, uint64_t payload_sum)
{
	const struct departure *out = &work->departures[path];

	work->recipe.flow = (struct udp_flow){
		.source = set->plan.addresses[out->to.local_address % LEG_MAX_LOCAL_ADDRESSES],
		.destination = out->to.address,
		.source_port = out->to.local_port,
		.destination_port = out->to.port,
		.payload_size = work->packet.size,
	};
	work->recipe.dscp = out->dscp;
	work->recipe.payload_sum = payload_sum;
}

/* Changes the payload for one departure and builds its headers. Returns their size. */
DATAPLANE_INLINE uint32_t prepare(struct workspace *work, const struct xdp_settings *set,
				  uint32_t path, uint64_t payload_sum)
{
	const struct departure *out = &work->departures[path];

	if (out->flip)
		payload_sum += departure_flip_and_sum(out, flipped_word(work, out));
	write_recipe(work, set, path, payload_sum);
	return build_headers(work, path, (void *)work->buffer);
}
