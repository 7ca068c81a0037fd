/* SCCP messages (ITU-T Q.713), read in place and written into the caller's buffer. No state. */
#pragma once

#include "control/base/bytes.h"

#define SCCP_DATA_MAX 255	   /* in a DT1 or a UDT */
#define SCCP_OPTIONAL_DATA_MAX 128 /* in a CR, CC, CREF or RLSD, by the standard */
#define SCCP_MESSAGE_MAX 1024	   /* room for whatever sccp_write() can make */
#define SCCP_MAX_HOPS 15

enum sccp_type {
	SCCP_CR = 0x01,
	SCCP_CC = 0x02,
	SCCP_CREF = 0x03,
	SCCP_RLSD = 0x04,
	SCCP_RLC = 0x05,
	SCCP_DT1 = 0x06,
	SCCP_UDT = 0x09,
	SCCP_UDTS = 0x0a,
	SCCP_ERR = 0x0f,
	SCCP_IT = 0x10,
	SCCP_XUDT = 0x11,
	SCCP_XUDTS = 0x12,
	SCCP_LUDT = 0x13, /* read, but never written */
	SCCP_TYPE_LIMIT,
};

/* 3.11 */
enum sccp_release_cause {
	SCCP_RELEASE_USER_ORIGINATED = 0x03,
	SCCP_RELEASE_REMOTE_PROCEDURE_ERROR = 0x04,
	SCCP_RELEASE_INCONSISTENT_DATA = 0x05,
	SCCP_RELEASE_INACTIVITY = 0x0d,
};

/* 3.12 */
enum sccp_return_cause {
	SCCP_RETURN_NO_TRANSLATION_FOR_NATURE = 0x00,
	SCCP_RETURN_NO_TRANSLATION = 0x01,
	SCCP_RETURN_SUBSYSTEM_CONGESTION = 0x02,
	SCCP_RETURN_SUBSYSTEM_FAILURE = 0x03,
	SCCP_RETURN_UNEQUIPPED_USER = 0x04,
	SCCP_RETURN_MTP_FAILURE = 0x05,
	SCCP_RETURN_NETWORK_CONGESTION = 0x06,
	SCCP_RETURN_UNQUALIFIED = 0x07,
	SCCP_RETURN_TRANSPORT_ERROR = 0x08,
	SCCP_RETURN_SCCP_FAILURE = 0x0b,
};

/* 3.14 */
enum sccp_error_cause {
	SCCP_ERROR_UNASSIGNED_REFERENCE = 0x00,
	SCCP_ERROR_INCONSISTENT_REFERENCE = 0x01,
	SCCP_ERROR_POINT_CODE_MISMATCH = 0x02,
};

/* 3.15 */
enum sccp_refusal_cause {
	SCCP_REFUSAL_USER_ORIGINATED = 0x03,
	SCCP_REFUSAL_UNKNOWN_DESTINATION = 0x04,
	SCCP_REFUSAL_NO_QUALITY_OF_SERVICE = 0x06,
	SCCP_REFUSAL_NO_RESOURCES = 0x07,
	SCCP_REFUSAL_ACCESS_FAILURE = 0x08,
	SCCP_REFUSAL_UNEQUIPPED_USER = 0x13,
};

/* 3.17 */
struct sccp_segment {
	bool present;
	bool first;
	uint8_t remaining;
	uint32_t reference;
};

/* The fields of every type. Those that a type lacks are zero when read and ignored when written. */
struct sccp_message {
	uint8_t type;
	uint8_t protocol_class;
	bool return_on_error;
	bool more; /* another DT1 continues this one */
	uint8_t cause;
	uint8_t hop_counter;
	uint32_t destination, source; /* local references */
	struct sccp_segment segment;
	struct bytes called, calling; /* see address.h */
	struct bytes data;
};

/* False if the message is malformed or of another type. */
bool sccp_read(struct bytes raw, struct sccp_message *message);
/* Empty if a field is too long for the message. */
struct bytes sccp_write(uint8_t buffer[SCCP_MESSAGE_MAX], const struct sccp_message *message);
/* The same for the one type that carries nearly all traffic, with SCCP_DATA_MAX octets at most. */
struct bytes sccp_write_dt1(uint8_t buffer[SCCP_MESSAGE_MAX], uint32_t destination, bool more,
			    struct bytes data);
