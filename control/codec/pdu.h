/*
 * The outer shape that HNBAP, RUA, RNA, PUA, RANAP and SABP share: a procedure, and a message that
 * is a list of IEs followed by an optional list of extensions.
 */
#pragma once

#include "control/codec/per_reader.h"

enum pdu_kind {
	PDU_INITIATING,
	PDU_SUCCESSFUL,
	PDU_UNSUCCESSFUL,
	PDU_OUTCOME, /* RANAP only */
};

enum criticality {
	CRITICALITY_REJECT,
	CRITICALITY_IGNORE,
	CRITICALITY_NOTIFY,
};

struct pdu {
	struct bytes whole;
	enum pdu_kind kind;
	uint8_t procedure;
	enum criticality criticality;
	struct per_open body;
};

struct ie {
	uint16_t id;
	enum criticality criticality;
	bool is_extension;
	struct per_open open;
};

struct ie_cursor {
	struct per_reader in;
	uint32_t left;
	bool extensions_follow, in_extensions, additions_follow;
};

/* Reads the header. The body is still unchecked. */
bool pdu_read(struct pdu *pdu, struct bytes message);

/* Visits the IEs and then the extensions. At the end, in.failed says whether all was well. */
struct ie_cursor pdu_ies(const struct pdu *pdu);
bool pdu_next_ie(struct ie_cursor *cursor, struct ie *ie);

/* The first IE or extension with that id. Its value has no data if there is none. */
struct per_open pdu_find(const struct pdu *pdu, uint16_t id);
/* Whether the lists hold together. Says nothing of the values. */
bool pdu_is_well_formed(const struct pdu *pdu);

/* For the containers inside values. */
uint32_t ie_read_count(struct per_reader *in);
uint32_t ie_read_extension_count(struct per_reader *in);
bool ie_read(struct per_reader *in, struct ie *ie);
/* Skips the end of a SEQUENCE: its iE-Extensions and its additions, as far as it has them. */
void ie_skip_tail(struct per_reader *in, bool has_extensions, bool has_additions);
