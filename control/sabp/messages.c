#include "control/sabp/messages.h"

#define MAX_BANDWIDTH 20480

IE_READER(read_message_id)
{
	struct sabp_message *message = decoded;

	message->reference.message_id = per_read_fixed(in, 16);
	message->reference.has_message_id = !in->failed;
	return true;
}

IE_READER(read_serial)
{
	struct sabp_message *message = decoded;

	message->reference.serial = per_read_fixed(in, 16);
	message->reference.has_serial = !in->failed;
	return true;
}

/* The start of a list's item. Returns where the rest belongs, which for a foreign area is spare. */
static struct area_result *read_area(struct per_reader *in, struct sabp_message *message,
				     struct area_result *spare)
{
	const uint8_t *sai = per_read_octets(in, SAI_SIZE).data;

	if (sai && sai_load(sai) == message->own_area)
		return &message->result;
	message->names_foreign_area = true;
	return spare;
}

#define for_each_item(in) \
	for (uint32_t left = per_read_range(in, 1, SABP_LIST_MAX); left && !(in)->failed; left--)

IE_READER(read_areas)
{
	struct area_result spare;

	for_each_item(in)
		read_area(in, decoded, &spare)->succeeded = true;
	return true;
}

IE_READER(read_failures)
{
	for_each_item(in) {
		bool has_additions = per_read_flag(in);
		bool has_extensions = per_read_flag(in);
		struct area_result spare, *result = read_area(in, decoded, &spare);

		result->failed = true;
		result->cause = per_read_range(in, 0, UINT8_MAX);
		envelope_read_tail(in, has_extensions, has_additions, reception);
	}
	return true;
}

IE_READER(read_completed)
{
	for_each_item(in) {
		bool has_additions = per_read_flag(in);
		bool has_info = per_read_flag(in);
		bool has_extensions = per_read_flag(in);
		struct area_result spare, *result = read_area(in, decoded, &spare);

		result->succeeded = true;
		result->amount = per_read_range(in, 0, UINT16_MAX);
		result->quality = COUNT_EXACT;
		if (has_info)
			result->quality =
				per_read_enumerated(in, 2) ? COUNT_UNKNOWN : COUNT_OVERFLOWED;
		envelope_read_tail(in, has_extensions, has_additions, reception);
	}
	return true;
}

IE_READER(read_loads)
{
	for_each_item(in) {
		bool has_additions = per_read_flag(in);
		bool has_extensions = per_read_flag(in);
		struct area_result spare, *result = read_area(in, decoded, &spare);

		result->succeeded = true;
		result->amount = per_read_range(in, 0, MAX_BANDWIDTH);
		envelope_read_tail(in, has_extensions, has_additions, reception);
	}
	return true;
}

IE_READER(read_recovery)
{
	struct sabp_message *message = decoded;

	message->data_available = per_read_flag(in);
	return true;
}

IE_READER(read_cause)
{
	struct sabp_message *message = decoded;

	message->cause = per_read_range(in, 0, UINT8_MAX);
	return true;
}

IE_READER(read_diagnosed_procedure)
{
	struct sabp_message *message = decoded;

	per_read_flag(in);
	message->names_procedure = per_read_flag(in);
	per_read_bits(in, 4);
	if (message->names_procedure)
		message->reference.procedure = per_read_range(in, 0, UINT8_MAX);
	return true;
}

/* clang-format off */
#define IE(id, criticality, presence, read) IE_RULE(SABP_IE_##id, criticality, presence, read)
#define REQUIRED(id, read) IE(id, REJECT, MANDATORY, read)
#define OPTIONAL(id, read) IE(id, IGNORE, OPTIONAL, read)
#define EXTENSION(id) EXTENSION_RULE(SABP_IE_##id, IGNORE, NULL)
#define ABOUT(serial) REQUIRED(MESSAGE_ID, read_message_id), REQUIRED(serial, read_serial)
#define DIAGNOSED OPTIONAL(DIAGNOSTICS, NULL)

/* What the gateway doesn't read is for the cells to judge. */
static const struct ie_rule write_replace[] = {
	ABOUT(NEW_SERIAL),
	OPTIONAL(OLD_SERIAL, NULL),
	REQUIRED(AREAS, NULL),
	OPTIONAL(CATEGORY, NULL),
	REQUIRED(REPETITION_PERIOD, NULL),
	REQUIRED(BROADCASTS_REQUESTED, NULL),
	REQUIRED(CODING_SCHEME, NULL),
	REQUIRED(CONTENT, NULL),
	EXTENSION(WARNING_SECURITY),
	EXTENSION(ETWS_PAGING),
	EXTENSION(WARNING_TYPE),
	EXTENSION(CONTENT_VALIDITY),
};
static const struct ie_rule about_old_message[] = { ABOUT(OLD_SERIAL), REQUIRED(AREAS, NULL) };
static const struct ie_rule only_areas[] = { REQUIRED(AREAS, NULL) };

static const struct ie_rule write_complete[] = {
	ABOUT(NEW_SERIAL), REQUIRED(COMPLETED, read_completed), DIAGNOSED,
};
static const struct ie_rule write_failure[] = {
	ABOUT(NEW_SERIAL), REQUIRED(FAILURES, read_failures), OPTIONAL(COMPLETED, read_completed),
	DIAGNOSED,
};
static const struct ie_rule old_message_complete[] = {
	ABOUT(OLD_SERIAL), REQUIRED(COMPLETED, read_completed), DIAGNOSED,
};
static const struct ie_rule kill_failure[] = {
	ABOUT(OLD_SERIAL), REQUIRED(FAILURES, read_failures), OPTIONAL(COMPLETED, read_completed),
	DIAGNOSED,
};
static const struct ie_rule status_failure[] = {
	REQUIRED(MESSAGE_ID, read_message_id), REQUIRED(FAILURES, read_failures),
	REQUIRED(OLD_SERIAL, read_serial), OPTIONAL(COMPLETED, read_completed), DIAGNOSED,
};
static const struct ie_rule load_complete[] = { REQUIRED(LOADS, read_loads), DIAGNOSED };
static const struct ie_rule load_failure[] = {
	REQUIRED(FAILURES, read_failures), OPTIONAL(LOADS, read_loads), DIAGNOSED,
};
static const struct ie_rule reset_complete[] = { REQUIRED(AREAS, read_areas), DIAGNOSED };
static const struct ie_rule reset_failure[] = {
	REQUIRED(FAILURES, read_failures), IE(AREAS, REJECT, OPTIONAL, read_areas), DIAGNOSED,
};
static const struct ie_rule restart[] = {
	IE(AREAS, IGNORE, MANDATORY, read_areas), OPTIONAL(RECOVERY, read_recovery),
};
static const struct ie_rule failure[] = { IE(AREAS, IGNORE, MANDATORY, read_areas) };
static const struct ie_rule error_indication[] = {
	OPTIONAL(MESSAGE_ID, read_message_id), OPTIONAL(SERIAL, read_serial),
	OPTIONAL(CAUSE, read_cause), OPTIONAL(DIAGNOSTICS, read_diagnosed_procedure),
};

#define REQUEST(procedure, rules) \
	{ PDU_INITIATING, SABP_##procedure, RESPONSE_OR_FAILURE, IE_RULES(rules) }
#define NOTICE(procedure, rules) { PDU_INITIATING, SABP_##procedure, NO_RESPONSE, IE_RULES(rules) }
#define ANSWERS(procedure, complete, failure) \
	{ PDU_SUCCESSFUL, SABP_##procedure, RESPONSE_OR_FAILURE, IE_RULES(complete) }, \
	{ PDU_UNSUCCESSFUL, SABP_##procedure, RESPONSE_OR_FAILURE, IE_RULES(failure) }

static const struct message_rules from_centre[] = {
	REQUEST(WRITE_REPLACE, write_replace),
	REQUEST(KILL, about_old_message),
	REQUEST(LOAD_QUERY, only_areas),
	REQUEST(STATUS_QUERY, about_old_message),
	REQUEST(RESET, only_areas),
	NOTICE(ERROR_INDICATION, error_indication),
};

static const struct message_rules from_cell[] = {
	ANSWERS(WRITE_REPLACE, write_complete, write_failure),
	ANSWERS(KILL, old_message_complete, kill_failure),
	ANSWERS(LOAD_QUERY, load_complete, load_failure),
	ANSWERS(STATUS_QUERY, old_message_complete, status_failure),
	ANSWERS(RESET, reset_complete, reset_failure),
	NOTICE(RESTART, restart),
	NOTICE(FAILURE, failure),
	NOTICE(ERROR_INDICATION, error_indication),
};
/* clang-format on */

const struct protocol sabp_from_centre = { from_centre, ARRAY_SIZE(from_centre),
					   .error_indication = SABP_ERROR_INDICATION };
const struct protocol sabp_from_cell = { from_cell, ARRAY_SIZE(from_cell),
					 .error_indication = SABP_ERROR_INDICATION };

enum sabp_cause sabp_cause_of(struct cause cause)
{
	static const enum sabp_cause causes[] = {
		[PROTOCOL_TRANSFER_SYNTAX_ERROR] = SABP_TRANSFER_SYNTAX,
		[PROTOCOL_ABSTRACT_SYNTAX_REJECT] = SABP_ABSTRACT_REJECT,
		[PROTOCOL_ABSTRACT_SYNTAX_NOTIFY] = SABP_ABSTRACT_NOTIFY,
		[PROTOCOL_WRONG_STATE] = SABP_WRONG_STATE,
		[PROTOCOL_SEMANTIC_ERROR] = SABP_SEMANTIC_ERROR,
		[PROTOCOL_UNSPECIFIED] = SABP_UNSPECIFIED,
		[PROTOCOL_FALSELY_CONSTRUCTED] = SABP_FALSELY_CONSTRUCTED,
	};

	return causes[cause.value];
}

struct bytes sabp_write_diagnostics(const struct diagnostics *diagnostics, bool name_procedure,
				    uint8_t buffer[SABP_DIAGNOSTICS_MAX])
{
	struct per_writer out = per_writer(buffer, SABP_DIAGNOSTICS_MAX);

	if (name_procedure || diagnostics->count)
		diagnostics_write_extended(&out, diagnostics, name_procedure,
					   SABP_IE_TYPE_OF_ERROR);
	return per_written(&out);
}

struct bytes sabp_error_indication(const struct reception *reception,
				   const struct sabp_reference *reference,
				   uint8_t buffer[MESSAGE_MAX])
{
	uint8_t diagnostics[SABP_DIAGNOSTICS_MAX];
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, MESSAGE_MAX, PDU_INITIATING, SABP_ERROR_INDICATION,
		  CRITICALITY_IGNORE);
	if (reference->has_message_id)
		per_write_bits(pdu_add_ie(&pdu, SABP_IE_MESSAGE_ID, CRITICALITY_IGNORE),
			       reference->message_id, 16);
	if (reference->has_serial)
		per_write_bits(pdu_add_ie(&pdu, SABP_IE_SERIAL, CRITICALITY_IGNORE),
			       reference->serial, 16);
	per_write_bits(pdu_add_ie(&pdu, SABP_IE_CAUSE, CRITICALITY_IGNORE),
		       sabp_cause_of(reception->cause), 8);
	if (reception->has_header)
		per_write_octets(
			pdu_add_ie(&pdu, SABP_IE_DIAGNOSTICS, CRITICALITY_IGNORE),
			sabp_write_diagnostics(&reception->diagnostics, true, diagnostics));
	return pdu_end(&pdu);
}
