#include "control/hnbap/nested.h"

#include <HnbLocation.h>
#include <UeCapabilities.h>
#include <UeIdentity.h>
#include <talloc.h>

#include "control/hnbap/ies.h"

#define COORDINATE_MAX 0x7fffff
#define ARENA_SIZE 4096 /* enough for the usual value; more comes from the heap */

/* The runtime allocates under this. One arena a value means that no error path can leak. */
void *talloc_asn1_ctx;

/*
 * What it returns lasts until release(). The runtime doesn't check ranges that leave codes unused,
 * and its constraint check fails on unknown alternatives, so callers check those few themselves.
 */
static void *decode(asn_TYPE_descriptor_t *type, struct per_reader *in)
{
	asn_per_data_t data = { .buffer = in->data, .nbits = in->end };
	void *value = NULL;

	talloc_asn1_ctx = talloc_pool(NULL, ARENA_SIZE);
	if (talloc_asn1_ctx && in->end &&
	    type->aper_decoder(NULL, type, NULL, &value, &data).code == RC_OK)
		return value;
	per_fail(in);
	return NULL;
}

static void release(void)
{
	talloc_free(talloc_asn1_ctx);
	talloc_asn1_ctx = NULL;
}

/* An HNB Internet Information is checked and left: we trust the association's address. */
static void judge_extensions(const NestedExtensions_t *extensions, bool of_location,
			     struct per_reader *in, struct reception *reception)
{
	for (int i = 0; extensions && i < extensions->list.count; i++) {
		const NestedExtension_t *field = extensions->list.array[i];
		struct per_reader value = per_reader(bytes_of(field->value.buf, field->value.size));
		struct ie ie = { .id = field->id, .criticality = field->criticality };
		struct ip_address address;

		if (field->criticality > CRITICALITY_NOTIFY)
			per_fail(in);
		else if (!of_location || ie.id != HNBAP_IE_INTERNET_INFORMATION ||
			 !hnbap_read_address(&value, &address, reception))
			envelope_not_understood(reception, &ie);
		in->failed |= value.failed;
	}
}

static bool take_macro_cell(const MacroCoverage_t *coverage, struct macro_cell *macro,
			    struct per_reader *in, struct reception *reception)
{
	const UtranCell_t *utran = &coverage->cell.choice.utran;
	const GeranCell_t *geran = &coverage->cell.choice.geran;

	if (coverage->cell.present == MacroCoverage__cell_PR_utran) {
		*macro = (struct macro_cell){
			.plmn = load_be24(utran->plmn.buf),
			.lac = load_be16(utran->lac.buf),
			.cell_id = load_be32(utran->cell.buf) >> (32 - CELL_ID_BITS),
		};
		judge_extensions(utran->extensions, false, in, reception);
	} else if (coverage->cell.present == MacroCoverage__cell_PR_geran) {
		*macro = (struct macro_cell){
			.geran = true,
			.plmn = load_be24(geran->plmn.buf),
			.lac = load_be16(geran->lac.buf),
			.cell_id = load_be16(geran->cell.buf),
		};
		judge_extensions(geran->extensions, false, in, reception);
	}
	judge_extensions(coverage->extensions, false, in, reception);
	return coverage->cell.present != MacroCoverage__cell_PR_NOTHING;
}

bool nested_read_location(struct per_reader *in, struct cell_location *location,
			  struct reception *reception)
{
	const HnbLocation_t *value = decode(&asn_DEF_HnbLocation, in);
	bool understood = true;

	if (value && value->macro) {
		understood = take_macro_cell(value->macro, &location->macro_cell, in, reception);
		location->has_macro_cell = understood;
	}
	if (value && value->position) {
		const GeoPoint_t *point = &value->position->point;

		location->has_position = true;
		in->failed |= point->latitude > COORDINATE_MAX || point->longitude > COORDINATE_MAX;
		location->latitude = point->south ? -point->latitude : point->latitude;
		location->longitude = point->longitude;
		judge_extensions(point->extensions, false, in, reception);
		judge_extensions(value->position->extensions, false, in, reception);
	}
	if (value)
		judge_extensions(value->extensions, true, in, reception);
	release();
	return understood;
}

static void append(struct ue_identity *identity, const uint8_t *octets, size_t size,
		   struct per_reader *in)
{
	if (size > sizeof(identity->octets) - identity->size) {
		per_fail(in);
		return;
	}
	memcpy(identity->octets + identity->size, octets, size);
	identity->size += size;
}

static void flatten(const UeIdentity_t *value, struct ue_identity *identity, struct per_reader *in)
{
	const union UeIdentity_u *as = &value->choice;
	const OCTET_STRING_t *parts[4] = { 0 };

	switch (value->present) {
	case UeIdentity_PR_imsi:
		parts[0] = &as->imsi;
		break;
	case UeIdentity_PR_tmsi:
		parts[0] = &as->tmsi.tmsi;
		parts[1] = &as->tmsi.area.plmn;
		parts[2] = &as->tmsi.area.lac;
		break;
	case UeIdentity_PR_ptmsi:
		parts[0] = &as->ptmsi.tmsi;
		parts[1] = &as->ptmsi.area.area.plmn;
		parts[2] = &as->ptmsi.area.area.lac;
		parts[3] = &as->ptmsi.area.rac;
		break;
	case UeIdentity_PR_imei:
		append(identity, as->imei.buf, as->imei.size, in);
		break;
	case UeIdentity_PR_esn:
		parts[0] = &as->esn;
		break;
	case UeIdentity_PR_ds41imsi:
		parts[0] = &as->ds41imsi;
		break;
	case UeIdentity_PR_ds41pair:
		parts[0] = &as->ds41pair.imsi;
		parts[1] = &as->ds41pair.esn;
		break;
	case UeIdentity_PR_ds41tmsi:
		parts[0] = &as->ds41tmsi;
		break;
	case UeIdentity_PR_NOTHING:
		break;
	}
	for (unsigned i = 0; i < ARRAY_SIZE(parts) && parts[i]; i++)
		append(identity, parts[i]->buf, parts[i]->size, in);
	identity->kind = value->present;
}

bool nested_read_ue_identity(struct per_reader *in, struct ue_identity *identity)
{
	const UeIdentity_t *value = decode(&asn_DEF_UeIdentity, in);

	*identity = (struct ue_identity){ 0 };
	if (value)
		flatten(value, identity, in);
	release();
	if (!ue_identity_has_valid_size(identity))
		per_fail(in);
	return identity->kind != UE_IDENTITY_NONE;
}

/* We have no use for the release, and check the membership of any UE that isn't plainly capable. */
bool nested_read_ue_capabilities(struct per_reader *in, bool *csg_capable,
				 struct reception *reception)
{
	const UeCapabilities_t *value = decode(&asn_DEF_UeCapabilities, in);

	if (value) {
		*csg_capable = value->csg == UeCapabilities__csg_capable;
		judge_extensions(value->extensions, false, in, reception);
	}
	release();
	return true;
}
