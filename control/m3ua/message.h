/* M3UA messages (RFC 4666 3), read in place and written into the caller's buffer. No state. */
#pragma once

#include "control/base/bytes.h"

#define M3UA_HEADER_SIZE 8
#define M3UA_SERVICE_SCCP 3
/* What m3ua_write_data() adds to a payload, at most. */
#define M3UA_DATA_OVERHEAD 35

/* The message class, then the type within it. */
enum m3ua_type {
	M3UA_ERR = 0x0000,
	M3UA_NTFY = 0x0001,
	M3UA_DATA = 0x0101,
	M3UA_DUNA = 0x0201,
	M3UA_DAVA = 0x0202,
	M3UA_DAUD = 0x0203,
	M3UA_SCON = 0x0204,
	M3UA_DUPU = 0x0205,
	M3UA_DRST = 0x0206,
	M3UA_ASPUP = 0x0301,
	M3UA_ASPDN = 0x0302,
	M3UA_BEAT = 0x0303,
	M3UA_ASPUP_ACK = 0x0304,
	M3UA_ASPDN_ACK = 0x0305,
	M3UA_BEAT_ACK = 0x0306,
	M3UA_ASPAC = 0x0401,
	M3UA_ASPIA = 0x0402,
	M3UA_ASPAC_ACK = 0x0403,
	M3UA_ASPIA_ACK = 0x0404,
	M3UA_REG_REQ = 0x0901,
	M3UA_REG_RSP = 0x0902,
	M3UA_DEREG_REQ = 0x0903,
	M3UA_DEREG_RSP = 0x0904,
};

enum m3ua_tag {
	M3UA_TAG_ROUTING_CONTEXT = 0x0006,
	M3UA_TAG_DIAGNOSTIC = 0x0007,
	M3UA_TAG_HEARTBEAT_DATA = 0x0009,
	M3UA_TAG_TRAFFIC_MODE = 0x000b,
	M3UA_TAG_ERROR_CODE = 0x000c,
	M3UA_TAG_STATUS = 0x000d,
	M3UA_TAG_AFFECTED_POINT_CODE = 0x0012,
	M3UA_TAG_USER_CAUSE = 0x0204,
	M3UA_TAG_CONGESTION = 0x0205,
	M3UA_TAG_ROUTING_KEY = 0x0207,
	M3UA_TAG_REGISTRATION_RESULT = 0x0208,
	M3UA_TAG_DEREGISTRATION_RESULT = 0x0209,
	M3UA_TAG_LOCAL_KEY_ID = 0x020a,
	M3UA_TAG_DESTINATION = 0x020b,
	M3UA_TAG_PROTOCOL_DATA = 0x0210,
	M3UA_TAG_REGISTRATION_STATUS = 0x0212,
	M3UA_TAG_DEREGISTRATION_STATUS = 0x0213,
};

/* 3.8.1 */
enum m3ua_error {
	M3UA_OK = 0x00,
	M3UA_INVALID_VERSION = 0x01,
	M3UA_UNSUPPORTED_CLASS = 0x03,
	M3UA_UNSUPPORTED_TYPE = 0x04,
	M3UA_UNSUPPORTED_TRAFFIC_MODE = 0x05,
	M3UA_UNEXPECTED_MESSAGE = 0x06,
	M3UA_PROTOCOL_ERROR = 0x07,
	M3UA_INVALID_STREAM = 0x09,
	M3UA_MANAGEMENT_BLOCKING = 0x0d,
	M3UA_ASP_ID_REQUIRED = 0x0e,
	M3UA_INVALID_PARAMETER_VALUE = 0x11,
	M3UA_PARAMETER_FIELD_ERROR = 0x12,
	M3UA_MISSING_PARAMETER = 0x16,
	M3UA_INVALID_ROUTING_CONTEXT = 0x19,
	M3UA_NO_CONFIGURED_AS = 0x1a,
};

enum m3ua_traffic_mode {
	M3UA_OVERRIDE = 1,
	M3UA_LOADSHARE = 2,
	M3UA_BROADCAST = 3,
};

/* 3.8.2: the status type, then the information. */
enum m3ua_status {
	M3UA_AS_INACTIVE = 0x00010002,
	M3UA_AS_ACTIVE = 0x00010003,
	M3UA_AS_PENDING = 0x00010004,
	M3UA_INSUFFICIENT_ASPS = 0x00020001,
	M3UA_ALTERNATE_ASP_ACTIVE = 0x00020002,
};

/* 3.6.2 and 3.6.4 */
enum m3ua_key_status {
	M3UA_KEY_OK = 0,
	M3UA_KEY_INVALID_DESTINATION = 2,
	M3UA_KEY_INSUFFICIENT_RESOURCES = 8,
	M3UA_KEY_UNSUPPORTED_TRAFFIC_MODE = 10,
	M3UA_KEY_ALREADY_REGISTERED = 12,
	M3UA_KEY_NOT_REGISTERED = 4,
	M3UA_KEY_STILL_ACTIVE = 5,
};

struct m3ua_message {
	uint16_t type; /* enum m3ua_type, or one that has no name here */
	struct bytes parameters;
};

/* The Protocol Data parameter. */
struct m3ua_data {
	uint32_t origin, destination; /* point codes */
	uint8_t service, network_indicator, priority, sls;
	struct bytes payload;
};

/* Checks the header, and that the parameters fill the message. */
enum m3ua_error m3ua_read(struct bytes raw, struct m3ua_message *message);

/* Takes the first parameter off a list, such as a message's or a routing key's. */
bool m3ua_next_parameter(struct bytes *parameters, uint16_t *tag, struct bytes *value);
/* The first value with that tag. Its data is NULL if there is none. */
struct bytes m3ua_find(struct bytes parameters, enum m3ua_tag tag);
/* The first four octets of that value. */
bool m3ua_find_u32(struct bytes parameters, enum m3ua_tag tag, uint32_t *value);
enum m3ua_error m3ua_read_data(const struct m3ua_message *message, struct m3ua_data *data);

const char *m3ua_error_text(uint32_t error);

struct m3ua_writer {
	uint8_t *buffer;
	size_t size, capacity;
	bool overflowed;
};

/* The buffer has room for the header, at least. */
struct m3ua_writer m3ua_begin(uint8_t *buffer, size_t capacity, enum m3ua_type type);
void m3ua_put(struct m3ua_writer *writer, enum m3ua_tag tag, struct bytes value);
void m3ua_put_u32(struct m3ua_writer *writer, enum m3ua_tag tag, uint32_t value);
/* A parameter made of those that are put between these two calls. */
size_t m3ua_open_group(struct m3ua_writer *writer, enum m3ua_tag tag);
void m3ua_close_group(struct m3ua_writer *writer, size_t group);
/* Empty if the message didn't fit. */
struct bytes m3ua_finish(struct m3ua_writer *writer);

/* A whole DATA message. The routing context may be NULL. Empty if it doesn't fit. */
struct bytes m3ua_write_data(uint8_t *buffer, size_t capacity, const uint32_t *routing_context,
			     const struct m3ua_data *data);
