/* A cell broadcast centre (TS 25.419) that has every cell send a warning, and then stop. */
#include <stdlib.h>

#include "control/sabp/answer.h"
#include "sim/peers/cells.h"
#include "sim/peers/tcp_peer.h"

#define ETWS_TEST_MESSAGE 4355 /* TS 23.041 9.4.1.2.2 */
#define SERIAL 0x3000
#define PAGE_SIZE 82
#define BROADCASTS_MADE 3

struct centre {
	struct tcp_peer tcp;
	struct cell_guest cells;
	enum sabp_procedure procedure; /* under way */
	uint32_t restarted, asked;
	bool *is_restarted;
	bool is_answered;
};

static const char *name_of(enum pdu_kind kind, uint8_t procedure)
{
	if (procedure == SABP_WRITE_REPLACE)
		return kind ? "WRITE-REPLACE COMPLETE" : "WRITE-REPLACE";
	if (procedure == SABP_KILL)
		return kind ? "KILL COMPLETE" : "KILL";
	return procedure == SABP_RESTART ? "RESTART" : "FAILURE";
}

/* The areas of a run of cells. */
struct span {
	const struct options *options;
	uint32_t first, count;
};

static sai_id area_at(struct span span, uint32_t position)
{
	return sai_of(span.options->plmn, span.options->lac, span.first + position + 1);
}

struct owned {
	uint8_t *data;
	size_t size;
};

static struct owned write_areas(struct span span)
{
	size_t size = 2 + (size_t)span.count * SAI_SIZE;
	uint8_t *list = sim_allocate(1, size);

	store_be16(list, span.count - 1);
	for (size_t i = 0; i < span.count; i++)
		sai_store(list + 2 + i * SAI_SIZE, area_at(span, i));
	return (struct owned){ list, size };
}

#define VALUE(array) bytes_of(array, sizeof(array))

static struct owned write_request(enum sabp_procedure procedure, struct span span)
{
	static const uint8_t message_id[] = { ETWS_TEST_MESSAGE >> 8, ETWS_TEST_MESSAGE & 0xff };
	static const uint8_t serial[] = { SERIAL >> 8, SERIAL & 0xff };
	static const uint8_t every_ten_seconds[] = { 0, 9 }, until_killed[] = { 0, 0 };
	static const uint8_t eight_bit_data[] = { 0x44 };
	static const char text[] = "This is a test.";
	/* Its length in bits less one, the number of pages, the page and its useful length. */
	uint8_t content[2 + 1 + PAGE_SIZE + 1] = { [2] = 1, [3 + PAGE_SIZE] = sizeof(text) - 1 };
	struct owned areas = write_areas(span), request;
	const struct long_ie ies[] = {
		{ SABP_IE_MESSAGE_ID, .value = VALUE(message_id) },
		{ procedure == SABP_KILL ? SABP_IE_OLD_SERIAL : SABP_IE_NEW_SERIAL,
		  .value = VALUE(serial) },
		{ SABP_IE_AREAS, .value = bytes_of(areas.data, areas.size) },
		{ SABP_IE_REPETITION_PERIOD, .value = VALUE(every_ten_seconds) },
		{ SABP_IE_BROADCASTS_REQUESTED, .value = VALUE(until_killed) },
		{ SABP_IE_CODING_SCHEME, .value = VALUE(eight_bit_data) },
		{ SABP_IE_CONTENT, .value = VALUE(content) },
	};

	store_be16(content, 8 * (sizeof(content) - 2) - 1);
	memcpy(content + 3, text, sizeof(text));
	request.data = long_pdu_build(&(struct pdu){ .procedure = procedure }, ies,
				      procedure == SABP_KILL ? 3 : ARRAY_SIZE(ies), &request.size);
	free(areas.data);
	return request;
}

static struct owned write_answer(enum sabp_procedure procedure, struct span span)
{
	const struct sabp_reference reference = { procedure, .message_id = ETWS_TEST_MESSAGE,
						  .serial = SERIAL };
	const struct area_result result = {
		.quality = COUNT_EXACT,
		.amount = procedure == SABP_KILL ? BROADCASTS_MADE : 0,
	};
	struct owned pdu = { 0 };
	struct answer answer;
	uint8_t sai[SAI_SIZE];

	if (answer_begin(&answer, &reference, span.count)) {
		for (uint32_t i = 0; i < span.count; i++) {
			sai_store(sai, area_at(span, i));
			answer_add(&answer, sai, &result);
		}
		pdu.data = answer_build(&answer, NO_BYTES, &pdu.size);
	}
	answer_free(&answer);
	return pdu;
}

/* Frees the one that was expected. */
static bool is_as_expected(struct bytes message, struct owned expected)
{
	bool is_equal = bytes_equal(message, bytes_of(expected.data, expected.size));

	free(expected.data);
	return is_equal;
}

static struct span span_of(const struct cell *cell)
{
	return (struct span){ cell->ran->sim->options, cell->index, 1 };
}

static void cell_say(struct cell *cell, const char *name, struct owned pdu)
{
	peer_cell_send(cell, PPID_SABP, "SABP", name, bytes_of(pdu.data, pdu.size));
	free(pdu.data);
}

static void cell_hear(struct cell_guest *guest, struct cell *cell, struct bytes message)
{
	struct centre *centre = container_of(guest, struct centre, cells);
	enum sabp_procedure procedure = centre->procedure;

	ladder_note(cell->ran->sim, cell_lane(cell), FROM_GATEWAY, "SABP",
		    name_of(PDU_INITIATING, procedure));
	if (!is_as_expected(message, write_request(procedure, span_of(cell))))
		sim_fail(cell->ran->sim, "cell %u: got other SABP than %s for its own area",
			 cell->index + 1, name_of(PDU_INITIATING, procedure));
	centre->asked++;
	cell_say(cell, name_of(PDU_SUCCESSFUL, procedure), write_answer(procedure, span_of(cell)));
}

static void restart(struct cell *cell)
{
	const struct pdu header = { .procedure = SABP_RESTART, .criticality = CRITICALITY_IGNORE };
	struct owned areas = write_areas(span_of(cell)), pdu;
	const struct long_ie ie = { SABP_IE_AREAS, CRITICALITY_IGNORE,
				    bytes_of(areas.data, areas.size) };

	pdu.data = long_pdu_build(&header, &ie, 1, &pdu.size);
	cell_say(cell, "RESTART", pdu);
	free(areas.data);
}

static struct span all_cells(const struct centre *centre)
{
	return (struct span){ centre->tcp.sim->options, 0, centre->tcp.sim->options->cell_count };
}

/* The gateway may also report the cells of an earlier run, and their return. */
static void take_restart(struct centre *centre, const struct pdu *pdu)
{
	struct bytes list = pdu_find(pdu, SABP_IE_AREAS).value;
	struct span span = all_cells(centre);

	for (size_t at = 2; at + SAI_SIZE <= list.size; at += SAI_SIZE) {
		sai_id index = sai_load(list.data + at) - area_at(span, 0);

		if (index < span.count && !centre->is_restarted[index]) {
			centre->is_restarted[index] = true;
			centre->restarted++;
		}
	}
}

static size_t take(struct tcp_peer *tcp, struct bytes stream)
{
	struct centre *centre = container_of(tcp, struct centre, tcp);
	struct pdu pdu;
	size_t size;

	if (long_pdu_frame(stream, &size) != FRAME_WHOLE)
		return 0;

	struct bytes message = bytes_of(stream.data, size);

	if (pdu_read(&pdu, message) &&
	    (pdu.procedure == SABP_RESTART || pdu.procedure == SABP_FAILURE)) {
		ladder_note(tcp->sim, LANE_PEER, FROM_GATEWAY, "SABP",
			    name_of(pdu.kind, pdu.procedure));
		if (pdu.procedure == SABP_RESTART)
			take_restart(centre, &pdu);
	} else if (is_as_expected(message, write_answer(centre->procedure, all_cells(centre)))) {
		ladder_note(tcp->sim, LANE_PEER, FROM_GATEWAY, "SABP",
			    name_of(PDU_SUCCESSFUL, centre->procedure));
		centre->is_answered = true;
	} else {
		sim_fail(tcp->sim, "the centre: got other SABP than %s for every area",
			 name_of(PDU_SUCCESSFUL, centre->procedure));
	}
	return size;
}

static bool ask(struct stage *stage, struct centre *centre, enum sabp_procedure procedure,
		const char *figure)
{
	struct owned request = write_request(procedure, all_cells(centre));
	uint64_t started_us = sim_clock_us();

	centre->procedure = procedure;
	centre->is_answered = false;
	centre->asked = 0;
	ladder_note(stage->sim, LANE_PEER, TO_GATEWAY, "SABP", name_of(PDU_INITIATING, procedure));
	tcp_send(&centre->tcp.stream, bytes_of(request.data, request.size));
	free(request.data);

	bool passed = SIM_AWAIT(stage->sim, centre->is_answered) ||
		      sim_fail(stage->sim, "the centre: timed out waiting for %s",
			       name_of(PDU_SUCCESSFUL, procedure));

	result_add(&stage->result, figure, "cells", centre->asked);
	result_add(&stage->result, figure, "ms", (sim_clock_us() - started_us) / 1000);
	return passed;
}

bool flow_broadcast(struct stage *stage)
{
	const struct options *options = stage->sim->options;
	const struct endpoint gateway = { options->broadcast_address, SABP_PORT };
	struct centre centre = {
		.tcp = { stage->sim, "the centre", take },
		.cells = { PPID_SABP, cell_hear },
		.is_restarted = sim_allocate(options->cell_count, sizeof(bool)),
	};
	bool passed = ip_is_set(&gateway.address)
			      ? tcp_peer_dial(&centre.tcp, &gateway)
			      : tcp_peer_await(&centre.tcp, SABP_PORT, "cell_broadcast.connect");

	stage->ran.guest = &centre.cells;
	passed = passed && peer_for_each_cell(stage, restart, &centre.restarted,
					      "their RESTART to reach the centre");
	passed = passed && ask(stage, &centre, SABP_WRITE_REPLACE, "written") &&
		 ask(stage, &centre, SABP_KILL, "killed");
	stage->ran.guest = NULL;
	tcp_peer_close(&centre.tcp);
	free(centre.is_restarted);
	return passed;
}
