/* Messages between handset and core (TS 24.007, 24.008, 24.011), field by field. */
#pragma once

#include "control/base/identities.h"

#define NAS_MAX 256
#define NAS_DIGITS_SIZE 21
#define NAS_LAI_SIZE 5
#define NAS_RAI_SIZE 6
#define NAS_SRES_SIZE 4 /* the rest of a response is its extension */
#define NAS_NO_KEY 7
/* Set in the transaction identifier by the side that didn't begin the transaction. */
#define NAS_TI_ANSWER 8

enum nas_protocol {
	NAS_CC = 3,
	NAS_MM = 5,
	NAS_RR = 6,
	NAS_GMM = 8,
	NAS_SMS = 9,
	NAS_SM = 10,
};

#define NAS_MESSAGES(X)                                                                \
	X(MM, IMSI_DETACH, 0x01, "IMSI Detach Indication")                             \
	X(MM, UPDATING_ACCEPT, 0x02, "Location Updating Accept")                       \
	X(MM, UPDATING_REJECT, 0x04, "Location Updating Reject")                       \
	X(MM, UPDATING_REQUEST, 0x08, "Location Updating Request")                     \
	X(MM, AUTHENTICATION_REJECT, 0x11, "Authentication Reject")                    \
	X(MM, AUTHENTICATION_REQUEST, 0x12, "Authentication Request")                  \
	X(MM, AUTHENTICATION_RESPONSE, 0x14, "Authentication Response")                \
	X(MM, IDENTITY_REQUEST, 0x18, "Identity Request")                              \
	X(MM, IDENTITY_RESPONSE, 0x19, "Identity Response")                            \
	X(MM, REALLOCATION_COMMAND, 0x1a, "TMSI Reallocation Command")                 \
	X(MM, REALLOCATION_COMPLETE, 0x1b, "TMSI Reallocation Complete")               \
	X(MM, AUTHENTICATION_FAILURE, 0x1c, "Authentication Failure")                  \
	X(MM, SERVICE_ACCEPT, 0x21, "CM Service Accept")                               \
	X(MM, SERVICE_REJECT, 0x22, "CM Service Reject")                               \
	X(MM, SERVICE_REQUEST, 0x24, "CM Service Request")                             \
	X(MM, INFORMATION, 0x32, "MM Information")                                     \
	X(RR, PAGING_RESPONSE, 0x27, "Paging Response")                                \
	X(CC, ALERTING, 0x01, "Alerting")                                              \
	X(CC, CALL_PROCEEDING, 0x02, "Call Proceeding")                                \
	X(CC, SETUP, 0x05, "Setup")                                                    \
	X(CC, CONNECT, 0x07, "Connect")                                                \
	X(CC, CALL_CONFIRMED, 0x08, "Call Confirmed")                                  \
	X(CC, CONNECT_ACKNOWLEDGE, 0x0f, "Connect Acknowledge")                        \
	X(CC, DISCONNECT, 0x25, "Disconnect")                                          \
	X(CC, RELEASE_COMPLETE, 0x2a, "Release Complete")                              \
	X(CC, RELEASE, 0x2d, "Release")                                                \
	X(SMS, CP_DATA, 0x01, "CP-DATA")                                               \
	X(SMS, CP_ACK, 0x04, "CP-ACK")                                                 \
	X(SMS, CP_ERROR, 0x10, "CP-ERROR")                                             \
	X(GMM, ATTACH_REQUEST, 0x01, "Attach Request")                                 \
	X(GMM, ATTACH_ACCEPT, 0x02, "Attach Accept")                                   \
	X(GMM, ATTACH_COMPLETE, 0x03, "Attach Complete")                               \
	X(GMM, ATTACH_REJECT, 0x04, "Attach Reject")                                   \
	X(GMM, DETACH_REQUEST, 0x05, "Detach Request")                                 \
	X(GMM, DETACH_ACCEPT, 0x06, "Detach Accept")                                   \
	X(GMM, UPDATE_REQUEST, 0x08, "Routing Area Update Request")                    \
	X(GMM, UPDATE_REJECT, 0x0b, "Routing Area Update Reject")                      \
	X(GMM, SERVICE_REQUEST, 0x0c, "Service Request")                               \
	X(GMM, SERVICE_ACCEPT, 0x0d, "Service Accept")                                 \
	X(GMM, SERVICE_REJECT, 0x0e, "Service Reject")                                 \
	X(GMM, AUTHENTICATION_REQUEST, 0x12, "Authentication and Ciphering Request")   \
	X(GMM, AUTHENTICATION_RESPONSE, 0x13, "Authentication and Ciphering Response") \
	X(GMM, AUTHENTICATION_REJECT, 0x14, "Authentication and Ciphering Reject")     \
	X(GMM, IDENTITY_REQUEST, 0x15, "Identity Request")                             \
	X(GMM, IDENTITY_RESPONSE, 0x16, "Identity Response")                           \
	X(GMM, AUTHENTICATION_FAILURE, 0x1c, "Authentication and Ciphering Failure")   \
	X(GMM, INFORMATION, 0x21, "GMM Information")                                   \
	X(SM, ACTIVATE_REQUEST, 0x41, "Activate PDP Context Request")                  \
	X(SM, ACTIVATE_ACCEPT, 0x42, "Activate PDP Context Accept")                    \
	X(SM, ACTIVATE_REJECT, 0x43, "Activate PDP Context Reject")                    \
	X(SM, DEACTIVATE_REQUEST, 0x46, "Deactivate PDP Context Request")              \
	X(SM, DEACTIVATE_ACCEPT, 0x47, "Deactivate PDP Context Accept")

/* The protocol in the high octet, the message type in the low one. */
enum nas_type {
#define X(protocol, name, code, text) protocol##_##name = NAS_##protocol << 8 | (code),
	NAS_MESSAGES(X)
#undef X
};

enum nas_iei {
	IEI_BEARER_CAPABILITY = 0x04,
	IEI_CAUSE = 0x08,
	IEI_MOBILE_IDENTITY = 0x17,
	IEI_ALLOCATED_PTMSI = 0x18,
	IEI_MM_AUTN = 0x20,
	IEI_MM_RES_EXTENSION = 0x21,
	IEI_GMM_RAND = 0x21,
	IEI_GMM_RES = 0x22,
	IEI_GMM_IMEISV = 0x23,
	IEI_GMM_AUTN = 0x28,
	IEI_GMM_RES_EXTENSION = 0x29,
	IEI_ACCESS_POINT_NAME = 0x28,
	IEI_PDP_ADDRESS = 0x2b,
	IEI_CLASSMARK_FOR_UMTS = 0x33,
	IEI_SUPPORTED_CODECS = 0x40,
	IEI_CALLING_NUMBER = 0x5c,
	IEI_CALLED_NUMBER = 0x5e,
	IEI_GMM_KEY_SEQUENCE = 0x80, /* shares its octet with the value */
};

enum nas_service {
	SERVICE_CALL = 1,
	SERVICE_SMS = 4,
};

enum nas_cause {
	MM_CAUSE_IMSI_UNKNOWN_IN_HLR = 2,
	MM_CAUSE_IMSI_UNKNOWN_IN_VLR = 4,
	GMM_CAUSE_NOT_ALLOWED = 7,
	GMM_CAUSE_IMPLICITLY_DETACHED = 10,
	CC_CAUSE_UNASSIGNED_NUMBER = 1,
	CC_CAUSE_NORMAL = 16,
	CC_CAUSE_BUSY = 17,
	CC_CAUSE_NO_ANSWER = 18,
	CC_CAUSE_NO_RESOURCES = 47,
	SM_CAUSE_NO_RESOURCES = 26,
	SM_CAUSE_REGULAR = 36,
};

enum nas_identity_type {
	IDENTITY_NONE,
	IDENTITY_IMSI,
	IDENTITY_IMEI,
	IDENTITY_IMEISV,
	IDENTITY_TMSI,
};

struct nas_identity {
	enum nas_identity_type type;
	uint32_t tmsi;
	char digits[NAS_DIGITS_SIZE];
};

/* A location area, and a routing area in it. */
struct area {
	plmn_id plmn;
	uint16_t lac;
	uint8_t rac;
};

/* What doesn't fit is left out, which only a caller's own mistake can cause. */
struct nas_writer {
	size_t size;
	uint8_t data[NAS_MAX];
};

/* Reading past the end gives zeros and sets failed. */
struct nas_reader {
	enum nas_type type;
	uint8_t transaction;
	struct bytes rest;
	bool failed;
};

#define NAS_OCTETS(...) \
	bytes_of((const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))

struct nas_writer nas_begin(enum nas_type type, uint8_t transaction);
void nas_put(struct nas_writer *writer, struct bytes value);
void nas_put_octet(struct nas_writer *writer, uint8_t value);
void nas_put_lv(struct nas_writer *writer, struct bytes value);
void nas_put_tlv(struct nas_writer *writer, enum nas_iei iei, struct bytes value);
void nas_put_lai(struct nas_writer *writer, const struct area *area);
void nas_put_rai(struct nas_writer *writer, const struct area *area);
/* Two digits an octet, the first in the low half. */
void nas_put_digits(struct nas_writer *writer, const char *digits);
/* These three write the length too. */
void nas_put_identity(struct nas_writer *writer, const struct nas_identity *identity);
void nas_put_number(struct nas_writer *writer, const char *digits);
void nas_put_call_cause(struct nas_writer *writer, enum nas_cause cause);

static inline struct bytes nas_written(const struct nas_writer *writer)
{
	return bytes_of(writer->data, writer->size);
}

struct nas_reader nas_open(struct bytes message);
/* At most NAS_MAX octets. */
struct bytes nas_take(struct nas_reader *reader, size_t size);
uint8_t nas_take_octet(struct nas_reader *reader);
struct bytes nas_take_lv(struct nas_reader *reader);
/* The value of an optional IE, once the mandatory part is taken; NO_BYTES if it is absent. */
struct bytes nas_find(const struct nas_reader *reader, enum nas_iei iei);

void nas_read_digits(struct bytes packed, char digits[NAS_DIGITS_SIZE]);
void nas_read_number(struct bytes value, char digits[NAS_DIGITS_SIZE]);
struct nas_identity nas_read_identity(struct bytes value);

static inline enum nas_protocol nas_protocol_of(enum nas_type type)
{
	return type >> 8;
}

const char *nas_name(enum nas_type type);
