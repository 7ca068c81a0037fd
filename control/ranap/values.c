#include "control/ranap/values.h"

#include "control/settings.h"

#define IMSI_MIN_OCTETS 3
#define CAUSE_ROOT_GROUPS 6

/* The last is an extension of the choice. */
static const struct {
	uint16_t first, last;
} cause_groups[] = {
	{ 1, 64 }, { 65, 80 }, { 81, 96 }, { 97, 112 }, { 113, 128 }, { 129, 256 }, { 257, 512 },
};

unsigned ranap_read_cause(struct per_reader *in)
{
	uint32_t group = per_read_enumerated(in, CAUSE_ROOT_GROUPS);

	if (group < CAUSE_ROOT_GROUPS)
		return per_read_range(in, cause_groups[group].first, cause_groups[group].last);

	struct per_reader value = per_reader(per_read_open(in).value);

	if (group >= ARRAY_SIZE(cause_groups))
		return RANAP_CAUSE_UNSPECIFIED;
	return per_read_range(&value, cause_groups[group].first, cause_groups[group].last);
}

void ranap_write_cause(struct per_writer *out, unsigned cause)
{
	unsigned group = 0;

	while (group < CAUSE_ROOT_GROUPS && cause > cause_groups[group].last)
		group++;
	per_write_enumerated(out, group, CAUSE_ROOT_GROUPS);

	uint32_t mark = group == CAUSE_ROOT_GROUPS ? per_begin_open(out) : 0;

	per_write_range(out, cause, cause_groups[group].first, cause_groups[group].last);
	if (mark)
		per_end_open(out, mark);
}

enum ranap_cause ranap_protocol_cause(struct cause cause)
{
	static const enum ranap_cause causes[] = {
		[PROTOCOL_TRANSFER_SYNTAX_ERROR] = RANAP_CAUSE_TRANSFER_SYNTAX,
		[PROTOCOL_ABSTRACT_SYNTAX_REJECT] = RANAP_CAUSE_ABSTRACT_REJECT,
		[PROTOCOL_ABSTRACT_SYNTAX_NOTIFY] = RANAP_CAUSE_ABSTRACT_NOTIFY,
		[PROTOCOL_WRONG_STATE] = RANAP_CAUSE_WRONG_STATE,
		[PROTOCOL_SEMANTIC_ERROR] = RANAP_CAUSE_SEMANTIC,
		[PROTOCOL_UNSPECIFIED] = RANAP_CAUSE_UNSPECIFIED,
		[PROTOCOL_FALSELY_CONSTRUCTED] = RANAP_CAUSE_FALSELY_CONSTRUCTED,
	};

	return cause.group == CAUSE_PROTOCOL ? causes[cause.value] : RANAP_CAUSE_UNSPECIFIED;
}

imsi_id ranap_read_imsi(struct per_reader *in)
{
	if (per_read_choice(in, 1) != 0)
		return 0;
	return imsi_from_tbcd(
		per_read_octets(in, per_read_range(in, IMSI_MIN_OCTETS, IMSI_MAX_OCTETS)));
}

void ranap_write_imsi(struct per_writer *out, imsi_id imsi)
{
	uint8_t tbcd[IMSI_MAX_OCTETS];
	size_t size = imsi_to_tbcd(imsi, tbcd);

	per_write_enumerated(out, 0, 1);
	per_write_range(out, size, IMSI_MIN_OCTETS, IMSI_MAX_OCTETS);
	per_write_octets(out, bytes_of(tbcd, size));
}

struct location_area ranap_read_lai(struct per_reader *in)
{
	bool has_extensions = per_read_flag(in);
	struct location_area area = { .plmn = per_read_fixed(in, 24) };

	area.lac = per_read_fixed(in, 16);
	ie_skip_tail(in, has_extensions, false);
	return area;
}

/* A longer id goes into Extended RNC-ID, and this one is then ignored (9.2.1.39). */
void ranap_write_global_rnc_id(struct per_writer *out, plmn_id plmn, uint16_t rnc_id)
{
	per_write_fixed(out, plmn, 24);
	per_write_range(out, rnc_id & RNC_ID_MAX_PLAIN, 0, RNC_ID_MAX_PLAIN);
}

void ranap_write_diagnostics(struct per_writer *out, const struct diagnostics *diagnostics,
			     bool name_procedure)
{
	diagnostics_write_extended(out, diagnostics, name_procedure, RANAP_IE_TYPE_OF_ERROR);
}

bool ranap_find_bits(const struct pdu *pdu, uint16_t id, unsigned bits, uint32_t *value)
{
	struct per_reader in = per_reader(pdu_find(pdu, id).value);

	*value = per_read_bits(&in, bits);
	return !in.failed;
}

imsi_id ranap_find_imsi(const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_IMSI).value);

	return ranap_read_imsi(&in);
}

unsigned ranap_find_cause(const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_CAUSE).value);
	unsigned cause = ranap_read_cause(&in);

	return in.failed ? RANAP_CAUSE_UNSPECIFIED : cause;
}
