#include "sim/codec/layout.h"

static const struct layout *find_layout(enum message_type type)
{
	const struct layout *layout =
		message_protocol_of(type) == SPEAKS_RANAP ? ranap_layouts : iuh_layouts;

	while (layout->name && layout->type != type)
		layout++;
	return layout;
}

struct bytes message_write(const struct message *message, uint8_t *buffer, size_t size)
{
	const struct layout *layout = find_layout(message->type);
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, size, message->type >> 8 & 0xff, message->type & 0xff,
		  layout->criticality);
	for (size_t i = 0; i < LAYOUT_MAX_IES && layout->ies[i].field; i++) {
		const struct field *field = layout->ies[i].field;
		enum criticality criticality = layout->ies[i].criticality;

		if (!field->write || (field->is_present && !field->is_present(message)))
			continue;
		field->write(field->is_extension ? pdu_add_extension(&pdu, field->id, criticality)
						 : pdu_add_ie(&pdu, field->id, criticality),
			     message);
	}
	return pdu_end(&pdu);
}

static bool read_field(const struct pdu *pdu, const struct field *field, struct message *message)
{
	struct per_reader in = per_reader(pdu_find(pdu, field->id).value);

	if (!in.data)
		return field->is_present != NULL;
	if (field->read)
		field->read(&in, message);
	return !in.failed;
}

bool message_read(enum message_protocol protocol, struct bytes bytes, struct message *message)
{
	const struct layout *layout;
	struct pdu pdu;

	*message = (struct message){ .type = protocol << 16 | 0xffff };
	if (!pdu_read(&pdu, bytes) || !pdu_is_well_formed(&pdu))
		return false;
	message->pdu = pdu;
	message->type = protocol << 16 | pdu.kind << 8 | pdu.procedure;
	layout = find_layout(message->type);
	for (size_t i = 0; i < LAYOUT_MAX_IES && layout->ies[i].field; i++)
		if (!read_field(&pdu, layout->ies[i].field, message))
			return false;
	return true;
}

const char *message_protocol_name(enum message_type type)
{
	static const char *const names[] = { "", "HNBAP", "RUA", "RNA", "RANAP" };

	return names[message_protocol_of(type)];
}

const char *message_name(enum message_type type)
{
	const struct layout *layout = find_layout(type);

	return layout->name ? layout->name : "(another procedure)";
}

const char *message_cause_name(const struct message *message)
{
	return cause_name(layout_radio_causes(message->type), message->cause);
}

void layout_write_domain(struct per_writer *out, const struct message *message)
{
	per_write_bits(out, message->domain, 1);
}

void layout_read_domain(struct per_reader *in, struct message *message)
{
	message->domain = per_read_bits(in, 1);
}

void layout_write_payload(struct per_writer *out, const struct message *message)
{
	per_write_open(out, message->payload);
}

void layout_read_payload(struct per_reader *in, struct message *message)
{
	message->payload = per_read_open(in).value;
}
