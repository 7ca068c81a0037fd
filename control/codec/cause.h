/* Cause and Criticality Diagnostics, as HNBAP, RUA, RNA and PUA all have them. */
#pragma once

#include "control/codec/pdu_writer.h"

#define IE_CAUSE 1
#define IE_CRITICALITY_DIAGNOSTICS 2
#define DIAGNOSTICS_MAX_IES 256

enum cause_group {
	CAUSE_RADIO_NETWORK, /* its values are the protocol's own */
	CAUSE_TRANSPORT,
	CAUSE_PROTOCOL,
	CAUSE_MISC,
	CAUSE_GROUP_COUNT,
};

enum transport_cause {
	TRANSPORT_RESOURCE_UNAVAILABLE,
	TRANSPORT_UNSPECIFIED,
};

enum protocol_cause {
	PROTOCOL_TRANSFER_SYNTAX_ERROR,
	PROTOCOL_ABSTRACT_SYNTAX_REJECT,
	PROTOCOL_ABSTRACT_SYNTAX_NOTIFY,
	PROTOCOL_WRONG_STATE,
	PROTOCOL_SEMANTIC_ERROR,
	PROTOCOL_UNSPECIFIED,
	PROTOCOL_FALSELY_CONSTRUCTED,
};

enum misc_cause {
	MISC_PROCESSING_OVERLOAD,
	MISC_HARDWARE_FAILURE,
	MISC_OM_INTERVENTION,
	MISC_UNSPECIFIED,
};

struct cause {
	uint8_t group;
	uint8_t value;
};

/* CAUSE(PROTOCOL, PROTOCOL_SEMANTIC_ERROR) */
#define CAUSE(group, value) ((struct cause){ CAUSE_##group, value })

/* The values of one group: the root of the enumeration, then the extensions that we know. */
struct cause_values {
	uint8_t root_count, count;
	const char *const *names;
	const struct cause_values *own_misc; /* of a protocol whose misc group differs too */
};

#define ALL_IN_ROOT(names)                                        \
	{                                                         \
		ARRAY_SIZE(names), ARRAY_SIZE(names), names, NULL \
	}

struct diagnostics {
	uint8_t procedure;
	enum pdu_kind kind;
	enum criticality criticality;
	unsigned count;
	struct diagnosed_ie {
		uint16_t id;
		uint8_t criticality;
		bool missing; /* else not understood */
	} ies[DIAGNOSTICS_MAX_IES];
};

/* False for a value from a later release, which is read as misc, unspecified. */
bool cause_read(struct per_reader *in, const struct cause_values *radio_network,
		struct cause *cause);
void cause_write(struct per_writer *out, const struct cause_values *radio_network,
		 struct cause cause);
const char *cause_name(const struct cause_values *radio_network, struct cause cause);

/* The procedure is named in ERROR INDICATION only; a response already names it. */
void diagnostics_write(struct per_writer *out, const struct diagnostics *diagnostics,
		       bool name_procedure);
/* As RANAP and SABP have it, with the type of each error in an extension of that id. */
void diagnostics_write_extended(struct per_writer *out, const struct diagnostics *diagnostics,
				bool name_procedure, uint16_t type_of_error_id);
