/* AMR speech frames by the sizes of their subflows (TS 26.102), and the RFCIs that name them. */
#pragma once

#include "control/base/bytes.h"

#define AMR_SUBFLOWS 3
#define AMR_BITS_PER_SECOND 12200
#define AMR_FRAME_MS 20
#define AMR_FRAME_MAX 31
#define RFCI_COUNT 64
#define RFCI_LIST_MAX 32 /* octets that rfci_set_write() makes */

enum amr_mode {
	AMR_SPEECH, /* at 12.2 kbit/s */
	AMR_SILENCE,
	AMR_NO_DATA,
	AMR_MODE_COUNT,
};

struct amr_format {
	uint16_t bits[AMR_SUBFLOWS];
};

struct rfci_set {
	uint64_t known; /* a bit for each RFCI */
	struct amr_format formats[RFCI_COUNT];
};

extern const struct amr_format amr_formats[AMR_MODE_COUNT];

static inline unsigned amr_format_bits(const struct amr_format *format)
{
	return format->bits[0] + format->bits[1] + format->bits[2];
}

/* The three modes, numbered round from the given RFCI. */
struct rfci_set rfci_set_from(unsigned speech_rfci);
/* -1 if the set has no such format. */
int rfci_find(const struct rfci_set *set, const struct amr_format *format);

/* The payload of an initialisation (TS 25.415 6.6.2), for a set from rfci_set_from(). */
size_t rfci_set_write(const struct rfci_set *set, uint8_t out[RFCI_LIST_MAX]);
/* Adds one frame's RFCIs to the set. Returns the versions offered, or 0 if it is malformed. */
uint16_t rfci_set_read(struct rfci_set *set, struct bytes payload, bool *more_follow);
