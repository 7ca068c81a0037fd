/* Iu UP control frames (TS 25.415 6.6.2.3): initialisation and rate control. */
#pragma once

#include "control/base/bytes.h"

#define RFCI_COUNT 64
#define RFCI_NONE 0xff
#define IUUP_MAX_SUBFLOWS 7
#define IUUP_MADE_FRAME_MAX 16

enum iuup_procedure {
	IUUP_INITIALISATION,
	IUUP_RATE_CONTROL,
};

enum iuup_answer {
	IUUP_REQUEST,
	IUUP_ACK,
	IUUP_NACK,
};

enum iuup_cause {
	IUUP_BAD_PAYLOAD_CRC = 1,
	IUUP_FRAME_TOO_SHORT = 8,
	IUUP_INITIALISATION_FAILURE = 42,
	IUUP_VERSION_UNSUPPORTED = 49,
};

struct iuup_frame {
	enum iuup_answer answer;
	uint8_t number;	 /* 0 to 3 */
	uint8_t version; /* from 1 */
	uint8_t procedure;
	struct bytes payload;
	bool payload_is_sound;
};

/* The frame formats that one end has defined. An RFCI's value need not be its place in the list. */
struct rfci_set {
	uint64_t defined; /* a bit for each RFCI */
	uint8_t first;	  /* the highest rate to start with */
	uint8_t data_pdu_type;
	uint16_t versions;			       /* bit 0 is version 1 */
	uint16_t sizes[RFCI_COUNT][IUUP_MAX_SUBFLOWS]; /* in bits */
};

/* False if it is no control frame, or its header is damaged. */
bool iuup_read_frame(struct bytes bytes, struct iuup_frame *frame);
/* The payload is at most IUUP_MADE_FRAME_MAX less the header. Returns the size. */
size_t iuup_write_frame(uint8_t *buffer, const struct iuup_frame *frame);

/* Adds one frame's formats to the set. False, with the set undefined, if it is cut short. */
bool iuup_read_initialisation(struct bytes payload, struct rfci_set *set, bool *chained);

/* The RFCIs that a rate control bars, a bit for each. */
bool iuup_read_rate_control(struct bytes payload, uint64_t *barred);
struct bytes iuup_write_rate_control(uint8_t *buffer, const struct rfci_set *set, uint64_t barred);

static inline bool rfci_is_defined(const struct rfci_set *set, unsigned rfci)
{
	return set->defined >> rfci & 1;
}

unsigned rfci_bits(const struct rfci_set *set, unsigned rfci);
/* The RFCI in the other set with the same subflow sizes, or RFCI_NONE. */
uint8_t rfci_counterpart(const struct rfci_set *set, unsigned rfci, const struct rfci_set *other);
