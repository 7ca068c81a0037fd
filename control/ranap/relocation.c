#include "control/ranap/relocation.h"

#include "control/settings.h"

#define D_RNTI_MAX ((1U << 20) - 1)
#define ALGORITHM_BITS 4
#define KEY_OCTETS 16

/* The optional fields, in order. */
enum container_field {
	INTEGRITY_ALGORITHM,
	INTEGRITY_KEY,
	SIGNALLING_CIPHER,
	CIPHER_KEY,
	CS_CIPHER,
	PS_CIPHER,
	D_RNTI,
	TARGET_CELL,
	CONTAINER_OPTIONS = TARGET_CELL + 3,
};

static bool has(uint32_t options, enum container_field field)
{
	return options >> (CONTAINER_OPTIONS - 1 - field) & 1;
}

/* The container is declared an OCTET STRING in RELOCATION REQUIRED, but is sent bare. */
bool ranap_find_relocation_target(const struct pdu *pdu, struct relocation_target *target)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_SOURCE_CONTAINER).value);
	uint32_t options = per_read_bits(&in, 1 + CONTAINER_OPTIONS);

	per_read_open(&in); /* RRC */
	target->instances = per_read_range(&in, 1, 2);
	per_read_enumerated(&in, 2); /* whether the UE is involved */
	for (enum container_field field = INTEGRITY_ALGORITHM; field < D_RNTI; field++) {
		if (has(options, field) && (field == INTEGRITY_KEY || field == CIPHER_KEY))
			per_read_octets(&in, KEY_OCTETS);
		else if (has(options, field))
			per_read_bits(&in, ALGORITHM_BITS);
	}
	if (has(options, D_RNTI))
		per_read_range(&in, 0, D_RNTI_MAX);
	if (!has(options, TARGET_CELL))
		return false;
	target->cell_id = per_read_range(&in, 0, CELL_ID_MAX);
	return !in.failed;
}

bool ranap_find_target_rnc(const struct pdu *pdu, plmn_id *plmn, uint16_t *rnc_id)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_TARGET_ID).value);
	struct ie ie;

	if (per_read_choice(&in, 2) != 0)
		return false;

	bool has_rac = per_read_flag(&in);
	bool has_extensions = per_read_flag(&in);

	*plmn = ranap_read_lai(&in).plmn;
	per_read_bits(&in, has_rac ? 8 : 0);
	*rnc_id = per_read_range(&in, 0, RNC_ID_MAX_PLAIN);
	for (uint32_t left = has_extensions ? ie_read_extension_count(&in) : 0;
	     left && ie_read(&in, &ie); left--) {
		struct per_reader value = per_reader(ie.open.value);

		if (ie.id == RANAP_IE_EXTENDED_RNC_ID)
			*rnc_id = per_read_range(&value, RNC_ID_MAX_PLAIN + 1, UINT16_MAX);
	}
	return !in.failed;
}
