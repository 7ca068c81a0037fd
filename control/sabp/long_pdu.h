/*
 * SABP towards the centre: PDUs that follow each other on a stream, and whose lists of service
 * areas are long enough to need the fragments of X.691 11.9.3.8.
 */
#pragma once

#include "control/base/runtime.h"
#include "control/codec/pdu_writer.h"

#define SABP_PDU_MAX (1 << 20) /* the longest list of any kind fits */
#define SAI_SIZE 7

enum framing {
	FRAME_WHOLE,
	FRAME_PARTIAL,
	FRAME_LOST, /* no PDU starts here, and nothing says where the next one does */
};

/* Finds the size of the PDU at the start of the stream. */
enum framing long_pdu_frame(struct bytes stream, size_t *size);

struct shortened {
	struct bytes pdu;   /* an ordinary one */
	struct bytes areas; /* of SAI_SIZE each. They lie in the original */
};

/*
 * Copies a PDU with only the first entry of its Service Areas List, and every other bit as it was.
 * The original is overwritten. A body that makes no sense is left out.
 */
struct shortened long_pdu_shorten(uint8_t *original, size_t size, uint8_t buffer[MESSAGE_MAX]);
/* Where that entry is, in a shortened PDU that has one. */
size_t long_pdu_area_offset(struct bytes shortened);

struct long_ie {
	uint16_t id;
	enum criticality criticality;
	struct bytes value;
};

/* The caller frees the result. NULL if memory is short. */
uint8_t *long_pdu_build(const struct pdu *header, const struct long_ie *ies, unsigned count,
			size_t *size);
