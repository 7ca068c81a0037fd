/* The record of a RAB: each request is laid over what was granted before. */
#include "control/mobility/interworking.h"
#include "control/mobility/records.h"
#include "control/state.h"

#define RAB_RECORD_MAX 4096
#define SEQUENCE_NUMBER_FIELDS 4

/* The latest of each part, wherever it came from. */
struct rab_parts {
	struct rab_item fields;
	struct ie extensions[5];
};

/* Those that both an assignment and a relocation may have, in the relocation's order. */
static const uint16_t carried_extensions[] = {
	RANAP_IE_ALTERNATIVE_PARAMETERS, RANAP_IE_GERAN_CONTAINER,    RANAP_IE_EUTRAN_HANDOVER,
	RANAP_IE_PDP_TYPE_EXTENSION,	 RANAP_IE_OFFLOAD_PARAMETERS,
};

_Static_assert(ARRAY_SIZE(carried_extensions) == ARRAY_SIZE(((struct rab_parts *)0)->extensions),
	       "a place for each");

static void take_extensions(struct rab_parts *parts, struct per_reader in)
{
	struct ie ie;

	for (uint32_t left = ie_read_extension_count(&in); left && ie_read(&in, &ie); left--) {
		for (size_t i = 0; i < ARRAY_SIZE(carried_extensions); i++) {
			if (ie.id == carried_extensions[i])
				parts->extensions[i] = ie;
		}
	}
}

static void take_field(struct rab_parts *parts, enum rab_field field, const struct per_reader *at)
{
	parts->fields.present |= 1U << field;
	parts->fields.at[field] = *at;
}

/* The second half of an assignment's item (TS 25.413 9.1.3). */
static void take_second_value(struct rab_parts *parts, struct bytes value)
{
	struct per_reader in = per_reader(value);
	struct per_copy skip = { &in, NULL };

	per_read_flag(&in);

	bool has_pdp_types = per_read_flag(&in);
	bool has_volume_indication = per_read_flag(&in);
	int sequence_numbers = __builtin_popcount(per_read_bits(&in, SEQUENCE_NUMBER_FIELDS));
	bool has_extensions = per_read_flag(&in);

	if (has_pdp_types) {
		take_field(parts, RAB_PDP_TYPES, &in);
		rab_copy_field(RAB_PDP_TYPES, skip);
	}
	if (has_volume_indication) {
		take_field(parts, RAB_VOLUME_INDICATION, &in);
		rab_copy_field(RAB_VOLUME_INDICATION, skip);
	}
	while (sequence_numbers--)
		per_read_range(&in, 0, UINT16_MAX);
	if (has_extensions)
		take_extensions(parts, in);
}

static void take_item(struct rab_parts *parts, const struct rab_item *item)
{
	for (unsigned field = 0; field < RAB_FIELD_COUNT; field++) {
		if (rab_has(item, field))
			take_field(parts, field, &item->at[field]);
	}
	if (rab_has(item, RAB_EXTENSIONS))
		take_extensions(parts, item->at[RAB_EXTENSIONS]);
	take_second_value(parts, item->second_value);
}

static void write_field(struct per_writer *out, const struct rab_parts *parts, enum rab_field field)
{
	struct per_reader in = parts->fields.at[field];

	if (!rab_has(&parts->fields, field))
		return;
	rab_copy_field(field, (struct per_copy){ &in, out });
	out->failed |= in.failed;
}

static void write_extensions(struct per_writer *out, const struct rab_parts *parts, unsigned count)
{
	per_write_range(out, count, 1, UINT16_MAX);
	for (size_t i = 0; i < ARRAY_SIZE(parts->extensions); i++) {
		const struct ie *ie = &parts->extensions[i];

		if (!ie->id)
			continue;

		uint32_t mark = ie_begin(out, ie->id, ie->criticality);

		per_write_octets(out, ie->open.value);
		per_end_open(out, mark);
	}
}

/* NO_BYTES if a mandatory part has never been given. */
static struct bytes write_item(uint8_t *buffer, const struct bearer *bearer,
			       const struct rab_parts *parts)
{
	const struct rab_item *fields = &parts->fields;
	struct per_writer out = per_writer(buffer, RAB_RECORD_MAX);
	unsigned extensions = 0;

	for (size_t i = 0; i < ARRAY_SIZE(parts->extensions); i++)
		extensions += parts->extensions[i].id != 0;
	out.failed = !rab_has(fields, RAB_PARAMETERS) || !rab_has(fields, RAB_USER_PLANE);
	per_write_bits(&out, 0, 1);
	per_write_bits(&out, rab_has(fields, RAB_NAS_SYNC), 1);
	per_write_bits(&out, rab_has(fields, RAB_VOLUME_INDICATION), 1);
	per_write_bits(&out, rab_has(fields, RAB_PDP_TYPES), 1);
	per_write_bits(&out, rab_has(fields, RAB_SERVICE_HANDOVER), 1);
	per_write_bits(&out, extensions > 0, 1);
	per_write_bits(&out, bearer->rab_id, 8);
	write_field(&out, parts, RAB_NAS_SYNC);
	write_field(&out, parts, RAB_PARAMETERS);
	write_field(&out, parts, RAB_VOLUME_INDICATION);
	write_field(&out, parts, RAB_PDP_TYPES);
	write_field(&out, parts, RAB_USER_PLANE);
	transport_write_address(&out, &bearer->peer.address, ADDRESS_RAW);
	transport_write_association(&out, &bearer->peer);
	write_field(&out, parts, RAB_SERVICE_HANDOVER);
	if (extensions)
		write_extensions(&out, parts, extensions);
	return per_written(&out);
}

void rab_record_request(struct gateway *gateway, struct bearer *bearer, const struct rab_item *item)
{
	const struct settings *settings = gateway->runtime.settings;
	struct pool *blocks = &gateway->mobility.record_blocks;
	uint8_t kept[RAB_RECORD_MAX], buffer[RAB_RECORD_MAX];
	struct rab_parts parts = { 0 };
	struct rab_item granted;

	if (!settings->hide_relocation || !settings->user_plane.anchored)
		return;
	if (rab_read_item(RABS_TO_RELOCATE, queue_peek(blocks, &bearer->record, kept), &granted))
		take_item(&parts, &granted);
	take_item(&parts, item);

	struct bytes record = write_item(buffer, bearer, &parts);

	queue_clear(blocks, &bearer->requested_record);
	if (record.size)
		queue_push(blocks, &bearer->requested_record, 0, record);
	if (item->support_mode && !bearer->is_tunnel) {
		bearer->support_mode = true;
		interworking_begin(gateway, bearer);
	}
}

void rab_record_conclude(struct gateway *gateway, struct bearer *bearer, bool granted)
{
	struct pool *blocks = &gateway->mobility.record_blocks;

	if (granted) {
		queue_clear(blocks, &bearer->record);
		bearer->record = bearer->requested_record;
		bearer->requested_record = (struct queue){ 0 };
	}
	queue_clear(blocks, &bearer->requested_record);
}

void rab_record_free(struct gateway *gateway, struct bearer *bearer)
{
	queue_clear(&gateway->mobility.record_blocks, &bearer->record);
	queue_clear(&gateway->mobility.record_blocks, &bearer->requested_record);
}
