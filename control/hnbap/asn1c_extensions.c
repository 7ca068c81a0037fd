#include "control/hnbap/asn1c_extensions.h"

#include <asn_internal.h>
#include <constr_CHOICE.h>
#include <constr_SEQUENCE.h>

#include "control/codec/per_reader.h"

static struct per_reader borrow(const asn_per_data_t *data)
{
	return (struct per_reader){ .data = data->buffer, .bit = data->nboff, .end = data->nbits };
}

static asn_dec_rval_t hand_back(asn_per_data_t *data, const struct per_reader *in)
{
	data->moved += in->bit - data->nboff;
	data->nboff = in->bit;
	return (asn_dec_rval_t){ .code = in->failed ? RC_FAIL : RC_OK };
}

asn_dec_rval_t asn1c_decode_sequence(asn_codec_ctx_t *context, asn_TYPE_descriptor_t *type,
				     asn_per_constraints_t *constraints, void **value,
				     asn_per_data_t *data)
{
	struct asn_SEQUENCE_specifics_s shape = *(asn_SEQUENCE_specifics_t *)type->specifics;
	bool has_additions = shape.ext_before >= 0 && per_get_few_bits(data, 1) != 0;
	asn_TYPE_descriptor_t root = *type;

	shape.ext_after = shape.ext_before = -1;
	root.specifics = &shape;

	asn_dec_rval_t result = SEQUENCE_decode_aper(context, &root, constraints, value, data);

	if (result.code != RC_OK || !has_additions)
		return result;

	struct per_reader in = borrow(data);

	per_skip_additions(&in);
	return hand_back(data, &in);
}

asn_dec_rval_t asn1c_decode_choice(asn_codec_ctx_t *context, asn_TYPE_descriptor_t *type,
				   asn_per_constraints_t *constraints, void **value,
				   asn_per_data_t *data)
{
	asn_CHOICE_specifics_t *shape = type->specifics;
	struct per_reader in = borrow(data);

	if (shape->ext_start < 0 || !per_read_flag(&in))
		return CHOICE_decode_aper(context, type, constraints, value, data);
	in = borrow(data);
	per_read_choice(&in, shape->ext_start);
	if (!*value)
		*value = talloc_zero_size(talloc_asn1_ctx, shape->struct_size);
	in.failed |= !*value;
	return hand_back(data, &in);
}

/* For mandatory members with an extension marker, which is all that the schema has. */
asn_dec_rval_t asn1c_decode_enumerated(asn_codec_ctx_t *context, asn_TYPE_descriptor_t *type,
				       asn_per_constraints_t *constraints, void **value,
				       asn_per_data_t *data)
{
	struct per_reader in = borrow(data);

	(void)context;
	(void)constraints;
	*(long *)*value = per_read_enumerated(&in, type->per_constraints->value.upper_bound + 1);
	return hand_back(data, &in);
}
