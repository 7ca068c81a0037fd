#include "control/codec/pdu.h"

#define HEADER_SIZE 3 /* of a PDU and of an IE: each ends in a criticality */

/*
 * A header and the open type after it, which is the shape of a PDU and of an IE. Every message is
 * made of these, so they are read as octets. Returns where it ends; NULL if it is malformed.
 */
static inline const uint8_t *read_field(const uint8_t *header, size_t size, struct per_open *open)
{
	if (size <= HEADER_SIZE || header[2] >> 6 > CRITICALITY_NOTIFY)
		return NULL;

	const uint8_t *length_at = header + HEADER_SIZE;
	size_t length = length_at[0], start = HEADER_SIZE + 1;

	if (length >= 0x80) {
		if (length >= 0xc0 || size == start)
			return NULL;
		length = load_be16(length_at) & 0x3fff;
		start++;
	}
	if (length > size - start)
		return NULL;
	*open = (struct per_open){ length_at,
				   length ? bytes_of(header + start, length) : NO_BYTES };
	return header + start + length;
}

bool pdu_read(struct pdu *pdu, struct bytes message)
{
	const uint8_t *header = message.data;

	if (message.size < HEADER_SIZE || header[0] & 0x80 || header[2] >> 6 > CRITICALITY_NOTIFY)
		return false;
	*pdu = (struct pdu){
		.whole = message,
		.kind = header[0] >> 5,
		.procedure = header[1],
		.criticality = header[2] >> 6,
	};
	return read_field(header, message.size, &pdu->body);
}

uint32_t ie_read_count(struct per_reader *in)
{
	const uint8_t *count = per_read_octets(in, 2).data;

	return count ? load_be16(count) : 0;
}

uint32_t ie_read_extension_count(struct per_reader *in)
{
	return per_read_range(in, 1, UINT16_MAX);
}

static inline bool read_ie(struct per_reader *in, struct ie *ie)
{
	uint32_t at = (in->bit + 7) / 8, size = in->end / 8;
	const uint8_t *end = at < size ? read_field(in->data + at, size - at, &ie->open) : NULL;

	if (!end || in->failed) {
		per_fail(in);
		return false;
	}
	ie->id = load_be16(in->data + at);
	ie->criticality = in->data[at + 2] >> 6;
	ie->is_extension = false;
	in->bit = 8 * (end - in->data);
	return true;
}

bool ie_read(struct per_reader *in, struct ie *ie)
{
	return read_ie(in, ie);
}

void ie_skip_tail(struct per_reader *in, bool has_extensions, bool has_additions)
{
	struct ie ie;

	for (uint32_t left = has_extensions ? ie_read_extension_count(in) : 0; left; left--) {
		if (!ie_read(in, &ie))
			return;
	}
	if (has_additions)
		per_skip_additions(in);
}

struct ie_cursor pdu_ies(const struct pdu *pdu)
{
	struct ie_cursor cursor = { .in = per_reader(pdu->body.value) };
	const uint8_t *start = per_read_octets(&cursor.in, 3).data;

	if (start) {
		cursor.additions_follow = start[0] & 0x80;
		cursor.extensions_follow = start[0] & 0x40;
		cursor.left = load_be16(start + 1);
	}
	return cursor;
}

bool pdu_next_ie(struct ie_cursor *cursor, struct ie *ie)
{
	if (!cursor->left && cursor->extensions_follow) {
		cursor->extensions_follow = false;
		cursor->in_extensions = true;
		cursor->left = ie_read_extension_count(&cursor->in);
	}
	if (!cursor->left) {
		if (cursor->additions_follow)
			per_skip_additions(&cursor->in);
		cursor->additions_follow = false;
		return false;
	}
	cursor->left--;
	if (!read_ie(&cursor->in, ie))
		return false;
	ie->is_extension = cursor->in_extensions;
	return true;
}

struct per_open pdu_find(const struct pdu *pdu, uint16_t id)
{
	struct ie_cursor cursor = pdu_ies(pdu);
	struct ie ie;

	while (pdu_next_ie(&cursor, &ie)) {
		if (ie.id == id)
			return ie.open;
	}
	return (struct per_open){ 0 };
}

bool pdu_is_well_formed(const struct pdu *pdu)
{
	struct ie_cursor cursor = pdu_ies(pdu);
	struct ie ie;

	while (pdu_next_ie(&cursor, &ie))
		continue;
	return !cursor.in.failed;
}
