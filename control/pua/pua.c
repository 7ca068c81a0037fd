#include "control/pua/pua.h"

IE_READER(read_context_id)
{
	struct pua_message *message = decoded;

	message->context_id = per_read_bits(in, CONTEXT_ID_BITS);
	message->has_context_id = !in->failed;
	return true;
}

IE_READER(read_pcap)
{
	((struct pua_message *)decoded)->pcap = per_read_open(in).value;
	return true;
}

IE_READER(read_indicator)
{
	struct pua_message *message = decoded;

	message->indicator = per_read_range(in, 0, UINT8_MAX);
	message->has_indicator = true;
	return true;
}

IE_READER(read_cause)
{
	return cause_read(in, &pua_protocol.radio_network_causes,
			  &((struct pua_message *)decoded)->cause);
}

#define CONTEXT_ID IE_RULE(PUA_IE_CONTEXT_ID, REJECT, MANDATORY, read_context_id)
#define PCAP(presence) IE_RULE(PUA_IE_PCAP, REJECT, presence, read_pcap)
#define INDICATOR IE_RULE(PUA_IE_SAS_INDICATOR, IGNORE, OPTIONAL, read_indicator)

static const struct ie_rule connect[] = { CONTEXT_ID, PCAP(MANDATORY), INDICATOR };
static const struct ie_rule direct_transfer[] = { CONTEXT_ID, PCAP(MANDATORY) };
static const struct ie_rule connectionless[] = { PCAP(MANDATORY), INDICATOR };

static const struct ie_rule disconnect[] = {
	CONTEXT_ID,
	IE_RULE(IE_CAUSE, REJECT, MANDATORY, read_cause),
	PCAP(OPTIONAL),
};

static const struct ie_rule error_indication[] = {
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
	IE_RULE(IE_CRITICALITY_DIAGNOSTICS, IGNORE, OPTIONAL, NULL),
	IE_RULE(PUA_IE_CONTEXT_ID, IGNORE, OPTIONAL, read_context_id),
	IE_RULE(PUA_IE_TRANSACTION_ID, IGNORE, OPTIONAL, NULL),
};

static const struct message_rules messages[] = {
	{ .procedure = PUA_CONNECT, IE_RULES(connect) },
	{ .procedure = PUA_DIRECT_TRANSFER, IE_RULES(direct_transfer) },
	{ .procedure = PUA_DISCONNECT, IE_RULES(disconnect) },
	{ .procedure = PUA_CONNECTIONLESS, IE_RULES(connectionless) },
	{ .procedure = PUA_ERROR_INDICATION, IE_RULES(error_indication) },
};

static const char *const cause_names[] = {
	"normal", "connect failed", "HNB-GW release", "SAS release", "unspecified",
};

static const char *const misc_names[] = {
	"processing overload", "hardware failure",   "O&M intervention",
	"SAS unavailable",     "SAS not configured", "unspecified",
};

static const struct cause_values misc_causes = ALL_IN_ROOT(misc_names);

const struct protocol pua_protocol = {
	.messages = messages,
	.message_count = ARRAY_SIZE(messages),
	.error_indication = PUA_ERROR_INDICATION,
	.radio_network_causes = { ARRAY_SIZE(cause_names), ARRAY_SIZE(cause_names), cause_names,
				  &misc_causes },
};

enum ruling pua_read(struct bytes bytes, struct pua_message *message, struct reception *reception)
{
	*message = (struct pua_message){ .cause = CAUSE(RADIO_NETWORK, PUA_UNSPECIFIED) };

	enum ruling ruling = envelope_receive(&pua_protocol, bytes, message, reception);

	if (reception->rules)
		message->procedure = reception->pdu.procedure;
	return ruling;
}

static void add_ie(struct pdu_writer *pdu, const struct ie_rule *rule,
		   const struct pua_message *message, const struct reception *reception)
{
	if (rule->id == IE_CAUSE)
		cause_write(pdu_add_rule(pdu, rule), &pua_protocol.radio_network_causes,
			    message->cause);
	else if (rule->id == IE_CRITICALITY_DIAGNOSTICS && reception && reception->has_header)
		diagnostics_write(pdu_add_rule(pdu, rule), &reception->diagnostics, true);
	else if (rule->id == PUA_IE_CONTEXT_ID && message->has_context_id)
		per_write_bits(pdu_add_rule(pdu, rule), message->context_id, CONTEXT_ID_BITS);
	else if (rule->id == PUA_IE_PCAP && message->pcap.size)
		per_write_open(pdu_add_rule(pdu, rule), message->pcap);
	else if (rule->id == PUA_IE_SAS_INDICATOR && message->has_indicator)
		per_write_bits(pdu_add_rule(pdu, rule), message->indicator, 8);
	else if (rule->id == PUA_IE_TRANSACTION_ID && message->has_transaction_id)
		per_write_bits(pdu_add_rule(pdu, rule), message->transaction_id, 16);
}

struct bytes pua_write(const struct pua_message *message, const struct reception *reception,
		       uint8_t *buffer, size_t size)
{
	const struct message_rules *rules =
		envelope_rules(&pua_protocol, PDU_INITIATING, message->procedure);
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, size, PDU_INITIATING, message->procedure, CRITICALITY_IGNORE);
	for (unsigned i = 0; i < rules->ie_count; i++)
		add_ie(&pdu, &rules->ies[i], message, reception);
	return pdu_end(&pdu);
}
