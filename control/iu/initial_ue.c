#include "control/iu/initial_ue.h"

#include "control/base/runtime.h"
#include "control/ranap/build.h"

/* The extensions that we may add, in the order in which they must stand. */
struct additions {
	unsigned count, next;
	struct ie items[4];
};

static void add(struct additions *additions, uint16_t id, enum criticality criticality,
		struct bytes value)
{
	if (value.size)
		additions->items[additions->count++] =
			(struct ie){ id, criticality, true, { .value = value } };
}

/* Where an extension stands among all of the message's. The later ones are all alike to us. */
static unsigned rank_of(uint16_t id)
{
	static const uint16_t order[] = {
		RANAP_IE_GERAN_CLASSMARK,     RANAP_IE_SELECTED_PLMN,	 RANAP_IE_IMSI,
		RANAP_IE_NAS_SEQUENCE_NUMBER, RANAP_IE_REDIRECT_ATTEMPT, RANAP_IE_EXTENDED_RNC_ID,
	};
	unsigned rank = 0;

	while (rank < ARRAY_SIZE(order) && order[rank] != id)
		rank++;
	return rank;
}

/* Writes the additions that go up to and in place of that extension. True if one replaced it. */
static bool write_additions(struct pdu_writer *out, struct additions *additions, uint16_t up_to)
{
	bool replaced = false;

	for (; additions->next < additions->count; additions->next++) {
		const struct ie *item = &additions->items[additions->next];

		if (rank_of(item->id) > rank_of(up_to))
			break;
		pdu_copy_ie(out, item);
		replaced |= item->id == up_to;
	}
	return replaced;
}

static struct bytes rebuild(uint8_t *buffer, const struct pdu *pdu,
			    const struct initial_ue_changes *changes, struct additions *additions)
{
	struct ie_cursor cursor = pdu_ies(pdu);
	uint8_t signalling_id[SIGNALLING_ID_BITS / 8];
	struct pdu_writer out;
	struct ie ie;

	store_be24(signalling_id, changes->signalling_id);
	pdu_begin(&out, buffer, MESSAGE_MAX, pdu->kind, pdu->procedure, pdu->criticality);
	while (pdu_next_ie(&cursor, &ie)) {
		if (ie.id == RANAP_IE_SIGNALLING_ID)
			ie.open.value = bytes_of(signalling_id, sizeof(signalling_id));
		if (ie.id == RANAP_IE_NAS_PDU && changes->nas.size)
			ie.open.value = changes->nas;
		if (!ie.is_extension || !write_additions(&out, additions, ie.id))
			pdu_copy_ie(&out, &ie);
	}
	write_additions(&out, additions, UINT16_MAX);
	return pdu_end(&out);
}

struct bytes initial_ue_edit(uint8_t *buffer, const struct pdu *pdu,
			     const struct initial_ue_changes *changes)
{
	static const uint8_t null_value = 0;
	struct additions additions = { 0 };
	uint8_t extended_id[2];

	add(&additions, RANAP_IE_IMSI, CRITICALITY_IGNORE, changes->imsi);
	add(&additions, RANAP_IE_NAS_SEQUENCE_NUMBER, CRITICALITY_IGNORE, changes->sequence_number);
	if (changes->redirect_attempt)
		add(&additions, RANAP_IE_REDIRECT_ATTEMPT, CRITICALITY_IGNORE,
		    bytes_of(&null_value, 1));
	/* A cell from before release 7 can't say a long RNC id. */
	if (changes->rnc_id > RNC_ID_MAX_PLAIN && !ranap_has(pdu, RANAP_IE_EXTENDED_RNC_ID)) {
		store_be16(extended_id, changes->rnc_id - (RNC_ID_MAX_PLAIN + 1));
		add(&additions, RANAP_IE_EXTENDED_RNC_ID, CRITICALITY_REJECT,
		    bytes_of(extended_id, sizeof(extended_id)));
	}
	if (additions.count)
		return rebuild(buffer, pdu, changes, &additions);
	return ranap_replace_signalling_id(buffer, pdu, RANAP_IE_SIGNALLING_ID,
					   changes->signalling_id);
}
