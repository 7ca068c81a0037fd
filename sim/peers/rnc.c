/*
 * A macro RNC on Iur (TS 25.423). Neither it nor a simulated cell has a radio, so each turns down
 * the other's request for channels.
 */
#include "control/rna/rna.h"
#include "control/rna/rnsap.h"
#include "control/sccp/sccp.h"
#include "sim/codec/rnsap.h"
#include "sim/peers/cells.h"
#include "sim/peers/sccp_node.h"

#define CONTEXT_ID 1
#define OWN_REFERENCES 0x800000
#define BEARER_ID_MAX 4095

struct rnc {
	struct sccp_node node;
	struct cell_guest cells;
	uint32_t done;
};

static const char *name_of(const struct pdu *pdu)
{
	if (pdu->procedure == RNSAP_UPLINK_SIGNALLING)
		return "UPLINK SIGNALLING TRANSFER INDICATION";
	if (pdu->procedure == RNSAP_DOWNLINK_SIGNALLING)
		return "DOWNLINK SIGNALLING TRANSFER REQUEST";
	return pdu->kind ? "COMMON TRANSPORT CHANNEL RESOURCES FAILURE"
			 : "COMMON TRANSPORT CHANNEL RESOURCES REQUEST";
}

static const char *name_in(struct bytes rnsap)
{
	struct pdu pdu;

	return rnsap_read(&pdu, rnsap) ? name_of(&pdu) : "(malformed)";
}

/* Every RNTI here is the local id of the cell concerned, which shows whose message it is. */
static uint32_t local_id(const struct cell *cell)
{
	return cell_identity(cell) & UINT16_MAX;
}

static uint32_t read_rnti(const struct pdu *pdu)
{
	bool has_d_rnti = pdu_find(pdu, RNSAP_IE_D_RNTI).value.data;
	struct per_reader in =
		per_reader(pdu_find(pdu, has_d_rnti ? RNSAP_IE_D_RNTI : RNSAP_IE_S_RNTI).value);

	return per_read_range(&in, 0, RNTI_MAX);
}

static void add_number(struct pdu_writer *pdu, enum rnsap_ie id, enum criticality criticality,
		       uint32_t value, uint32_t most)
{
	per_write_range(pdu_add_ie(pdu, id, criticality), value, 0, most);
}

/* In place of an RRC message. */
static void add_layer_3(struct pdu_writer *pdu)
{
	struct per_writer *out = pdu_add_ie(pdu, RNSAP_IE_L3_INFORMATION, CRITICALITY_IGNORE);

	per_write_length(out, 8);
	per_write_bits(out, 0, 8);
}

static struct bytes write_uplink(const struct cell *cell, uint8_t *buffer)
{
	const struct options *options = cell->ran->sim->options;
	struct per_writer *out;
	struct pdu_writer pdu;

	numbered_pdu_begin(&pdu, buffer,
			   (struct numbered_header){ PDU_INITIATING, RNSAP_UPLINK_SIGNALLING,
						     CRITICALITY_IGNORE, .mode = DUPLEX_FDD });
	out = pdu_add_ie(&pdu, RNSAP_IE_UC_ID, CRITICALITY_IGNORE);
	per_write_bits(out, 0, 2);
	per_write_range(out, cell->rnc_id & RNC_ID_MAX_PLAIN, 0, RNC_ID_MAX_PLAIN);
	per_write_range(out, local_id(cell), 0, UINT16_MAX);
	out = pdu_add_ie(&pdu, RNSAP_IE_SAI, CRITICALITY_IGNORE);
	per_write_bits(out, 0, 1);
	per_write_fixed(out, options->plmn, 24);
	per_write_fixed(out, options->lac, 16);
	per_write_fixed(out, cell->index + 1, 16);
	add_number(&pdu, RNSAP_IE_C_RNTI, CRITICALITY_IGNORE, 1, UINT16_MAX);
	add_number(&pdu, RNSAP_IE_S_RNTI, CRITICALITY_IGNORE, local_id(cell), RNTI_MAX);
	add_number(&pdu, RNSAP_IE_PROPAGATION_DELAY, CRITICALITY_IGNORE, 0, UINT8_MAX);
	add_number(&pdu, RNSAP_IE_STTD_SUPPORT, CRITICALITY_IGNORE, 1, 1);
	add_number(&pdu, RNSAP_IE_CLOSED_LOOP_SUPPORT, CRITICALITY_IGNORE, 1, 1);
	add_layer_3(&pdu);
	return pdu_end(&pdu);
}

static struct bytes write_downlink(uint32_t id, uint8_t *buffer)
{
	struct pdu_writer pdu;

	numbered_pdu_begin(&pdu, buffer,
			   (struct numbered_header){ PDU_INITIATING, RNSAP_DOWNLINK_SIGNALLING,
						     CRITICALITY_IGNORE, .mode = DUPLEX_COMMON });
	add_number(&pdu, RNSAP_IE_C_ID, CRITICALITY_IGNORE, id, UINT16_MAX);
	add_number(&pdu, RNSAP_IE_D_RNTI, CRITICALITY_IGNORE, id, RNTI_MAX);
	add_layer_3(&pdu);
	add_number(&pdu, RNSAP_IE_D_RNTI_RELEASE, CRITICALITY_IGNORE, 0, 1);
	return pdu_end(&pdu);
}

static void begin_channel_message(struct pdu_writer *pdu, uint8_t *buffer, enum pdu_kind kind)
{
	numbered_pdu_begin(pdu, buffer,
			   (struct numbered_header){ kind, RNSAP_COMMON_CHANNEL_RESOURCES,
						     CRITICALITY_REJECT, .mode = DUPLEX_FDD });
}

static struct bytes write_channel_request(uint32_t id, uint8_t *buffer)
{
	struct pdu_writer pdu;

	begin_channel_message(&pdu, buffer, PDU_INITIATING);
	add_number(&pdu, RNSAP_IE_D_RNTI, CRITICALITY_REJECT, id, RNTI_MAX);
	add_number(&pdu, RNSAP_IE_C_ID, CRITICALITY_REJECT, id, UINT16_MAX);
	per_write_enumerated(pdu_add_ie(&pdu, RNSAP_IE_BEARER_REQUEST, CRITICALITY_REJECT), 1,
			     2); /* no */
	add_number(&pdu, RNSAP_IE_BEARER_ID, CRITICALITY_REJECT, 0, BEARER_ID_MAX);
	return pdu_end(&pdu);
}

static struct bytes write_channel_failure(uint32_t id, uint8_t *buffer)
{
	struct pdu_writer pdu;

	begin_channel_message(&pdu, buffer, PDU_UNSUCCESSFUL);
	add_number(&pdu, RNSAP_IE_S_RNTI, CRITICALITY_IGNORE, id, RNTI_MAX);
	sim_rnsap_add_cause(&pdu, CRITICALITY_IGNORE);
	return pdu_end(&pdu);
}

static void rnc_hear(struct sccp_node *node, const struct sccp_message *message)
{
	struct rnc *rnc = container_of(node, struct rnc, node);
	struct sim *sim = node->stp->sim;
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct pdu pdu;

	ladder_note(sim, LANE_PEER, FROM_GATEWAY, "RNSAP", name_in(message->data));
	if (!rnsap_read(&pdu, message->data)) {
		sim_fail(sim, "the RNC: the gateway sent malformed RNSAP");
	} else if (pdu.kind == PDU_INITIATING) {
		struct bytes answer = message->type == SCCP_CR
					      ? write_channel_failure(read_rnti(&pdu), buffer)
					      : write_downlink(read_rnti(&pdu), buffer);

		sccp_node_answer(node, message, answer, name_in(answer));
	} else if (message->destination == (OWN_REFERENCES | read_rnti(&pdu))) {
		rnc->done++;
	} else {
		sim_fail(sim, "the RNC: an answer came on the connection to another cell");
	}
}

static void cell_say(struct cell *cell, enum rna_procedure procedure, uint32_t context_id,
		     struct bytes rnsap)
{
	const struct options *options = cell->ran->sim->options;
	const struct rna_message message = {
		.procedure = procedure,
		.sender = { RNL_CELL, options->plmn, cell_identity(cell) },
		.receiver = { RNL_RNC, options->plmn, options->macro_rnc_id },
		.has_context_id = true,
		.context_id = context_id,
		.rnsap = rnsap,
		.cause = CAUSE(RADIO_NETWORK, RNA_NORMAL),
	};
	const char *bare_name = procedure == RNA_SETUP ? "IURH SETUP REQUEST" : "DISCONNECT";
	uint8_t buffer[SIM_MESSAGE_MAX];

	peer_cell_send(cell, PPID_RNA, rnsap.size ? "RNSAP" : "RNA",
		       rnsap.size ? name_in(rnsap) : bare_name,
		       rna_write(&message, NULL, buffer, sizeof(buffer)));
}

static void cell_hear(struct cell_guest *guest, struct cell *cell, struct bytes bytes)
{
	struct rnc *rnc = container_of(guest, struct rnc, cells);
	struct sim *sim = cell->ran->sim;
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct reception reception;
	struct rna_message message;
	struct pdu pdu;
	bool is_sound = rna_read(bytes, &message, &reception) == RULING_ACCEPT;

	if (is_sound && message.kind == PDU_SUCCESSFUL) {
		ladder_note(sim, cell_lane(cell), FROM_GATEWAY, "RNA", "IURH SETUP RESPONSE");
		rnc->done++;
		return;
	}
	if (!is_sound || !rnsap_read(&pdu, message.rnsap)) {
		sim_fail(sim, "cell %u: the gateway does not reach RNC %u: %s", cell->index + 1,
			 sim->options->macro_rnc_id,
			 cause_name(&rna_protocol.radio_network_causes, message.cause));
		return;
	}
	ladder_note(sim, cell_lane(cell), FROM_GATEWAY, "RNSAP", name_of(&pdu));
	if (read_rnti(&pdu) != local_id(cell))
		sim_fail(sim, "cell %u: got the RNSAP of another cell", cell->index + 1);
	if (message.procedure == RNA_CONNECT) {
		cell_say(cell, RNA_DISCONNECT, message.context_id,
			 write_channel_failure(local_id(cell), buffer));
		return;
	}
	if (message.procedure == RNA_DIRECT_TRANSFER)
		cell_say(cell, RNA_DISCONNECT, message.context_id, NO_BYTES);
	rnc->done++;
}

static void set_up(struct cell *cell)
{
	cell_say(cell, RNA_SETUP, 0, NO_BYTES);
}

static void transfer(struct cell *cell)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	cell_say(cell, RNA_CONNECTIONLESS, 0, write_uplink(cell, buffer));
}

static void connect_from(struct cell *cell)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	cell_say(cell, RNA_CONNECT, CONTEXT_ID, write_channel_request(local_id(cell), buffer));
}

static void connect_to(struct cell *cell)
{
	struct rnc *rnc = container_of(cell->ran->guest, struct rnc, cells);
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct bytes request = write_channel_request(local_id(cell), buffer);

	sccp_node_send(&rnc->node,
		       (struct sccp_message){ .type = SCCP_CR,
					      .source = OWN_REFERENCES | local_id(cell),
					      .data = request },
		       name_in(request));
}

static const struct iur_step {
	void (*start)(struct cell *cell);
	const char *figure, *awaited;
} steps[] = {
	{ set_up, "set_up", "IURH SETUP RESPONSE" },
	{ transfer, "connectionless", "the RNC's answer without a connection" },
	{ connect_from, "connections_from_cells", "the RNC's answer on a connection" },
	{ connect_to, "connections_to_cells", "a connection from the RNC" },
};

bool flow_iur(struct stage *stage)
{
	struct sim *sim = stage->sim;
	struct rnc rnc = {
		.node = { { sim->options->macro_point_code }, SSN_RNSAP, "RNSAP", rnc_hear },
		.cells = { PPID_RNA, cell_hear },
	};
	bool passed = true;

	sccp_node_join(&rnc.node, &stage->core->iu.stp);
	stage->ran.guest = &rnc.cells;
	for (size_t i = 0; passed && i < ARRAY_SIZE(steps); i++) {
		passed = peer_for_each_cell(stage, steps[i].start, &rnc.done, steps[i].awaited);
		result_add(&stage->result, NULL, steps[i].figure, rnc.done);
	}
	passed = passed &&
		 (SIM_AWAIT(sim, rnc.node.ended == 2 * sim->options->cell_count) ||
		  sim_fail(sim, "the RNC: timed out waiting for its connections to be released"));
	stage->ran.guest = NULL;
	sccp_node_leave(&rnc.node);
	return passed;
}
