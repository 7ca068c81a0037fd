#include "sim/replay/replay.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/hnbap/protocol.h"
#include "control/ranap/build.h"
#include "control/rua/rua.h"
#include "sim/flows/result.h"
#include "sim/replay/compare.h"
#include "sim/replay/ends.h"

/* For what the gateway should not have sent to show. */
#define SETTLE_MS 200

enum outcome {
	AS_IT_SHOULD,
	SKIPPED, /* the captured gateway's own initiative, or a message that crossed a release */
	FAULTY,
	OUTCOME_COUNT,
};

/* A UE context, as the capture names it and as the gateway does now. */
struct context {
	uint32_t cell;
	uint32_t captured_id, id;
	struct {
		bool is_open; /* in the capture */
		uint32_t reference;
	} connections[DOMAIN_COUNT];
};

struct replay {
	struct ends ends;
	struct context *contexts;
	size_t context_count;
	size_t outcomes[OUTCOME_COUNT];
	bool was_refused[SCRIPT_MAX_CELLS]; /* so nothing more of that cell can cross */

	/* Of the line that is being played. */
	const struct script_line *line;
	struct message message;
	struct error fault;
	uint8_t buffers[3][MESSAGE_MAX];
};

#define FAULT(replay, ...) (error_set(&(replay)->fault, __VA_ARGS__), FAULTY)

/*
 * One that the capture never registered keeps its id. The target of an RNSAP relocation names the
 * source's context, and then takes it over.
 */
static struct context *context_of(struct replay *replay)
{
	struct context wanted = { .cell = replay->line->cell,
				  .captured_id = replay->message.context_id,
				  .id = replay->message.context_id };
	struct context *context = replay->contexts;
	bool completes = replay->message.type == HNB_RELOCATION_COMPLETE;
	bool may_be_elsewhere = completes || replay->message.type == TNL_UPDATE_REQUEST;

	for (; context < replay->contexts + replay->context_count; context++) {
		if (context->captured_id != wanted.captured_id ||
		    (context->cell != wanted.cell && !may_be_elsewhere))
			continue;
		if (completes)
			context->cell = wanted.cell;
		return context;
	}
	replay->context_count++;
	*context = wanted;
	return context;
}

static struct bytes replace(struct bytes message, uint16_t id, struct bytes value, uint8_t *buffer)
{
	struct pdu pdu;

	return pdu_read(&pdu, message) ? ranap_replace_ie(buffer, &pdu, id, value) : message;
}

static struct bytes own_ranap(struct replay *replay)
{
	const struct options *options = replay->ends.sim->options;

	return compare_localise(replay->message.payload,
				replay->line->is_uplink
					? options_cell_address(options, replay->line->cell)
					: &options->core_address,
				replay->buffers[0]);
}

/* As captured, but for the context id and the bearers' addresses. */
static void send_from_cell(struct replay *replay)
{
	const struct script_line *line = replay->line;
	uint16_t context_ie =
		line->protocol == SPEAKS_RUA ? RUA_IE_CONTEXT_ID : HNBAP_IE_CONTEXT_ID;
	struct per_writer out = per_writer(replay->buffers[1], MESSAGE_MAX);
	struct bytes bytes = line->bytes;
	uint8_t id[3];

	if (replay->message.payload.size) {
		per_write_open(&out, own_ranap(replay));
		bytes = replace(bytes, RUA_IE_RANAP, per_written(&out), replay->buffers[2]);
	}
	if (replay->message.pdu.whole.size && ranap_has(&replay->message.pdu, context_ie) &&
	    replay->message.type != IUH_CONNECTIONLESS) {
		store_be24(id, context_of(replay)->id);
		bytes = replace(bytes, context_ie, bytes_of(id, sizeof(id)), replay->buffers[1]);
	}
	ends_send_from_cell(&replay->ends, line->cell, line->protocol, bytes);
}

static struct arrival *await_at_cell(struct replay *replay, enum message_type type)
{
	return ends_await(&replay->ends, (struct expectation){ .cell = replay->line->cell,
							       .protocol = replay->line->protocol,
							       .type = type });
}

static enum outcome judge_ranap(struct replay *replay, struct bytes arrived)
{
	return compare_relayed(own_ranap(replay), arrived, &replay->fault) ? AS_IT_SHOULD : FAULTY;
}

static enum outcome play_hnbap_answer(struct replay *replay)
{
	struct arrival *arrival;
	enum outcome outcome = AS_IT_SHOULD;

	if (replay->message.pdu.kind == PDU_INITIATING)
		return SKIPPED;
	arrival = await_at_cell(replay, 0);
	if (!arrival)
		return FAULT(replay, "the gateway gave no answer");
	if (arrival->message.type != replay->message.type)
		outcome = FAULT(replay, "the gateway answered %s instead%s%s",
				message_name(arrival->message.type),
				arrival->message.pdu.kind == PDU_SUCCESSFUL ? "" : ": ",
				arrival->message.pdu.kind == PDU_SUCCESSFUL
					? ""
					: message_cause_name(&arrival->message));
	else if (arrival->message.type == UE_REGISTER_ACCEPT)
		context_of(replay)->id = arrival->message.context_id;
	free(arrival);
	return outcome;
}

static enum message_type ranap_type(struct bytes ranap)
{
	struct message message;

	message_read(SPEAKS_RANAP, ranap, &message);
	return message.type;
}

/* Paging comes from the core. An answer to the cell's own request is the gateway's to give. */
static enum outcome play_connectionless_downlink(struct replay *replay)
{
	struct message ranap;
	struct arrival *arrival;
	enum outcome outcome = AS_IT_SHOULD;

	message_read(SPEAKS_RANAP, replay->message.payload, &ranap);
	if (ranap.type == IU_PAGING)
		iu_send_connectionless(&replay->ends.core, ranap.domain, replay->message.payload);
	else if (ranap.pdu.kind == PDU_INITIATING)
		return SKIPPED;
	/* Copies of earlier pagings may be in the way. */
	while ((arrival = await_at_cell(replay, IUH_CONNECTIONLESS)) &&
	       ranap_type(arrival->message.payload) == IU_PAGING &&
	       !bytes_equal(arrival->message.payload, replay->message.payload))
		free(arrival);
	if (!arrival)
		return FAULT(replay, "it did not reach the cell");
	if (ranap_type(arrival->message.payload) != ranap.type)
		outcome = FAULT(replay, "the cell got %s instead",
				message_describe(SPEAKS_RUA, arrival->bytes).text);
	free(arrival);
	return outcome;
}

static enum outcome await_at_core(struct replay *replay, uint32_t *reference)
{
	bool opens = replay->message.type == IUH_CONNECT;
	struct arrival *arrival = ends_await(
		&replay->ends,
		(struct expectation){ .cell = AT_CORE,
				      .protocol = SPEAKS_RANAP,
				      .connection = opens ? 0 : *reference,
				      .type = opens ? ranap_type(replay->message.payload) : 0 });
	enum outcome outcome;

	if (!arrival)
		return FAULT(replay, "it did not reach the core");
	*reference = arrival->connection;
	outcome = arrival->domain == replay->message.domain
			  ? judge_ranap(replay, arrival->bytes)
			  : FAULT(replay, "it went to the other domain");
	free(arrival);
	return outcome;
}

static enum outcome play_uplink(struct replay *replay, uint32_t *reference)
{
	struct ends *ends = &replay->ends;
	enum outcome outcome = AS_IT_SHOULD;

	send_from_cell(replay);
	if (replay->message.payload.size)
		outcome = await_at_core(replay, reference);
	else if (!SIM_AWAIT(ends->sim, !ends_connection(ends, *reference)))
		outcome = FAULT(replay, "the gateway kept the connection to the core");
	if (replay->message.type == IUH_DISCONNECT && ends_connection(ends, *reference))
		iu_release(ends_connection(ends, *reference));
	return outcome;
}

static void send_from_core(struct replay *replay, uint32_t *reference)
{
	struct iu_connection *connection = ends_connection(&replay->ends, *reference);

	if (!connection) {
		connection =
			iu_connect(&replay->ends.core, replay->message.domain, own_ranap(replay));
		*reference = connection ? connection->local : 0;
	} else if (replay->message.payload.size) {
		iu_send(connection, own_ranap(replay));
	} else {
		iu_release(connection);
	}
}

static enum outcome play_downlink(struct replay *replay, struct context *context, bool opens)
{
	const struct message *captured = &replay->message;
	struct arrival *arrival;
	enum outcome outcome = AS_IT_SHOULD;

	send_from_core(replay, &context->connections[captured->domain].reference);
	arrival = await_at_cell(replay, captured->payload.size ? 0 : IUH_DISCONNECT);
	if (!arrival)
		return FAULT(replay, "it did not reach the cell");
	if (opens)
		context->id = arrival->message.context_id;
	if (arrival->message.context_id != context->id ||
	    arrival->message.domain != captured->domain)
		outcome = FAULT(replay, "it went to another connection");
	else if (captured->payload.size)
		outcome = judge_ranap(replay, arrival->message.payload);
	free(arrival);
	return outcome;
}

static enum outcome play_on_connection(struct replay *replay)
{
	struct context *context = context_of(replay);
	const struct message *captured = &replay->message;
	bool *is_open = &context->connections[captured->domain].is_open;
	uint32_t *reference = &context->connections[captured->domain].reference;
	/* A relocation's second domain comes in a DIRECT TRANSFER (TS 25.467 5.9.4a). */
	bool opens = captured->type == IUH_CONNECT ||
		     ranap_type(captured->payload) == IU_RELOCATION_REQUEST;

	if (!opens && !*is_open)
		return SKIPPED;
	*is_open = captured->type != IUH_DISCONNECT;
	if (opens)
		*reference = 0;
	else if (!ends_connection(&replay->ends, *reference))
		return FAULT(replay, "its connection to the core is gone");
	return replay->line->is_uplink ? play_uplink(replay, reference)
				       : play_downlink(replay, context, opens);
}

static enum outcome play(struct replay *replay)
{
	const struct script_line *line = replay->line;
	bool is_sound = message_read(line->protocol, line->bytes, &replay->message);
	enum message_type type = replay->message.type;

	if (!replay->ends.cells[line->cell].is_up)
		return FAULT(replay, "the gateway has ended the cell's association");
	if (!is_sound || replay->was_refused[line->cell])
		return SKIPPED;
	if (type == IUH_CONNECT || type == IUH_DIRECT_TRANSFER || type == IUH_DISCONNECT)
		return play_on_connection(replay);
	if (line->is_uplink) {
		send_from_cell(replay);
		return AS_IT_SHOULD;
	}
	if (line->protocol == SPEAKS_HNBAP)
		return play_hnbap_answer(replay);
	return type == IUH_CONNECTIONLESS ? play_connectionless_downlink(replay) : SKIPPED;
}

/* The frame is 0 for a message that the capture doesn't hold. */
static void report(const struct replay *replay, uint32_t frame, const char *name, const char *fault)
{
	json_t *line;

	if (!replay->ends.sim->options->json) {
		if (frame)
			printf("frame %u, ", frame);
		printf("%s: %s\n", name, fault);
		return;
	}
	line = json_pack("{s:o, s:s, s:s}", "frame", frame ? json_integer(frame) : json_null(),
			 "message", name, "fault", fault);
	json_dumpf(line, stdout, JSON_COMPACT);
	putchar('\n');
	json_decref(line);
}

/* What a gateway may say of its own accord as it tidies up, and paging at further cells. */
static bool is_harmless(const struct arrival *arrival)
{
	enum message_type type = arrival->message.type;

	return type == UE_DEREGISTER || type == IU_RELEASE_REQUEST ||
	       (type == IUH_CONNECTIONLESS && ranap_type(arrival->message.payload) == IU_PAGING);
}

static void report_unexpected(struct replay *replay)
{
	for (struct arrival *arrival; (arrival = ends_take_any(&replay->ends)); free(arrival)) {
		if (is_harmless(arrival))
			continue;
		replay->outcomes[FAULTY]++;
		report(replay, 0, message_describe(arrival->protocol, arrival->bytes).text,
		       arrival->cell == AT_CORE ? "it reached the core, and should not have"
						: "it reached a cell, and should not have");
	}
}

static void play_all(struct replay *replay, const struct script *script)
{
	struct sim *sim = replay->ends.sim;
	struct result result = { .name = "replay" };

	for (replay->line = script->lines; replay->line < script->lines + script->count;
	     replay->line++) {
		enum outcome outcome = play(replay);

		if (sim->interrupted) {
			sim_fail(sim, "interrupted");
			return;
		}
		replay->outcomes[outcome]++;
		if (outcome == FAULTY && replay->message.type == HNB_REGISTER_ACCEPT)
			replay->was_refused[replay->line->cell] = true;
		if (outcome == FAULTY)
			report(replay, replay->line->frame,
			       message_describe(replay->line->protocol, replay->line->bytes).text,
			       replay->fault.text);
	}
	sim_pause(sim, SETTLE_MS);
	report_unexpected(replay);
	if (replay->outcomes[FAULTY])
		sim_fail(sim, "messages that did not cross as they should: %zu",
			 replay->outcomes[FAULTY]);
	result_add(&result, NULL, "cells", script->cell_count);
	result_add(&result, NULL, "messages", script->count + script->left_out);
	result_add(&result, NULL, "correct", replay->outcomes[AS_IT_SHOULD]);
	result_add(&result, NULL, "skipped", replay->outcomes[SKIPPED] + script->left_out);
	result_add(&result, NULL, "faults", replay->outcomes[FAULTY]);
	result_print(&result, sim);
}

void replay_run(struct sim *sim)
{
	struct replay *replay = sim_allocate(1, sizeof(*replay));
	struct script script;

	sim->failed = !script_read(&script, sim->options->operands[0], &sim->failure);
	if (script.cut_frames)
		fprintf(stderr, "hnbgw-sim: leaving out %zu frames that were captured in part\n",
			script.cut_frames);
	if (!sim->failed) {
		replay->contexts = sim_allocate(script.count, sizeof(*replay->contexts));
		ladder_begin(sim);
		if (ends_open(&replay->ends, sim, script.cell_count))
			play_all(replay, &script);
		ends_close(&replay->ends);
	}
	script_free(&script);
	free(replay->contexts);
	free(replay);
}
