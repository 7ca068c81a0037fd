#include "control/mobility/interworking.h"

#include "control/mobility/iuup_control.h"
#include "control/state.h"

#define RTP_HEADER_SIZE 12
#define RTP_PLAIN 0x80 /* version 2, with no padding, extension or CSRC (TS 25.414 5.1.3.3) */
#define RTP_SEQUENCE_AT 2

_Static_assert(RFCI_NONE == LEG_RFCI_DROP && RFCI_COUNT == LEG_RFCI_COUNT, "maps go into legs");

struct interworking {
	uint32_t id;
	struct rfci_set core, cell;
	struct rfci_set arriving;     /* while a chain of frames is */
	uint64_t last_initialisation; /* a hash, to know a retransmission by */
	uint8_t version;	      /* that the core and the first cell agreed on */
	bool relays;		      /* control frames stop at the gateway, which sends them on */
	bool maps;
	unsigned downlink_bits; /* the largest frame that the cell has allowed */
	uint8_t uplink_frame_number;
	uint16_t sequence_number;	      /* of our own packets to the cell */
	uint8_t cell_header[RTP_HEADER_SIZE]; /* of its initialisation, which the core never saw */
};

/* One reported packet. */
struct arrival {
	struct gateway *gateway;
	struct bearer *bearer;
	struct interworking *state;
	enum direction direction;
	struct bytes rtp;
	struct iuup_frame frame;
};

bool interworking_pool_init(struct gateway *gateway, uint32_t capacity)
{
	uint32_t bearers = gateway->user_plane.bearers.capacity;

	return pool_init(&gateway->mobility.interworkings, sizeof(struct interworking),
			 capacity < bearers ? capacity : bearers, 32);
}

void interworking_begin(struct gateway *gateway, struct bearer *bearer)
{
	uint32_t id;

	if (bearer->interworking)
		return;
	bearer->interworking = pool_take(&gateway->mobility.interworkings, &id);
	if (bearer->interworking)
		bearer->interworking->id = id;
	bearer_changed(gateway, bearer);
}

void interworking_free(struct gateway *gateway, struct bearer *bearer)
{
	if (bearer->interworking)
		pool_give_back(&gateway->mobility.interworkings, bearer->interworking->id);
	bearer->interworking = NULL;
}

bool interworking_knows_core(const struct bearer *bearer)
{
	const struct interworking *state = bearer->interworking;

	return state && state->core.defined && state->version;
}

bool interworking_inherit(struct bearer *twin, struct bearer *bearer)
{
	struct interworking *state = twin->interworking;

	if (!state)
		return false;
	state->core = bearer->interworking->core;
	state->version = bearer->interworking->version;
	state->relays = bearer->interworking->relays = true;
	return true;
}

static void make_map(uint8_t map[RFCI_COUNT], const struct rfci_set *from,
		     const struct rfci_set *to)
{
	for (unsigned rfci = 0; rfci < RFCI_COUNT; rfci++)
		map[rfci] = rfci_counterpart(from, rfci, to);
}

static bool sets_differ(const struct rfci_set *a, const struct rfci_set *b)
{
	for (unsigned rfci = 0; rfci < RFCI_COUNT; rfci++) {
		if (rfci_is_defined(a, rfci) && rfci_counterpart(a, rfci, b) != rfci)
			return true;
	}
	return a->defined != b->defined;
}

static void send_frame(struct gateway *gateway, const struct bearer *bearer,
		       enum direction direction, const uint8_t *rtp_header,
		       const struct iuup_frame *frame)
{
	uint8_t packet[RTP_HEADER_SIZE + IUUP_MADE_FRAME_MAX];

	memcpy(packet, rtp_header, RTP_HEADER_SIZE);
	leg_send_packet(
		gateway, direction == TO_CORE ? &bearer->access : &bearer->core,
		bytes_of(packet,
			 RTP_HEADER_SIZE + iuup_write_frame(packet + RTP_HEADER_SIZE, frame)));
}

static void pass_on(const struct arrival *arrival)
{
	const struct bearer *bearer = arrival->bearer;

	if (arrival->state->relays)
		leg_send_packet(arrival->gateway,
				arrival->direction == TO_CORE ? &bearer->access : &bearer->core,
				arrival->rtp);
}

/* With no cause, an ACK. */
static void answer_cell(const struct arrival *arrival, uint8_t cause)
{
	struct interworking *state = arrival->state;
	uint8_t header[RTP_HEADER_SIZE], payload = cause << 2;
	const struct iuup_frame answer = {
		.answer = cause ? IUUP_NACK : IUUP_ACK,
		.number = arrival->frame.number,
		.version = cause ? arrival->frame.version : state->version,
		.procedure = IUUP_INITIALISATION,
		.payload = cause ? bytes_of(&payload, 1) : NO_BYTES,
	};

	if (cause)
		COUNT(&arrival->gateway->runtime, IUUP_ERRORS);
	memcpy(header, arrival->rtp.data, RTP_HEADER_SIZE);
	store_be16(header + RTP_SEQUENCE_AT, state->sequence_number++);
	store_be32(header + RTP_HEADER_SIZE - 4, (uint32_t)hash_mix(state->id)); /* our own SSRC */
	send_frame(arrival->gateway, arrival->bearer, TO_CELL, header, &answer);
}

enum progress {
	SET_GARBLED,
	SET_UNFINISHED, /* or finished before: the frame came again */
	SET_FINISHED,
};

/* A frame that the gateway has answered itself is news to the core, so it is no repeat there. */
static enum progress gather(const struct arrival *arrival, bool is_shared)
{
	struct interworking *state = arrival->state;
	const struct iuup_frame *frame = &arrival->frame;
	const struct hash hasher = { .seed = frame->number << 1 | is_shared };
	uint64_t hash = hash_bytes(&hasher, frame->payload);
	struct rfci_set extended = state->arriving;
	bool chained;

	if (!frame->payload_is_sound ||
	    !iuup_read_initialisation(frame->payload, &extended, &chained))
		return SET_GARBLED;
	if (hash == state->last_initialisation)
		return SET_UNFINISHED;
	state->last_initialisation = hash;
	state->arriving = extended;
	return chained ? SET_UNFINISHED : SET_FINISHED;
}

static void adopt_cell_set(struct gateway *gateway, struct bearer *bearer)
{
	struct interworking *state = bearer->interworking;

	state->cell = state->arriving;
	state->arriving = (struct rfci_set){ 0 };
	state->downlink_bits = rfci_bits(&state->cell, state->cell.first);
	state->maps = sets_differ(&state->cell, &state->core);
	bearer_changed(gateway, bearer);
}

/* Both ends see this one, so they have the same set from here on (A.11.2, A.11.9). */
static void take_shared_initialisation(const struct arrival *arrival)
{
	struct interworking *state = arrival->state;
	struct bearer *twin = arrival->bearer->twin;
	enum progress progress = gather(arrival, true);

	if (progress == SET_GARBLED)
		COUNT(&arrival->gateway->runtime, IUUP_ERRORS);
	if (progress == SET_FINISHED) {
		state->core = state->arriving;
		adopt_cell_set(arrival->gateway, arrival->bearer);
		if (twin && twin->interworking) {
			twin->interworking->core = state->core;
			twin->interworking->maps =
				sets_differ(&twin->interworking->cell, &state->core);
		}
	}
	pass_on(arrival);
}

/* A.11.3. A repeat is acknowledged again, since the first answer may have been lost. */
static void take_local_initialisation(const struct arrival *arrival)
{
	struct interworking *state = arrival->state;
	enum progress progress = gather(arrival, false);
	const struct rfci_set *offer = state->arriving.defined ? &state->arriving : &state->cell;
	uint8_t refusal = 0;

	if (progress == SET_GARBLED)
		refusal = arrival->frame.payload_is_sound ? IUUP_FRAME_TOO_SHORT
							  : IUUP_BAD_PAYLOAD_CRC;
	else if (!(offer->versions >> (state->version - 1) & 1))
		refusal = IUUP_VERSION_UNSUPPORTED;
	else if (offer->data_pdu_type != state->core.data_pdu_type)
		refusal = IUUP_INITIALISATION_FAILURE;

	if (refusal && progress != SET_GARBLED) {
		state->arriving = (struct rfci_set){ 0 };
		state->last_initialisation = 0;
	} else if (progress == SET_FINISHED) {
		memcpy(state->cell_header, arrival->rtp.data, RTP_HEADER_SIZE);
		adopt_cell_set(arrival->gateway, arrival->bearer);
		if (state->maps)
			COUNT(&arrival->gateway->runtime, IUUP_MAPPINGS);
	}
	answer_cell(arrival, refusal);
}

static void take_initialisation(const struct arrival *arrival)
{
	const struct bearer *bearer = arrival->bearer;
	/* Outside a relocation, a cell initialises anew only when the core modifies the RAB. */
	bool is_local = arrival->direction == TO_CORE && arrival->state->relays &&
			(bearer->stands_by || !bearer->requests);

	if (arrival->frame.answer == IUUP_REQUEST) {
		(is_local ? take_local_initialisation : take_shared_initialisation)(arrival);
		return;
	}
	if (arrival->frame.answer == IUUP_ACK && !bearer->stands_by)
		arrival->state->version = arrival->frame.version;
	pass_on(arrival);
}

static unsigned largest_allowed(const struct rfci_set *set, uint64_t barred)
{
	unsigned largest = 0;

	for (unsigned rfci = 0; rfci < RFCI_COUNT; rfci++) {
		if ((set->defined & ~barred) >> rfci & 1 && rfci_bits(set, rfci) > largest)
			largest = rfci_bits(set, rfci);
	}
	return largest;
}

/* In the receiver's numbers. A format that the sender doesn't have is barred too. */
static uint64_t translate_barred(const struct rfci_set *from, uint64_t barred,
				 const struct rfci_set *to)
{
	uint64_t translated = 0;

	for (unsigned rfci = 0; rfci < RFCI_COUNT; rfci++) {
		uint8_t theirs = rfci_counterpart(to, rfci, from);

		if (rfci_is_defined(to, rfci) && (theirs == RFCI_NONE || barred >> theirs & 1))
			translated |= 1ULL << rfci;
	}
	return translated;
}

/* A.11.7. From version 2 the ACK has the same body. A damaged frame crosses as it is. */
static void take_rate_control(const struct arrival *arrival)
{
	struct interworking *state = arrival->state;
	bool uplink = arrival->direction == TO_CORE;
	const struct rfci_set *from = uplink ? &state->cell : &state->core;
	const struct rfci_set *to = uplink ? &state->core : &state->cell;
	struct iuup_frame frame = arrival->frame;
	uint8_t payload[IUUP_MADE_FRAME_MAX];
	uint64_t barred;
	bool has_body = frame.answer != IUUP_NACK && frame.payload_is_sound &&
			iuup_read_rate_control(frame.payload, &barred);

	if (has_body && uplink)
		state->downlink_bits = largest_allowed(from, barred);
	if (!has_body || !state->maps) {
		pass_on(arrival);
		return;
	}
	frame.payload = iuup_write_rate_control(payload, to, translate_barred(from, barred, to));
	send_frame(arrival->gateway, arrival->bearer, arrival->direction, arrival->rtp.data,
		   &frame);
}

void interworking_control_frame(struct gateway *gateway, struct bearer *bearer,
				enum direction direction, struct bytes rtp)
{
	struct arrival arrival = { gateway, bearer, bearer->interworking, direction, rtp, { 0 } };

	if (!arrival.state)
		return;
	if (rtp.size < RTP_HEADER_SIZE || rtp.data[0] != RTP_PLAIN ||
	    !iuup_read_frame(bytes_of(rtp.data + RTP_HEADER_SIZE, rtp.size - RTP_HEADER_SIZE),
			     &arrival.frame)) {
		COUNT(&gateway->runtime, IUUP_ERRORS);
		if (!bearer->stands_by)
			pass_on(&arrival);
		return;
	}
	if (arrival.frame.procedure == IUUP_INITIALISATION)
		take_initialisation(&arrival);
	else if (arrival.frame.procedure == IUUP_RATE_CONTROL)
		take_rate_control(&arrival);
	else
		pass_on(&arrival);
	if (direction == TO_CORE && arrival.frame.answer == IUUP_REQUEST)
		arrival.state->uplink_frame_number = arrival.frame.number;
}

/* From version 2 the new cell says its own limit. In version 1 only its initialisation did. */
void interworking_took_over(struct gateway *gateway, struct bearer *bearer,
			    const struct bearer *former)
{
	const struct interworking *state = bearer->interworking, *before = former->interworking;
	uint8_t payload[IUUP_MADE_FRAME_MAX];
	uint64_t barred = 0;

	if (!state || !before || state->version != 1 || !state->cell.defined ||
	    state->downlink_bits == before->downlink_bits)
		return;
	for (unsigned rfci = 0; rfci < RFCI_COUNT; rfci++)
		barred |= (uint64_t)(rfci_bits(&state->cell, rfci) > state->downlink_bits) << rfci;

	const struct iuup_frame frame = {
		.number = before->uplink_frame_number + 1,
		.version = state->version,
		.procedure = IUUP_RATE_CONTROL,
		.payload = iuup_write_rate_control(
			payload, &state->core,
			translate_barred(&state->cell, barred, &state->core)),
	};

	send_frame(gateway, bearer, TO_CORE, state->cell_header, &frame);
}

void interworking_shape_uplink(const struct bearer *bearer, struct leg *leg)
{
	const struct interworking *state = bearer->interworking;

	if (!state)
		return;
	leg->flags |= state->relays ? LEG_TRAP_IUUP : LEG_WATCH_IUUP;
	/* Until a new cell has initialised, its map is empty and none of its frames pass. */
	if (state->maps || (state->relays && !state->cell.defined)) {
		leg->flags |= LEG_MAP_FROM_FIRST | LEG_MAP_FROM_SECOND;
		make_map(leg->rfci_map, &state->cell, &state->core);
	}
}

void interworking_shape_downlink(const struct bearer *bearer, struct leg *leg)
{
	const struct interworking *first = bearer->interworking;
	const struct interworking *second = bearer->twin ? bearer->twin->interworking : first;

	if (!first)
		return;
	leg->flags |= first->relays ? LEG_TRAP_IUUP : LEG_WATCH_IUUP;
	if (first->maps) {
		leg->flags |= LEG_MAP_TO_FIRST;
		make_map(leg->rfci_map, &first->core, &first->cell);
	}
	if (!ip_is_set(&leg->to[1].address) || !second)
		return;
	/* A leg has one map. A second cell that needs another gets no speech before the switch. */
	if ((second != first && !second->cell.defined) ||
	    (first->maps && second->maps && sets_differ(&first->cell, &second->cell))) {
		leg->to[1] = (struct leg_destination){ 0 };
	} else if (second->maps) {
		leg->flags |= LEG_MAP_TO_SECOND;
		make_map(leg->rfci_map, &second->core, &second->cell);
	}
}
