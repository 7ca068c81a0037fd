/* The readers of signalling, each without the state that would turn most input away. */
#include <stdlib.h>

#include "control/hnbap/messages.h"
#include "control/hnbap/protocol.h"
#include "control/m3ua/message.h"
#include "control/mobility/iuup_control.h"
#include "control/pua/pua.h"
#include "control/rna/rna.h"
#include "control/rna/rnsap.h"
#include "control/rua/rua.h"
#include "control/sabp/messages.h"
#include "control/sccp/address.h"
#include "control/sccp/message.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

static void report(const struct protocol *protocol, enum ruling ruling,
		   const struct reception *reception)
{
	uint8_t buffer[ENVELOPE_ERROR_MAX];

	if (ruling != RULING_ACCEPT && ruling != RULING_DROP)
		touch(envelope_error_indication(protocol, reception, buffer));
}

/* This reaches the generated decoders too. */
void fuzz_hnbap(struct bytes input)
{
	union hnbap_message message;
	struct reception reception;

	memset(&message, 0, sizeof(message));
	report(&hnbap_protocol, envelope_receive(&hnbap_protocol, input, &message, &reception),
	       &reception);
}

static void read_rnsap_and_pcap(struct bytes input)
{
	uint8_t buffer[MESSAGE_MAX];
	struct transaction transaction;
	struct pdu pdu, ranap;

	if (numbered_pdu_read(&pdu, &transaction, input, false))
		touch(numbered_pdu_renumber(&pdu, transaction, buffer, sizeof(buffer)));
	if (!rnsap_read(&pdu, input))
		return;
	rnsap_addressee(&pdu);
	if (rnsap_find_relocation_information(&pdu, &ranap))
		touch(rnsap_replace_relocation_information(&pdu, ranap.whole, buffer));
}

/* RUA, RNA and PUA, and the headers of what the last two carry. */
void fuzz_adaptation(struct bytes input)
{
	struct reception reception;
	struct rua_message rua;
	struct rna_message rna;
	struct pua_message pua;

	report(&rua_protocol, rua_read(input, &rua, &reception), &reception);
	touch(rua.ranap);
	rna_read(input, &rna, &reception);
	touch(rna.rnsap);
	pua_read(input, &pua, &reception);
	touch(pua.pcap);
	read_rnsap_and_pcap(input);
}

void fuzz_sabp(struct bytes input)
{
	struct sabp_message message = { 0 };
	struct reception reception;
	uint8_t buffer[MESSAGE_MAX];
	size_t size;

	envelope_receive(&sabp_from_cell, input, &message, &reception);
	if (long_pdu_frame(input, &size) != FRAME_WHOLE)
		return;

	uint8_t *copy = copy_of(bytes_of(input.data, size));
	struct shortened shortened = long_pdu_shorten(copy, size, buffer);

	touch(shortened.areas);
	message = (struct sabp_message){ 0 };
	envelope_receive(&sabp_from_centre, shortened.pdu, &message, &reception);
	free(copy);
}

void fuzz_ss7(struct bytes input)
{
	struct m3ua_message m3ua;
	struct m3ua_data data;
	struct sccp_message sccp;
	struct sccp_address address;

	if (m3ua_read(input, &m3ua) == M3UA_OK && m3ua_read_data(&m3ua, &data) == M3UA_OK)
		touch(data.payload);
	if (!sccp_read(input, &sccp))
		return;
	touch(sccp.data);
	sccp_address_read(sccp.called, &address);
	sccp_address_read(sccp.calling, &address);
}

/* The input is also taken as a payload, since few would pass the CRCs. */
void fuzz_iuup(struct bytes input)
{
	struct iuup_frame frame;
	struct rfci_set set = { 0 };
	uint64_t barred;
	bool chained;

	if (iuup_read_frame(input, &frame))
		touch(frame.payload);
	iuup_read_rate_control(input, &barred);
	if (iuup_read_initialisation(input, &set, &chained))
		rfci_counterpart(&set, set.first, &set);
}
