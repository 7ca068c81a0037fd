#include "control/hnbap/decode_registration.h"

#include "control/hnbap/ies.h"
#include "control/hnbap/nested.h"

#define CAPACITY_MAX 1000

enum neighbour_kind {
	NEIGHBOUR_HNB,
	NEIGHBOUR_MACRO,
	NEIGHBOUR_KINDS,
};

IE_READER(read_identity)
{
	struct hnb_register_request *message = decoded;
	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);

	message->identity = per_read_octets(in, per_read_range(in, 1, HNB_IDENTITY_MAX));
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return true;
}

IE_READER(read_location)
{
	struct hnb_register_request *message = decoded;

	return nested_read_location(in, &message->location, reception);
}

IE_READER(read_plmn)
{
	struct hnb_register_request *message = decoded;

	message->plmn = per_read_fixed(in, 24);
	return true;
}

IE_READER(read_cell_id)
{
	struct hnb_register_request *message = decoded;

	message->cell_id = per_read_fixed(in, CELL_ID_BITS);
	return true;
}

IE_READER(read_lac)
{
	struct hnb_register_request *message = decoded;

	message->lac = per_read_fixed(in, 16);
	return true;
}

IE_READER(read_rac)
{
	struct hnb_register_request *message = decoded;

	message->rac = per_read_fixed(in, 8);
	return true;
}

IE_READER(read_sac)
{
	struct hnb_register_request *message = decoded;

	message->sac = per_read_fixed(in, 16);
	return true;
}

IE_READER(read_csg)
{
	struct hnb_register_request *message = decoded;

	message->csg = per_read_fixed(in, CSG_ID_BITS);
	message->has_csg = true;
	return true;
}

IE_READER(read_broadcast_sac)
{
	struct hnb_register_request *message = decoded;

	message->broadcast_sac = per_read_fixed(in, 16);
	message->has_broadcast_sac = true;
	return true;
}

IE_READER(read_mode)
{
	struct hnb_register_request *message = decoded;
	uint32_t mode = per_read_enumerated(in, ACCESS_MODES);

	if (mode >= ACCESS_MODES)
		return false;
	message->mode = mode;
	message->has_mode = true;
	return true;
}

IE_READER(read_psc)
{
	struct hnb_register_request *message = decoded;

	message->psc = per_read_fixed(in, PSC_BITS);
	message->has_psc = true;
	return true;
}

IE_READER(read_iurh_address)
{
	struct hnb_register_request *message = decoded;

	return hnbap_read_address(in, &message->iurh_address, reception);
}

IE_READER(read_tunnel)
{
	struct hnb_register_request *message = decoded;
	bool has_additions = per_read_flag(in);
	bool has_port = per_read_flag(in);
	bool has_extensions = per_read_flag(in);
	bool understood = hnbap_read_address(in, &message->tunnel.address, reception);

	if (has_port)
		message->tunnel.port = per_read_fixed(in, 16);
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return understood;
}

IE_READER(read_fach_mobility)
{
	struct hnb_register_request *message = decoded;

	message->prefix.wanted = per_read_enumerated(in, 1) == 0;
	return message->prefix.wanted;
}

/* Only other HNBs bear on the choice of a prefix, so every other kind is passed over. */
IE_READER(read_neighbour_cells)
{
	struct hnb_register_request *message = decoded;
	struct prefix_request *request = &message->prefix;
	bool understood = true;

	for (uint32_t left = per_read_range(in, 0, MAX_ADDITIONAL_NEIGHBOURS); left; left--) {
		struct global_cell_id *next = &request->neighbours[request->neighbour_count];
		uint32_t kind = per_read_choice(in, NEIGHBOUR_KINDS);

		if (kind == NEIGHBOUR_MACRO)
			per_read_fixed(in, CELL_ID_BITS);
		else if (kind == NEIGHBOUR_HNB && hnbap_read_cell_id(in, next, reception))
			request->neighbour_count++;
		else
			understood = false;
	}
	return understood;
}

IE_READER(read_uras)
{
	struct hnb_register_request *message = decoded;

	message->prefix.ura_count = per_read_range(in, 0, MAX_URAS);
	for (unsigned i = 0; i < message->prefix.ura_count; i++)
		message->prefix.uras[i] = per_read_range(in, 0, UINT16_MAX);
	return true;
}

IE_READER(read_capacity)
{
	struct hnb_register_request *message = decoded;

	message->prefix.capacity = per_read_range(in, 0, CAPACITY_MAX);
	return true;
}

IE_READER(read_broadcast_lac_indicator)
{
	struct hnb_register_request *message = decoded;

	(void)in; /* a NULL */
	message->takes_broadcast_lac = true;
	return true;
}

const struct ie_rule hnb_register_ies[] = {
	IE_RULE(HNBAP_IE_HNB_IDENTITY, REJECT, MANDATORY, read_identity),
	IE_RULE(HNBAP_IE_LOCATION, REJECT, MANDATORY, read_location),
	IE_RULE(HNBAP_IE_PLMN, REJECT, MANDATORY, read_plmn),
	IE_RULE(HNBAP_IE_CELL_ID, REJECT, MANDATORY, read_cell_id),
	IE_RULE(HNBAP_IE_LAC, REJECT, MANDATORY, read_lac),
	IE_RULE(HNBAP_IE_RAC, REJECT, MANDATORY, read_rac),
	IE_RULE(HNBAP_IE_SAC, REJECT, MANDATORY, read_sac),
	IE_RULE(HNBAP_IE_CSG_ID, REJECT, OPTIONAL, read_csg),
	EXTENSION_RULE(HNBAP_IE_BROADCAST_SAC, IGNORE, read_broadcast_sac),
	EXTENSION_RULE(HNBAP_IE_ACCESS_MODE, REJECT, read_mode),
	EXTENSION_RULE(HNBAP_IE_PSC, IGNORE, read_psc),
	EXTENSION_RULE(HNBAP_IE_IURH_ADDRESS, IGNORE, read_iurh_address),
	EXTENSION_RULE(HNBAP_IE_TUNNEL, IGNORE, read_tunnel),
	EXTENSION_RULE(HNBAP_IE_FACH_MOBILITY, IGNORE, read_fach_mobility),
	EXTENSION_RULE(HNBAP_IE_NEIGHBOUR_CELLS, IGNORE, read_neighbour_cells),
	EXTENSION_RULE(HNBAP_IE_URAS, IGNORE, read_uras),
	EXTENSION_RULE(HNBAP_IE_CAPACITY, IGNORE, read_capacity),
	EXTENSION_RULE(HNBAP_IE_BROADCAST_LAC_INDICATOR, IGNORE, read_broadcast_lac_indicator),
};
