/* Builds a PDU of the shape in pdu.h: its IEs first, then its extensions. */
#pragma once

#include "control/codec/pdu.h"
#include "control/codec/per_writer.h"

struct pdu_writer {
	struct per_writer out;
	uint32_t body_mark;
	uint32_t value_mark; /* of the IE being written, or 0 */
	uint32_t count_at;
	uint16_t count;
	bool in_extensions;
};

void pdu_begin(struct pdu_writer *pdu, uint8_t *buffer, size_t size, enum pdu_kind kind,
	       uint8_t procedure, enum criticality criticality);
/* In place of that, after a header of another shape has been written to a fresh writer. */
void pdu_begin_body(struct pdu_writer *pdu);

/* Starts an IE. Its value goes to the writer returned, up to the next call on the PDU. */
struct per_writer *pdu_add_ie(struct pdu_writer *pdu, uint16_t id, enum criticality criticality);
struct per_writer *pdu_add_extension(struct pdu_writer *pdu, uint16_t id,
				     enum criticality criticality);
/* An IE or extension of another message, as it is. */
void pdu_copy_ie(struct pdu_writer *pdu, const struct ie *ie);

/* NO_BYTES if it didn't fit. */
struct bytes pdu_end(struct pdu_writer *pdu);

/* For the containers inside values: starts a field, to be ended by per_end_open(). */
uint32_t ie_begin(struct per_writer *out, uint16_t id, enum criticality criticality);
