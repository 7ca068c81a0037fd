#include "control/codec/envelope.h"

const struct message_rules *envelope_rules(const struct protocol *protocol, enum pdu_kind kind,
					   uint8_t procedure)
{
	for (unsigned i = 0; i < protocol->message_count; i++) {
		const struct message_rules *rules = &protocol->messages[i];

		if (rules->procedure == procedure && rules->kind == kind)
			return rules;
	}
	return NULL;
}

static bool knows_procedure(const struct protocol *protocol, uint8_t procedure)
{
	for (unsigned i = 0; i < protocol->message_count; i++) {
		if (protocol->messages[i].procedure == procedure)
			return true;
	}
	return false;
}

static int find_rule(const struct message_rules *rules, const struct ie *ie)
{
	for (unsigned i = 0; i < rules->ie_count; i++) {
		if (rules->ies[i].id == ie->id && rules->ies[i].is_extension == ie->is_extension)
			return (int)i;
	}
	return -1;
}

static void diagnose(struct reception *reception, uint16_t id, enum criticality criticality,
		     bool missing)
{
	struct diagnostics *diagnostics = &reception->diagnostics;

	if (criticality == CRITICALITY_IGNORE)
		return;
	reception->must_reject |= criticality == CRITICALITY_REJECT;
	if (diagnostics->count < DIAGNOSTICS_MAX_IES)
		diagnostics->ies[diagnostics->count++] =
			(struct diagnosed_ie){ id, criticality, missing };
}

void envelope_not_understood(struct reception *reception, const struct ie *ie)
{
	diagnose(reception, ie->id, ie->criticality, false);
}

void envelope_read_tail(struct per_reader *in, bool has_extensions, bool has_additions,
			struct reception *reception)
{
	uint32_t left = has_extensions ? ie_read_extension_count(in) : 0;
	struct ie ie;

	while (left-- && ie_read(in, &ie))
		envelope_not_understood(reception, &ie);
	if (has_additions)
		per_skip_additions(in);
}

/* What reading the IEs found, beyond the diagnostics. */
struct findings {
	uint32_t seen; /* a bit for each rule */
	bool undecodable;
	bool falsely_constructed;
};

static struct findings read_ies(struct reception *reception, void *message)
{
	const struct message_rules *rules = reception->rules;
	struct ie_cursor cursor = pdu_ies(&reception->pdu);
	struct findings found = { 0 };
	struct ie ie;

	while (pdu_next_ie(&cursor, &ie)) {
		int index = find_rule(rules, &ie);

		if (index < 0) {
			envelope_not_understood(reception, &ie);
			continue;
		}
		/* This IE or a later one has been seen: repeated, or out of order (10.3.6). */
		found.falsely_constructed |= found.seen >> index != 0;
		if (found.seen & 1U << index)
			continue;
		found.seen |= 1U << index;

		struct per_reader value = per_reader(ie.open.value);
		ie_reader *read = rules->ies[index].read;
		bool understood = !read || read(&value, message, reception);

		if (value.failed)
			found.undecodable = true;
		else if (understood)
			reception->understood |= 1U << index;
		else
			envelope_not_understood(reception, &ie);
	}
	found.undecodable |= cursor.in.failed;
	return found;
}

/* One that came and was not comprehended counts as missing too (10.3.4.2), but is listed once. */
static void diagnose_missing(struct reception *reception, const struct ie_rule *rule)
{
	for (unsigned i = 0; i < reception->diagnostics.count; i++) {
		if (reception->diagnostics.ies[i].id == rule->id) {
			reception->must_reject |= rule->criticality == CRITICALITY_REJECT;
			return;
		}
	}
	diagnose(reception, rule->id, rule->criticality, true);
}

/* 10.3.5, and the last case of 10.3.6. */
static void check_presence(struct reception *reception, const void *message, struct findings *found)
{
	const struct message_rules *rules = reception->rules;
	bool condition_is_known = true; /* it rests on mandatory IEs that come before */

	for (unsigned i = 0; i < rules->ie_count; i++) {
		const struct ie_rule *rule = &rules->ies[i];
		bool needed = rule->presence == IE_MANDATORY;

		if (rule->presence == IE_CONDITIONAL && condition_is_known) {
			needed = rules->condition(message);
			found->falsely_constructed |= (found->seen & 1U << i) && !needed;
		}
		if (needed && !(reception->understood & 1U << i)) {
			diagnose_missing(reception, rule);
			condition_is_known = false;
		}
	}
}

static bool is_error_indication(const struct protocol *protocol, const struct reception *reception)
{
	return reception->has_header && reception->pdu.procedure == protocol->error_indication;
}

/* An error in ERROR INDICATION is never answered (10.5). */
static enum ruling indicate(const struct protocol *protocol, struct reception *reception,
			    enum protocol_cause cause)
{
	reception->cause = CAUSE(PROTOCOL, cause);
	return is_error_indication(protocol, reception) ? RULING_DROP : RULING_INDICATE;
}

static enum ruling terminate(const struct protocol *protocol, struct reception *reception,
			     struct cause cause)
{
	reception->cause = cause;
	if (reception->pdu.kind != PDU_INITIATING || is_error_indication(protocol, reception))
		return RULING_DROP;
	return reception->rules->class == RESPONSE_OR_FAILURE ? RULING_FAIL : RULING_INDICATE;
}

static enum ruling judge_unknown_message(const struct protocol *protocol,
					 struct reception *reception)
{
	const struct pdu *pdu = &reception->pdu;

	/* A response to something that this end never asks is a local matter (10.4). */
	if (pdu->kind != PDU_INITIATING && knows_procedure(protocol, pdu->procedure)) {
		reception->cause = CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE);
		return RULING_DROP;
	}
	/* 10.3.4.1 */
	if (pdu->criticality == CRITICALITY_REJECT)
		return indicate(protocol, reception, PROTOCOL_ABSTRACT_SYNTAX_REJECT);
	if (pdu->criticality == CRITICALITY_NOTIFY)
		return indicate(protocol, reception, PROTOCOL_ABSTRACT_SYNTAX_NOTIFY);
	reception->cause = CAUSE(PROTOCOL, PROTOCOL_UNSPECIFIED);
	return RULING_DROP;
}

static enum ruling judge_ies(const struct protocol *protocol, struct reception *reception,
			     void *message)
{
	struct findings found = read_ies(reception, message);

	if (found.undecodable) {
		reception->diagnostics.count = 0;
		return indicate(protocol, reception, PROTOCOL_TRANSFER_SYNTAX_ERROR);
	}
	check_presence(reception, message, &found);
	if (found.falsely_constructed)
		return terminate(protocol, reception,
				 CAUSE(PROTOCOL, PROTOCOL_FALSELY_CONSTRUCTED));
	if (reception->must_reject)
		return terminate(protocol, reception,
				 CAUSE(PROTOCOL, PROTOCOL_ABSTRACT_SYNTAX_REJECT));
	if (!reception->diagnostics.count || is_error_indication(protocol, reception))
		return RULING_ACCEPT;

	reception->cause = CAUSE(PROTOCOL, PROTOCOL_ABSTRACT_SYNTAX_NOTIFY);
	if (reception->pdu.kind == PDU_INITIATING && reception->rules->class != NO_RESPONSE)
		return RULING_ACCEPT;
	return RULING_ACCEPT_AND_INDICATE;
}

enum ruling envelope_receive(const struct protocol *protocol, struct bytes bytes, void *message,
			     struct reception *reception)
{
	struct pdu *pdu = &reception->pdu;

	reception->rules = NULL;
	reception->understood = 0;
	reception->must_reject = false;
	reception->diagnostics.count = 0;
	reception->has_header =
		pdu_read(pdu, bytes) && (pdu->kind != PDU_OUTCOME || protocol->has_outcome);
	if (!reception->has_header) {
		reception->cause = CAUSE(PROTOCOL, PROTOCOL_TRANSFER_SYNTAX_ERROR);
		/* Even a cut ERROR INDICATION gets none back. */
		if (bytes.size >= 2 && !bytes.data[0] &&
		    bytes.data[1] == protocol->error_indication)
			return RULING_DROP;
		return RULING_INDICATE;
	}
	reception->diagnostics.procedure = pdu->procedure;
	reception->diagnostics.kind = pdu->kind;
	reception->diagnostics.criticality = pdu->criticality;
	reception->rules = envelope_rules(protocol, pdu->kind, pdu->procedure);
	if (!reception->rules)
		return judge_unknown_message(protocol, reception);
	return judge_ies(protocol, reception, message);
}

bool envelope_has(const struct reception *reception, uint16_t id)
{
	for (unsigned i = 0; reception->rules && i < reception->rules->ie_count; i++) {
		if (reception->rules->ies[i].id == id)
			return reception->understood & 1U << i;
	}
	return false;
}

enum ruling envelope_logical_error(const struct protocol *protocol, struct reception *reception,
				   struct cause cause)
{
	return terminate(protocol, reception, cause);
}

struct bytes envelope_error_indication(const struct protocol *protocol,
				       const struct reception *reception,
				       uint8_t buffer[ENVELOPE_ERROR_MAX])
{
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, ENVELOPE_ERROR_MAX, PDU_INITIATING, protocol->error_indication,
		  CRITICALITY_IGNORE);
	cause_write(pdu_add_ie(&pdu, IE_CAUSE, CRITICALITY_IGNORE), &protocol->radio_network_causes,
		    reception->cause);
	if (reception->has_header)
		diagnostics_write(pdu_add_ie(&pdu, IE_CRITICALITY_DIAGNOSTICS, CRITICALITY_IGNORE),
				  &reception->diagnostics, true);
	return pdu_end(&pdu);
}

void envelope_add_diagnostics(struct pdu_writer *pdu, const struct reception *reception)
{
	if (reception->diagnostics.count)
		diagnostics_write(pdu_add_ie(pdu, IE_CRITICALITY_DIAGNOSTICS, CRITICALITY_IGNORE),
				  &reception->diagnostics, false);
}
