#include "control/hnbap/neighbours.h"

#include "control/hnbap/ies.h"
#include "control/hnbap/send.h"
#include "control/state.h"

enum information {
	INFORMATION_PROVIDED,
	INFORMATION_MISSING,
	INFORMATION_KINDS,
};

enum query_answer {
	ANSWER_HNB,
	ANSWER_MACRO_RNC,
	ANSWER_UNKNOWN,
	ANSWER_KINDS,
};

static struct global_cell_id id_of(const struct cell *cell)
{
	return (struct global_cell_id){ cell->plmn, cell->cell_id };
}

static void write_uras(struct per_writer *out, const struct prefix_lease *lease)
{
	per_write_range(out, lease->ura_count, 0, MAX_URAS);
	for (unsigned i = 0; i < lease->ura_count; i++)
		per_write_range(out, lease_ura(lease, i), 0, UINT16_MAX);
}

static void write_fach_extensions(struct per_writer *out, const struct cell *asker,
				  const struct prefix_lease *lease)
{
	bool with_uras = lease->ura_count && asker->lease && asker->lease->ura_count;

	per_write_range(out, 1 + with_uras, 1, UINT16_MAX);

	uint32_t mark = ie_begin(out, HNBAP_IE_PREFIX, CRITICALITY_IGNORE);

	hnbap_write_prefix(out, lease->prefix);
	per_end_open(out, mark);
	if (!with_uras)
		return;
	mark = ie_begin(out, HNBAP_IE_URAS, CRITICALITY_IGNORE);
	write_uras(out, lease);
	per_end_open(out, mark);
}

/* The asker tries the addresses in order, and a proxy is there because direct Iurh may fail. */
static void write_provided(struct per_writer *out, const struct settings *settings,
			   const struct cell *asker, const struct cell *cell)
{
	bool with_prefix = asker->fach_mobility && cell->lease;
	bool direct = ip_is_set(&cell->iurh_address);

	per_write_bits(out, 0, 1);
	per_write_bits(out, cell->has_psc, 1);
	per_write_bits(out, cell->has_csg, 1);
	per_write_bits(out, with_prefix, 1);
	if (cell->has_psc)
		per_write_fixed(out, cell->psc, PSC_BITS);
	if (cell->has_csg)
		per_write_fixed(out, cell->csg, CSG_ID_BITS);
	per_write_enumerated(out, cell->mode, ACCESS_MODES);
	per_write_range(out, settings->iurh_proxy + direct, 1, MAX_IURH_ADDRESSES);
	if (settings->iurh_proxy)
		hnbap_write_address(out, &asker->local);
	if (direct)
		hnbap_write_address(out, &cell->iurh_address);
	if (with_prefix)
		write_fach_extensions(out, asker, cell->lease);
}

static bool is_reachable(const struct settings *settings, const struct cell *cell)
{
	return cell && (settings->iurh_proxy || ip_is_set(&cell->iurh_address));
}

/* HNB Configuration Information (9.2.40). */
static void write_information(struct per_writer *out, const struct gateway *gateway,
			      const struct cell *asker, struct global_cell_id id,
			      const struct cell *cell)
{
	const struct settings *settings = gateway->runtime.settings;

	per_write_bits(out, 0, 2); /* no additions, no extensions */
	hnbap_write_cell_id(out, id);
	if (is_reachable(settings, cell)) {
		per_write_enumerated(out, INFORMATION_PROVIDED, INFORMATION_KINDS);
		write_provided(out, settings, asker, cell);
		return;
	}
	per_write_enumerated(out, INFORMATION_MISSING, INFORMATION_KINDS);
	per_write_bits(out, 0, 2);
	cause_write(out, &hnbap_protocol.radio_network_causes,
		    CAUSE(RADIO_NETWORK, HNBAP_NO_NEIGHBOUR_INFORMATION));
}

static bool was_requested(const struct config_transfer_request *request, const struct cell *cell)
{
	for (unsigned i = 0; i < request->count; i++) {
		if (request->cells[i].plmn == cell->plmn &&
		    request->cells[i].cell_id == cell->cell_id)
			return true;
	}
	return false;
}

static void add_cells_of_its_uras(struct pdu_writer *pdu, const struct gateway *gateway,
				  const struct cell *asker,
				  const struct config_transfer_request *request)
{
	struct cell *cells[MAX_ADDITIONAL_NEIGHBOURS + MAX_NEIGHBOURS];
	unsigned found = lease_companions(asker->lease, cells, ARRAY_SIZE(cells));
	unsigned count = 0;

	for (unsigned i = 0; i < found && count < MAX_ADDITIONAL_NEIGHBOURS; i++) {
		if (is_reachable(gateway->runtime.settings, cells[i]) &&
		    !was_requested(request, cells[i]))
			cells[count++] = cells[i];
	}
	if (!count)
		return;

	struct per_writer *out =
		pdu_add_extension(pdu, HNBAP_IE_ADDITIONAL_NEIGHBOURS, CRITICALITY_IGNORE);

	per_write_range(out, count, 1, MAX_ADDITIONAL_NEIGHBOURS);
	for (unsigned i = 0; i < count; i++)
		write_information(out, gateway, asker, id_of(cells[i]), cells[i]);
}

void neighbours_transfer(struct gateway *gateway, const struct cell *asker,
			 const struct config_transfer_request *request)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_SUCCESSFUL, HNBAP_CONFIG_TRANSFER);
	struct per_writer *out = pdu_add_ie(pdu, HNBAP_IE_NEIGHBOURS, CRITICALITY_REJECT);

	per_write_range(out, request->count, 1, MAX_NEIGHBOURS);
	for (unsigned i = 0; i < request->count; i++) {
		struct global_cell_id id = request->cells[i];

		write_information(out, gateway, asker, id, cell_find(gateway, id.plmn, id.cell_id));
	}
	if (asker->lease)
		add_cells_of_its_uras(pdu, gateway, asker, request);
	COUNT(&gateway->runtime, CONFIG_TRANSFERS);
	hnbap_send(gateway, asker, pdu);
}

static bool urnti_is_of(uint32_t urnti, uint16_t rnc_id)
{
	return urnti >> srnti_bits(rnc_id) == rnc_id;
}

struct cell *neighbours_find_by_urnti(const struct gateway *gateway, const struct cell *asker,
				      uint32_t urnti)
{
	uint16_t rnc_id = gateway->runtime.settings->rnc_id;

	if (!urnti_is_of(urnti, rnc_id))
		return NULL;
	return prefixes_find(&gateway->registry.prefixes,
			     urnti >> (srnti_bits(rnc_id) - PREFIX_MAX_BITS) & UINT16_MAX,
			     asker ? asker->lease : NULL);
}

static const struct adjunct_settings *find_macro_rnc(const struct settings *settings,
						     uint32_t urnti)
{
	for (unsigned i = 0; i < settings->core.rncs.count; i++) {
		if (urnti_is_of(urnti, settings->core.rncs.nodes[i].rnc_id))
			return &settings->core.rncs.nodes[i];
	}
	return NULL;
}

void neighbours_answer_query(struct gateway *gateway, const struct cell *asker, uint32_t urnti)
{
	const struct cell *source = neighbours_find_by_urnti(gateway, asker, urnti);
	const struct adjunct_settings *rnc = find_macro_rnc(gateway->runtime.settings, urnti);
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_SUCCESSFUL, HNBAP_URNTI_QUERY);
	struct per_writer *out = pdu_add_ie(pdu, HNBAP_IE_QUERY_ANSWER, CRITICALITY_REJECT);

	if (source) {
		per_write_enumerated(out, ANSWER_HNB, ANSWER_KINDS);
		write_information(out, gateway, asker, id_of(source), source);
	} else if (rnc) {
		per_write_enumerated(out, ANSWER_MACRO_RNC, ANSWER_KINDS);
		per_write_range(out, rnc->rnc_id, 0, UINT16_MAX);
	} else {
		per_write_enumerated(out, ANSWER_UNKNOWN, ANSWER_KINDS);
		per_write_enumerated(out, 0, 1);
	}
	COUNT(&gateway->runtime, URNTI_QUERIES);
	hnbap_send(gateway, asker, pdu);
}
