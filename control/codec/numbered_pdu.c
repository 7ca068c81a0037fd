#include "control/codec/numbered_pdu.h"

#include "control/codec/per_writer.h"

#define SHORT_ID_MAX 127
#define LONG_ID_MAX 32767
#define PDU_KINDS 4
#define DUPLEX_MODES 3

bool numbered_pdu_read(struct pdu *pdu, struct transaction *transaction, struct bytes message,
		       bool has_mode)
{
	struct per_reader in = per_reader(message);
	uint32_t kind = per_read_enumerated(&in, PDU_KINDS);

	*pdu = (struct pdu){ .whole = message, .kind = kind % PDU_KINDS };
	pdu->procedure = per_read_range(&in, 0, UINT8_MAX);
	if (has_mode)
		per_read_enumerated(&in, DUPLEX_MODES);
	pdu->criticality = per_read_range(&in, CRITICALITY_REJECT, CRITICALITY_NOTIFY);
	transaction->is_long = per_read_flag(&in);
	transaction->id = per_read_range(&in, 0, transaction->is_long ? LONG_ID_MAX : SHORT_ID_MAX);
	pdu->body = per_read_open(&in);
	return !in.failed && kind < PDU_KINDS;
}

struct bytes numbered_pdu_renumber(const struct pdu *pdu, struct transaction transaction,
				   uint8_t *buffer, size_t size)
{
	const uint8_t *end = pdu->whole.data + pdu->whole.size;
	struct per_writer out = per_writer(buffer, size);
	bool is_long = transaction.is_long || transaction.id > SHORT_ID_MAX;

	per_write_enumerated(&out, pdu->kind, PDU_KINDS);
	per_write_range(&out, pdu->procedure, 0, UINT8_MAX);
	per_write_range(&out, pdu->criticality, CRITICALITY_REJECT, CRITICALITY_NOTIFY);
	per_write_bits(&out, is_long, 1);
	per_write_range(&out, transaction.id, 0, is_long ? LONG_ID_MAX : SHORT_ID_MAX);
	per_write_octets(&out, bytes_of(pdu->body.length_at, end - pdu->body.length_at));
	return per_written(&out);
}
