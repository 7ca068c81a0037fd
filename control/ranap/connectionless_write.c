#include "control/base/runtime.h"
#include "control/ranap/build.h"
#include "control/ranap/connectionless.h"
#include "control/ranap/rab_list.h"

static void add_domain(struct pdu_writer *pdu, enum criticality criticality, enum cn_domain domain)
{
	per_write_bits(pdu_add_ie(pdu, RANAP_IE_DOMAIN, criticality), domain, 1);
}

static void add_cause(struct pdu_writer *pdu, enum ranap_cause cause)
{
	ranap_write_cause(pdu_add_ie(pdu, RANAP_IE_CAUSE, CRITICALITY_IGNORE), cause);
}

static void add_transaction_id(struct pdu_writer *pdu, uint16_t id, uint32_t value)
{
	per_write_range(pdu_add_ie(pdu, id, CRITICALITY_IGNORE), value, 0, TRANSACTION_ID_MAX);
}

static void add_diagnostics(struct pdu_writer *pdu, const struct reception *reception,
			    bool name_procedure)
{
	if (reception->diagnostics.count || name_procedure)
		ranap_write_diagnostics(pdu_add_ie(pdu, RANAP_IE_DIAGNOSTICS, CRITICALITY_IGNORE),
					&reception->diagnostics, name_procedure);
}

static void add_rnc(struct pdu_writer *pdu, const struct rnc_identity *rnc)
{
	if (rnc)
		ranap_write_global_rnc_id(
			pdu_add_ie(pdu, RANAP_IE_GLOBAL_RNC_ID, CRITICALITY_IGNORE), rnc->plmn,
			rnc->id);
}

static struct bytes end_with_extended_rnc_id(struct pdu_writer *pdu, const struct rnc_identity *rnc)
{
	if (rnc && rnc->id > RNC_ID_MAX_PLAIN)
		per_write_range(
			pdu_add_extension(pdu, RANAP_IE_EXTENDED_RNC_ID, CRITICALITY_REJECT),
			rnc->id, RNC_ID_MAX_PLAIN + 1, UINT16_MAX);
	return pdu_end(pdu);
}

struct bytes ranap_build_reset(uint8_t *buffer, const struct rnc_identity *rnc,
			       enum cn_domain domain, enum ranap_cause cause)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_INITIATING, RANAP_RESET);
	add_cause(&pdu, cause);
	add_domain(&pdu, CRITICALITY_REJECT, domain);
	add_rnc(&pdu, rnc);
	return end_with_extended_rnc_id(&pdu, rnc);
}

struct bytes ranap_build_overload(uint8_t *buffer, const struct rnc_identity *rnc)
{
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_INITIATING, RANAP_OVERLOAD);
	add_rnc(&pdu, rnc);
	return end_with_extended_rnc_id(&pdu, rnc);
}

static void write_range(struct per_writer *out, const struct signalling_id_range *range)
{
	uint32_t item = rab_begin_item(out, RANAP_IE_SIGNALLING_ID_ITEM, CRITICALITY_REJECT);

	per_write_bits(out, range->has_end, 2);
	per_write_fixed(out, range->first, SIGNALLING_ID_BITS);
	if (range->has_end) {
		per_write_range(out, 1, 1, UINT16_MAX);

		uint32_t end = ie_begin(out, RANAP_IE_SIGNALLING_ID_RANGE_END, CRITICALITY_IGNORE);

		per_write_fixed(out, range->last, SIGNALLING_ID_BITS);
		per_end_open(out, end);
	}
	per_end_open(out, item);
}

/* Every id comes back, in order, whether it was known or not (8.29.2). */
static void add_ranges(struct pdu_writer *pdu, const struct ranap_connectionless *request)
{
	struct per_writer *out = pdu_add_ie(pdu, RANAP_IE_SIGNALLING_ID_LIST, CRITICALITY_IGNORE);

	per_write_range(out, request->range_count, 1, RESET_RESOURCE_MAX);
	for (unsigned i = 0; i < request->range_count; i++)
		write_range(out, &request->ranges[i]);
}

struct bytes ranap_build_answer(uint8_t *buffer, const struct rnc_identity *rnc,
				const struct ranap_connectionless *request,
				const struct reception *reception)
{
	enum ranap_procedure procedure = reception->pdu.procedure;
	struct pdu_writer pdu;

	ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_SUCCESSFUL, procedure);
	if (procedure == RANAP_INFORMATION_TRANSFER) {
		add_transaction_id(&pdu, RANAP_IE_TRANSFER_ID, request->transaction_id);
		add_domain(&pdu, CRITICALITY_IGNORE, request->domain);
	} else {
		add_domain(&pdu, CRITICALITY_REJECT, request->domain);
	}
	if (procedure == RANAP_RESET_RESOURCE) {
		add_ranges(&pdu, request);
		add_rnc(&pdu, rnc);
		add_diagnostics(&pdu, reception, false);
	} else {
		add_diagnostics(&pdu, reception, false);
		add_rnc(&pdu, rnc);
	}
	return end_with_extended_rnc_id(&pdu, rnc);
}

struct bytes ranap_build_refusal(uint8_t *buffer, const struct rnc_identity *rnc,
				 const struct ranap_connectionless *request,
				 const struct reception *reception, enum ruling ruling)
{
	enum ranap_cause cause = ranap_protocol_cause(reception->cause);
	uint16_t id = envelope_has(reception, RANAP_IE_TRANSFER_ID) ? RANAP_IE_TRANSFER_ID
								    : RANAP_IE_EXCHANGE_ID;
	struct pdu_writer pdu;

	if (ruling == RULING_FAIL && envelope_has(reception, id)) {
		ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_UNSUCCESSFUL, reception->pdu.procedure);
		add_transaction_id(&pdu, id, request->transaction_id);
		add_domain(&pdu, CRITICALITY_IGNORE, request->domain);
		add_cause(&pdu, cause);
		add_diagnostics(&pdu, reception, false);
	} else {
		ranap_begin(&pdu, buffer, MESSAGE_MAX, PDU_INITIATING, RANAP_ERROR_INDICATION);
		add_cause(&pdu, cause);
		add_diagnostics(&pdu, reception, reception->has_header);
		if (rnc || envelope_has(reception, RANAP_IE_DOMAIN))
			add_domain(&pdu, CRITICALITY_IGNORE, request->domain);
	}
	add_rnc(&pdu, rnc);
	return end_with_extended_rnc_id(&pdu, rnc);
}
