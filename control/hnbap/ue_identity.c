#include "control/hnbap/ue_identity.h"

#include <stdio.h>

#define NO_VALID_TMSI UINT32_MAX /* TS 23.003 2.4 */
#define IMEI_DIGITS 15

static const struct {
	const char *name;
	uint8_t least, most; /* octets */
} kinds[UE_IDENTITY_KINDS] = {
	[UE_IDENTITY_NONE] = { "none", 0, 0 },
	[UE_IDENTITY_IMSI] = { "imsi", 3, 8 },
	[UE_IDENTITY_TMSI] = { "tmsi", 9, 9 },
	[UE_IDENTITY_PTMSI] = { "p-tmsi", 10, 10 },
	[UE_IDENTITY_IMEI] = { "imei", 8, 8 },
	[UE_IDENTITY_ESN] = { "esn", 4, 4 },
	[UE_IDENTITY_DS41_IMSI] = { "ds41-imsi", 5, 7 },
	[UE_IDENTITY_DS41_IMSI_ESN] = { "ds41-imsi-esn", 9, 11 },
	[UE_IDENTITY_DS41_TMSI] = { "ds41-tmsi", 2, 17 },
};

static bool is_temporary(const struct ue_identity *identity)
{
	return identity->kind == UE_IDENTITY_TMSI || identity->kind == UE_IDENTITY_PTMSI;
}

bool ue_identity_has_valid_size(const struct ue_identity *identity)
{
	return identity->size >= kinds[identity->kind].least &&
	       identity->size <= kinds[identity->kind].most;
}

imsi_id ue_identity_imsi(const struct ue_identity *identity)
{
	if (identity->kind != UE_IDENTITY_IMSI)
		return 0;
	return imsi_from_tbcd(bytes_of(identity->octets, identity->size));
}

bool ue_identity_is_unique(const struct ue_identity *identity)
{
	if (is_temporary(identity))
		return load_be32(identity->octets) != NO_VALID_TMSI;
	return identity->kind != UE_IDENTITY_NONE;
}

struct short_text ue_identity_text(const struct ue_identity *identity)
{
	imsi_id imsi = ue_identity_imsi(identity);
	unsigned nibbles = 2 * identity->size;
	struct short_text out;
	int at = snprintf(out.text, sizeof(out.text), "%s%s%.15s", kinds[identity->kind].name,
			  identity->size ? ":" : "", imsi ? imsi_text(imsi).text : "");

	if (imsi)
		return out;
	if (is_temporary(identity))
		nibbles = 8;
	else if (identity->kind == UE_IDENTITY_IMEI)
		nibbles = IMEI_DIGITS;
	for (unsigned i = 0; i < nibbles; i++)
		out.text[at++] =
			"0123456789abcdef"[identity->octets[i / 2] >> (i % 2 ? 0 : 4) & 0xf];
	out.text[at] = '\0';
	return out;
}
