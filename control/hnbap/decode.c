/* The table of messages that a cell may send, and the IEs of all but HNB REGISTER REQUEST. */
#include "control/hnbap/decode_registration.h"
#include "control/hnbap/ies.h"
#include "control/hnbap/nested.h"

enum registration_cause {
	FOR_EMERGENCY,
	FOR_NORMAL_SERVICE,
	ROOT_REGISTRATION_CAUSES,
	FOR_RELOCATION = ROOT_REGISTRATION_CAUSES,
};

IE_READER(read_cause)
{
	struct hnbap_notice *message = decoded;

	message->has_cause = cause_read(in, &hnbap_protocol.radio_network_causes, &message->cause);
	return message->has_cause;
}

IE_READER(read_context_id)
{
	struct hnbap_notice *message = decoded;

	message->context_id = per_read_fixed(in, CONTEXT_ID_BITS);
	return true;
}

static bool cause_is_overload(const void *message)
{
	const struct hnbap_notice *notice = message;

	return notice->has_cause && hnbap_is_overload(notice->cause);
}

IE_READER(read_ue_identity)
{
	struct ue_register_request *message = decoded;

	message->encoded_identity = bytes_of(in->data, in->end / 8);
	return nested_read_ue_identity(in, &message->identity);
}

IE_READER(read_registration_cause)
{
	struct ue_register_request *message = decoded;
	uint32_t cause = per_read_enumerated(in, ROOT_REGISTRATION_CAUSES);

	message->emergency = cause == FOR_EMERGENCY;
	message->relocation = cause == FOR_RELOCATION;
	return cause <= FOR_RELOCATION;
}

IE_READER(read_ue_capabilities)
{
	struct ue_register_request *message = decoded;

	return nested_read_ue_capabilities(in, &message->csg_capable, reception);
}

IE_READER(read_tnl_context_id)
{
	struct tnl_update *message = decoded;

	message->context_id = per_read_fixed(in, CONTEXT_ID_BITS);
	return true;
}

IE_READER(read_rabs)
{
	struct tnl_update *message = decoded;
	bool understood = true;

	message->rab_count = per_read_range(in, 1, TNL_UPDATE_MAX_RABS);
	for (unsigned i = 0; i < message->rab_count && !in->failed; i++) {
		struct tnl_rab *rab = &message->rabs[i];
		bool has_additions = per_read_flag(in);
		bool has_extensions = per_read_flag(in);

		rab->rab_id = per_read_fixed(in, 8);
		understood &= hnbap_read_transport(in, &rab->old, reception);
		understood &= hnbap_read_transport(in, &rab->new, reception);
		rab->domain = per_read_flag(in) ? DOMAIN_PS : DOMAIN_CS;
		envelope_read_tail(in, has_extensions, has_additions, reception);
	}
	return understood;
}

IE_READER(read_update_cause)
{
	(void)decoded;
	return per_read_enumerated(in, 1) == 0;
}

IE_READER(read_neighbour_requests)
{
	struct config_transfer_request *message = decoded;
	bool understood = true;

	message->count = per_read_range(in, 1, MAX_NEIGHBOURS);
	for (unsigned i = 0; i < message->count; i++) {
		bool has_additions = per_read_flag(in);
		bool has_extensions = per_read_flag(in);

		understood &= hnbap_read_cell_id(in, &message->cells[i], reception);
		envelope_read_tail(in, has_extensions, has_additions, reception);
	}
	return understood;
}

IE_READER(read_urnti)
{
	uint32_t *message = decoded;

	*message = per_read_fixed(in, 32);
	return true;
}

static const struct ie_rule hnb_deregister_ies[] = {
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
	IE_RULE(HNBAP_IE_BACKOFF, REJECT, CONDITIONAL, NULL),
};

static const struct ie_rule ue_register_ies[] = {
	IE_RULE(HNBAP_IE_UE_IDENTITY, REJECT, MANDATORY, read_ue_identity),
	IE_RULE(HNBAP_IE_REGISTRATION_CAUSE, IGNORE, MANDATORY, read_registration_cause),
	IE_RULE(HNBAP_IE_UE_CAPABILITIES, REJECT, MANDATORY, read_ue_capabilities),
};

static const struct ie_rule ue_deregister_ies[] = {
	IE_RULE(HNBAP_IE_CONTEXT_ID, REJECT, MANDATORY, read_context_id),
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
};

static const struct ie_rule error_indication_ies[] = {
	IE_RULE(IE_CAUSE, IGNORE, MANDATORY, read_cause),
	IE_RULE(IE_CRITICALITY_DIAGNOSTICS, IGNORE, OPTIONAL, NULL),
};

static const struct ie_rule tnl_update_ies[] = {
	IE_RULE(HNBAP_IE_CONTEXT_ID, REJECT, MANDATORY, read_tnl_context_id),
	IE_RULE(HNBAP_IE_RABS, REJECT, MANDATORY, read_rabs),
	IE_RULE(HNBAP_IE_UPDATE_CAUSE, REJECT, MANDATORY, read_update_cause),
};

static const struct ie_rule config_transfer_ies[] = {
	IE_RULE(HNBAP_IE_NEIGHBOUR_REQUESTS, REJECT, MANDATORY, read_neighbour_requests),
};

static const struct ie_rule relocation_complete_ies[] = {
	IE_RULE(HNBAP_IE_CONTEXT_ID, IGNORE, MANDATORY, read_context_id),
};

static const struct ie_rule urnti_query_ies[] = {
	IE_RULE(HNBAP_IE_URNTI, REJECT, MANDATORY, read_urnti),
};

static const struct message_rules messages[] = {
	{ PDU_INITIATING, HNBAP_UE_REGISTER, RESPONSE_OR_FAILURE, IE_RULES(ue_register_ies) },
	{ PDU_INITIATING, HNBAP_UE_DEREGISTER, NO_RESPONSE, IE_RULES(ue_deregister_ies) },
	{ PDU_INITIATING, HNBAP_HNB_REGISTER, RESPONSE_OR_FAILURE, IE_RULES(hnb_register_ies) },
	{ PDU_INITIATING, HNBAP_HNB_DEREGISTER, NO_RESPONSE, IE_RULES(hnb_deregister_ies),
	  .condition = cause_is_overload },
	{ PDU_INITIATING, HNBAP_ERROR_INDICATION, NO_RESPONSE, IE_RULES(error_indication_ies) },
	{ PDU_INITIATING, HNBAP_TNL_UPDATE, RESPONSE_OR_FAILURE, IE_RULES(tnl_update_ies) },
	{ PDU_INITIATING, HNBAP_CONFIG_TRANSFER, RESPONSE_ONLY, IE_RULES(config_transfer_ies) },
	{ PDU_INITIATING, HNBAP_RELOCATION_COMPLETE, NO_RESPONSE,
	  IE_RULES(relocation_complete_ies) },
	{ PDU_INITIATING, HNBAP_URNTI_QUERY, RESPONSE_ONLY, IE_RULES(urnti_query_ies) },
};

static const char *const cause_names[HNBAP_CAUSES] = {
	[HNBAP_OVERLOAD] = "overload",
	[HNBAP_UNAUTHORISED_LOCATION] = "unauthorised location",
	[HNBAP_UNAUTHORISED_HNB] = "unauthorised HNB",
	[HNBAP_PARAMETER_MISMATCH] = "HNB parameter mismatch",
	[HNBAP_INVALID_UE_IDENTITY] = "invalid UE identity",
	[HNBAP_UE_NOT_ALLOWED] = "UE not allowed on this HNB",
	[HNBAP_UE_UNAUTHORISED] = "UE unauthorised",
	[HNBAP_CONNECTION_LOST] = "connection with UE lost",
	[HNBAP_RRC_RELEASE] = "UE RRC release",
	[HNBAP_NOT_REGISTERED] = "HNB not registered",
	[HNBAP_UNSPECIFIED] = "unspecified radio network cause",
	[HNBAP_NORMAL] = "normal",
	[HNBAP_UE_RELOCATED] = "UE relocated",
	[HNBAP_UE_REGISTERED_ELSEWHERE] = "UE registered in another HNB",
	[HNBAP_NO_NEIGHBOUR_INFORMATION] = "no neighbour information available",
	[HNBAP_IURH_NOT_ALLOWED] = "Iurh connection to that neighbour not allowed",
};

const struct protocol hnbap_protocol = {
	.messages = messages,
	.message_count = ARRAY_SIZE(messages),
	.error_indication = HNBAP_ERROR_INDICATION,
	.radio_network_causes = { .root_count = HNBAP_ROOT_CAUSES,
				  .count = HNBAP_CAUSES,
				  .names = cause_names },
};
