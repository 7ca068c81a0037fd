#include "control/rna/rna.h"

static bool read_rnc(struct per_reader *in, struct rnl_identity *identity)
{
	struct ie ie;

	if (!ie_read(in, &ie) || ie.id != RNA_IE_GLOBAL_RNC_ID)
		return false;

	struct per_reader value = per_reader(ie.open.value);

	per_read_bits(&value, 2);
	identity->plmn = per_read_fixed(&value, 24);
	identity->id = per_read_range(&value, 0, UINT16_MAX);
	identity->kind = RNL_RNC;
	return !value.failed;
}

static bool read_identity(struct per_reader *in, struct rnl_identity *identity,
			  struct reception *reception)
{
	uint32_t choice = per_read_enumerated(in, 1);

	if (choice > 0) {
		struct per_reader extension = per_reader(per_read_open(in).value);

		return choice == 1 && read_rnc(&extension, identity);
	}

	bool has_additions = per_read_flag(in);
	bool has_extensions = per_read_flag(in);

	identity->plmn = per_read_fixed(in, 24);
	identity->id = per_read_fixed(in, CELL_ID_BITS);
	identity->kind = in->failed ? RNL_NONE : RNL_CELL;
	envelope_read_tail(in, has_extensions, has_additions, reception);
	return true;
}

IE_READER(read_sender)
{
	return read_identity(in, &((struct rna_message *)decoded)->sender, reception);
}

IE_READER(read_receiver)
{
	return read_identity(in, &((struct rna_message *)decoded)->receiver, reception);
}

IE_READER(read_context_id)
{
	struct rna_message *message = decoded;

	message->context_id = per_read_bits(in, CONTEXT_ID_BITS);
	message->has_context_id = !in->failed;
	return true;
}

IE_READER(read_rnsap)
{
	((struct rna_message *)decoded)->rnsap = per_read_open(in).value;
	return true;
}

IE_READER(read_cause)
{
	return cause_read(in, &rna_protocol.radio_network_causes,
			  &((struct rna_message *)decoded)->cause);
}

#define CONTEXT_ID IE_RULE(RNA_IE_CONTEXT_ID, REJECT, MANDATORY, read_context_id)
#define SENDER IE_RULE(RNA_IE_SENDER, REJECT, MANDATORY, read_sender)
#define RECEIVER IE_RULE(RNA_IE_RECEIVER, REJECT, MANDATORY, read_receiver)
#define RNSAP(presence) IE_RULE(RNA_IE_RNSAP, REJECT, presence, read_rnsap)
#define DIAGNOSTICS IE_RULE(IE_CRITICALITY_DIAGNOSTICS, IGNORE, OPTIONAL, NULL)

static const struct ie_rule setup[] = { SENDER, RECEIVER };
static const struct ie_rule connect[] = { CONTEXT_ID, RNSAP(OPTIONAL), SENDER, RECEIVER };
static const struct ie_rule direct_transfer[] = { CONTEXT_ID, RNSAP(MANDATORY), RECEIVER };
static const struct ie_rule connectionless[] = { RNSAP(MANDATORY), SENDER, RECEIVER };

static const struct ie_rule setup_failure[] = {
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
	IE_RULE(RNA_IE_BACKOFF, IGNORE, OPTIONAL, NULL),
	DIAGNOSTICS,
	SENDER,
	RECEIVER,
};

static const struct ie_rule disconnect[] = {
	CONTEXT_ID,
	IE_RULE(IE_CAUSE, REJECT, MANDATORY, read_cause),
	RNSAP(OPTIONAL),
	RECEIVER,
};

static const struct ie_rule error_indication[] = {
	IE_RULE(IE_CAUSE, IGNORE, OPTIONAL, read_cause),
	DIAGNOSTICS,
	IE_RULE(RNA_IE_CONTEXT_ID, IGNORE, OPTIONAL, read_context_id),
	IE_RULE(RNA_IE_RECEIVER, IGNORE, MANDATORY, read_receiver),
};

static const struct message_rules messages[] = {
	{ .procedure = RNA_DIRECT_TRANSFER, IE_RULES(direct_transfer) },
	{ .procedure = RNA_CONNECT, IE_RULES(connect) },
	{ .procedure = RNA_DISCONNECT, IE_RULES(disconnect) },
	{ .procedure = RNA_CONNECTIONLESS, IE_RULES(connectionless) },
	{ .procedure = RNA_ERROR_INDICATION, IE_RULES(error_indication) },
	{ .procedure = RNA_SETUP, .class = RESPONSE_OR_FAILURE, IE_RULES(setup) },
	{ .kind = PDU_SUCCESSFUL, .procedure = RNA_SETUP, IE_RULES(setup) },
	{ .kind = PDU_UNSUCCESSFUL, .procedure = RNA_SETUP, IE_RULES(setup_failure) },
};

static const char *const cause_names[] = {
	[RNA_NORMAL] = "normal",
	[RNA_CONNECT_FAILED] = "connect failed",
	[RNA_NETWORK_RELEASE] = "network release",
	[RNA_BAD_CONTEXT_ID] = "unknown or already allocated context id",
	[RNA_UNSPECIFIED] = "unspecified",
	[RNA_PEER_RNC_UNAVAILABLE] = "peer RNC not available",
};

const struct protocol rna_protocol = {
	.messages = messages,
	.message_count = ARRAY_SIZE(messages),
	.error_indication = RNA_ERROR_INDICATION,
	.radio_network_causes = { .root_count = RNA_PEER_RNC_UNAVAILABLE,
				  .count = ARRAY_SIZE(cause_names),
				  .names = cause_names },
};

enum ruling rna_read(struct bytes bytes, struct rna_message *message, struct reception *reception)
{
	*message = (struct rna_message){ .cause = CAUSE(RADIO_NETWORK, RNA_UNSPECIFIED) };

	enum ruling ruling = envelope_receive(&rna_protocol, bytes, message, reception);

	if (reception->rules) {
		message->kind = reception->pdu.kind;
		message->procedure = reception->pdu.procedure;
	}
	return ruling;
}

static void write_identity(struct per_writer *out, const struct rnl_identity *identity)
{
	bool is_rnc = identity->kind == RNL_RNC;

	per_write_enumerated(out, is_rnc, 1);

	uint32_t choice = is_rnc ? per_begin_open(out) : 0;
	uint32_t field = is_rnc ? ie_begin(out, RNA_IE_GLOBAL_RNC_ID, CRITICALITY_REJECT) : 0;

	per_write_bits(out, 0, 2); /* no additions, no extensions */
	per_write_fixed(out, identity->plmn, 24);
	per_write_fixed(out, identity->id, is_rnc ? 16 : CELL_ID_BITS);
	if (is_rnc) {
		per_end_open(out, field);
		per_end_open(out, choice);
	}
}

static void add_ie(struct pdu_writer *pdu, const struct ie_rule *rule,
		   const struct rna_message *message, const struct reception *reception)
{
	const struct rnl_identity *identity =
		rule->id == RNA_IE_SENDER ? &message->sender : &message->receiver;
	bool names_procedure =
		reception && reception->has_header && message->procedure == RNA_ERROR_INDICATION;

	if (rule->id == IE_CAUSE)
		cause_write(pdu_add_rule(pdu, rule), &rna_protocol.radio_network_causes,
			    message->cause);
	else if (rule->id == IE_CRITICALITY_DIAGNOSTICS && reception &&
		 (names_procedure || reception->diagnostics.count))
		diagnostics_write(pdu_add_rule(pdu, rule), &reception->diagnostics,
				  names_procedure);
	else if (rule->id == RNA_IE_CONTEXT_ID && message->has_context_id)
		per_write_bits(pdu_add_rule(pdu, rule), message->context_id, CONTEXT_ID_BITS);
	else if (rule->id == RNA_IE_RNSAP && message->rnsap.size)
		per_write_open(pdu_add_rule(pdu, rule), message->rnsap);
	else if ((rule->id == RNA_IE_SENDER || rule->id == RNA_IE_RECEIVER) && identity->kind)
		write_identity(pdu_add_rule(pdu, rule), identity);
}

struct bytes rna_write(const struct rna_message *message, const struct reception *reception,
		       uint8_t *buffer, size_t size)
{
	const struct message_rules *rules =
		envelope_rules(&rna_protocol, message->kind, message->procedure);
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, size, message->kind, message->procedure,
		  message->procedure == RNA_SETUP ? CRITICALITY_REJECT : CRITICALITY_IGNORE);
	for (unsigned i = 0; i < rules->ie_count; i++)
		add_ie(&pdu, &rules->ies[i], message, reception);
	return pdu_end(&pdu);
}
