#include "sim/peers/diameter.h"

#define HAS_VENDOR 0x80
#define IS_MANDATORY 0x40
#define FIRST_VENDOR_CODE 1000
#define PRODUCT_NAME 269 /* which must not be marked as mandatory */
#define AVP_HEADER_SIZE 8

static size_t padded(size_t size)
{
	return (size + 3) & ~(size_t)3;
}

size_t diameter_size(struct bytes stream)
{
	size_t size = stream.size >= DIAMETER_HEADER_SIZE ? load_be24(stream.data + 1) : 0;

	return size >= DIAMETER_HEADER_SIZE && size <= stream.size ? size : 0;
}

struct bytes diameter_find(struct bytes message, uint32_t code)
{
	for (size_t at = DIAMETER_HEADER_SIZE; at + AVP_HEADER_SIZE <= message.size;) {
		const uint8_t *avp = message.data + at;
		size_t header_size = AVP_HEADER_SIZE + (avp[4] & HAS_VENDOR ? 4 : 0);
		size_t size = load_be24(avp + 5);

		if (size < header_size || size > message.size - at)
			break;
		if (load_be32(avp) == code)
			return bytes_of(avp + header_size, size - header_size);
		at += padded(size);
	}
	return NO_BYTES;
}

uint32_t diameter_number(struct bytes message, uint32_t code, uint32_t if_absent)
{
	struct bytes value = diameter_find(message, code);

	return value.size == 4 ? load_be32(value.data) : if_absent;
}

void diameter_add(struct per_writer *out, uint32_t code, struct bytes value)
{
	bool has_vendor = code >= FIRST_VENDOR_CODE;

	per_write_bits(out, code, 32);
	per_write_bits(
		out, (has_vendor ? HAS_VENDOR : 0) | (code == PRODUCT_NAME ? 0 : IS_MANDATORY), 8);
	per_write_bits(out, AVP_HEADER_SIZE + (has_vendor ? 4 : 0) + value.size, 24);
	if (has_vendor)
		per_write_bits(out, VENDOR_3GPP, 32);
	per_write_octets(out, value);
	per_write_bits(out, 0, 8 * (padded(value.size) - value.size));
}

void diameter_add_number(struct per_writer *out, uint32_t code, uint32_t number)
{
	uint8_t value[4];

	store_be32(value, number);
	diameter_add(out, code, bytes_of(value, sizeof(value)));
}

void diameter_add_text(struct per_writer *out, uint32_t code, const char *text)
{
	diameter_add(out, code, bytes_of(text, strlen(text)));
}

struct bytes diameter_finish(struct per_writer *out)
{
	store_be24(out->data + 1, out->bit / 8);
	return per_written(out);
}
