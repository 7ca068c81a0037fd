#include "sim/nas/sms.h"

#define SERVICE_CENTRE "1000"
#define TP_DELIVER_LAST 0x04
#define TP_SUBMIT 0x01
#define TP_HEADER_PRESENT 0x40
#define TP_ADDRESS_ISDN 0x81
#define TP_TIME_SIZE 7

struct sms_content sms_content_of(const char *text)
{
	struct sms_content content = { .length = strnlen(text, SMS_DATA_MAX * 8 / 7) };

	content.size = (content.length * 7 + 7) / 8;
	for (unsigned bit = 0; bit < content.length * 7U; bit++)
		content.data[bit / 8] |= (text[bit / 7] >> bit % 7 & 1) << bit % 8;
	return content;
}

bool sms_content_equal(const struct sms_content *a, const struct sms_content *b)
{
	return a->coding == b->coding && a->length == b->length &&
	       bytes_equal(bytes_of(a->data, a->size), bytes_of(b->data, b->size));
}

static struct nas_writer write_transfer(const struct sms *sms)
{
	uint8_t header = sms->content.has_header ? TP_HEADER_PRESENT : 0;
	struct nas_writer out = { 0 };

	if (sms->kind == SMS_SUBMIT)
		nas_put(&out, NAS_OCTETS(TP_SUBMIT | header, sms->reference));
	else
		nas_put_octet(&out, TP_DELIVER_LAST | header);
	nas_put(&out, NAS_OCTETS(strlen(sms->number), TP_ADDRESS_ISDN));
	nas_put_digits(&out, sms->number);
	nas_put(&out, NAS_OCTETS(0, sms->content.coding));
	if (sms->kind == SMS_DELIVER)
		nas_put_digits(&out, "00010100000000"); /* the centre has no calendar */
	nas_put_octet(&out, sms->content.length);
	nas_put(&out, bytes_of(sms->content.data, sms->content.size));
	return out;
}

struct nas_writer sms_write(const struct sms *sms, uint8_t transaction)
{
	struct nas_writer message = nas_begin(SMS_CP_DATA, transaction);
	struct nas_writer relay = { 2, { sms->kind, sms->reference } };

	if (sms->kind <= SMS_DELIVER) {
		struct nas_writer transfer = write_transfer(sms);

		/* Originator, then destination. The handset's own is left empty. */
		if (sms->kind == SMS_SUBMIT)
			nas_put_lv(&relay, NO_BYTES);
		nas_put_number(&relay, SERVICE_CENTRE);
		if (sms->kind == SMS_DELIVER)
			nas_put_lv(&relay, NO_BYTES);
		nas_put_lv(&relay, nas_written(&transfer));
	} else if (sms->kind >= SMS_ERROR_FROM_HANDSET) {
		nas_put_lv(&relay, NAS_OCTETS(sms->cause));
	}
	nas_put_lv(&message, nas_written(&relay));
	return message;
}

static bool read_transfer(struct bytes transfer, struct sms *sms)
{
	static const uint8_t validity_sizes[] = { 0, 7, 1, 7 };
	struct nas_reader in = { .rest = transfer };
	uint8_t first = nas_take_octet(&in);
	unsigned digits;

	if (sms->kind == SMS_SUBMIT)
		nas_take_octet(&in); /* message reference */
	digits = nas_take_octet(&in);
	nas_take_octet(&in); /* type of address */
	nas_read_digits(nas_take(&in, (digits + 1) / 2), sms->number);
	nas_take_octet(&in); /* protocol identifier */
	sms->content.coding = nas_take_octet(&in);
	nas_take(&in, sms->kind == SMS_SUBMIT ? validity_sizes[first >> 3 & 3] : TP_TIME_SIZE);
	sms->content.has_header = first & TP_HEADER_PRESENT;
	sms->content.length = nas_take_octet(&in);
	if (in.failed || in.rest.size > SMS_DATA_MAX)
		return false;
	sms->content.size = in.rest.size;
	memcpy(sms->content.data, in.rest.data, in.rest.size);
	return true;
}

bool sms_read(struct nas_reader *message, struct sms *sms)
{
	struct nas_reader relay = { .rest = nas_take_lv(message) };

	*sms = (struct sms){ .kind = nas_take_octet(&relay) & 7 };
	sms->reference = nas_take_octet(&relay);
	if (message->failed || sms->kind > SMS_ERROR_FROM_NETWORK)
		return false;
	if (sms->kind <= SMS_DELIVER) {
		nas_take_lv(&relay);
		nas_take_lv(&relay);
		return read_transfer(nas_take_lv(&relay), sms) && !relay.failed;
	}
	if (sms->kind >= SMS_ERROR_FROM_HANDSET) {
		nas_take_octet(&relay);
		sms->cause = nas_take_octet(&relay) & 0x7f;
	}
	return !relay.failed;
}
