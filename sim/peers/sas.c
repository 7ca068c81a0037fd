/* A positioning server (TS 25.453), which every cell asks under the same transaction id. */
#include "control/codec/numbered_pdu.h"
#include "control/pua/pua.h"
#include "control/ranap/values.h"
#include "control/sccp/sccp.h"
#include "sim/codec/numbered_pdu.h"
#include "sim/peers/cells.h"
#include "sim/peers/sccp_node.h"

#define TRANSACTION 1
#define CONTEXT_ID 1
#define ESTIMATE_SHAPES 7
#define LATITUDE_MAX 0x7fffff
#define LONGITUDE_SPAN 0xffffff

enum pcap_procedure {
	PCAP_CALCULATION = 1,
	PCAP_INITIATION = 9
};

enum pcap_ie {
	PCAP_IE_ESTIMATE = 18,
	PCAP_IE_REQUEST_TYPE = 28,
	PCAP_IE_CAPABILITY = 29,
	PCAP_IE_CELL = 30,
	PCAP_IE_POSITION_DATA = 40,
};

struct sas {
	struct sccp_node node;
	struct cell_guest cells;
	uint32_t located;
};

static const char *name_of(const struct pdu *pdu)
{
	if (pdu->procedure == PCAP_CALCULATION)
		return pdu->kind ? "POSITION CALCULATION RESPONSE" : "POSITION CALCULATION REQUEST";
	return pdu->kind ? "POSITION INITIATION RESPONSE" : "POSITION INITIATION REQUEST";
}

/* Each cell has its index for a latitude, which shows whose answer it got. */
static void write_point(struct per_writer *out, uint32_t latitude)
{
	per_write_enumerated(out, 0, ESTIMATE_SHAPES);
	per_write_bits(out, 0, 5); /* no additions or extensions, twice; north */
	per_write_range(out, latitude, 0, LATITUDE_MAX);
	per_write_range(out, LATITUDE_MAX + 1, 0, LONGITUDE_SPAN); /* Greenwich */
}

static uint32_t read_latitude(const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, PCAP_IE_ESTIMATE).value);

	per_read_choice(&in, ESTIMATE_SHAPES);
	per_read_bits(&in, 5);
	return per_read_range(&in, 0, LATITUDE_MAX);
}

static uint32_t read_cell(const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, PCAP_IE_CELL).value);

	per_read_bits(&in, 2);
	per_read_range(&in, 0, RNC_ID_MAX_PLAIN);
	return per_read_range(&in, 0, UINT16_MAX);
}

static void sas_hear(struct sccp_node *node, const struct sccp_message *message)
{
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct transaction transaction;
	struct pdu_writer answer;
	struct pdu pdu;

	if (!numbered_pdu_read(&pdu, &transaction, message->data, false)) {
		sim_fail(node->stp->sim, "the SAS: the gateway sent malformed PCAP");
		return;
	}
	ladder_note(node->stp->sim, LANE_PEER, FROM_GATEWAY, "PCAP", name_of(&pdu));
	pdu.kind = PDU_SUCCESSFUL;
	numbered_pdu_begin(&answer, buffer,
			   (struct numbered_header){ pdu.kind, pdu.procedure, CRITICALITY_REJECT,
						     DUPLEX_NONE, transaction.id });
	if (pdu.procedure == PCAP_CALCULATION) {
		write_point(pdu_add_ie(&answer, PCAP_IE_ESTIMATE, CRITICALITY_IGNORE),
			    read_latitude(&pdu));
	} else {
		write_point(pdu_add_ie(&answer, PCAP_IE_ESTIMATE, CRITICALITY_REJECT),
			    read_cell(&pdu));
		/* No options, and the discriminator that needs no list of methods. */
		per_write_bits(pdu_add_ie(&answer, PCAP_IE_POSITION_DATA, CRITICALITY_IGNORE), 1,
			       7);
	}
	sccp_node_answer(node, message, pdu_end(&answer), name_of(&pdu));
}

static void cell_say(struct cell *cell, enum pua_procedure procedure, const char *name,
		     struct bytes pcap)
{
	const struct pua_message message = { procedure, .has_context_id = true,
					     .context_id = CONTEXT_ID, .pcap = pcap,
					     .cause = CAUSE(RADIO_NETWORK, PUA_NORMAL) };
	uint8_t buffer[SIM_MESSAGE_MAX];

	peer_cell_send(cell, PPID_PUA, pcap.size ? "PCAP" : "PUA", name,
		       pua_write(&message, NULL, buffer, sizeof(buffer)));
}

static void begin_request(struct pdu_writer *pdu, uint8_t *buffer, enum pcap_procedure procedure)
{
	numbered_pdu_begin(pdu, buffer,
			   (struct numbered_header){ PDU_INITIATING, procedure, CRITICALITY_REJECT,
						     DUPLEX_NONE, TRANSACTION });
}

static void ask_for_calculation(struct cell *cell)
{
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct pdu_writer pdu;

	begin_request(&pdu, buffer, PCAP_CALCULATION);
	write_point(pdu_add_ie(&pdu, PCAP_IE_ESTIMATE, CRITICALITY_REJECT), cell->index);
	cell_say(cell, PUA_CONNECTIONLESS, "POSITION CALCULATION REQUEST", pdu_end(&pdu));
}

static void initiate_positioning(struct cell *cell)
{
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct per_writer *out;
	struct pdu_writer pdu;

	begin_request(&pdu, buffer, PCAP_INITIATION);
	out = pdu_add_ie(&pdu, PCAP_IE_REQUEST_TYPE, CRITICALITY_REJECT);
	per_write_bits(out, 0, 3);
	per_write_enumerated(out, 1, 4); /* direct */
	per_write_enumerated(out, 1, 2); /* geographical area */
	out = pdu_add_ie(&pdu, PCAP_IE_CAPABILITY, CRITICALITY_REJECT);
	per_write_bits(out, 0, 4);
	per_write_enumerated(out, 3, 4); /* no assisted GPS */
	per_write_bits(out, 0, 5);	 /* nor anything else */
	out = pdu_add_ie(&pdu, PCAP_IE_CELL, CRITICALITY_REJECT);
	per_write_bits(out, 0, 2);
	per_write_range(out, cell->rnc_id & RNC_ID_MAX_PLAIN, 0, RNC_ID_MAX_PLAIN);
	per_write_range(out, cell->index, 0, UINT16_MAX);
	cell_say(cell, PUA_CONNECT, "POSITION INITIATION REQUEST in PUA CONNECT", pdu_end(&pdu));
}

static void cell_hear(struct cell_guest *guest, struct cell *cell, struct bytes bytes)
{
	struct sas *sas = container_of(guest, struct sas, cells);
	struct sim *sim = cell->ran->sim;
	struct transaction transaction;
	struct reception reception;
	struct pua_message message;
	struct pdu pdu;

	if (pua_read(bytes, &message, &reception) != RULING_ACCEPT ||
	    !numbered_pdu_read(&pdu, &transaction, message.pcap, false)) {
		sim_fail(sim, "cell %u: the gateway sent PUA without a position: %s",
			 cell->index + 1,
			 cause_name(&pua_protocol.radio_network_causes, message.cause));
		return;
	}
	ladder_note(sim, cell_lane(cell), FROM_GATEWAY, "PCAP", name_of(&pdu));
	if (transaction.id != TRANSACTION || read_latitude(&pdu) != cell->index)
		sim_fail(sim, "cell %u: got the answer to another request", cell->index + 1);
	if (message.procedure == PUA_DIRECT_TRANSFER)
		cell_say(cell, PUA_DISCONNECT, "DISCONNECT", NO_BYTES);
	sas->located++;
}

bool flow_positioning(struct stage *stage)
{
	struct sim *sim = stage->sim;
	uint32_t cells = sim->options->cell_count;
	struct sas sas = {
		.node = { { sim->options->sas_point_code }, SSN_PCAP, "PCAP", sas_hear },
		.cells = { PPID_PUA, cell_hear },
	};

	sccp_node_join(&sas.node, &stage->core->iu.stp);
	stage->ran.guest = &sas.cells;

	bool passed = peer_for_each_cell(stage, ask_for_calculation, &sas.located,
					 "POSITION CALCULATION RESPONSE");

	result_add(&stage->result, NULL, "connectionless", sas.located);
	passed = passed &&
		 peer_for_each_cell(stage, initiate_positioning, &sas.located,
				    "POSITION INITIATION RESPONSE") &&
		 (SIM_AWAIT(sim, sas.node.ended == cells) ||
		  sim_fail(sim, "the SAS: timed out waiting for its connections to be released"));
	result_add(&stage->result, NULL, "connections", sas.node.ended);
	stage->ran.guest = NULL;
	sccp_node_leave(&sas.node);
	return passed;
}
