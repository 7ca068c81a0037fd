#include "control/m3ua/message.h"

#define VERSION 1
#define PARAMETER_HEADER_SIZE 4
#define ROUTING_LABEL_SIZE 12

static size_t padded(size_t size)
{
	return (size + 3) & ~(size_t)3;
}

static inline bool take_parameter(struct bytes *parameters, uint16_t *tag, struct bytes *value)
{
	size_t length, taken;

	if (parameters->size < PARAMETER_HEADER_SIZE)
		return false;
	length = load_be16(parameters->data + 2);
	if (length < PARAMETER_HEADER_SIZE || length > parameters->size)
		return false;
	*tag = load_be16(parameters->data);
	*value = bytes_of(parameters->data + PARAMETER_HEADER_SIZE, length - PARAMETER_HEADER_SIZE);
	/* The last parameter may come without its padding (3.1.4). */
	taken = padded(length) < parameters->size ? padded(length) : parameters->size;
	*parameters = bytes_of(parameters->data + taken, parameters->size - taken);
	return true;
}

bool m3ua_next_parameter(struct bytes *parameters, uint16_t *tag, struct bytes *value)
{
	return take_parameter(parameters, tag, value);
}

enum m3ua_error m3ua_read(struct bytes raw, struct m3ua_message *message)
{
	struct bytes rest, value;
	uint32_t length;
	uint16_t tag;

	if (raw.size < M3UA_HEADER_SIZE)
		return M3UA_PROTOCOL_ERROR;
	if (raw.data[0] != VERSION)
		return M3UA_INVALID_VERSION;
	length = load_be32(raw.data + 4);
	if (length < M3UA_HEADER_SIZE || length > raw.size || padded(length) < raw.size)
		return M3UA_PROTOCOL_ERROR;
	message->type = load_be16(raw.data + 2);
	rest = bytes_of(raw.data + M3UA_HEADER_SIZE, length - M3UA_HEADER_SIZE);
	message->parameters = rest;
	while (rest.size) {
		if (!take_parameter(&rest, &tag, &value))
			return M3UA_PARAMETER_FIELD_ERROR;
	}
	return M3UA_OK;
}

struct bytes m3ua_find(struct bytes parameters, enum m3ua_tag tag)
{
	struct bytes value;
	uint16_t found;

	while (take_parameter(&parameters, &found, &value)) {
		if (found == tag)
			return value;
	}
	return NO_BYTES;
}

bool m3ua_find_u32(struct bytes parameters, enum m3ua_tag tag, uint32_t *value)
{
	struct bytes found = m3ua_find(parameters, tag);

	if (found.size < sizeof(*value))
		return false;
	*value = load_be32(found.data);
	return true;
}

enum m3ua_error m3ua_read_data(const struct m3ua_message *message, struct m3ua_data *data)
{
	struct bytes value = m3ua_find(message->parameters, M3UA_TAG_PROTOCOL_DATA);

	if (!value.data)
		return M3UA_MISSING_PARAMETER;
	if (value.size < ROUTING_LABEL_SIZE)
		return M3UA_PARAMETER_FIELD_ERROR;
	*data = (struct m3ua_data){
		.origin = load_be32(value.data),
		.destination = load_be32(value.data + 4),
		.service = value.data[8],
		.network_indicator = value.data[9],
		.priority = value.data[10],
		.sls = value.data[11],
		.payload = { value.data + ROUTING_LABEL_SIZE, value.size - ROUTING_LABEL_SIZE },
	};
	return M3UA_OK;
}

const char *m3ua_error_text(uint32_t error)
{
	static const char *const texts[] = {
		[M3UA_INVALID_VERSION] = "invalid version",
		[M3UA_UNSUPPORTED_CLASS] = "unsupported message class",
		[M3UA_UNSUPPORTED_TYPE] = "unsupported message type",
		[M3UA_UNSUPPORTED_TRAFFIC_MODE] = "unsupported traffic mode",
		[M3UA_UNEXPECTED_MESSAGE] = "unexpected message",
		[M3UA_PROTOCOL_ERROR] = "protocol error",
		[M3UA_INVALID_STREAM] = "invalid stream",
		[M3UA_MANAGEMENT_BLOCKING] = "blocked by management",
		[M3UA_ASP_ID_REQUIRED] = "ASP identifier required",
		[M3UA_INVALID_PARAMETER_VALUE] = "invalid parameter value",
		[M3UA_PARAMETER_FIELD_ERROR] = "parameter field error",
		[M3UA_MISSING_PARAMETER] = "missing parameter",
		[M3UA_INVALID_ROUTING_CONTEXT] = "invalid routing context",
		[M3UA_NO_CONFIGURED_AS] = "no application server is configured for this ASP",
	};

	return error < ARRAY_SIZE(texts) && texts[error] ? texts[error] : "other error";
}

struct m3ua_writer m3ua_begin(uint8_t *buffer, size_t capacity, enum m3ua_type type)
{
	store_be32(buffer, (uint32_t)VERSION << 24 | type);
	return (struct m3ua_writer){ buffer, M3UA_HEADER_SIZE, capacity, false };
}

/* Appends a parameter and returns where its value goes, or NULL if there is no room. */
static inline uint8_t *reserve(struct m3ua_writer *writer, enum m3ua_tag tag, size_t value_size)
{
	size_t length = PARAMETER_HEADER_SIZE + value_size;
	uint8_t *at = writer->buffer + writer->size;

	if (length > UINT16_MAX || padded(length) > writer->capacity - writer->size) {
		writer->overflowed = true;
		return NULL;
	}
	store_be32(at + padded(length) - 4, 0);
	store_be32(at, (uint32_t)tag << 16 | length);
	writer->size += padded(length);
	return at + PARAMETER_HEADER_SIZE;
}

void m3ua_put(struct m3ua_writer *writer, enum m3ua_tag tag, struct bytes value)
{
	uint8_t *at = reserve(writer, tag, value.size);

	if (at && value.size)
		memcpy(at, value.data, value.size);
}

void m3ua_put_u32(struct m3ua_writer *writer, enum m3ua_tag tag, uint32_t value)
{
	uint8_t *at = reserve(writer, tag, sizeof(value));

	if (at)
		store_be32(at, value);
}

size_t m3ua_open_group(struct m3ua_writer *writer, enum m3ua_tag tag)
{
	size_t group = writer->size;

	reserve(writer, tag, 0);
	return group;
}

void m3ua_close_group(struct m3ua_writer *writer, size_t group)
{
	if (!writer->overflowed)
		store_be16(writer->buffer + group + 2, writer->size - group);
}

struct bytes m3ua_finish(struct m3ua_writer *writer)
{
	if (writer->overflowed)
		return NO_BYTES;
	store_be32(writer->buffer + 4, writer->size);
	return bytes_of(writer->buffer, writer->size);
}

struct bytes m3ua_write_data(uint8_t *buffer, size_t capacity, const uint32_t *routing_context,
			     const struct m3ua_data *data)
{
	struct m3ua_writer writer = m3ua_begin(buffer, capacity, M3UA_DATA);
	uint8_t *at;

	if (routing_context)
		m3ua_put_u32(&writer, M3UA_TAG_ROUTING_CONTEXT, *routing_context);
	at = reserve(&writer, M3UA_TAG_PROTOCOL_DATA, ROUTING_LABEL_SIZE + data->payload.size);
	if (!at)
		return NO_BYTES;
	store_be32(at, data->origin);
	store_be32(at + 4, data->destination);
	at[8] = data->service;
	at[9] = data->network_indicator;
	at[10] = data->priority;
	at[11] = data->sls;
	if (data->payload.size)
		memcpy(at + ROUTING_LABEL_SIZE, data->payload.data, data->payload.size);
	return m3ua_finish(&writer);
}
