#include "control/ranap/connectionless.h"

IE_READER(read_domain)
{
	struct ranap_connectionless *message = decoded;

	message->domain = per_read_flag(in);
	return true;
}

IE_READER(read_cause)
{
	struct ranap_connectionless *message = decoded;

	message->cause = ranap_read_cause(in);
	return true;
}

IE_READER(read_transaction_id)
{
	struct ranap_connectionless *message = decoded;

	message->transaction_id = per_read_range(in, 0, TRANSACTION_ID_MAX);
	return true;
}

IE_READER(read_imsi)
{
	struct ranap_connectionless *message = decoded;

	message->imsi = ranap_read_imsi(in);
	return message->imsi != 0;
}

IE_READER(read_tmsi)
{
	struct ranap_connectionless *message = decoded;

	message->has_tmsi = per_read_choice(in, 2) < 2;
	if (message->has_tmsi)
		message->tmsi = per_read_fixed(in, 32);
	return message->has_tmsi;
}

IE_READER(read_paging_area)
{
	struct ranap_connectionless *message = decoded;
	uint32_t choice = per_read_choice(in, 2);

	if (choice >= 2)
		return false;
	message->area_kind = choice ? AREA_ROUTING : AREA_LOCATION;
	if (message->area_kind == AREA_ROUTING)
		per_read_bits(in, 2); /* whatever follows the RAC is of no use to us */
	message->area = ranap_read_lai(in);
	if (message->area_kind == AREA_ROUTING)
		message->rac = per_read_bits(in, 8);
	return true;
}

IE_READER(read_csg_list)
{
	struct ranap_connectionless *message = decoded;

	message->csg_count = per_read_range(in, 1, PAGING_MAX_CSGS);
	for (unsigned i = 0; i < message->csg_count; i++)
		message->csgs[i] = per_read_fixed(in, CSG_ID_BITS);
	return true;
}

IE_READER(read_steps)
{
	struct ranap_connectionless *message = decoded;

	message->overload_steps = per_read_range(in, 1, 16);
	return true;
}

IE_READER(read_priority_class)
{
	struct ranap_connectionless *message = decoded;

	message->has_priority_class = true;
	per_read_bits(in, 8);
	return true;
}

static bool read_range(struct bytes item, struct signalling_id_range *range,
		       struct reception *reception)
{
	struct per_reader in = per_reader(item);
	bool has_extensions = per_read_bits(&in, 2) & 1;
	struct ie ie;

	range->first = range->last = per_read_fixed(&in, SIGNALLING_ID_BITS);
	for (uint32_t left = has_extensions ? ie_read_extension_count(&in) : 0;
	     left && ie_read(&in, &ie); left--) {
		if (ie.id != RANAP_IE_SIGNALLING_ID_RANGE_END) {
			envelope_not_understood(reception, &ie);
		} else if (ie.open.value.size == SIGNALLING_ID_BITS / 8) {
			range->last = load_be24(ie.open.value.data);
			range->has_end = true;
		} else {
			return false;
		}
	}
	return !in.failed;
}

IE_READER(read_signalling_ids)
{
	struct ranap_connectionless *message = decoded;
	struct ie ie;

	for (uint32_t items = per_read_range(in, 1, RESET_RESOURCE_MAX); items; items--) {
		for (uint32_t fields = ie_read_count(in); fields && ie_read(in, &ie); fields--) {
			if (ie.id != RANAP_IE_SIGNALLING_ID_ITEM)
				envelope_not_understood(reception, &ie);
			else if (message->range_count == RESET_RESOURCE_MAX ||
				 !read_range(ie.open.value,
					     &message->ranges[message->range_count++], reception))
				per_fail(in);
		}
	}
	return true;
}

#define IE(id, criticality, presence, read) IE_RULE(RANAP_IE_##id, criticality, presence, read)
#define EXTENSION(id, criticality, read) EXTENSION_RULE(RANAP_IE_##id, criticality, read)
#define NODE_EXTENSIONS \
	EXTENSION(GLOBAL_CN_ID, IGNORE, NULL), EXTENSION(EXTENDED_RNC_ID, REJECT, NULL)

static const struct ie_rule reset[] = {
	IE(CAUSE, IGNORE, MANDATORY, read_cause),
	IE(DOMAIN, REJECT, MANDATORY, read_domain),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	NODE_EXTENSIONS,
};

static const struct ie_rule reset_acknowledge[] = {
	IE(DOMAIN, REJECT, MANDATORY, read_domain),
	IE(DIAGNOSTICS, IGNORE, OPTIONAL, NULL),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	NODE_EXTENSIONS,
};

static const struct ie_rule reset_resource[] = {
	IE(DOMAIN, REJECT, MANDATORY, read_domain),
	IE(CAUSE, IGNORE, MANDATORY, read_cause),
	IE(SIGNALLING_ID_LIST, IGNORE, MANDATORY, read_signalling_ids),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	NODE_EXTENSIONS,
};

static const struct ie_rule paging[] = {
	IE(DOMAIN, IGNORE, MANDATORY, read_domain),
	IE(IMSI, IGNORE, MANDATORY, read_imsi),
	IE(TMSI, IGNORE, OPTIONAL, read_tmsi),
	IE(PAGING_AREA, IGNORE, OPTIONAL, read_paging_area),
	IE(PAGING_CAUSE, IGNORE, OPTIONAL, NULL),
	IE(NON_SEARCHING, IGNORE, OPTIONAL, NULL),
	IE(DRX_CYCLE, IGNORE, OPTIONAL, NULL),
	EXTENSION(GLOBAL_CN_ID, IGNORE, NULL),
	EXTENSION(CSG_ID_LIST, IGNORE, read_csg_list),
};

static const struct ie_rule overload[] = {
	IE(NUMBER_OF_STEPS, IGNORE, OPTIONAL, read_steps),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	EXTENSION(DOMAIN, IGNORE, read_domain),
	NODE_EXTENSIONS,
	EXTENSION(PRIORITY_CLASS, IGNORE, read_priority_class),
};

static const struct ie_rule error_indication[] = {
	IE(CAUSE, IGNORE, OPTIONAL, read_cause),
	IE(DIAGNOSTICS, IGNORE, OPTIONAL, NULL),
	IE(DOMAIN, IGNORE, OPTIONAL, read_domain),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	NODE_EXTENSIONS,
};

static const struct ie_rule information_transfer[] = {
	IE(TRANSFER_ID, REJECT, MANDATORY, read_transaction_id),
	IE(PROVIDED_DATA, REJECT, MANDATORY, NULL),
	IE(DOMAIN, REJECT, MANDATORY, read_domain),
	IE(GLOBAL_CN_ID, IGNORE, OPTIONAL, NULL),
};

static const struct ie_rule information_transfer_answer[] = {
	IE(CAUSE, IGNORE, OPTIONAL, read_cause),
	EXTENSION(EXTENDED_RNC_ID, REJECT, NULL),
};

static const struct ie_rule direct_information_transfer[] = {
	IE(INTER_SYSTEM_TRANSFER, IGNORE, OPTIONAL, NULL),
	IE(DOMAIN, IGNORE, MANDATORY, read_domain),
	IE(GLOBAL_RNC_ID, IGNORE, OPTIONAL, NULL),
	IE(GLOBAL_CN_ID, IGNORE, OPTIONAL, NULL),
	EXTENSION(EXTENDED_RNC_ID, REJECT, NULL),
};

/* Which of the two conditional IEs belongs is left to the core, which acts on them. */
static const struct ie_rule exchange_request[] = {
	IE(EXCHANGE_ID, REJECT, MANDATORY, read_transaction_id),
	IE(EXCHANGE_TYPE, REJECT, MANDATORY, NULL),
	IE(TRANSFER_TYPE, REJECT, OPTIONAL, NULL),
	IE(INFORMATION_REQUEST_TYPE, REJECT, OPTIONAL, NULL),
	IE(DOMAIN, REJECT, MANDATORY, read_domain),
	IE(GLOBAL_RNC_ID, REJECT, MANDATORY, NULL),
	EXTENSION(EXTENDED_RNC_ID, REJECT, NULL),
};

static const struct ie_rule exchange_answer[] = {
	IE(EXCHANGE_ID, IGNORE, MANDATORY, read_transaction_id),
};

#define RULES(kind, procedure, class, ies)                          \
	{                                                           \
		PDU_##kind, RANAP_##procedure, class, IE_RULES(ies) \
	}

static const struct message_rules messages[] = {
	RULES(INITIATING, PAGING, NO_RESPONSE, paging),
	RULES(INITIATING, RESET, RESPONSE_ONLY, reset),
	RULES(SUCCESSFUL, RESET, NO_RESPONSE, reset_acknowledge),
	RULES(INITIATING, RESET_RESOURCE, RESPONSE_ONLY, reset_resource),
	RULES(INITIATING, OVERLOAD, NO_RESPONSE, overload),
	RULES(INITIATING, ERROR_INDICATION, NO_RESPONSE, error_indication),
	RULES(INITIATING, INFORMATION_TRANSFER, RESPONSE_OR_FAILURE, information_transfer),
	RULES(SUCCESSFUL, INFORMATION_TRANSFER, NO_RESPONSE, information_transfer_answer),
	RULES(UNSUCCESSFUL, INFORMATION_TRANSFER, NO_RESPONSE, information_transfer_answer),
	RULES(INITIATING, DIRECT_INFORMATION_TRANSFER, NO_RESPONSE, direct_information_transfer),
	RULES(INITIATING, UPLINK_INFORMATION_EXCHANGE, RESPONSE_OR_FAILURE, exchange_request),
	RULES(SUCCESSFUL, UPLINK_INFORMATION_EXCHANGE, NO_RESPONSE, exchange_answer),
	RULES(UNSUCCESSFUL, UPLINK_INFORMATION_EXCHANGE, NO_RESPONSE, exchange_answer),
};

const struct protocol ranap_connectionless_protocol = {
	.messages = messages,
	.message_count = ARRAY_SIZE(messages),
	.error_indication = RANAP_ERROR_INDICATION,
	.has_outcome = true,
};
