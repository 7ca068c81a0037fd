#include "control/sabp/long_pdu.h"

#include <stdlib.h>

#include "control/sabp/messages.h"

#define HEADER_SIZE 3 /* of a PDU, of its body and of an IE alike */
#define FRAGMENT_MARK 0xc0
#define FRAGMENT_UNIT 16384U
#define FRAGMENT_MAX_UNITS 4U

/* A length, and the octets that it counts. */
struct piece {
	size_t start, size;
	bool is_last;
};

static enum framing read_piece(struct bytes in, size_t at, struct piece *piece)
{
	if (at >= in.size)
		return FRAME_PARTIAL;

	unsigned first = in.data[at];

	if (first < 0x80)
		*piece = (struct piece){ at + 1, first, true };
	else if (first < FRAGMENT_MARK && at + 1 == in.size)
		return FRAME_PARTIAL;
	else if (first < FRAGMENT_MARK)
		*piece = (struct piece){ at + 2, load_be16(in.data + at) & PER_LENGTH_MAX, true };
	else if (first > FRAGMENT_MARK && first <= FRAGMENT_MARK + FRAGMENT_MAX_UNITS)
		*piece = (struct piece){ at + 1, (size_t)(first - FRAGMENT_MARK) * FRAGMENT_UNIT,
					 false };
	else
		return FRAME_LOST;
	if (piece->start + piece->size > SABP_PDU_MAX)
		return FRAME_LOST;
	return piece->start + piece->size <= in.size ? FRAME_WHOLE : FRAME_PARTIAL;
}

enum framing long_pdu_frame(struct bytes stream, size_t *size)
{
	struct piece piece = { .start = HEADER_SIZE };
	enum framing framing = FRAME_WHOLE;

	/* The first octet holds the kind of PDU, and padding. */
	if (stream.size && stream.data[0] & ~(PDU_OUTCOME << 5))
		return FRAME_LOST;
	while (framing == FRAME_WHOLE && !piece.is_last)
		framing = read_piece(stream, piece.start + piece.size, &piece);
	*size = piece.start + piece.size;
	return framing;
}

/* The octets of a PDU that have yet to be read. */
struct unread {
	uint8_t *data;
	size_t size;
};

static bool take_header(struct unread *in, struct per_writer *out, const uint8_t **header)
{
	if (in->size < HEADER_SIZE)
		return false;
	*header = in->data;
	per_write_octets(out, bytes_of(in->data, HEADER_SIZE));
	*in = (struct unread){ in->data + HEADER_SIZE, in->size - HEADER_SIZE };
	return true;
}

/* Moves the fragments of an open type together, over the lengths between them. */
static bool take_open(struct unread *in, struct unread *value)
{
	struct piece piece = { 0 };

	*value = (struct unread){ in->data, 0 };
	while (!piece.is_last) {
		if (read_piece(bytes_of(in->data, in->size), piece.start + piece.size, &piece) !=
		    FRAME_WHOLE)
			return false;
		memmove(value->data + value->size, in->data + piece.start, piece.size);
		value->size += piece.size;
	}
	in->data += piece.start + piece.size;
	in->size -= piece.start + piece.size;
	return true;
}

static bool shorten_list(struct unread list, struct per_writer *out, struct bytes *areas)
{
	if (list.size < 2 || load_be16(list.data) >= SABP_LIST_MAX ||
	    list.size != 2 + (load_be16(list.data) + 1UL) * SAI_SIZE)
		return false;
	*areas = bytes_of(list.data + 2, list.size - 2);
	store_be16(list.data, 0);
	per_write_open(out, bytes_of(list.data, 2 + SAI_SIZE));
	return true;
}

static bool shorten_body(struct unread body, struct per_writer *out, struct bytes *areas)
{
	const uint8_t *header;
	struct unread value;

	if (!take_header(&body, out, &header))
		return false;
	for (unsigned left = load_be16(header + 1); left; left--) {
		if (!take_header(&body, out, &header) || !take_open(&body, &value))
			return false;
		if (load_be16(header) != SABP_IE_AREAS)
			per_write_open(out, bytes_of(value.data, value.size));
		else if (!shorten_list(value, out, areas))
			return false;
	}
	per_write_octets(out, bytes_of(body.data, body.size));
	return true;
}

struct shortened long_pdu_shorten(uint8_t *original, size_t size, uint8_t buffer[MESSAGE_MAX])
{
	struct per_writer out = per_writer(buffer, MESSAGE_MAX);
	struct unread in = { original, size }, body;
	struct bytes areas = NO_BYTES;
	const uint8_t *header;

	if (!take_header(&in, &out, &header))
		return (struct shortened){ 0 };

	uint32_t mark = per_begin_open(&out);

	if (take_open(&in, &body) && shorten_body(body, &out, &areas)) {
		per_end_open(&out, mark);
		if (!out.failed)
			return (struct shortened){ per_written(&out), areas };
	}
	buffer[HEADER_SIZE] = 0;
	return (struct shortened){ bytes_of(buffer, HEADER_SIZE + 1), NO_BYTES };
}

size_t long_pdu_area_offset(struct bytes shortened)
{
	struct pdu pdu;

	pdu_read(&pdu, shortened);
	return pdu_find(&pdu, SABP_IE_AREAS).value.data + 2 - shortened.data;
}

/* With its header and its lengths, at most. */
static size_t room_for(size_t size)
{
	return HEADER_SIZE + size + size / FRAGMENT_UNIT + 2;
}

static void write_field(struct per_writer *out, uint16_t name, enum criticality criticality,
			struct bytes value)
{
	per_write_bits(out, (uint32_t)name << 8 | criticality << 6, 8 * HEADER_SIZE);
	while (value.size >= FRAGMENT_UNIT) {
		size_t units = value.size / FRAGMENT_UNIT;

		if (units > FRAGMENT_MAX_UNITS)
			units = FRAGMENT_MAX_UNITS;

		size_t size = units * FRAGMENT_UNIT;

		per_write_bits(out, FRAGMENT_MARK | units, 8);
		per_write_octets(out, bytes_of(value.data, size));
		value = bytes_of(value.data + size, value.size - size);
	}
	per_write_open(out, value);
}

uint8_t *long_pdu_build(const struct pdu *header, const struct long_ie *ies, unsigned count,
			size_t *size)
{
	size_t body_room = HEADER_SIZE;

	for (unsigned i = 0; i < count; i++)
		body_room += room_for(ies[i].value.size);

	uint8_t *buffer = malloc(room_for(body_room) + body_room);

	if (!buffer)
		return NULL;

	struct per_writer out = per_writer(buffer, room_for(body_room));
	struct per_writer body = per_writer(buffer + room_for(body_room), body_room);

	per_write_bits(&body, count, 8 * HEADER_SIZE);
	for (unsigned i = 0; i < count; i++)
		write_field(&body, ies[i].id, ies[i].criticality, ies[i].value);
	write_field(&out, header->kind << 13 | header->procedure, header->criticality,
		    per_written(&body));
	*size = per_written(&out).size;
	return buffer;
}
