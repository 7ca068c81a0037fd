/* HNBAP (TS 25.469), RUA (TS 25.468) and RNA (TS 25.471), as a cell speaks them. */
#include "control/hnbap/protocol.h"
#include "control/rna/rna.h"
#include "control/rua/rua.h"
#include "sim/codec/layout.h"

#define UE_IDENTITY_KINDS 8
#define ACCESS_MODE_OPEN 2

const struct cause_values *layout_radio_causes(enum message_type type)
{
	if (message_protocol_of(type) == SPEAKS_HNBAP)
		return &hnbap_protocol.radio_network_causes;
	return message_protocol_of(type) == SPEAKS_RUA ? &rua_protocol.radio_network_causes
						       : &rna_protocol.radio_network_causes;
}

static void write_cause(struct per_writer *out, const struct message *message)
{
	cause_write(out, layout_radio_causes(message->type), message->cause);
}

static void read_cause(struct per_reader *in, struct message *message)
{
	cause_read(in, layout_radio_causes(message->type), &message->cause);
}

static void write_context(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->context_id, CONTEXT_ID_BITS);
}

static void read_context(struct per_reader *in, struct message *message)
{
	message->context_id = per_read_fixed(in, CONTEXT_ID_BITS);
}

static void write_identity(struct per_writer *out, const struct message *message)
{
	struct bytes text = bytes_of(message->identity, strlen(message->identity));

	per_write_bits(out, 0, 2);
	per_write_range(out, text.size, 1, 255);
	per_write_octets(out, text);
}

/* No macro cell in range, and no coordinates. */
static void write_location(struct per_writer *out, const struct message *message)
{
	(void)message;
	per_write_bits(out, 0, 4);
}

static void write_plmn(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->area.plmn, 24);
}

static void write_cell_id(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->cell_id, CELL_ID_BITS);
}

static void write_lac(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->area.lac, 16);
}

static void write_rac(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->area.rac, 8);
}

static void write_sac(struct per_writer *out, const struct message *message)
{
	per_write_fixed(out, message->sac, 16);
}

static void write_open_access(struct per_writer *out, const struct message *message)
{
	(void)message;
	per_write_enumerated(out, ACCESS_MODE_OPEN, 3);
}

/* Real ones may leave their access mode out. */
static bool is_simulated_cell(const struct message *message)
{
	return message->identity != NULL;
}

static void write_address(struct per_writer *out, const struct ip_address *address)
{
	size_t first = ip_is_v4(address) ? IP_V4_OFFSET : 0;

	per_write_bits(out, 0, 2);
	per_write_enumerated(out, !ip_is_v4(address), 2);
	per_write_octets(out, bytes_of(address->octets + first, 16 - first));
}

static void write_tunnel(struct per_writer *out, const struct message *message)
{
	per_write_bits(out, 0, 3); /* no additions, port or extensions */
	write_address(out, &message->tunnel_address);
}

static bool has_tunnel(const struct message *message)
{
	return ip_is_set(&message->tunnel_address);
}

static void write_iurh_address(struct per_writer *out, const struct message *message)
{
	write_address(out, &message->iurh_address);
}

static bool has_iurh_address(const struct message *message)
{
	return ip_is_set(&message->iurh_address);
}

static void read_rnc_id(struct per_reader *in, struct message *message)
{
	message->rnc_id = per_read_range(in, 0, UINT16_MAX);
}

static void read_mux_port(struct per_reader *in, struct message *message)
{
	message->mux_port = per_read_range(in, 1024, UINT16_MAX);
}

static bool has_mux_port(const struct message *message)
{
	return message->mux_port != 0;
}

static void write_ue_identity(struct per_writer *out, const struct message *message)
{
	uint8_t tbcd[IMSI_MAX_OCTETS];
	size_t size = imsi_to_tbcd(message->imsi, tbcd);

	per_write_enumerated(out, 0, UE_IDENTITY_KINDS);
	per_write_range(out, size, 3, IMSI_MAX_OCTETS);
	per_write_octets(out, bytes_of(tbcd, size));
}

static void read_ue_identity(struct per_reader *in, struct message *message)
{
	if (per_read_choice(in, UE_IDENTITY_KINDS) == 0)
		message->imsi =
			imsi_from_tbcd(per_read_octets(in, per_read_range(in, 3, IMSI_MAX_OCTETS)));
}

static void write_urgency(struct per_writer *out, const struct message *message)
{
	per_write_enumerated(out, !message->emergency, 2);
}

static void write_capabilities(struct per_writer *out, const struct message *message)
{
	(void)message;
	per_write_bits(out, 0, 2);
	per_write_enumerated(out, 5, 6); /* Release 8 or later */
	per_write_enumerated(out, 1, 2); /* knows no closed subscriber groups */
}

static void write_transport_info(struct per_writer *out, const struct transport *transport)
{
	per_write_bits(out, 0, 2);
	transport_write_address(out, &transport->address, ADDRESS_NSAP);
	per_write_enumerated(out, !transport->is_tunnel, 2);
	if (transport->is_tunnel) {
		per_write_fixed(out, transport->id, 32);
		return;
	}
	per_write_enumerated(out, 3, 4); /* a binding id of four octets */
	per_write_fixed(out, transport->id << 16, 32);
}

static void write_rab_list(struct per_writer *out, const struct message *message)
{
	per_write_range(out, !!message->rabs[DOMAIN_CS].id + !!message->rabs[DOMAIN_PS].id, 1, 256);
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct rab_end *rab = &message->rabs[domain];

		if (!rab->id)
			continue;
		per_write_bits(out, 0, 2);
		per_write_fixed(out, rab->id, 8);
		write_transport_info(out, &message->old_transports[domain]);
		write_transport_info(out, &rab->transport);
		per_write_bits(out, domain, 1);
	}
}

static void write_update_cause(struct per_writer *out, const struct message *message)
{
	(void)message;
	per_write_enumerated(out, 0, 1);
}

static void write_rnl_id(struct per_writer *out, plmn_id plmn, uint32_t cell_id)
{
	per_write_bits(out, 0, 3);
	per_write_fixed(out, plmn, 24);
	per_write_fixed(out, cell_id, CELL_ID_BITS);
}

static uint32_t read_rnl_id(struct per_reader *in)
{
	per_read_bits(in, 3);
	per_read_fixed(in, 24);
	return per_read_fixed(in, CELL_ID_BITS);
}

static void write_sender(struct per_writer *out, const struct message *message)
{
	write_rnl_id(out, message->area.plmn, message->sender_cell_id);
}

static void read_sender(struct per_reader *in, struct message *message)
{
	message->sender_cell_id = read_rnl_id(in);
}

static void write_receiver(struct per_writer *out, const struct message *message)
{
	write_rnl_id(out, message->area.plmn, message->cell_id);
}

static void read_receiver(struct per_reader *in, struct message *message)
{
	message->cell_id = read_rnl_id(in);
}

static bool has_payload(const struct message *message)
{
	return message->payload.size != 0;
}

static const struct field cause = { .id = IE_CAUSE, write_cause, read_cause };

static const struct field identity = { .id = 3, write_identity };
static const struct field hnbap_context = { .id = 4, write_context, read_context };
static const struct field ue_identity = { .id = 5, write_ue_identity, read_ue_identity };
static const struct field lac = { .id = 6, write_lac };
static const struct field rac = { .id = 7, write_rac };
static const struct field location = { .id = 8, write_location };
static const struct field plmn = { .id = 9, write_plmn };
static const struct field sac = { .id = 10, write_sac };
static const struct field cell_id = { .id = 11, write_cell_id };
static const struct field registration_cause = { .id = 12, write_urgency };
static const struct field capabilities = { .id = 13, write_capabilities };
static const struct field rnc_id = { .id = 14, NULL, read_rnc_id };
static const struct field access_mode = {
	.id = 18, write_open_access, NULL, is_simulated_cell, true
};
static const struct field mux_port = { .id = 19, NULL, read_mux_port, has_mux_port, true };
static const struct field rab_list = { .id = 22, write_rab_list };
static const struct field update_cause = { .id = 26, write_update_cause };
static const struct field iurh_address = {
	.id = 29, write_iurh_address, NULL, has_iurh_address, true
};
static const struct field tunnel = { .id = HNBAP_IE_TUNNEL, write_tunnel, NULL, has_tunnel, true };

static const struct field rua_context = { .id = 3, write_context, read_context };
static const struct field ranap = {
	.id = 4, layout_write_payload, layout_read_payload, has_payload
};
static const struct field establishment_cause = { .id = 6, write_urgency };
static const struct field domain = { .id = 7, layout_write_domain, layout_read_domain };

static const struct field rnsap = {
	.id = 3, layout_write_payload, layout_read_payload, has_payload
};
static const struct field sender = { .id = 5, write_sender, read_sender };
static const struct field receiver = { .id = 6, write_receiver, read_receiver };
static const struct field rna_context = { .id = 7, write_context, read_context };

/* clang-format off */
const struct layout iuh_layouts[] = {
	{ HNB_REGISTER_REQUEST, REJECT, "HNB REGISTER REQUEST",
	  { { &identity, REJECT }, { &location, REJECT }, { &plmn, REJECT }, { &cell_id, REJECT },
	    { &lac, REJECT }, { &rac, REJECT }, { &sac, REJECT }, { &access_mode, REJECT },
	    { &iurh_address, IGNORE }, { &tunnel, IGNORE } } },
	{ HNB_REGISTER_ACCEPT, REJECT, "HNB REGISTER ACCEPT",
	  { { &rnc_id, REJECT }, { &mux_port, IGNORE } } },
	{ HNB_REGISTER_REJECT, REJECT, "HNB REGISTER REJECT", { { &cause, IGNORE } } },
	{ HNB_DEREGISTER, IGNORE, "HNB DE-REGISTER", { { &cause, IGNORE } } },
	{ UE_REGISTER_REQUEST, REJECT, "UE REGISTER REQUEST",
	  { { &ue_identity, REJECT }, { &registration_cause, IGNORE }, { &capabilities, REJECT } } },
	{ UE_REGISTER_ACCEPT, REJECT, "UE REGISTER ACCEPT",
	  { { &ue_identity, REJECT }, { &hnbap_context, REJECT } } },
	{ UE_REGISTER_REJECT, REJECT, "UE REGISTER REJECT",
	  { { &ue_identity, REJECT }, { &cause, IGNORE } } },
	{ UE_DEREGISTER, IGNORE, "UE DE-REGISTER",
	  { { &hnbap_context, REJECT }, { &cause, IGNORE } } },
	{ HNB_ERROR_INDICATION, IGNORE, "ERROR INDICATION", { { &cause, IGNORE } } },
	{ TNL_UPDATE_REQUEST, REJECT, "TNL UPDATE REQUEST",
	  { { &hnbap_context, REJECT }, { &rab_list, REJECT }, { &update_cause, REJECT } } },
	{ TNL_UPDATE_RESPONSE, REJECT, "TNL UPDATE RESPONSE", { { &hnbap_context, REJECT } } },
	{ TNL_UPDATE_FAILURE, REJECT, "TNL UPDATE FAILURE",
	  { { &hnbap_context, REJECT }, { &cause, IGNORE } } },
	{ HNB_RELOCATION_COMPLETE, IGNORE, "RELOCATION COMPLETE", { { &hnbap_context, IGNORE } } },

	{ IUH_CONNECT, IGNORE, "CONNECT",
	  { { &domain, REJECT }, { &rua_context, REJECT }, { &establishment_cause, REJECT },
	    { &ranap, REJECT } } },
	{ IUH_DIRECT_TRANSFER, IGNORE, "DIRECT TRANSFER",
	  { { &domain, REJECT }, { &rua_context, REJECT }, { &ranap, REJECT } } },
	{ IUH_DISCONNECT, IGNORE, "DISCONNECT",
	  { { &domain, REJECT }, { &rua_context, REJECT }, { &cause, REJECT },
	    { &ranap, REJECT } } },
	{ IUH_CONNECTIONLESS, IGNORE, "CONNECTIONLESS TRANSFER", { { &ranap, REJECT } } },
	{ IUH_ERROR_INDICATION, IGNORE, "ERROR INDICATION", { { &cause, IGNORE } } },

	{ IURH_SETUP_REQUEST, REJECT, "IURH SETUP REQUEST",
	  { { &sender, REJECT }, { &receiver, REJECT } } },
	{ IURH_SETUP_RESPONSE, REJECT, "IURH SETUP RESPONSE",
	  { { &sender, REJECT }, { &receiver, REJECT } } },
	{ IURH_SETUP_FAILURE, REJECT, "IURH SETUP FAILURE", { { &cause, IGNORE } } },
	{ IURH_CONNECT, IGNORE, "CONNECT",
	  { { &rna_context, REJECT }, { &rnsap, REJECT }, { &sender, REJECT },
	    { &receiver, REJECT } } },
	{ IURH_DIRECT_TRANSFER, IGNORE, "DIRECT TRANSFER",
	  { { &rna_context, REJECT }, { &rnsap, REJECT }, { &receiver, REJECT } } },
	{ IURH_DISCONNECT, IGNORE, "DISCONNECT",
	  { { &rna_context, REJECT }, { &cause, REJECT }, { &rnsap, REJECT },
	    { &receiver, REJECT } } },
	{ IURH_ERROR_INDICATION, IGNORE, "ERROR INDICATION", { { &cause, IGNORE } } },
	{ 0 },
};
/* clang-format on */
