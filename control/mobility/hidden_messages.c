#include "control/mobility/hidden_messages.h"

#include "control/mobility/records.h"
#include "control/ranap/build.h"
#include "control/state.h"

/* Copies an IE of another message, if that has it, under the criticality that it has here. */
static void carry(struct pdu_writer *out, const struct pdu *from, uint16_t id,
		  enum criticality criticality, bool is_extension)
{
	struct ie ie = { id, criticality, is_extension, pdu_find(from, id) };

	if (ie.open.value.size)
		pdu_copy_ie(out, &ie);
}

static void add_rabs(struct pdu_writer *pdu, const struct gateway *gateway,
		     const struct connection *source)
{
	uint8_t kept[MESSAGE_MAX];
	unsigned count = 0;

	for_each_bearer(counted, source)
		count++;
	if (!count)
		return;

	struct per_writer *out =
		pdu_add_ie(pdu, RANAP_IE_RELOCATION_SETUP_LIST, CRITICALITY_REJECT);

	rab_write_count(out, count);
	for (unsigned rab_id = 0; rab_id <= UINT8_MAX; rab_id++) {
		const struct bearer *bearer = bearer_find(source, rab_id, false);

		if (!bearer)
			continue;

		uint32_t mark =
			rab_begin_item(out, RANAP_IE_RELOCATION_SETUP_ITEM, CRITICALITY_REJECT);

		per_write_octets(
			out, queue_peek(&gateway->mobility.record_blocks, &bearer->record, kept));
		per_end_open(out, mark);
	}
}

static void add_subscriber(struct pdu_writer *out, const struct gateway *gateway,
			   const struct connection *source)
{
	static const uint16_t ids[] = { RANAP_IE_SNA_ACCESS, RANAP_IE_UESBI,
					RANAP_IE_SELECTED_PLMN };
	uint8_t kept[MESSAGE_MAX];
	struct pdu record;

	if (!records_recall(gateway, source, RECORD_SUBSCRIBER, kept, &record))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(ids); i++)
		carry(out, &record, ids[i], CRITICALITY_IGNORE, true);
}

static void add_rate_limit(struct pdu_writer *out, const struct gateway *gateway,
			   const struct connection *source)
{
	uint8_t kept[MESSAGE_MAX];
	struct pdu record;

	if (records_recall(gateway, source, RECORD_RATE_LIMIT, kept, &record))
		carry(out, &record, RANAP_IE_AGGREGATE_BIT_RATE, CRITICALITY_IGNORE, true);
}

struct bytes hidden_build_request(uint8_t *buffer, const struct gateway *gateway,
				  const struct connection *source, const struct pdu *required,
				  const struct connection *target)
{
	uint8_t kept[MESSAGE_MAX];
	struct pdu_writer out;
	struct pdu security;

	ranap_begin(&out, buffer, MESSAGE_MAX, PDU_INITIATING, RANAP_RELOCATION_ALLOCATION);
	if (source->ue->imsi)
		ranap_write_imsi(pdu_add_ie(&out, RANAP_IE_IMSI, CRITICALITY_IGNORE),
				 source->ue->imsi);
	ranap_write_cause(pdu_add_ie(&out, RANAP_IE_CAUSE, CRITICALITY_IGNORE),
			  ranap_find_cause(required));
	per_write_bits(pdu_add_ie(&out, RANAP_IE_DOMAIN, CRITICALITY_REJECT), source->domain, 1);
	carry(&out, required, RANAP_IE_SOURCE_CONTAINER, CRITICALITY_REJECT, false);
	add_rabs(&out, gateway, source);
	if (records_recall(gateway, source, RECORD_SECURITY, kept, &security)) {
		carry(&out, &security, RANAP_IE_INTEGRITY, CRITICALITY_IGNORE, false);
		carry(&out, &security, RANAP_IE_ENCRYPTION, CRITICALITY_IGNORE, false);
	}
	per_write_fixed(pdu_add_ie(&out, RANAP_IE_SIGNALLING_ID, CRITICALITY_IGNORE),
			target->cell_signalling_id, SIGNALLING_ID_BITS);
	add_subscriber(&out, gateway, source);
	add_rate_limit(&out, gateway, source);
	carry(&out, required, RANAP_IE_CSG_ID, CRITICALITY_REJECT, true);
	if (ranap_has(required, RANAP_IE_CSG_ID) && target->membership != MEMBERSHIP_UNSAID)
		per_write_enumerated(
			pdu_add_extension(&out, RANAP_IE_CSG_MEMBERSHIP, CRITICALITY_IGNORE),
			target->membership - MEMBERSHIP_MEMBER, 2);
	return pdu_end(&out);
}

/* It lists no forwarding tunnels: the gateway already copies the downlink to the target. */
struct bytes hidden_build_command(uint8_t *buffer, const struct pdu *acknowledge)
{
	struct pdu_writer out;

	ranap_begin(&out, buffer, MESSAGE_MAX, PDU_SUCCESSFUL, RANAP_RELOCATION_PREPARATION);
	carry(&out, acknowledge, RANAP_IE_TARGET_CONTAINER, CRITICALITY_REJECT, false);
	return pdu_end(&out);
}

struct bytes hidden_build_location_report(uint8_t *buffer, const struct cell *cell,
					  const struct pdu *control)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_INITIATING, RANAP_LOCATION_REPORT);

	struct per_writer *area = pdu_add_ie(&pdu, RANAP_IE_AREA_IDENTITY, CRITICALITY_IGNORE);

	per_write_enumerated(area, 0, 2); /* a service area */
	per_write_bits(area, 0, 1);
	per_write_fixed(area, cell->plmn, 24);
	per_write_fixed(area, cell->lac, 16);
	per_write_fixed(area, cell->sac, 16);
	carry(&pdu, control, RANAP_IE_REQUEST_TYPE, CRITICALITY_IGNORE, false);
	return pdu_end(&pdu);
}
