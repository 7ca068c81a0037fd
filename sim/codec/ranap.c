/* RANAP (TS 25.413), as cells and core nodes speak it. */
#include "control/ranap/values.h"
#include "sim/codec/rab.h"
#include "sim/nas/milenage.h"

#define UIA1 0
#define UEA1 1
#define UE_INVOLVED 1

static void write_cause(struct per_writer *out, const struct message *message)
{
	ranap_write_cause(out, message->iu_cause);
}

static void read_cause(struct per_reader *in, struct message *message)
{
	message->iu_cause = ranap_read_cause(in);
}

static void write_lai(struct per_writer *out, const struct message *message)
{
	per_write_bits(out, 0, 1);
	per_write_fixed(out, message->area.plmn, 24);
	per_write_fixed(out, message->area.lac, 16);
}

static void read_lai(struct per_reader *in, struct message *message)
{
	struct location_area area = ranap_read_lai(in);

	message->area.plmn = area.plmn;
	message->area.lac = area.lac;
}

static void write_rac(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->area.rac, 8);
}

static void read_rac(struct per_reader *in, struct message *message)
{
	message->area.rac = per_read_fixed(in, 8);
}

static void write_sai(struct per_writer *out, const struct message *message)
{
	write_lai(out, message);
	per_write_fixed(out, message->sac, 16);
}

static bool is_packet_switched(const struct message *message)
{
	return message->domain == DOMAIN_PS;
}

/* TS 25.413 8.23.2.2: a PS message from the UE says where it is. */
static bool is_packet_uplink(const struct message *message)
{
	return message->from_rnc && is_packet_switched(message);
}

static bool is_from_rnc(const struct message *message)
{
	return message->from_rnc;
}

static bool is_from_core(const struct message *message)
{
	return !message->from_rnc;
}

static void write_sapi(struct per_writer *out, const struct message *message)
{
	per_write_enumerated(out, message->is_sms, 2);
}

static void write_connection_id(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->connection_id, SIGNALLING_ID_BITS);
}

static void read_connection_id(struct per_reader *in, struct message *message)
{
	message->connection_id = per_read_fixed(in, SIGNALLING_ID_BITS);
}

static void write_rnc_number(struct per_writer *out, const struct message *message)
{
	per_write_range(out, message->rnc_id & RNC_ID_MAX_PLAIN, 0, RNC_ID_MAX_PLAIN);
}

static void write_global_rnc(struct per_writer *out, const struct message *message)
{
	ranap_write_global_rnc_id(out, message->area.plmn, message->rnc_id);
}

static void write_extended_rnc(struct per_writer *out, const struct message *message)
{
	per_write_range(out, message->rnc_id, RNC_ID_MAX_PLAIN + 1, UINT16_MAX);
}

static bool has_extended_rnc(const struct message *message)
{
	return message->rnc_id > RNC_ID_MAX_PLAIN;
}

static void write_imsi(struct per_writer *out, const struct message *message)
{
	ranap_write_imsi(out, message->imsi);
}

static void read_imsi(struct per_reader *in, struct message *message)
{
	message->imsi = ranap_read_imsi(in);
}

static bool has_imsi(const struct message *message)
{
	return message->imsi != 0;
}

static void write_tmsi(struct per_writer *out, const struct message *message)
{
	per_write_enumerated(out, message->domain, 2);
	per_write_fixed(out, message->tmsi, 32);
}

static bool has_tmsi(const struct message *message)
{
	return message->tmsi != 0;
}

static void write_paging_area(struct per_writer *out, const struct message *message)
{
	per_write_enumerated(out, 0, 2);
	write_lai(out, message);
}

static bool has_area(const struct message *message)
{
	return message->area.plmn != 0;
}

static void write_key(struct per_writer *out, unsigned algorithm, struct bytes key)
{
	per_write_bits(out, 0, 1);
	per_write_range(out, 1, 1, 16);
	per_write_range(out, algorithm, 0, 15);
	per_write_octets(out, key);
}

static void write_integrity(struct per_writer *out, const struct message *message)
{
	write_key(out, UIA1, message->integrity_key);
}

static struct bytes read_key(struct per_reader *in, uint8_t *first_algorithm)
{
	uint32_t count;

	per_read_flag(in);
	count = per_read_range(in, 1, 16);
	*first_algorithm = per_read_range(in, 0, 15);
	for (; count > 1; count--)
		per_read_range(in, 0, 15);
	return per_read_octets(in, AKA_KEY_SIZE);
}

static void read_integrity(struct per_reader *in, struct message *message)
{
	message->integrity_key = read_key(in, &message->integrity_algorithm);
}

static void read_encryption(struct per_reader *in, struct message *message)
{
	message->cipher_key = read_key(in, &message->cipher_algorithm);
}

static void write_encryption(struct per_writer *out, const struct message *message)
{
	write_key(out, UEA1, message->cipher_key);
}

static bool has_integrity_key(const struct message *message)
{
	return message->integrity_key.size != 0;
}

static bool has_cipher_key(const struct message *message)
{
	return message->cipher_key.size != 0;
}

/* A new key, and a relocation that involves the UE. */
static void write_second_of_two(struct per_writer *out, const struct message *message)
{
	(void)message;
	per_write_enumerated(out, 1, 2);
}

static void write_chosen_integrity(struct per_writer *out, const struct message *message)
{
	per_write_range(out, message->integrity_algorithm, 0, 15);
}

static void write_chosen_encryption(struct per_writer *out, const struct message *message)
{
	per_write_range(out, message->cipher_algorithm, 0, 15);
}

/* The end of a Source ID or Target ID, whose first optional bit said whether this follows. */
static void write_rnc_and_extension(struct per_writer *out, const struct message *message)
{
	uint32_t mark;

	write_rnc_number(out, message);
	if (!has_extended_rnc(message))
		return;
	per_write_range(out, 1, 1, UINT16_MAX);
	mark = ie_begin(out, RANAP_IE_EXTENDED_RNC_ID, REJECT);
	write_extended_rnc(out, message);
	per_end_open(out, mark);
}

static void write_source_id(struct per_writer *out, const struct message *message)
{
	per_write_enumerated(out, 0, 2);
	per_write_bits(out, has_extended_rnc(message), 1);
	per_write_fixed(out, message->area.plmn, 24);
	write_rnc_and_extension(out, message);
}

static void write_target_id(struct per_writer *out, const struct message *message)
{
	const struct message target = { .rnc_id = message->target_rnc_id };

	per_write_enumerated(out, 0, 2);
	per_write_bits(out, is_packet_switched(message), 1);
	per_write_bits(out, has_extended_rnc(&target), 1);
	write_lai(out, message);
	if (is_packet_switched(message))
		write_rac(out, message);
	write_rnc_and_extension(out, &target);
}

/* There is no radio to describe, so the RRC containers hold the shortest valid values. */
static void write_source_container(struct per_writer *out, const struct message *message)
{
	if (message->container.size) {
		per_write_octets(out, message->container);
		return;
	}
	per_write_bits(out, 0x004, 11); /* the target cell */
	per_write_open(out, NAS_OCTETS(0xc0));
	per_write_range(out, message->iu_instances, 1, 2);
	per_write_enumerated(out, UE_INVOLVED, 2);
	per_write_range(out, message->cell_id, 0, CELL_ID_MAX);
}

static void write_target_container(struct per_writer *out, const struct message *message)
{
	if (message->container.size) {
		per_write_octets(out, message->container);
		return;
	}
	per_write_bits(out, 0, 3);
	per_write_open(out, NAS_OCTETS(0x80, 0x00, 0x00, 0x00));
}

static void read_container(struct per_reader *in, struct message *message)
{
	message->container = per_read_octets(in, in->end / 8);
}

static void read_source_container(struct per_reader *in, struct message *message)
{
	struct per_reader inside = *in;

	read_container(in, message);
	per_read_bits(&inside, 11);
	per_read_open(&inside);
	message->iu_instances = per_read_range(&inside, 1, 2);
}

static bool has_container(const struct message *message)
{
	return message->from_rnc || message->container.size;
}

static bool has_speech(const struct message *message)
{
	return message->rabs[DOMAIN_CS].id;
}

static bool has_data(const struct message *message)
{
	return message->rabs[DOMAIN_PS].id;
}

static const struct field domain = { .id = RANAP_IE_DOMAIN,
				     layout_write_domain,
				     layout_read_domain };
static const struct field cause = { .id = RANAP_IE_CAUSE, write_cause, read_cause };
static const struct field any_cause = { .id = RANAP_IE_CAUSE, NULL, read_cause, is_from_rnc };
static const struct field chosen_encryption = {
	.id = 5, write_chosen_encryption, NULL, has_cipher_key
};
static const struct field chosen_integrity = { .id = 6, write_chosen_integrity };
static const struct field encryption = {
	.id = RANAP_IE_ENCRYPTION, write_encryption, read_encryption, has_cipher_key
};
static const struct field integrity = {
	.id = RANAP_IE_INTEGRITY, write_integrity, read_integrity, has_integrity_key
};
static const struct field lai = { .id = RANAP_IE_LAI, write_lai, read_lai };
static const struct field uplink_lai = { .id = RANAP_IE_LAI, write_lai, NULL, is_packet_uplink };
static const struct field nas = { .id = RANAP_IE_NAS_PDU,
				  layout_write_payload,
				  layout_read_payload };
static const struct field paging_area = {
	.id = RANAP_IE_PAGING_AREA, write_paging_area, NULL, has_area
};
static const struct field imsi = { .id = RANAP_IE_IMSI, write_imsi, read_imsi, has_imsi };
static const struct field rac = { .id = RANAP_IE_RAC, write_rac, read_rac, is_packet_switched };
static const struct field uplink_rac = { .id = RANAP_IE_RAC, write_rac, NULL, is_packet_uplink };
static const struct field relocation_type = { .id = RANAP_IE_RELOCATION_TYPE, write_second_of_two };
static const struct field sai = { .id = RANAP_IE_SAI, write_sai };
static const struct field uplink_sai = { .id = RANAP_IE_SAI, write_sai, NULL, is_packet_uplink };
static const struct field sapi = { .id = RANAP_IE_SAPI, write_sapi, NULL, is_from_core };
static const struct field source_id = { .id = RANAP_IE_SOURCE_ID, write_source_id };
static const struct field source_container = { .id = RANAP_IE_SOURCE_CONTAINER,
					       write_source_container,
					       read_source_container };
static const struct field target_id = { .id = RANAP_IE_TARGET_ID, write_target_id };
static const struct field target_container = {
	.id = RANAP_IE_TARGET_CONTAINER, write_target_container, read_container, has_container
};
static const struct field tmsi = { .id = RANAP_IE_TMSI, write_tmsi, NULL, has_tmsi };
static const struct field key_status = { .id = 75, write_second_of_two };
static const struct field connection_id = { .id = RANAP_IE_SIGNALLING_ID,
					    write_connection_id,
					    read_connection_id };
static const struct field global_rnc = {
	.id = RANAP_IE_GLOBAL_RNC_ID, write_global_rnc, NULL, is_from_rnc
};
static const struct field extended_rnc = {
	.id = RANAP_IE_EXTENDED_RNC_ID, write_extended_rnc, NULL, has_extended_rnc, true
};
static const struct field old_cs_connection = { .id = 204, write_connection_id, NULL, has_speech };
static const struct field old_ps_connection = { .id = 205, write_connection_id, NULL, has_data };

/* clang-format off */
const struct layout ranap_layouts[] = {
	{ IU_DIRECT_TRANSFER, IGNORE, "DIRECT TRANSFER",
	  { { &nas, IGNORE }, { &uplink_lai, IGNORE }, { &uplink_rac, IGNORE },
	    { &uplink_sai, IGNORE }, { &sapi, IGNORE } } },
	{ IU_INITIAL_MESSAGE, IGNORE, "INITIAL UE MESSAGE",
	  { { &domain, IGNORE }, { &lai, IGNORE }, { &rac, IGNORE }, { &sai, IGNORE },
	    { &nas, IGNORE }, { &connection_id, IGNORE }, { &global_rnc, IGNORE },
	    { &extended_rnc, REJECT } } },
	{ IU_COMMON_ID, IGNORE, "COMMON ID", { { &imsi, IGNORE } } },
	{ IU_PAGING, IGNORE, "PAGING",
	  { { &domain, IGNORE }, { &imsi, IGNORE }, { &tmsi, IGNORE }, { &paging_area, IGNORE } } },
	{ IU_SECURITY_COMMAND, REJECT, "SECURITY MODE COMMAND",
	  { { &integrity, REJECT }, { &encryption, IGNORE }, { &key_status, REJECT } } },
	{ IU_SECURITY_COMPLETE, REJECT, "SECURITY MODE COMPLETE",
	  { { &chosen_integrity, REJECT }, { &chosen_encryption, IGNORE } } },
	{ IU_SECURITY_REJECT, REJECT, "SECURITY MODE REJECT", { { &cause, IGNORE } } },
	{ IU_RAB_REQUEST, REJECT, "RAB ASSIGNMENT REQUEST", { { &rabs_to_set_up, IGNORE } } },
	{ IU_RAB_RESPONSE, REJECT, "RAB ASSIGNMENT RESPONSE", { { &rabs_set_up, IGNORE } } },
	{ .type = IU_RAB_RELEASE_REQUEST, IGNORE, "RAB RELEASE REQUEST" },
	{ IU_RELEASE_REQUEST, IGNORE, "IU RELEASE REQUEST", { { &cause, IGNORE } } },
	{ IU_RELEASE_COMMAND, REJECT, "IU RELEASE COMMAND", { { &cause, IGNORE } } },
	{ .type = IU_RELEASE_COMPLETE, REJECT, "IU RELEASE COMPLETE" },
	{ IU_RESET, REJECT, "RESET",
	  { { &cause, IGNORE }, { &domain, REJECT }, { &global_rnc, IGNORE },
	    { &extended_rnc, REJECT } } },
	{ IU_RESET_ACKNOWLEDGE, REJECT, "RESET ACKNOWLEDGE",
	  { { &domain, REJECT }, { &global_rnc, IGNORE }, { &extended_rnc, REJECT } } },
	{ IU_ERROR_INDICATION, IGNORE, "ERROR INDICATION", { { &any_cause, IGNORE } } },

	{ IU_RELOCATION_REQUIRED, REJECT, "RELOCATION REQUIRED",
	  { { &relocation_type, REJECT }, { &cause, IGNORE }, { &source_id, IGNORE },
	    { &target_id, REJECT }, { &source_container, REJECT } } },
	{ IU_RELOCATION_COMMAND, REJECT, "RELOCATION COMMAND", { { &target_container, REJECT } } },
	{ IU_RELOCATION_PREPARATION_FAILURE, REJECT, "RELOCATION PREPARATION FAILURE",
	  { { &cause, IGNORE } } },
	{ IU_RELOCATION_REQUEST, REJECT, "RELOCATION REQUEST",
	  { { &imsi, IGNORE }, { &cause, IGNORE }, { &domain, REJECT },
	    { &source_container, REJECT }, { &rabs_to_relocate, REJECT }, { &integrity, IGNORE },
	    { &encryption, IGNORE }, { &connection_id, IGNORE } } },
	{ IU_RELOCATION_ACKNOWLEDGE, REJECT, "RELOCATION REQUEST ACKNOWLEDGE",
	  { { &target_container, IGNORE }, { &rabs_relocated, IGNORE } } },
	{ IU_RELOCATION_FAILURE, REJECT, "RELOCATION FAILURE", { { &cause, IGNORE } } },
	{ IU_RELOCATION_CANCEL, REJECT, "RELOCATION CANCEL", { { &cause, IGNORE } } },
	{ .type = IU_RELOCATION_CANCEL_ACKNOWLEDGE, REJECT, "RELOCATION CANCEL ACKNOWLEDGE" },
	{ .type = IU_RELOCATION_DETECT, IGNORE, "RELOCATION DETECT" },
	{ .type = IU_RELOCATION_COMPLETE, IGNORE, "RELOCATION COMPLETE" },
	{ IU_ENHANCED_RELOCATION_REQUEST, REJECT, "ENHANCED RELOCATION INFORMATION REQUEST",
	  { { &source_container, REJECT }, { &old_cs_connection, IGNORE },
	    { &old_ps_connection, IGNORE }, { &rabs_to_relocate_over_iurh, REJECT } } },
	{ IU_ENHANCED_RELOCATION_RESPONSE, REJECT, "ENHANCED RELOCATION INFORMATION RESPONSE",
	  { { &target_container, IGNORE }, { &rabs_relocated_over_iurh, IGNORE } } },
	{ 0 },
};
/* clang-format on */
