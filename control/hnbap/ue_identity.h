/* The identity that a UE registers with (TS 25.469 9.2.17). */
#pragma once

#include "control/base/text.h"

/* After the first, in the order of the CHOICE. */
enum ue_identity_kind {
	UE_IDENTITY_NONE,
	UE_IDENTITY_IMSI,
	UE_IDENTITY_TMSI,
	UE_IDENTITY_PTMSI,
	UE_IDENTITY_IMEI,
	UE_IDENTITY_ESN,
	UE_IDENTITY_DS41_IMSI,
	UE_IDENTITY_DS41_IMSI_ESN,
	UE_IDENTITY_DS41_TMSI,
	UE_IDENTITY_KINDS,
};

/* Its fields in a row, then zeros, so that the whole structure serves as a key. */
struct ue_identity {
	uint8_t kind;
	uint8_t size;
	uint8_t octets[17];
};

static inline struct bytes ue_identity_key(const struct ue_identity *identity)
{
	return bytes_of(identity, sizeof(*identity));
}

bool ue_identity_has_valid_size(const struct ue_identity *identity);
/* 0 for another kind, and for digits that make no IMSI. */
imsi_id ue_identity_imsi(const struct ue_identity *identity);
/* False for an identity that many UEs may show at once. */
bool ue_identity_is_unique(const struct ue_identity *identity);
/* As kind:value. */
struct short_text ue_identity_text(const struct ue_identity *identity);
