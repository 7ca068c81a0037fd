#include "control/ranap/build.h"

#include "control/base/runtime.h"
#include "control/ranap/rab_list.h"

/* Procedures with a response are "reject", the others "ignore" (9.3.2). */
static enum criticality criticality_of(enum ranap_procedure procedure)
{
	switch (procedure) {
	case RANAP_RESET_RESOURCE:
	case RANAP_INFORMATION_TRANSFER:
	case RANAP_UPLINK_INFORMATION_EXCHANGE:
	case RANAP_ENHANCED_RELOCATION_COMPLETE:
		return CRITICALITY_REJECT;
	default:
		return procedure <= RANAP_RESET ? CRITICALITY_REJECT : CRITICALITY_IGNORE;
	}
}

void ranap_begin(struct pdu_writer *pdu, uint8_t *buffer, size_t size, enum pdu_kind kind,
		 enum ranap_procedure procedure)
{
	pdu_begin(pdu, buffer, size, kind, procedure, criticality_of(procedure));
}

struct bytes ranap_build_short(uint8_t buffer[RANAP_SHORT_MAX], enum pdu_kind kind,
			       enum ranap_procedure procedure, unsigned cause)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, RANAP_SHORT_MAX, kind, procedure);
	if (cause != RANAP_CAUSE_NONE)
		ranap_write_cause(pdu_add_ie(&pdu, RANAP_IE_CAUSE, CRITICALITY_IGNORE), cause);
	return pdu_end(&pdu);
}

static void write_rab_and_cause(struct per_writer *out, uint16_t item_id, uint8_t rab_id,
				enum ranap_cause cause)
{
	uint32_t mark = rab_begin_item(out, item_id, CRITICALITY_IGNORE);

	per_write_bits(out, 0, 2); /* no additions, no extensions */
	per_write_bits(out, rab_id, 8);
	ranap_write_cause(out, cause);
	per_end_open(out, mark);
}

struct bytes ranap_build_rab_release_request(uint8_t buffer[RANAP_SHORT_MAX], uint8_t rab_id,
					     enum ranap_cause cause)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, RANAP_SHORT_MAX, PDU_INITIATING, RANAP_RAB_RELEASE_REQUEST);

	struct per_writer *out = pdu_add_ie(&pdu, RANAP_IE_RELEASE_LIST, CRITICALITY_IGNORE);

	rab_write_count(out, 1);
	write_rab_and_cause(out, RANAP_IE_RELEASE_ITEM, rab_id, cause);
	return pdu_end(&pdu);
}

static void add_failures(struct pdu_writer *pdu, uint16_t list_id, struct rab_cursor asked,
			 enum ranap_cause cause)
{
	struct rab_cursor counting = asked;
	struct rab_item item;
	unsigned count = 0;

	while (rab_next(&counting, &item))
		count++;
	if (!count)
		return;

	struct per_writer *out = pdu_add_ie(pdu, list_id, CRITICALITY_IGNORE);

	rab_write_count(out, count);
	while (rab_next(&asked, &item))
		write_rab_and_cause(out, RANAP_IE_FAILED_ITEM, item.id, cause);
}

struct bytes ranap_build_assignment_failure(uint8_t *buffer, const struct pdu *request,
					    enum ranap_cause cause)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_OUTCOME, RANAP_RAB_ASSIGNMENT);
	add_failures(&pdu, RANAP_IE_FAILED_LIST, rab_list(request, RABS_TO_ASSIGN), cause);
	add_failures(&pdu, RANAP_IE_RELEASE_FAILED_LIST, rab_list(request, RABS_TO_RELEASE), cause);
	return pdu_end(&pdu);
}

struct bytes ranap_replace_ie(uint8_t *buffer, const struct pdu *pdu, uint16_t id,
			      struct bytes value)
{
	struct ie_cursor cursor = pdu_ies(pdu);
	struct splice splice;
	struct ie ie;

	splice_begin(&splice, pdu->whole, buffer, MESSAGE_MAX);
	splice_enter(&splice, pdu->body);
	while (pdu_next_ie(&cursor, &ie)) {
		if (ie.id == id)
			splice_value(&splice, ie.open, value);
	}
	return splice_end(&splice);
}

struct bytes ranap_replace_signalling_id(uint8_t *buffer, const struct pdu *pdu, uint16_t id,
					 uint32_t signalling_id)
{
	uint8_t value[SIGNALLING_ID_BITS / 8];

	store_be24(value, signalling_id);
	return ranap_replace_ie(buffer, pdu, id, bytes_of(value, sizeof(value)));
}
