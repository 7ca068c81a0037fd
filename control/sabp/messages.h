/* The messages of SABP (TS 25.419 9), as far as the gateway looks into them. */
#pragma once

#include "control/codec/envelope.h"
#include "control/sabp/long_pdu.h"

#define SABP_PORT 3452
#define SABP_LIST_MAX 65535
#define SABP_DIAGNOSTICS_MAX (8 + 12 * DIAGNOSTICS_MAX_IES)

enum sabp_procedure {
	SABP_WRITE_REPLACE,
	SABP_KILL,
	SABP_LOAD_QUERY,
	SABP_STATUS_QUERY,
	SABP_RESTART,
	SABP_RESET,
	SABP_FAILURE,
	SABP_ERROR_INDICATION,
};

enum sabp_ie {
	SABP_IE_CONTENT = 0,
	SABP_IE_CATEGORY = 1,
	SABP_IE_CAUSE = 2,
	SABP_IE_DIAGNOSTICS = 3,
	SABP_IE_CODING_SCHEME = 4,
	SABP_IE_FAILURES = 5,
	SABP_IE_MESSAGE_ID = 6,
	SABP_IE_NEW_SERIAL = 7,
	SABP_IE_COMPLETED = 8,
	SABP_IE_BROADCASTS_REQUESTED = 9,
	SABP_IE_OLD_SERIAL = 10,
	SABP_IE_LOADS = 11,
	SABP_IE_RECOVERY = 12,
	SABP_IE_REPETITION_PERIOD = 13,
	SABP_IE_SERIAL = 14,
	SABP_IE_AREAS = 15,
	SABP_IE_TYPE_OF_ERROR = 17,
	SABP_IE_ETWS_PAGING = 18,
	SABP_IE_WARNING_TYPE = 19,
	SABP_IE_WARNING_SECURITY = 20,
	SABP_IE_CONTENT_VALIDITY = 21,
};

enum sabp_cause {
	SABP_UNKNOWN_AREA = 3,
	SABP_CAPACITY_EXCEEDED = 6,
	SABP_NOT_OPERATIONAL = 9,
	SABP_REFERENCE_IN_USE = 10,
	SABP_UNSPECIFIED = 11,
	SABP_TRANSFER_SYNTAX = 12,
	SABP_SEMANTIC_ERROR = 13,
	SABP_WRONG_STATE = 14,
	SABP_ABSTRACT_REJECT = 15,
	SABP_ABSTRACT_NOTIFY = 16,
	SABP_FALSELY_CONSTRUCTED = 17,
};

/* A service area: its PLMN, LAC and SAC as they are sent. */
typedef uint64_t sai_id;

static inline sai_id sai_of(plmn_id plmn, uint16_t lac, uint16_t sac)
{
	return (sai_id)plmn << 32 | (uint32_t)lac << 16 | sac;
}

static inline sai_id sai_load(const uint8_t *at)
{
	return (sai_id)load_be24(at) << 32 | load_be32(at + 3);
}

static inline void sai_store(uint8_t *at, sai_id sai)
{
	store_be24(at, sai >> 32);
	store_be32(at + 3, sai & UINT32_MAX);
}

/* Number of Broadcasts Completed Info, from the best known count to the worst. */
enum count_quality {
	COUNT_OVERFLOWED,
	COUNT_EXACT,
	COUNT_UNKNOWN,
};

/* What came of a request in one service area. */
struct area_result {
	bool succeeded, failed;
	uint8_t cause;	 /* if it failed */
	uint8_t quality; /* enum count_quality */
	uint16_t amount; /* broadcasts completed, or bandwidth available */
};

/* What ties an answer to its request. Load queries and resets have only the procedure. */
struct sabp_reference {
	uint8_t procedure;
	bool has_message_id, has_serial;
	uint16_t message_id, serial;
};

struct sabp_message {
	sai_id own_area; /* set by the caller, for a message from a cell */
	struct sabp_reference reference;
	struct area_result result; /* for the own area */
	bool names_foreign_area;
	bool data_available; /* RESTART */
	/* ERROR INDICATION. The reference then has the procedure that it is about. */
	bool names_procedure;
	uint8_t cause;
};

extern const struct protocol sabp_from_centre, sabp_from_cell;

/* For a cause that the error rules have found. */
enum sabp_cause sabp_cause_of(struct cause cause);
struct bytes sabp_write_diagnostics(const struct diagnostics *diagnostics, bool name_procedure,
				    uint8_t buffer[SABP_DIAGNOSTICS_MAX]);
struct bytes sabp_error_indication(const struct reception *reception,
				   const struct sabp_reference *reference,
				   uint8_t buffer[MESSAGE_MAX]);
