#include "control/codec/pdu_writer.h"

#define HAS_EXTENSIONS 0x40

static void begin_list(struct pdu_writer *pdu)
{
	per_reserve(&pdu->out, 2);
	pdu->count_at = pdu->out.bit / 8 - 2;
	pdu->count = 0;
}

static inline void end_value(struct pdu_writer *pdu)
{
	if (pdu->value_mark)
		per_end_open(&pdu->out, pdu->value_mark);
	pdu->value_mark = 0;
}

static void end_list(struct pdu_writer *pdu)
{
	end_value(pdu);
	/* A list of extensions is never empty, so its count starts at one. */
	if (!pdu->out.failed)
		store_be16(pdu->out.data + pdu->count_at, pdu->count - pdu->in_extensions);
}

void pdu_begin(struct pdu_writer *pdu, uint8_t *buffer, size_t size, enum pdu_kind kind,
	       uint8_t procedure, enum criticality criticality)
{
	const uint8_t header[] = { kind << 5, procedure, criticality << 6 };

	*pdu = (struct pdu_writer){ .out = per_writer(buffer, size) };
	per_write_octets(&pdu->out, bytes_of(header, sizeof(header)));
	pdu_begin_body(pdu);
}

void pdu_begin_body(struct pdu_writer *pdu)
{
	const uint8_t no_options = 0;

	pdu->body_mark = per_begin_open(&pdu->out);
	per_write_octets(&pdu->out, bytes_of(&no_options, 1));
	begin_list(pdu);
}

inline uint32_t ie_begin(struct per_writer *out, uint16_t id, enum criticality criticality)
{
	/* With the octet that per_begin_open() would keep for the length. */
	const uint8_t header[] = { id >> 8, id & 0xff, criticality << 6, 0 };

	per_write_octets(out, bytes_of(header, sizeof(header)));
	return out->bit / 8;
}

struct per_writer *pdu_add_ie(struct pdu_writer *pdu, uint16_t id, enum criticality criticality)
{
	end_value(pdu);
	pdu->count++;
	pdu->value_mark = ie_begin(&pdu->out, id, criticality);
	return &pdu->out;
}

struct per_writer *pdu_add_extension(struct pdu_writer *pdu, uint16_t id,
				     enum criticality criticality)
{
	if (!pdu->in_extensions) {
		end_list(pdu);
		if (!pdu->out.failed)
			pdu->out.data[pdu->body_mark] |= HAS_EXTENSIONS;
		pdu->in_extensions = true;
		begin_list(pdu);
	}
	return pdu_add_ie(pdu, id, criticality);
}

void pdu_copy_ie(struct pdu_writer *pdu, const struct ie *ie)
{
	per_write_octets(ie->is_extension ? pdu_add_extension(pdu, ie->id, ie->criticality)
					  : pdu_add_ie(pdu, ie->id, ie->criticality),
			 ie->open.value);
}

struct bytes pdu_end(struct pdu_writer *pdu)
{
	end_list(pdu);
	per_end_open(&pdu->out, pdu->body_mark);
	return per_written(&pdu->out);
}
