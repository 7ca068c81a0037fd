/*
 * Decodes a message by a table of its IEs and applies the error rules that HNBAP, RUA, RNA, PUA,
 * RANAP and SABP all state in their clause 10.
 */
#pragma once

#include "control/codec/cause.h"

/* Room for any ERROR INDICATION, or a failure message less its own IEs. */
#define ENVELOPE_ERROR_MAX (32 + 4 * DIAGNOSTICS_MAX_IES)

struct reception;

/*
 * Reads one IE's value into the message. It returns false for a value that is not comprehended
 * (10.3.1, case 2), and fails the reader for one that can't be decoded.
 */
typedef bool ie_reader(struct per_reader *in, void *message, struct reception *reception);

/* Starts the definition of one. */
#define IE_READER(name)                                        \
	static bool name(struct per_reader *in, void *decoded, \
			 __attribute__((unused)) struct reception *reception)

enum presence {
	IE_OPTIONAL,
	IE_MANDATORY,
	IE_CONDITIONAL,
};

/* Up to 32 for a message, in the order of the specification, the extensions last. */
struct ie_rule {
	uint16_t id;
	enum criticality criticality;
	enum presence presence;
	ie_reader *read; /* NULL: known, and of no use to us */
	bool is_extension;
};

#define IE_RULE(id, criticality, presence, read)                          \
	{                                                                 \
		id, CRITICALITY_##criticality, IE_##presence, read, false \
	}

#define EXTENSION_RULE(id, criticality, read)                          \
	{                                                              \
		id, CRITICALITY_##criticality, IE_OPTIONAL, read, true \
	}

/* The table that reads a message can also give the order and criticality to write it in. */
static inline struct per_writer *pdu_add_rule(struct pdu_writer *pdu, const struct ie_rule *rule)
{
	return pdu_add_ie(pdu, rule->id, rule->criticality);
}

enum procedure_class {
	NO_RESPONSE,
	RESPONSE_ONLY,
	RESPONSE_OR_FAILURE,
};

struct message_rules {
	enum pdu_kind kind;
	uint8_t procedure;
	enum procedure_class class;
	const struct ie_rule *ies;
	unsigned ie_count;
	/* Whether the conditional IE must be there. If not, it must not be. */
	bool (*condition)(const void *message);
};

#define IE_RULES(array) .ies = (array), .ie_count = ARRAY_SIZE(array)

struct protocol {
	const struct message_rules *messages; /* those that this end comprehends */
	unsigned message_count;
	uint8_t error_indication; /* its procedure code */
	bool has_outcome;	  /* the fourth kind of PDU */
	struct cause_values radio_network_causes;
};

enum ruling {
	/* Act on it. Any diagnostics go into the response. */
	RULING_ACCEPT,
	/* Act on it, and send ERROR INDICATION. */
	RULING_ACCEPT_AND_INDICATE,
	/* Send the failure message, or ERROR INDICATION if an IE that it needs is not at hand. */
	RULING_FAIL,
	RULING_INDICATE,
	RULING_DROP,
};

struct reception {
	struct pdu pdu;
	bool has_header;		   /* pdu and the diagnostics' procedure are valid */
	const struct message_rules *rules; /* NULL for a message that is not comprehended */
	uint32_t understood;		   /* a bit for each rule whose IE was read */
	bool must_reject;
	struct cause cause; /* of a ruling that reports something */
	struct diagnostics diagnostics;
};

/* The message is the caller's own zeroed structure, which the rules' readers fill in. */
enum ruling envelope_receive(const struct protocol *protocol, struct bytes bytes, void *message,
			     struct reception *reception);
/* NULL for a message that the protocol does not list. */
const struct message_rules *envelope_rules(const struct protocol *protocol, enum pdu_kind kind,
					   uint8_t procedure);
/* Whether the IE was there and was read. */
bool envelope_has(const struct reception *reception, uint16_t id);

/* For readers: an extension inside a value that is not comprehended, by its own criticality. */
void envelope_not_understood(struct reception *reception, const struct ie *ie);
/* For readers: the end of a SEQUENCE that has no extensions that we know. */
void envelope_read_tail(struct per_reader *in, bool has_extensions, bool has_additions,
			struct reception *reception);

/* What 10.4 asks for when an accepted message turns out to make no sense. */
enum ruling envelope_logical_error(const struct protocol *protocol, struct reception *reception,
				   struct cause cause);

/* Not for RANAP or SABP, whose Cause is of another type. */
struct bytes envelope_error_indication(const struct protocol *protocol,
				       const struct reception *reception,
				       uint8_t buffer[ENVELOPE_ERROR_MAX]);
/* Adds Criticality Diagnostics to a response or failure, if there is something to report. */
void envelope_add_diagnostics(struct pdu_writer *pdu, const struct reception *reception);
