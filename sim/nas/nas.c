#include "sim/nas/nas.h"

#define IDENTITY_ODD 0x08
#define IDENTITY_TYPE_MASK 0x07
#define NUMBER_ISDN 0x81 /* of unknown type, and with no further header octet */
#define SINGLE_OCTET_IE 0x80
#define TYPE_WITHOUT_SEQUENCE 0x3f

struct nas_writer nas_begin(enum nas_type type, uint8_t transaction)
{
	return (struct nas_writer){ 2, { transaction << 4 | nas_protocol_of(type), type & 0xff } };
}

void nas_put(struct nas_writer *writer, struct bytes value)
{
	if (value.size == 0 || value.size > NAS_MAX - writer->size)
		return;
	memcpy(writer->data + writer->size, value.data, value.size);
	writer->size += value.size;
}

void nas_put_octet(struct nas_writer *writer, uint8_t value)
{
	nas_put(writer, bytes_of(&value, 1));
}

void nas_put_lv(struct nas_writer *writer, struct bytes value)
{
	nas_put_octet(writer, value.size);
	nas_put(writer, value);
}

void nas_put_tlv(struct nas_writer *writer, enum nas_iei iei, struct bytes value)
{
	nas_put_octet(writer, iei);
	nas_put_lv(writer, value);
}

void nas_put_lai(struct nas_writer *writer, const struct area *area)
{
	uint8_t lai[NAS_LAI_SIZE];

	store_be24(lai, area->plmn);
	store_be16(lai + 3, area->lac);
	nas_put(writer, bytes_of(lai, sizeof(lai)));
}

void nas_put_rai(struct nas_writer *writer, const struct area *area)
{
	nas_put_lai(writer, area);
	nas_put_octet(writer, area->rac);
}

void nas_put_digits(struct nas_writer *writer, const char *digits)
{
	size_t count = strlen(digits);

	for (size_t i = 0; i < count; i += 2) {
		uint8_t second = i + 1 < count ? digits[i + 1] - '0' : BCD_FILLER;

		nas_put_octet(writer, second << 4 | (digits[i] - '0'));
	}
}

/* TS 24.008 10.5.1.4 */
void nas_put_identity(struct nas_writer *writer, const struct nas_identity *identity)
{
	size_t count = strlen(identity->digits);

	if (identity->type == IDENTITY_TMSI) {
		uint8_t value[5] = { BCD_FILLER << 4 | IDENTITY_TMSI };

		store_be32(value + 1, identity->tmsi);
		nas_put_lv(writer, bytes_of(value, sizeof(value)));
		return;
	}
	nas_put_octet(writer, count / 2 + 1);
	nas_put_octet(writer, (identity->digits[0] - '0') << 4 | (count % 2 ? IDENTITY_ODD : 0) |
				      identity->type);
	nas_put_digits(writer, identity->digits + 1);
}

/* TS 24.008 10.5.4.7 */
void nas_put_number(struct nas_writer *writer, const char *digits)
{
	nas_put_octet(writer, 1 + (strlen(digits) + 1) / 2);
	nas_put_octet(writer, NUMBER_ISDN);
	nas_put_digits(writer, digits);
}

/* TS 24.008 10.5.4.11: GSM coding, located at the user. */
void nas_put_call_cause(struct nas_writer *writer, enum nas_cause cause)
{
	nas_put_lv(writer, NAS_OCTETS(0xe0, 0x80 | cause));
}

struct nas_reader nas_open(struct bytes message)
{
	struct nas_reader reader = { .rest = message };
	uint8_t first = nas_take_octet(&reader);
	uint8_t type = nas_take_octet(&reader);
	enum nas_protocol protocol = first & 0xf;

	if (protocol == NAS_MM || protocol == NAS_CC)
		type &= TYPE_WITHOUT_SEQUENCE;
	reader.type = protocol << 8 | type;
	reader.transaction = first >> 4;
	return reader;
}

struct bytes nas_take(struct nas_reader *reader, size_t size)
{
	static const uint8_t zeros[NAS_MAX];
	struct bytes taken = bytes_of(reader->rest.data, size);

	if (size > reader->rest.size || !reader->rest.data) {
		reader->failed = true;
		reader->rest = NO_BYTES;
		return bytes_of(zeros, size);
	}
	reader->rest = bytes_of(taken.data + size, reader->rest.size - size);
	return taken;
}

uint8_t nas_take_octet(struct nas_reader *reader)
{
	return nas_take(reader, 1).data[0];
}

struct bytes nas_take_lv(struct nas_reader *reader)
{
	return nas_take(reader, nas_take_octet(reader));
}

/* The size of an optional IE that has no length octet, or 0. */
static size_t fixed_size(enum nas_type type, uint8_t iei)
{
	static const struct {
		enum nas_type type;
		uint8_t iei, size;
	} fixed[] = {
		{ GMM_ATTACH_ACCEPT, 0x17, 1 }, /* READY timer */
		{ GMM_ATTACH_ACCEPT, 0x19, 3 }, /* P-TMSI signature */
		{ GMM_ATTACH_ACCEPT, 0x25, 1 }, /* cause */
		{ GMM_AUTHENTICATION_REQUEST, IEI_GMM_RAND, 16 },
		{ GMM_AUTHENTICATION_RESPONSE, IEI_GMM_RES, 4 },
		{ CC_SETUP, 0x34, 1 }, /* signal */
	};

	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		if (fixed[i].type == type && fixed[i].iei == iei)
			return fixed[i].size;
	return 0;
}

struct bytes nas_find(const struct nas_reader *reader, enum nas_iei iei)
{
	struct nas_reader cursor = *reader;

	while (cursor.rest.size) {
		struct bytes value = nas_take(&cursor, 1);
		uint8_t found = value.data[0];
		size_t size = fixed_size(reader->type, found);

		if (found & SINGLE_OCTET_IE)
			found &= 0xf0;
		else
			value = size ? nas_take(&cursor, size) : nas_take_lv(&cursor);
		if (found == iei && !cursor.failed)
			return value;
	}
	return NO_BYTES;
}

static void read_halves(struct bytes packed, size_t first, char digits[NAS_DIGITS_SIZE])
{
	size_t count = 0;

	for (size_t half = first; half < 2 * packed.size && count < NAS_DIGITS_SIZE - 1; half++) {
		unsigned digit = packed.data[half / 2] >> (half % 2 * 4) & 0xf;

		if (digit > 9)
			break;
		digits[count++] = '0' + digit;
	}
	digits[count] = '\0';
}

void nas_read_digits(struct bytes packed, char digits[NAS_DIGITS_SIZE])
{
	read_halves(packed, 0, digits);
}

void nas_read_number(struct bytes value, char digits[NAS_DIGITS_SIZE])
{
	size_t header = value.size && value.data[0] & 0x80 ? 1 : 2;

	read_halves(value, 2 * header, digits);
}

struct nas_identity nas_read_identity(struct bytes value)
{
	struct nas_identity identity = { 0 };

	if (value.size == 0)
		return identity;
	identity.type = value.data[0] & IDENTITY_TYPE_MASK;
	if (identity.type != IDENTITY_TMSI)
		read_halves(value, 1, identity.digits);
	else if (value.size == 5)
		identity.tmsi = load_be32(value.data + 1);
	else
		identity.type = IDENTITY_NONE;
	return identity;
}

const char *nas_name(enum nas_type type)
{
	static const struct {
		enum nas_type type;
		const char *text;
	} names[] = {
#define X(protocol, name, code, text) { protocol##_##name, text },
		NAS_MESSAGES(X)
#undef X
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (names[i].type == type)
			return names[i].text;
	return "unknown NAS message";
}
