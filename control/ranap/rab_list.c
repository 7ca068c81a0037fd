#include "control/ranap/rab_list.h"

#include "control/base/runtime.h"

#define MAX_FIELDS 9

/* An item is an extensible SEQUENCE of the RAB ID and these fields, as far as we read it. */
struct rab_layout {
	uint16_t list_id, item_id;
	uint8_t options; /* of the whole SEQUENCE */
	bool is_pair;
	struct {
		uint8_t field;
		enum {
			END,
			ALWAYS,
			MAYBE
		} presence;
	} fields[MAX_FIELDS];
};

/* clang-format off */
static const struct rab_layout layouts[] = {
	[RABS_TO_ASSIGN] = { RANAP_IE_ASSIGN_LIST, RANAP_IE_ASSIGN_ITEM, 6, true, {
		{ RAB_NAS_SYNC, MAYBE }, { RAB_PARAMETERS, MAYBE }, { RAB_USER_PLANE, MAYBE },
		{ RAB_TRANSPORT_INFORMATION, MAYBE }, { RAB_SERVICE_HANDOVER, MAYBE },
		{ RAB_EXTENSIONS, MAYBE } } },
	[RABS_TO_RELEASE] = { RANAP_IE_RELEASE_LIST, RANAP_IE_RELEASE_ITEM, 1, false, { { 0 } } },
	[RABS_ASSIGNED] = { RANAP_IE_ASSIGNED_LIST, RANAP_IE_ASSIGNED_ITEM, 4, false, {
		{ RAB_ADDRESS, MAYBE }, { RAB_ASSOCIATION, MAYBE } } },
	[RABS_RELEASED] = { RANAP_IE_RELEASED_LIST, RANAP_IE_RELEASED_ITEM, 4, false, {
		{ RAB_VOLUMES, MAYBE } } },
	[RABS_FAILED] = { RANAP_IE_FAILED_LIST, RANAP_IE_FAILED_ITEM, 1, false, { { 0 } } },
	[RABS_NOT_RELEASED] = { RANAP_IE_RELEASE_FAILED_LIST, RANAP_IE_FAILED_ITEM, 1, false,
		{ { 0 } } },
	[RABS_TO_RELOCATE] = { RANAP_IE_RELOCATION_SETUP_LIST, RANAP_IE_RELOCATION_SETUP_ITEM, 5,
		false, {
		{ RAB_NAS_SYNC, MAYBE }, { RAB_PARAMETERS, ALWAYS },
		{ RAB_VOLUME_INDICATION, MAYBE }, { RAB_PDP_TYPES, MAYBE },
		{ RAB_USER_PLANE, ALWAYS }, { RAB_ADDRESS, ALWAYS }, { RAB_ASSOCIATION, ALWAYS },
		{ RAB_SERVICE_HANDOVER, MAYBE }, { RAB_EXTENSIONS, MAYBE } } },
	[RABS_RELOCATED] = { RANAP_IE_RELOCATION_ACK_LIST, RANAP_IE_RELOCATION_ACK_ITEM, 3, false, {
		{ RAB_ADDRESS, MAYBE }, { RAB_ASSOCIATION, MAYBE }, { RAB_EXTENSIONS, MAYBE } } },
	[RABS_TO_FORWARD] = { RANAP_IE_FORWARDING_LIST, RANAP_IE_FORWARDING_ITEM, 1, false, {
		{ RAB_ADDRESS, ALWAYS }, { RAB_ASSOCIATION, ALWAYS }, { RAB_EXTENSIONS, MAYBE } } },
	[RABS_ENHANCED_REQUEST] = { RANAP_IE_ENHANCED_REQUEST_LIST, RANAP_IE_ENHANCED_REQUEST_ITEM,
		4, false, {
		{ RAB_ADDRESS, MAYBE }, { RAB_ASSOCIATION, MAYBE } } },
	[RABS_ENHANCED_RESPONSE] = { RANAP_IE_ENHANCED_RESPONSE_LIST,
		RANAP_IE_ENHANCED_RESPONSE_ITEM, 5, false, {
		{ RAB_PARAMETERS, MAYBE }, { RAB_USER_PLANE, ALWAYS }, { RAB_ADDRESS, MAYBE },
		{ RAB_ASSOCIATION, MAYBE } } },
	[RABS_ENHANCED_RELEASE] = { RANAP_IE_ENHANCED_RELEASE_LIST, RANAP_IE_ENHANCED_RELEASE_ITEM,
		1, false, { { 0 } } },
	[RABS_WITH_VOLUMES] = { RANAP_IE_VOLUME_LIST, RANAP_IE_VOLUME_ITEM, 2, false, {
		{ RAB_VOLUMES, MAYBE } } },
	[RABS_ENHANCED_INFORMATION] = { RANAP_IE_ENHANCED_INFORMATION_LIST,
		RANAP_IE_ENHANCED_INFORMATION_ITEM, 7, false, {
		{ RAB_DOMAIN, ALWAYS }, { RAB_PARAMETERS, ALWAYS }, { RAB_VOLUME_INDICATION, MAYBE },
		{ RAB_PDP_TYPES, MAYBE }, { RAB_USER_PLANE, ALWAYS },
		{ RAB_FORWARDING_INFORMATION, MAYBE }, { RAB_TRANSPORT_INFORMATION, MAYBE } } },
};
/* clang-format on */

void rab_copy_field(enum rab_field field, struct per_copy copy)
{
	switch (field) {
	case RAB_NAS_SYNC:
		copy_bits(copy, 4);
		break;
	case RAB_PARAMETERS:
		copy_rab_parameters(copy);
		break;
	case RAB_USER_PLANE:
		copy_user_plane_information(copy);
		break;
	case RAB_SERVICE_HANDOVER:
		copy_enumerated(copy, 3);
		break;
	case RAB_VOLUME_INDICATION:
		copy_bits(copy, 1);
		break;
	case RAB_PDP_TYPES:
		copy_pdp_types(copy);
		break;
	case RAB_VOLUMES:
		copy_data_volumes(copy);
		break;
	default:
		per_fail(copy.in);
	}
}

static void mark(struct rab_item *item, enum rab_field field, const struct per_reader *in)
{
	item->present |= 1U << field;
	item->at[field] = *in;
}

static void read_address(struct per_reader *in, struct rab_item *item)
{
	mark(item, RAB_ADDRESS, in);
	item->transport.address = transport_read_address(in);
	item->address_end = per_position(in);
}

static void read_association(struct per_reader *in, struct rab_item *item)
{
	mark(item, RAB_ASSOCIATION, in);
	if (!transport_read_association(in, &item->transport))
		item->transport.address = (struct ip_address){ 0 };
	item->association_end = per_position(in);
}

static void read_transport_information(struct per_reader *in, struct rab_item *item)
{
	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);

	read_address(in, item);
	read_association(in, item);
	ie_skip_tail(in, has_extensions, has_additions);
}

static void read_extensions(struct per_reader *in, struct rab_item *item)
{
	struct ie ie;

	for (uint32_t left = ie_read_extension_count(in); left && ie_read(in, &ie); left--) {
		struct per_reader value = per_reader(ie.open.value);

		if (ie.id == RANAP_IE_TRANSPORT_ADDRESS) {
			item->alternative_address = ie.open;
			item->alternative.address = transport_read_address(&value);
		} else if (ie.id == RANAP_IE_TRANSPORT_ASSOCIATION) {
			item->alternative_association = ie.open;
			transport_read_association(&value, &item->alternative);
		} else if (ie.id == RANAP_IE_ASSIGNED_PARAMETERS) {
			item->has_assigned_parameters = true;
		}
	}
}

static void read_field(struct per_reader *in, enum rab_field field, struct rab_item *item)
{
	struct per_copy skip = { in, NULL };

	mark(item, field, in);
	switch (field) {
	case RAB_PARAMETERS:
		item->priority = copy_rab_parameters(skip).priority;
		break;
	case RAB_USER_PLANE:
		item->support_mode = copy_user_plane_information(skip);
		break;
	case RAB_TRANSPORT_INFORMATION:
		read_transport_information(in, item);
		break;
	case RAB_FORWARDING_INFORMATION:
		read_transport_information(in, &(struct rab_item){ 0 });
		break;
	case RAB_DOMAIN:
		item->domain = per_read_flag(in);
		break;
	case RAB_ADDRESS:
		read_address(in, item);
		break;
	case RAB_ASSOCIATION:
		read_association(in, item);
		break;
	case RAB_EXTENSIONS:
		read_extensions(in, item);
		break;
	default:
		rab_copy_field(field, skip);
	}
}

static bool read_item(const struct rab_layout *layout, struct rab_item *item)
{
	struct per_reader in = per_reader(item->open.value);
	uint32_t options = per_read_bits(&in, 1 + layout->options);
	unsigned options_left = layout->options;

	item->id = per_read_bits(&in, 8);
	for (unsigned i = 0; i < MAX_FIELDS && layout->fields[i].presence != END; i++) {
		if (layout->fields[i].presence == ALWAYS || options >> --options_left & 1)
			read_field(&in, layout->fields[i].field, item);
	}
	return !in.failed;
}

bool rab_read_item(enum rab_list_kind kind, struct bytes value, struct rab_item *item)
{
	*item = (struct rab_item){ .open.value = value, .priority = ARP_NO_PRIORITY };
	return read_item(&layouts[kind], item);
}

struct rab_cursor rab_list(const struct pdu *pdu, enum rab_list_kind kind)
{
	struct rab_cursor cursor = {
		.layout = &layouts[kind],
		.list = pdu_find(pdu, layouts[kind].list_id),
	};

	if (cursor.list.length_at) {
		cursor.in = per_reader(cursor.list.value);
		cursor.containers_left = per_read_range(&cursor.in, 1, RAB_LIST_MAX);
	}
	return cursor;
}

/* A list is of containers, and a container of fields, of which we know one. */
bool rab_next(struct rab_cursor *cursor, struct rab_item *item)
{
	struct per_reader *in = &cursor->in;
	struct ie ie;

	while (!in->failed && (cursor->fields_left || cursor->containers_left)) {
		if (!cursor->fields_left) {
			cursor->containers_left--;
			cursor->fields_left = ie_read_count(in);
			continue;
		}
		cursor->fields_left--;
		if (!ie_read(in, &ie))
			break;
		*item = (struct rab_item){ .open = ie.open, .priority = ARP_NO_PRIORITY };
		if (cursor->layout->is_pair) {
			per_read_bits(in, 2);
			item->second_value = per_read_open(in).value;
		}
		if (ie.id != cursor->layout->item_id)
			continue;
		if (!in->failed && read_item(cursor->layout, item))
			return true;
		per_fail(in);
	}
	return false;
}

bool rab_list_is_sound(const struct pdu *pdu, enum rab_list_kind kind)
{
	struct ie_cursor ies = pdu_ies(pdu);
	struct rab_cursor cursor = rab_list(pdu, kind);
	bool named[DOMAIN_COUNT][RAB_LIST_MAX] = { { false } };
	unsigned lists = 0;
	struct rab_item item;
	struct ie ie;

	while (pdu_next_ie(&ies, &ie))
		lists += ie.id == layouts[kind].list_id;
	while (rab_next(&cursor, &item)) {
		if (named[item.domain][item.id])
			return false;
		named[item.domain][item.id] = true;
	}
	return lists <= 1 && !ies.in.failed && !cursor.in.failed;
}

static void replace_alternative(struct splice *splice, const struct rab_item *item,
				const struct transport *transport, enum address_form form)
{
	uint8_t value[32];
	struct per_writer out = per_writer(value, sizeof(value));

	if (item->alternative_address.length_at) {
		transport_write_address(&out, &transport->address, form);
		splice_value(splice, item->alternative_address, per_written(&out));
	}
	if (item->alternative_association.length_at) {
		out = per_writer(value, sizeof(value));
		transport_write_association(&out, transport);
		splice_value(splice, item->alternative_association, per_written(&out));
	}
}

static void replace_transport(struct splice *splice, const struct rab_item *item,
			      const struct transport *transport, enum address_form form)
{
	splice_enter(splice, item->open);
	if (rab_has(item, RAB_ADDRESS))
		transport_write_address(splice_replace(splice, per_position(&item->at[RAB_ADDRESS]),
						       item->address_end),
					&transport->address, form);
	if (rab_has(item, RAB_ASSOCIATION))
		transport_write_association(splice_replace(splice,
							   per_position(&item->at[RAB_ASSOCIATION]),
							   item->association_end),
					    transport);
	/* An end that only changes its form keeps its alternative. */
	if (!transport_equal(transport, &item->transport))
		replace_alternative(splice, item, transport, form);
	splice_leave(splice);
}

struct bytes rab_readdress(const struct pdu *pdu, enum rab_list_kind kind, enum address_form form,
			   rab_readdresser *readdress, void *context, uint8_t *buffer)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct transport transport;
	struct rab_item item;
	struct splice splice;

	if (!cursor.list.length_at)
		return pdu->whole;
	splice_begin(&splice, pdu->whole, buffer, MESSAGE_MAX);
	splice_enter(&splice, pdu->body);
	splice_enter(&splice, cursor.list);
	while (rab_next(&cursor, &item)) {
		if (readdress(context, &item, &transport))
			replace_transport(&splice, &item, &transport, form);
	}
	return splice_end(&splice);
}

void rab_write_count(struct per_writer *out, unsigned count)
{
	per_write_range(out, count, 1, RAB_LIST_MAX);
}

uint32_t rab_begin_item(struct per_writer *out, uint16_t item_id, enum criticality criticality)
{
	per_write_range(out, 1, 0, UINT16_MAX);
	return ie_begin(out, item_id, criticality);
}
