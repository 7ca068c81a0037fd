#include "sim/codec/rab.h"

#include "control/ranap/rab_list.h"
#include "sim/media/amr.h"

#define PDP_TYPE_IPV4 3
#define DATA_BITS_PER_SECOND 7200000
#define DATA_MAX_SDU_BITS 12016
#define MAX_BIT_RATE 16000000
#define UP_VERSION_1 0x0001

#define ITEM_TO_RELOCATE_OVER_IURH 193
#define ITEM_RELOCATED_OVER_IURH 195

/* Each SEQUENCE opens with its extension bit and a bit for each optional field. */

static void write_error_ratio(struct per_writer *out, unsigned exponent, unsigned most)
{
	per_write_bits(out, 0, 1);
	per_write_range(out, 1, 1, 9);
	per_write_range(out, exponent, 1, most);
}

/* Only the first class of bits has its errors detected. */
static void write_speech_subflow(struct per_writer *out, unsigned subflow)
{
	per_write_bits(out, subflow == 0 ? 0x6 : 0x2, 4);
	if (subflow == 0)
		write_error_ratio(out, 3, 6);
	write_error_ratio(out, subflow == 0 ? 6 : 3, 8);
	per_write_range(out, subflow == 0 ? 0 : 2, 0, 2);
	per_write_range(out, AMR_MODE_COUNT, 1, 64);
	for (enum amr_mode mode = 0; mode < AMR_MODE_COUNT; mode++) {
		per_write_bits(out, 0x4, 4);
		per_write_range(out, amr_formats[mode].bits[subflow], 0, 4095);
	}
}

static void write_bit_rate(struct per_writer *out, uint32_t rate, uint32_t least)
{
	per_write_range(out, 1, 1, 2);
	per_write_range(out, rate, least, MAX_BIT_RATE);
}

static void write_speech_parameters(struct per_writer *out)
{
	per_write_bits(out, 0x64, 8);	 /* guaranteed rate, transfer delay and source statistics */
	per_write_enumerated(out, 0, 4); /* conversational */
	per_write_enumerated(out, 0, 4); /* symmetric */
	write_bit_rate(out, AMR_BITS_PER_SECOND, 1);
	write_bit_rate(out, AMR_BITS_PER_SECOND, 0);
	per_write_bits(out, 0, 1); /* in order */
	per_write_range(out, amr_format_bits(&amr_formats[AMR_SPEECH]), 0, 32768);
	per_write_range(out, AMR_SUBFLOWS, 1, 7);
	for (unsigned subflow = 0; subflow < AMR_SUBFLOWS; subflow++)
		write_speech_subflow(out, subflow);
	per_write_range(out, 80, 0, 65535);
	per_write_enumerated(out, 0, 2); /* speech */
}

static void write_data_parameters(struct per_writer *out)
{
	per_write_bits(out, 0x02, 8);	 /* relocation requirement */
	per_write_enumerated(out, 3, 4); /* background */
	per_write_enumerated(out, 0, 4); /* symmetric */
	write_bit_rate(out, DATA_BITS_PER_SECOND, 1);
	per_write_bits(out, 1, 1); /* in any order */
	per_write_range(out, DATA_MAX_SDU_BITS, 0, 32768);
	per_write_range(out, 1, 1, 7);
	per_write_bits(out, 0x4, 4);
	write_error_ratio(out, 4, 6);
	write_error_ratio(out, 5, 8);
	per_write_range(out, 1, 0, 2);	 /* no erroneous SDUs */
	per_write_enumerated(out, 1, 2); /* need not be lossless */
}

static void write_parameters(struct per_writer *out, enum cn_domain domain)
{
	if (domain == DOMAIN_CS)
		write_speech_parameters(out);
	else
		write_data_parameters(out);
}

static void write_user_plane(struct per_writer *out, enum cn_domain domain)
{
	per_write_bits(out, 0, 2);
	per_write_enumerated(out, domain == DOMAIN_CS, 2); /* support mode, else transparent */
	per_write_fixed(out, UP_VERSION_1, 16);
}

static void write_pdp_type(struct per_writer *out)
{
	per_write_range(out, 1, 1, 2);
	per_write_enumerated(out, PDP_TYPE_IPV4, 5);
}

/* The forms that most equipment sends. */
static void write_transport(struct per_writer *out, const struct transport *transport)
{
	transport_write_address(out, &transport->address,
				transport->is_tunnel ? ADDRESS_RAW : ADDRESS_NSAP);
	transport_write_association(out, transport);
}

typedef void item_writer(struct per_writer *out, enum cn_domain domain, const struct rab_end *rab);

static void write_list(struct per_writer *out, const struct message *message, uint16_t id,
		       item_writer *write_item)
{
	rab_write_count(out, !!message->rabs[DOMAIN_CS].id + !!message->rabs[DOMAIN_PS].id);
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		uint32_t mark;

		if (!message->rabs[domain].id)
			continue;
		mark = rab_begin_item(out, id, id == RANAP_IE_ASSIGNED_ITEM ? IGNORE : REJECT);
		write_item(out, domain, &message->rabs[domain]);
		per_end_open(out, mark);
	}
}

static void write_setup_item(struct per_writer *out, enum cn_domain domain,
			     const struct rab_end *rab)
{
	per_write_bits(out, 0x1c, 7); /* parameters, user plane and transport */
	per_write_fixed(out, rab->id, 8);
	write_parameters(out, domain);
	write_user_plane(out, domain);
	per_write_bits(out, 0, 2);
	write_transport(out, &rab->transport);
}

/* Its items are pairs, and the second value follows the one that write_list() closes. */
static void write_to_set_up(struct per_writer *out, const struct message *message)
{
	bool is_data = message->rabs[DOMAIN_PS].id;
	uint32_t mark;

	write_list(out, message, RANAP_IE_ASSIGN_ITEM, write_setup_item);
	per_write_range(out, IGNORE, 0, 2);
	mark = per_begin_open(out);
	per_write_bits(out, is_data ? 0x40 : 0, 8);
	if (is_data)
		write_pdp_type(out);
	per_end_open(out, mark);
}

/* The two kinds of answer differ by one optional field that follows the transport. */
static void write_answer(struct per_writer *out, const struct rab_end *rab, unsigned optionals)
{
	per_write_bits(out, 0x3 << (optionals - 2), optionals + 1);
	per_write_fixed(out, rab->id, 8);
	write_transport(out, &rab->transport);
}

static void write_set_up_item(struct per_writer *out, enum cn_domain domain,
			      const struct rab_end *rab)
{
	(void)domain;
	write_answer(out, rab, 4);
}

static void write_set_up(struct per_writer *out, const struct message *message)
{
	write_list(out, message, RANAP_IE_ASSIGNED_ITEM, write_set_up_item);
}

static void write_relocation_item(struct per_writer *out, enum cn_domain domain,
				  const struct rab_end *rab)
{
	per_write_bits(out, domain == DOMAIN_PS ? 0x0c : 0, 6); /* volume reporting and PDP type */
	per_write_fixed(out, rab->id, 8);
	write_parameters(out, domain);
	if (domain == DOMAIN_PS) {
		per_write_bits(out, 1, 1); /* do not report */
		write_pdp_type(out);
	}
	write_user_plane(out, domain);
	write_transport(out, &rab->transport);
}

static void write_to_relocate(struct per_writer *out, const struct message *message)
{
	write_list(out, message, RANAP_IE_RELOCATION_SETUP_ITEM, write_relocation_item);
}

static void write_relocated_item(struct per_writer *out, enum cn_domain domain,
				 const struct rab_end *rab)
{
	(void)domain;
	write_answer(out, rab, 3);
}

static void write_relocated(struct per_writer *out, const struct message *message)
{
	write_list(out, message, RANAP_IE_RELOCATION_ACK_ITEM, write_relocated_item);
}

static void write_iurh_item(struct per_writer *out, enum cn_domain domain,
			    const struct rab_end *rab)
{
	per_write_bits(out, 0x08, 8); /* where the source sends uplink */
	per_write_fixed(out, rab->id, 8);
	per_write_bits(out, domain, 1);
	write_parameters(out, domain);
	write_user_plane(out, domain);
	per_write_bits(out, 0, 2);
	write_transport(out, &rab->transport);
}

static void write_to_relocate_over_iurh(struct per_writer *out, const struct message *message)
{
	write_list(out, message, ITEM_TO_RELOCATE_OVER_IURH, write_iurh_item);
}

static void write_iurh_answer(struct per_writer *out, enum cn_domain domain,
			      const struct rab_end *rab)
{
	per_write_bits(out, 0, 4);
	per_write_bits(out, domain, 1);
	per_write_fixed(out, rab->id, 8);
}

static void write_relocated_over_iurh(struct per_writer *out, const struct message *message)
{
	write_list(out, message, ITEM_RELOCATED_OVER_IURH, write_iurh_answer);
}

/* A RAB is filed by its kind of transport, as these messages don't all name their domain. */
static void read_list(struct per_reader *in, struct message *message, enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(&message->pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item))
		if (rab_has(&item, RAB_ADDRESS))
			message->rabs[item.transport.is_tunnel ? DOMAIN_PS : DOMAIN_CS] =
				(struct rab_end){ item.id, item.transport };
	in->failed = cursor.in.failed;
}

static void read_to_set_up(struct per_reader *in, struct message *message)
{
	read_list(in, message, RABS_TO_ASSIGN);
}

static void read_set_up(struct per_reader *in, struct message *message)
{
	read_list(in, message, RABS_ASSIGNED);
}

static void read_to_relocate(struct per_reader *in, struct message *message)
{
	read_list(in, message, RABS_TO_RELOCATE);
}

static void read_relocated(struct per_reader *in, struct message *message)
{
	read_list(in, message, RABS_RELOCATED);
}

static bool has_rab(const struct message *message)
{
	return message->rabs[DOMAIN_CS].id || message->rabs[DOMAIN_PS].id;
}

const struct field rabs_to_set_up = {
	.id = RANAP_IE_ASSIGN_LIST, write_to_set_up, read_to_set_up, has_rab
};
const struct field rabs_set_up = {
	.id = RANAP_IE_ASSIGNED_LIST, write_set_up, read_set_up, has_rab
};
const struct field rabs_to_relocate = {
	.id = RANAP_IE_RELOCATION_SETUP_LIST, write_to_relocate, read_to_relocate, has_rab
};
const struct field rabs_relocated = {
	.id = RANAP_IE_RELOCATION_ACK_LIST, write_relocated, read_relocated, has_rab
};
const struct field rabs_to_relocate_over_iurh = {
	.id = 192, write_to_relocate_over_iurh, NULL, has_rab
};
const struct field rabs_relocated_over_iurh = {
	.id = 194, write_relocated_over_iurh, NULL, has_rab
};
