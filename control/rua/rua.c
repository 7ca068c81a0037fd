#include "control/rua/rua.h"

#include "control/ranap/ids.h"

#define ROUTING_PARAMETER_BITS 10

IE_READER(read_domain)
{
	struct rua_message *message = decoded;

	message->domain = per_read_flag(in);
	return true;
}

IE_READER(read_context_id)
{
	struct rua_message *message = decoded;

	message->context_id = per_read_bits(in, CONTEXT_ID_BITS);
	return true;
}

IE_READER(read_ranap)
{
	struct rua_message *message = decoded;

	message->ranap = per_read_open(in).value;
	return true;
}

IE_READER(read_cause)
{
	struct rua_message *message = decoded;

	return cause_read(in, &rua_protocol.radio_network_causes, &message->cause);
}

IE_READER(read_establishment_cause)
{
	struct rua_message *message = decoded;
	uint32_t cause = per_read_enumerated(in, 2);

	message->emergency = cause == 0;
	return cause < 2;
}

/* Every form is 16 bits long. Only the GSM-MAP one of release 99 says anything that we can use. */
IE_READER(read_node_selector)
{
	struct rua_message *message = decoded;
	bool usable = per_read_bits(in, 2) == 0;
	uint32_t basis = ROUTE_LOCAL_TMSI + per_read_bits(in, 3);

	message->routing_parameter = per_read_bits(in, ROUTING_PARAMETER_BITS);
	per_read_flag(in);
	if (usable && basis <= ROUTE_IMEI)
		message->routing_basis = basis;
	return true;
}

IE_READER(read_membership)
{
	struct rua_message *message = decoded;
	uint32_t status = per_read_enumerated(in, 2);

	if (status < 2)
		message->membership = MEMBERSHIP_MEMBER + status;
	return status < 2;
}

/* A refused relocation comes back in DISCONNECT whatever its cause (TS 25.467 5.1.4). */
static bool disconnect_needs_ranap(const void *decoded)
{
	const struct rua_message *message = decoded;
	struct pdu ranap;

	return rua_cause_is_normal(message->cause) ||
	       (pdu_read(&ranap, message->ranap) && ranap.kind == PDU_UNSUCCESSFUL &&
		ranap.procedure == RANAP_RELOCATION_ALLOCATION);
}

#define CONNECTION_IES                                          \
	IE_RULE(RUA_IE_DOMAIN, REJECT, MANDATORY, read_domain), \
		IE_RULE(RUA_IE_CONTEXT_ID, REJECT, MANDATORY, read_context_id)

static const struct ie_rule connect[] = {
	CONNECTION_IES,
	IE_RULE(RUA_IE_NODE_SELECTOR, IGNORE, OPTIONAL, read_node_selector),
	IE_RULE(RUA_IE_ESTABLISHMENT_CAUSE, REJECT, MANDATORY, read_establishment_cause),
	IE_RULE(RUA_IE_RANAP, REJECT, MANDATORY, read_ranap),
	EXTENSION_RULE(RUA_IE_CSG_MEMBERSHIP, IGNORE, read_membership),
};

static const struct ie_rule direct_transfer[] = {
	CONNECTION_IES,
	IE_RULE(RUA_IE_RANAP, REJECT, MANDATORY, read_ranap),
};

static const struct ie_rule disconnect[] = {
	CONNECTION_IES,
	IE_RULE(IE_CAUSE, REJECT, MANDATORY, read_cause),
	IE_RULE(RUA_IE_RANAP, REJECT, CONDITIONAL, read_ranap),
};

static const struct ie_rule connectionless[] = {
	IE_RULE(RUA_IE_RANAP, REJECT, MANDATORY, read_ranap),
};

static const struct ie_rule error_indication[] = {
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
	IE_RULE(IE_CRITICALITY_DIAGNOSTICS, IGNORE, OPTIONAL, NULL),
};

static const struct message_rules messages[] = {
	{ .procedure = RUA_DIRECT_TRANSFER, IE_RULES(direct_transfer) },
	{ .procedure = RUA_CONNECT, IE_RULES(connect) },
	{ .procedure = RUA_DISCONNECT, IE_RULES(disconnect), .condition = disconnect_needs_ranap },
	{ .procedure = RUA_CONNECTIONLESS, IE_RULES(connectionless) },
	{ .procedure = RUA_ERROR_INDICATION, IE_RULES(error_indication) },
};

static const char *const cause_names[] = {
	[RUA_NORMAL] = "normal",
	[RUA_CONNECT_FAILED] = "connect failed",
	[RUA_NETWORK_RELEASE] = "network release",
	[RUA_UNSPECIFIED] = "unspecified",
};

const struct protocol rua_protocol = {
	.messages = messages,
	.message_count = ARRAY_SIZE(messages),
	.error_indication = RUA_ERROR_INDICATION,
	.radio_network_causes = { .root_count = ARRAY_SIZE(cause_names),
				  .count = ARRAY_SIZE(cause_names),
				  .names = cause_names },
};

enum ruling rua_read(struct bytes bytes, struct rua_message *message, struct reception *reception)
{
	*message = (struct rua_message){ .cause = CAUSE(RADIO_NETWORK, RUA_UNSPECIFIED) };

	enum ruling ruling = envelope_receive(&rua_protocol, bytes, message, reception);

	if (reception->rules)
		message->procedure = reception->pdu.procedure;
	return ruling;
}

static void add_connect_ies(struct pdu_writer *pdu, const struct rua_message *message)
{
	if (message->routing_basis != ROUTE_NONE) {
		struct per_writer *out = pdu_add_ie(pdu, RUA_IE_NODE_SELECTOR, CRITICALITY_IGNORE);

		per_write_bits(out, message->routing_basis - ROUTE_LOCAL_TMSI, 5);
		per_write_bits(out, message->routing_parameter << 1, ROUTING_PARAMETER_BITS + 1);
	}
	per_write_enumerated(pdu_add_ie(pdu, RUA_IE_ESTABLISHMENT_CAUSE, CRITICALITY_REJECT),
			     !message->emergency, 2);
}

struct bytes rua_write(const struct rua_message *message, uint8_t *buffer, size_t size)
{
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, size, PDU_INITIATING, message->procedure, CRITICALITY_IGNORE);
	if (message->procedure != RUA_CONNECTIONLESS) {
		per_write_bits(pdu_add_ie(&pdu, RUA_IE_DOMAIN, CRITICALITY_REJECT), message->domain,
			       1);
		per_write_bits(pdu_add_ie(&pdu, RUA_IE_CONTEXT_ID, CRITICALITY_REJECT),
			       message->context_id, CONTEXT_ID_BITS);
	}
	if (message->procedure == RUA_CONNECT)
		add_connect_ies(&pdu, message);
	if (message->procedure == RUA_DISCONNECT)
		cause_write(pdu_add_ie(&pdu, IE_CAUSE, CRITICALITY_REJECT),
			    &rua_protocol.radio_network_causes, message->cause);
	if (message->ranap.size)
		per_write_open(pdu_add_ie(&pdu, RUA_IE_RANAP, CRITICALITY_REJECT), message->ranap);
	if (message->procedure == RUA_CONNECT && message->membership != MEMBERSHIP_UNSAID)
		per_write_enumerated(
			pdu_add_extension(&pdu, RUA_IE_CSG_MEMBERSHIP, CRITICALITY_IGNORE),
			message->membership - MEMBERSHIP_MEMBER, 2);
	return pdu_end(&pdu);
}
