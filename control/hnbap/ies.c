#include "control/hnbap/ies.h"

enum address_kind {
	KIND_IPV4,
	KIND_IPV6,
	ADDRESS_KINDS,
};

enum association_kind {
	KIND_TEID,
	KIND_BINDING_ID,
	ASSOCIATION_KINDS,
};

bool hnbap_read_address(struct per_reader *in, struct ip_address *address,
			struct reception *reception)
{
	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);
	uint32_t kind = per_read_choice(in, ADDRESS_KINDS);

	if (kind < ADDRESS_KINDS) {
		const uint8_t *octets = per_read_octets(in, kind == KIND_IPV4 ? 4 : 16).data;

		if (octets)
			*address = kind == KIND_IPV4 ? ip_from_v4(octets) : ip_from_v6(octets);
	}
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return kind < ADDRESS_KINDS;
}

void hnbap_write_address(struct per_writer *out, const struct ip_address *address)
{
	unsigned skipped = ip_is_v4(address) ? IP_V4_OFFSET : 0;

	per_write_bits(out, 0, 2); /* no additions, no extensions */
	per_write_enumerated(out, skipped ? KIND_IPV4 : KIND_IPV6, ADDRESS_KINDS);
	per_write_octets(out, bytes_of(address->octets + skipped, 16 - skipped));
}

bool hnbap_read_cell_id(struct per_reader *in, struct global_cell_id *id,
			struct reception *reception)
{
	if (per_read_choice(in, 1) != 0)
		return false;

	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);

	id->plmn = per_read_fixed(in, 24);
	id->cell_id = per_read_fixed(in, CELL_ID_BITS);
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return true;
}

void hnbap_write_cell_id(struct per_writer *out, struct global_cell_id id)
{
	per_write_bits(out, 0, 3); /* the one alternative; no additions, no extensions */
	per_write_fixed(out, id.plmn, 24);
	per_write_fixed(out, id.cell_id, CELL_ID_BITS);
}

/* Unlike RANAP's, this binding id varies in size. The UDP port is its first two octets. */
static uint32_t read_binding_port(struct per_reader *in)
{
	uint32_t size = per_read_flag(in) ? per_read_length(in) : per_read_range(in, 1, 4);
	struct bytes octets = per_read_octets(in, size);

	return octets.size >= 2 ? load_be16(octets.data) : 0;
}

bool hnbap_read_transport(struct per_reader *in, struct transport *transport,
			  struct reception *reception)
{
	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);

	transport->address = transport_read_address(in);

	uint32_t kind = per_read_choice(in, ASSOCIATION_KINDS);

	transport->is_tunnel = kind == KIND_TEID;
	if (kind < ASSOCIATION_KINDS)
		transport->id = kind == KIND_TEID ? per_read_fixed(in, 32) : read_binding_port(in);
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return kind < ASSOCIATION_KINDS;
}

void hnbap_write_prefix(struct per_writer *out, struct prefix prefix)
{
	per_write_bits(out, 0, 1);
	per_write_range(out, prefix.bits, 1, PREFIX_MAX_BITS);
	per_write_padding(out);
	per_write_bits(out, prefix.value, prefix.bits);
}
