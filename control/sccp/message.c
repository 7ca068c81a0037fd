#include "control/sccp/message.h"

#define REFERENCE_SIZE 3
#define SEGMENT_SIZE 4
#define DT1_HEADER_SIZE 7
#define RETURN_ON_ERROR 0x80
#define FIRST_SEGMENT 0x80

/* Parameter names (clause 3). The causes share one, as no message has two. */
enum parameter {
	END = 0x00,
	DESTINATION = 0x01,
	SOURCE = 0x02,
	CALLED = 0x03,
	CALLING = 0x04,
	CLASS = 0x05,
	MORE = 0x06,
	SEQUENCING = 0x08,
	CREDIT = 0x09,
	CAUSE = 0x0a,
	DATA = 0x0f,
	SEGMENTATION = 0x10,
	HOP_COUNTER = 0x11,
};

/* Clause 4. Each list stops at END. Optional parameters that aren't listed are skipped. */
static const struct layout {
	uint8_t fixed[6];
	uint8_t variable[4];
	uint8_t optional[3];
} layouts[SCCP_TYPE_LIMIT] = {
	[SCCP_CR] = { { SOURCE, CLASS }, { CALLED }, { CALLING, DATA } },
	[SCCP_CC] = { { DESTINATION, SOURCE, CLASS }, { END }, { CALLED, DATA } },
	[SCCP_CREF] = { { DESTINATION, CAUSE }, { END }, { CALLED, DATA } },
	[SCCP_RLSD] = { { DESTINATION, SOURCE, CAUSE }, { END }, { DATA } },
	[SCCP_RLC] = { { DESTINATION, SOURCE }, { END }, { END } },
	[SCCP_DT1] = { { DESTINATION, MORE }, { DATA }, { END } },
	[SCCP_UDT] = { { CLASS }, { CALLED, CALLING, DATA }, { END } },
	[SCCP_UDTS] = { { CAUSE }, { CALLED, CALLING, DATA }, { END } },
	[SCCP_ERR] = { { DESTINATION, CAUSE }, { END }, { END } },
	[SCCP_IT] = { { DESTINATION, SOURCE, CLASS, SEQUENCING, CREDIT }, { END }, { END } },
	[SCCP_XUDT] = { { CLASS, HOP_COUNTER }, { CALLED, CALLING, DATA }, { SEGMENTATION } },
	[SCCP_XUDTS] = { { CAUSE, HOP_COUNTER }, { CALLED, CALLING, DATA }, { SEGMENTATION } },
	[SCCP_LUDT] = { { CLASS, HOP_COUNTER }, { CALLED, CALLING, DATA }, { SEGMENTATION } },
};

static const uint8_t fixed_sizes[] = {
	[DESTINATION] = REFERENCE_SIZE,
	[SOURCE] = REFERENCE_SIZE,
	[CLASS] = 1,
	[MORE] = 1,
	[SEQUENCING] = 2,
	[CREDIT] = 1,
	[CAUSE] = 1,
	[HOP_COUNTER] = 1,
};

static const struct layout *layout_of(uint8_t type)
{
	return type < SCCP_TYPE_LIMIT && layouts[type].fixed[0] ? &layouts[type] : NULL;
}

static uint32_t load_reference(const uint8_t *at)
{
	return at[0] | at[1] << 8 | (uint32_t)at[2] << 16;
}

static void store_reference(uint8_t *at, uint32_t reference)
{
	at[0] = reference & 0xff;
	at[1] = reference >> 8 & 0xff;
	at[2] = reference >> 16 & 0xff;
}

static bool set_field(struct sccp_message *message, enum parameter name, struct bytes value)
{
	switch (name) {
	case DESTINATION:
		message->destination = load_reference(value.data);
		break;
	case SOURCE:
		message->source = load_reference(value.data);
		break;
	case CLASS:
		message->protocol_class = value.data[0] & 0x0f;
		message->return_on_error = value.data[0] & RETURN_ON_ERROR;
		break;
	case CAUSE:
		message->cause = value.data[0];
		break;
	case HOP_COUNTER:
		message->hop_counter = value.data[0];
		break;
	case CALLED:
		message->called = value;
		break;
	case CALLING:
		message->calling = value;
		break;
	case DATA:
		message->data = value;
		break;
	case SEGMENTATION:
		if (value.size != SEGMENT_SIZE)
			return false;
		message->segment = (struct sccp_segment){
			.present = true,
			.first = value.data[0] & FIRST_SEGMENT,
			.remaining = value.data[0] & 0x0f,
			.reference = load_reference(value.data + 1),
		};
		break;
	default: /* class 3's */
		break;
	}
	return true;
}

/* Pointers and lengths have one octet, or in a LUDT two with the low one first. */
static bool read_number(struct bytes raw, size_t at, size_t width, size_t *number)
{
	if (at + width > raw.size)
		return false;
	*number = width == 1 ? raw.data[at] : raw.data[at] | raw.data[at + 1] << 8;
	return true;
}

static bool read_value(struct bytes raw, size_t at, size_t length_width, struct bytes *value)
{
	size_t length;

	if (!read_number(raw, at, length_width, &length) || at + length_width + length > raw.size)
		return false;
	*value = bytes_of(raw.data + at + length_width, length);
	return true;
}

/* Some stacks leave out the octet that ends the optional part. */
static bool read_optional(struct bytes raw, size_t at, const struct layout *layout,
			  struct sccp_message *message)
{
	struct bytes value;

	if (at >= raw.size)
		return false;
	for (; at < raw.size && raw.data[at] != END; at += 2 + value.size) {
		if (!read_value(raw, at + 1, 1, &value))
			return false;
		if (memchr(layout->optional, raw.data[at], sizeof(layout->optional)) &&
		    !set_field(message, raw.data[at], value))
			return false;
	}
	return true;
}

/* Out of line, so that a DT1 doesn't pay for the registers that this needs. */
__attribute__((noinline)) static bool read_by_layout(struct bytes raw, struct sccp_message *message)
{
	const struct layout *layout = layout_of(message->type);
	size_t width = message->type == SCCP_LUDT ? 2 : 1;
	size_t at = 1, pointer;
	struct bytes value;

	if (!layout)
		return false;
	for (const uint8_t *name = layout->fixed; *name; at += fixed_sizes[*name++]) {
		if (at + fixed_sizes[*name] > raw.size)
			return false;
		set_field(message, *name, bytes_of(raw.data + at, fixed_sizes[*name]));
	}
	/* A pointer counts from its own last octet (2.3). */
	for (const uint8_t *name = layout->variable; *name; name++, at += width) {
		if (!read_number(raw, at, width, &pointer) || !pointer ||
		    !read_value(raw, at + width - 1 + pointer, *name == DATA ? width : 1, &value))
			return false;
		set_field(message, *name, value);
	}
	if (!layout->optional[0])
		return true;
	return read_number(raw, at, width, &pointer) &&
	       (!pointer || read_optional(raw, at + width - 1 + pointer, layout, message));
}

bool sccp_read(struct bytes raw, struct sccp_message *message)
{
	if (!raw.size)
		return false;
	*message = (struct sccp_message){ .type = raw.data[0] };
	if (message->type != SCCP_DT1)
		return read_by_layout(raw, message);
	if (raw.size < DT1_HEADER_SIZE || !raw.data[5])
		return false;
	message->destination = load_reference(raw.data + 1);
	message->more = raw.data[4] & 1;
	return read_value(raw, 5 + raw.data[5], 1, &message->data);
}

/* Values that the message holds as numbers are made in scratch. */
static struct bytes get_field(const struct sccp_message *message, enum parameter name,
			      uint8_t scratch[SEGMENT_SIZE])
{
	memset(scratch, 0, SEGMENT_SIZE);
	switch (name) {
	case CALLED:
		return message->called;
	case CALLING:
		return message->calling;
	case DATA:
		return message->data;
	case SEGMENTATION:
		scratch[0] = message->segment.remaining;
		scratch[0] |= message->segment.first ? FIRST_SEGMENT : 0;
		store_reference(scratch + 1, message->segment.reference);
		return bytes_of(scratch, message->segment.present ? SEGMENT_SIZE : 0);
	case DESTINATION:
		store_reference(scratch, message->destination);
		break;
	case SOURCE:
		store_reference(scratch, message->source);
		break;
	case CLASS:
		scratch[0] = message->protocol_class;
		scratch[0] |= message->return_on_error ? RETURN_ON_ERROR : 0;
		break;
	case MORE:
		scratch[0] = message->more;
		break;
	case CAUSE:
		scratch[0] = message->cause;
		break;
	case HOP_COUNTER:
		scratch[0] = message->hop_counter;
		break;
	default: /* class 3's */
		break;
	}
	return bytes_of(scratch, fixed_sizes[name]);
}

/* These two are false if the number doesn't fit its octet. */
static bool point_to(uint8_t *pointer, const uint8_t *target)
{
	*pointer = (target - pointer) & 0xff;
	return target - pointer <= UINT8_MAX;
}

static bool append_value(uint8_t **at, struct bytes value)
{
	if (value.size > UINT8_MAX)
		return false;
	**at = value.size;
	if (value.size)
		memcpy(*at + 1, value.data, value.size);
	*at += 1 + value.size;
	return true;
}

static bool append_optional(uint8_t **at, uint8_t *pointer, const struct layout *layout,
			    const struct sccp_message *message)
{
	uint8_t scratch[SEGMENT_SIZE];

	*pointer = 0;
	for (const uint8_t *name = layout->optional; *name; name++) {
		struct bytes value = get_field(message, *name, scratch);

		if (!value.size)
			continue;
		if (!*pointer && !point_to(pointer, *at))
			return false;
		*(*at)++ = *name;
		if (!append_value(at, value))
			return false;
	}
	if (*pointer)
		*(*at)++ = END;
	return true;
}

struct bytes sccp_write(uint8_t buffer[SCCP_MESSAGE_MAX], const struct sccp_message *message)
{
	const struct layout *layout = layout_of(message->type);
	uint8_t scratch[SEGMENT_SIZE];
	uint8_t *at = buffer, *pointer;

	if (!layout || message->type == SCCP_LUDT)
		return NO_BYTES;
	*at++ = message->type;
	for (const uint8_t *name = layout->fixed; *name; at += fixed_sizes[*name++])
		memcpy(at, get_field(message, *name, scratch).data, fixed_sizes[*name]);
	pointer = at;
	at += strlen((const char *)layout->variable) + (layout->optional[0] != END);
	for (const uint8_t *name = layout->variable; *name; name++) {
		if (!point_to(pointer++, at) ||
		    !append_value(&at, get_field(message, *name, scratch)))
			return NO_BYTES;
	}
	if (layout->optional[0] && !append_optional(&at, pointer, layout, message))
		return NO_BYTES;
	return bytes_of(buffer, at - buffer);
}

struct bytes sccp_write_dt1(uint8_t buffer[SCCP_MESSAGE_MAX], uint32_t destination, bool more,
			    struct bytes data)
{
	uint8_t *at = buffer + DT1_HEADER_SIZE - 1;

	buffer[0] = SCCP_DT1;
	store_reference(buffer + 1, destination);
	buffer[4] = more;
	buffer[5] = 1;
	return append_value(&at, data) ? bytes_of(buffer, at - buffer) : NO_BYTES;
}
