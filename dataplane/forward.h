/*
 * What to do with one UDP payload. A fast path calls forward_find_leg() and forward_decide(); the
 * slow path takes the same steps one by one. Nothing here changes a packet or a leg.
 */
#pragma once

#include "dataplane/gtpu.h"
#include "dataplane/iuup.h"
#include "dataplane/leg.h"
#include "dataplane/rtp.h"

/* A fast path that sees this much of a payload can decide on all ordinary traffic. */
#define FORWARD_HEAD_SIZE 32

#define LEG_MAP_FLAGS \
	(LEG_MAP_FROM_FIRST | LEG_MAP_FROM_SECOND | LEG_MAP_TO_FIRST | LEG_MAP_TO_SECOND)
#define LEG_REPORT_FLAGS (LEG_WATCH_IUUP | LEG_TRAP_IUUP)

/* A datagram, or one entry of a multiplexed one. */
struct arrival {
	struct ip_address source;
	const uint8_t *data;
	uint32_t size;
	uint32_t visible; /* data may be read up to this or size, whichever is less */
	uint16_t source_port;
	uint16_t port;
	uint8_t address; /* an index into leg_plan.addresses */
	bool multiplexed;
};

/* A packet that leaves: the payload that arrived, with some bits of one word flipped. */
struct departure {
	struct leg_destination to; /* with the ports that this packet takes */
	uint32_t flip;
	uint16_t flip_offset;
	uint8_t dscp;
	bool wanted;
};

DATAPLANE_INLINE bool arrival_is_gtpu(const struct arrival *in)
{
	return in->port == GTPU_PORT && !in->multiplexed;
}

DATAPLANE_INLINE bool arrival_is_rtp(const struct arrival *in)
{
	return !arrival_is_gtpu(in) && in->port % 2 == 0;
}

/*
 * Makes *entry, a copy of the multiplexed datagram, the entry at *offset, and steps past it. False
 * if that is malformed: nothing after it can be trusted to be an entry (TS 25.444 5.3.2.2.1).
 */
static inline bool forward_next_entry(const struct arrival *datagram, uint32_t *offset,
				      struct arrival *entry)
{
	struct mux_entry header;

	if (!mux_read_entry(datagram->data + *offset, datagram->size - *offset, &header))
		return false;
	entry->multiplexed = true;
	entry->data = datagram->data + *offset + MUX_HEADER_SIZE;
	entry->size = entry->visible = header.size;
	entry->port = header.port;
	entry->source_port = header.source_port;
	*offset += MUX_HEADER_SIZE + header.size;
	return true;
}

DATAPLANE_INLINE enum verdict forward_find_leg(const struct leg_plan *plan,
					       const struct arrival *in, uint32_t *leg)
{
	if (!arrival_is_gtpu(in)) {
		if (!leg_port_in_plan(plan, in->port))
			return DROP_UNKNOWN_LEG;
		*leg = leg_of_port(plan, in->address, in->port);
		return VERDICT_FORWARD;
	}

	uint32_t header_size;
	enum verdict verdict = gtpu_check(in->data, in->size, in->visible, &header_size);

	if (verdict != VERDICT_FORWARD)
		return verdict;
	if (gtpu_type(in->data) != GTPU_G_PDU && gtpu_type(in->data) != GTPU_END_MARKER)
		return VERDICT_SLOW_PATH;
	*leg = leg_of_teid(plan, gtpu_teid(in->data));
	return VERDICT_FORWARD;
}

DATAPLANE_INLINE bool forward_leg_matches(const struct leg *leg, const struct arrival *in)
{
	if (!arrival_is_gtpu(in))
		return leg->kind == LEG_RTP;
	return leg->kind == LEG_GTPU && leg->teid == gtpu_teid(in->data) &&
	       leg->local_address == in->address;
}

/* Whether the leg takes the packet, and from which of its senders. */
DATAPLANE_INLINE enum verdict forward_admit(const struct leg *leg, const struct arrival *in,
					    uint8_t *sender)
{
	if (!forward_leg_matches(leg, in))
		return DROP_UNKNOWN_LEG;
	if (!ip_is_set(&in->source))
		return DROP_WRONG_SENDER;
	if (ip_equal(&in->source, &leg->senders[0]))
		*sender = 0;
	else if (ip_equal(&in->source, &leg->senders[1]) || ip_is_anyone(&leg->senders[1]))
		*sender = 1;
	else
		return DROP_WRONG_SENDER;
	if (arrival_is_gtpu(in))
		return VERDICT_FORWARD;
	if (in->multiplexed && !(leg->flags & LEG_ACCEPT_MUX))
		return DROP_MUX_NOT_ALLOWED;
	if (in->size < (arrival_is_rtp(in) ? RTP_HEADER_SIZE : RTCP_HEADER_SIZE) ||
	    in->data[0] >> 6 != RTP_VERSION)
		return DROP_MALFORMED_RTP;
	return VERDICT_FORWARD;
}

DATAPLANE_INLINE bool leg_has_destination(const struct leg *leg)
{
	return ip_is_set(&leg->to[0].address) || ip_is_set(&leg->to[1].address);
}

DATAPLANE_INLINE bool forward_is_iuup_control(const struct arrival *in, uint32_t iuup_offset)
{
	return arrival_is_rtp(in) && in->size > iuup_offset &&
	       iuup_pdu_type(in->data + iuup_offset) == IUUP_CONTROL;
}

DATAPLANE_INLINE bool forward_needs_slow_path(const struct leg *leg, const struct arrival *in)
{
	if (!leg_has_destination(leg))
		return true;
	if (!arrival_is_rtp(in))
		return false;
	if (leg->flags & LEG_LEARN_SOURCE)
		return true;
	if (leg->flags & (LEG_MAP_FLAGS | LEG_REPORT_FLAGS) && !rtp_header_is_plain(in->data))
		return true;
	return leg->flags & LEG_REPORT_FLAGS && forward_is_iuup_control(in, RTP_HEADER_SIZE);
}

/* TS 25.467 A.11.3. False if the frame has no RFCI on the other side. */
DATAPLANE_INLINE bool forward_map_rfci(const struct leg *leg, const struct arrival *in,
				       uint32_t iuup_offset, struct departure *out)
{
	if (!arrival_is_rtp(in) || in->size < iuup_offset + IUUP_SHORT_HEADER_SIZE ||
	    iuup_pdu_type(in->data + iuup_offset) > IUUP_DATA)
		return true;

	uint8_t from = iuup_rfci(in->data + iuup_offset);
	uint8_t to = leg->rfci_map[from];

	out->flip_offset = iuup_offset;
	out->flip = iuup_rfci_change(from, to & IUUP_RFCI_MASK);
	return to < LEG_RFCI_COUNT;
}

/* What leaves for one of the leg's destinations. */
DATAPLANE_INLINE void forward_plan_path(const struct leg *leg, const struct arrival *in,
					uint8_t sender, unsigned path, uint32_t iuup_offset,
					struct departure *out)
{
	out->wanted = ip_is_set(&leg->to[path].address);
	if (!out->wanted)
		return;
	out->to = leg->to[path];
	out->dscp = leg->dscp;
	out->flip = 0;
	out->flip_offset = GTPU_TEID_OFFSET;
	if (arrival_is_gtpu(in)) {
		out->to.local_port = GTPU_PORT;
		out->flip = gtpu_teid(in->data) ^ out->to.teid;
		return;
	}
	out->to.port += in->port % 2;
	out->to.local_port += in->port % 2;
	if (leg->flags & (LEG_MAP_FROM_FIRST << sender | LEG_MAP_TO_FIRST << path))
		out->wanted = forward_map_rfci(leg, in, iuup_offset, out);
}

/* For a packet that was admitted to a leg with a destination. */
DATAPLANE_INLINE enum verdict forward_plan(const struct leg *leg, const struct arrival *in,
					   uint8_t sender, uint32_t iuup_offset,
					   struct departure out[LEG_PATHS])
{
	forward_plan_path(leg, in, sender, 0, iuup_offset, &out[0]);
	forward_plan_path(leg, in, sender, 1, iuup_offset, &out[1]);
	return out[0].wanted || out[1].wanted ? VERDICT_FORWARD : DROP_UNMAPPED_RFCI;
}

/* A packet for an unknown leg goes to the slow path too, which may have to answer it. */
DATAPLANE_INLINE enum verdict forward_decide(const struct leg *leg, const struct arrival *in,
					     struct departure out[LEG_PATHS])
{
	uint8_t sender = 0;
	enum verdict verdict = forward_admit(leg, in, &sender);

	if (verdict == DROP_UNKNOWN_LEG && !in->multiplexed)
		return VERDICT_SLOW_PATH;
	if (verdict != VERDICT_FORWARD)
		return verdict;
	if (forward_needs_slow_path(leg, in))
		return VERDICT_SLOW_PATH;
	return forward_plan(leg, in, sender, RTP_HEADER_SIZE, out);
}

/* Makes the change in the word at flip_offset, or with a second call undoes it. */
DATAPLANE_INLINE void departure_flip(const struct departure *out, uint8_t *word)
{
	if (!out->flip)
		return;
	word[0] ^= out->flip >> 24;
	word[1] ^= out->flip >> 16 & 0xff;
	word[2] ^= out->flip >> 8 & 0xff;
	/* An Iu UP frame may end after three octets. */
	if (out->flip & 0xff)
		word[3] ^= out->flip & 0xff;
}
