#include "sim/codec/numbered_pdu.h"

#define SHORT_TRANSACTION_MAX 127
#define LONG_TRANSACTION_MAX 32767

void numbered_pdu_begin(struct pdu_writer *pdu, uint8_t buffer[SIM_MESSAGE_MAX],
			struct numbered_header header)
{
	bool is_long = header.transaction > SHORT_TRANSACTION_MAX;
	struct per_writer *out = &pdu->out;

	*pdu = (struct pdu_writer){ .out = per_writer(buffer, SIM_MESSAGE_MAX) };
	per_write_enumerated(out, header.kind, PDU_OUTCOME + 1);
	per_write_range(out, header.procedure, 0, UINT8_MAX);
	if (header.mode != DUPLEX_NONE)
		per_write_enumerated(out, header.mode, DUPLEX_NONE);
	per_write_range(out, header.criticality, CRITICALITY_REJECT, CRITICALITY_NOTIFY);
	per_write_bits(out, is_long, 1);
	per_write_range(out, header.transaction, 0,
			is_long ? LONG_TRANSACTION_MAX : SHORT_TRANSACTION_MAX);
	pdu_begin_body(pdu);
}
