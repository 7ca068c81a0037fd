#include "control/codec/cause.h"

static const char *const transport_names[] = {
	"transport resource unavailable",
	"unspecified transport failure",
};

static const char *const protocol_names[] = {
	"transfer syntax error",
	"abstract syntax error (reject)",
	"abstract syntax error (ignore and notify)",
	"message not compatible with receiver state",
	"semantic error",
	"unspecified protocol error",
	"falsely constructed message",
};

static const char *const misc_names[] = {
	"processing overload",
	"hardware failure",
	"O&M intervention",
	"unspecified",
};

static const struct cause_values common_values[CAUSE_GROUP_COUNT] = {
	[CAUSE_TRANSPORT] = ALL_IN_ROOT(transport_names),
	[CAUSE_PROTOCOL] = ALL_IN_ROOT(protocol_names),
	[CAUSE_MISC] = ALL_IN_ROOT(misc_names),
};

static const struct cause_values *values_of(const struct cause_values *radio_network,
					    unsigned group)
{
	if (group == CAUSE_MISC && radio_network && radio_network->own_misc)
		return radio_network->own_misc;
	return group == CAUSE_RADIO_NETWORK ? radio_network : &common_values[group];
}

bool cause_read(struct per_reader *in, const struct cause_values *radio_network,
		struct cause *cause)
{
	uint32_t group = per_read_choice(in, CAUSE_GROUP_COUNT);

	*cause = CAUSE(MISC, values_of(radio_network, CAUSE_MISC)->root_count - 1);
	if (group >= CAUSE_GROUP_COUNT)
		return false;

	const struct cause_values *values = values_of(radio_network, group);
	uint32_t value = per_read_enumerated(in, values->root_count);

	if (value >= values->count)
		return false;
	*cause = (struct cause){ group, value };
	return true;
}

void cause_write(struct per_writer *out, const struct cause_values *radio_network,
		 struct cause cause)
{
	per_write_enumerated(out, cause.group, CAUSE_GROUP_COUNT);
	per_write_enumerated(out, cause.value, values_of(radio_network, cause.group)->root_count);
}

const char *cause_name(const struct cause_values *radio_network, struct cause cause)
{
	return values_of(radio_network, cause.group)->names[cause.value];
}

static void write_head(struct per_writer *out, const struct diagnostics *diagnostics,
		       bool name_procedure)
{
	per_write_bits(out, 0, 1);
	per_write_bits(out, name_procedure ? 7 : 0, 3);
	per_write_bits(out, diagnostics->count > 0, 1);
	per_write_bits(out, 0, 1);
	if (name_procedure) {
		per_write_range(out, diagnostics->procedure, 0, UINT8_MAX);
		per_write_bits(out, diagnostics->kind, 2);
		per_write_bits(out, diagnostics->criticality, 2);
	}
	if (diagnostics->count)
		per_write_range(out, diagnostics->count, 1, DIAGNOSTICS_MAX_IES);
}

void diagnostics_write(struct per_writer *out, const struct diagnostics *diagnostics,
		       bool name_procedure)
{
	write_head(out, diagnostics, name_procedure);
	for (unsigned i = 0; i < diagnostics->count; i++) {
		per_write_bits(out, 0, 2); /* no additions, no extensions */
		per_write_bits(out, diagnostics->ies[i].criticality, 2);
		per_write_range(out, diagnostics->ies[i].id, 0, UINT16_MAX);
		per_write_enumerated(out, diagnostics->ies[i].missing, 2);
	}
}

void diagnostics_write_extended(struct per_writer *out, const struct diagnostics *diagnostics,
				bool name_procedure, uint16_t type_of_error_id)
{
	write_head(out, diagnostics, name_procedure);
	for (unsigned i = 0; i < diagnostics->count; i++) {
		per_write_bits(out, 1, 3); /* no additions, no repetition number, extensions */
		per_write_bits(out, diagnostics->ies[i].criticality, 2);
		per_write_range(out, diagnostics->ies[i].id, 0, UINT16_MAX);
		per_write_range(out, 1, 1, UINT16_MAX);

		uint32_t mark = ie_begin(out, type_of_error_id, CRITICALITY_IGNORE);

		per_write_enumerated(out, diagnostics->ies[i].missing, 2);
		per_end_open(out, mark);
	}
}
