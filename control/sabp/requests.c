#include "control/sabp/requests.h"

#include <stdlib.h>

#include "control/sabp/answer.h"
#include "control/sabp/areas.h"
#include "control/sabp/centres.h"
#include "control/state.h"

/* A step looks up or writes one area. A message to a cell or to the centre costs many. */
#define SLICE_STEPS 1024
#define SEND_STEPS 52
/* Sending only queues, so without a pace calls would wait behind a whole request. */
#define CELLS_PER_MS 20
/* For each cell, on average. When they are used up, later requests wait their turn. */
#define QUESTIONS_PER_CELL 8

enum phase {
	PHASE_ASKING, /* one request at a time, so that none overtakes another at a cell */
	PHASE_WAITING,
	PHASE_ANSWERING,
};

struct request {
	uint32_t id;
	enum phase phase;
	struct list_node in_line;
	struct timer timer;
	struct centre *centre; /* NULL once it has gone */
	struct list questions;
	uint32_t area_count, next_area;
	uint32_t asked_cells;
	uint64_t rests_until_ms;
	struct area_result *results; /* one allocation with the three that follow */
	uint8_t *areas, *for_cell, *diagnostics;
	size_t for_cell_size, area_offset, diagnostics_size;
	struct answer answer;
};

/* A copy of a request that a cell has yet to answer. */
struct question {
	uint32_t id;
	struct request *request;
	struct area_result *result;
	struct list_node at_request, at_cell;
};

static const struct area_result no_answer = { .failed = true, .cause = SABP_NOT_OPERATIONAL };

bool requests_init(struct gateway *gateway)
{
	const struct runtime *runtime = &gateway->runtime;

	return pool_init(&gateway->broadcast.requests, sizeof(struct request),
			 TUNABLE(runtime, MAX_BROADCAST_REQUESTS), 32) &&
	       pool_init(&gateway->broadcast.questions, sizeof(struct question),
			 QUESTIONS_PER_CELL * TUNABLE(runtime, MAX_CELLS), 32);
}

static void request_free(struct broadcast *broadcast, struct request *request)
{
	answer_free(&request->answer);
	free(request->results);
	pool_give_back(&broadcast->requests, request->id);
}

void requests_free(struct broadcast *broadcast)
{
	struct request *request;

	for (uint32_t cursor = 0; (request = pool_next(&broadcast->requests, &cursor));)
		request_free(broadcast, request);
	pool_free(&broadcast->requests);
	pool_free(&broadcast->questions);
}

void requests_orphan(struct broadcast *broadcast, const struct centre *centre)
{
	struct request *request;

	for (uint32_t cursor = 0; (request = pool_next(&broadcast->requests, &cursor));) {
		if (request->centre == centre)
			request->centre = NULL;
	}
}

static void send_answer(struct gateway *gateway, const struct centre *centre, struct answer *answer,
			struct bytes diagnostics)
{
	struct runtime *runtime = &gateway->runtime;
	const struct sabp_reference *reference = &answer->reference;
	size_t size;
	uint8_t *pdu = centre ? answer_build(answer, diagnostics, &size) : NULL;

	runtime->counters[COUNTER_SABP_AREAS_DONE] += answer->done.count;
	runtime->counters[COUNTER_SABP_AREAS_FAILED] += answer->failed.count;
	if (reference->procedure == SABP_WRITE_REPLACE || reference->procedure == SABP_KILL)
		LOG(runtime, INFO, SABP, "message %u, serial %u: %s in %u areas, and failed in %u",
		    reference->message_id, reference->serial,
		    reference->procedure == SABP_KILL ? "killed" : "written", answer->done.count,
		    answer->failed.count);
	if (pdu)
		centre_send(gateway, centre, bytes_of(pdu, size));
	else
		COUNT(runtime, SABP_ANSWERS_LOST);
	free(pdu);
}

void request_refuse(struct gateway *gateway, const struct centre *centre,
		    const struct request_terms *terms, enum sabp_cause cause)
{
	const struct area_result refused = { .failed = true, .cause = cause };
	struct bytes areas = terms->shortened.areas;
	struct answer answer;

	if (answer_begin(&answer, &terms->reference, areas.size / SAI_SIZE)) {
		for (size_t at = 0; at < areas.size; at += SAI_SIZE)
			answer_add(&answer, areas.data + at, &refused);
		send_answer(gateway, centre, &answer, terms->diagnostics);
	} else {
		COUNT(&gateway->runtime, SABP_ANSWERS_LOST);
	}
	answer_free(&answer);
}

static uint8_t *keep(uint8_t **room, struct bytes octets)
{
	uint8_t *kept = memcpy(*room, octets.data, octets.size);

	*room += octets.size;
	return kept;
}

static bool take_terms(struct request *request, const struct request_terms *terms)
{
	struct bytes areas = terms->shortened.areas, pdu = terms->shortened.pdu;

	request->area_count = areas.size / SAI_SIZE;
	request->results = calloc(1, request->area_count * sizeof(*request->results) + areas.size +
					     pdu.size + terms->diagnostics.size);
	if (!request->results)
		return false;

	uint8_t *room = (uint8_t *)(request->results + request->area_count);

	request->areas = keep(&room, areas);
	request->for_cell = keep(&room, pdu);
	request->for_cell_size = pdu.size;
	request->area_offset = long_pdu_area_offset(pdu);
	request->diagnostics = keep(&room, terms->diagnostics);
	request->diagnostics_size = terms->diagnostics.size;
	return answer_begin(&request->answer, &terms->reference, request->area_count);
}

void request_start(struct gateway *gateway, struct centre *centre,
		   const struct request_terms *terms)
{
	struct broadcast *broadcast = &gateway->broadcast;
	uint32_t id;
	struct request *request = pool_take(&broadcast->requests, &id);

	COUNT(&gateway->runtime, SABP_REQUESTS);
	if (request) {
		request->id = id;
		request->centre = centre;
		if (take_terms(request, terms)) {
			centre->requests++;
			line_join(&broadcast->asking, &request->in_line);
			return;
		}
		request_free(broadcast, request);
	}
	COUNT(&gateway->runtime, SABP_REQUESTS_REFUSED);
	request_refuse(gateway, centre, terms, SABP_CAPACITY_EXCEEDED);
}

static void start_answering(struct broadcast *broadcast, struct request *request)
{
	timer_stop(&request->timer);
	request->phase = PHASE_ANSWERING;
	request->next_area = 0;
	line_join(&broadcast->answering, &request->in_line);
}

static void stop_waiting(struct runtime *runtime, struct timer *timer)
{
	start_answering(&gateway_of(runtime)->broadcast,
			container_of(timer, struct request, timer));
}

/* An area is as good as the worst of its cells. */
static void merge(struct area_result *sum, const struct area_result *part)
{
	if (part->failed) {
		if (!sum->failed || sum->cause == SABP_REFERENCE_IN_USE)
			sum->cause = part->cause;
		sum->failed = true;
		return;
	}
	if (!sum->succeeded || part->amount < sum->amount)
		sum->amount = part->amount;
	if (!sum->succeeded || part->quality > sum->quality)
		sum->quality = part->quality;
	sum->succeeded = true;
}

static void settle(struct gateway *gateway, struct question *question,
		   const struct area_result *result)
{
	struct request *request = question->request;

	if (result == &no_answer)
		COUNT(&gateway->runtime, SABP_SILENT_CELLS);
	merge(question->result, result);
	list_remove(&question->at_request);
	list_remove(&question->at_cell);
	pool_give_back(&gateway->broadcast.questions, question->id);
	if (request->phase == PHASE_WAITING && !request->questions.first)
		start_answering(&gateway->broadcast, request);
}

static bool is_about(const struct sabp_reference *said, bool any_procedure,
		     const struct sabp_reference *asked)
{
	return (any_procedure || said->procedure == asked->procedure) &&
	       (!said->has_message_id || said->message_id == asked->message_id) &&
	       (!said->has_serial || said->serial == asked->serial);
}

bool requests_take_answer(struct gateway *gateway, struct cell *cell,
			  const struct sabp_reference *reference, bool any_procedure,
			  const struct area_result *result)
{
	struct question *oldest = NULL;

	list_for_each(question, &cell->iu.broadcast.questions, struct question, at_cell) {
		if (is_about(reference, any_procedure, &question->request->answer.reference))
			oldest = question;
	}
	if (oldest)
		settle(gateway, oldest, result);
	return oldest;
}

static struct cell *cell_at(const struct list_node *node)
{
	return list_entry(node, struct cell, iu.broadcast.in_area);
}

static struct area_result *current_result(const struct request *request)
{
	return &request->results[request->next_area - 1];
}

void requests_forget_cell(struct gateway *gateway, struct cell *cell)
{
	struct broadcast *broadcast = &gateway->broadcast;

	if (broadcast->next_cell == cell) {
		merge(current_result(line_first(&broadcast->asking, struct request, in_line)),
		      &no_answer);
		broadcast->next_cell = cell_at(cell->iu.broadcast.in_area.next);
	}
	list_for_each(question, &cell->iu.broadcast.questions, struct question, at_cell)
		settle(gateway, question, &no_answer);
}

static void ask_next_cell(struct gateway *gateway, struct request *request)
{
	struct broadcast *broadcast = &gateway->broadcast;
	struct cell *cell = broadcast->next_cell;
	uint32_t id;
	struct question *question = pool_take(&broadcast->questions, &id);

	*question = (struct question){ id, request, .result = current_result(request) };
	list_add(&request->questions, &question->at_request);
	list_add(&cell->iu.broadcast.questions, &question->at_cell);
	broadcast->next_cell = cell_at(cell->iu.broadcast.in_area.next);
	sai_store(request->for_cell + request->area_offset, cell->iu.broadcast.area->sai);
	if (++request->asked_cells % CELLS_PER_MS == 0)
		request->rests_until_ms = gateway->runtime.now_ms + 1;
	COUNT(&gateway->runtime, SABP_TO_CELLS);
	cell_send(gateway, cell, PPID_SABP, bytes_of(request->for_cell, request->for_cell_size));
}

/* An area that is named again gets no result of its own, and is left out of the answer. */
static void find_next_area(struct broadcast *broadcast, struct request *request)
{
	sai_id sai = sai_load(request->areas + (size_t)request->next_area++ * SAI_SIZE);
	struct service_area *area = area_find(broadcast, sai);

	if (!area || !area->cells.first) {
		current_result(request)->failed = true;
		current_result(request)->cause = area ? SABP_NOT_OPERATIONAL : SABP_UNKNOWN_AREA;
	} else if (area->last_request != request->id) {
		area->last_request = request->id;
		broadcast->next_cell = cell_at(area->cells.first);
	}
}

/* These two return the steps that they took. */
static unsigned go_on_asking(struct gateway *gateway, struct request *request)
{
	struct broadcast *broadcast = &gateway->broadcast;
	struct runtime *runtime = &gateway->runtime;

	if (broadcast->next_cell) {
		ask_next_cell(gateway, request);
		return SEND_STEPS;
	}
	if (request->next_area < request->area_count) {
		find_next_area(broadcast, request);
		return 1;
	}
	line_leave(&broadcast->asking, &request->in_line);
	request->phase = PHASE_WAITING;
	timer_start(runtime, &request->timer, TUNABLE(runtime, BROADCAST_ANSWER), stop_waiting);
	if (!request->questions.first)
		start_answering(broadcast, request);
	return 1;
}

static void write_next_area(struct request *request)
{
	const uint8_t *sai = request->areas + (size_t)request->next_area++ * SAI_SIZE;
	struct area_result *result = current_result(request);

	/* When one cell restarts, the centre loads the area again, and the others still have it. */
	if (result->succeeded && result->cause == SABP_REFERENCE_IN_USE)
		result->failed = false;
	if (result->succeeded || result->failed)
		answer_add(&request->answer, sai, result);
}

static unsigned go_on_answering(struct gateway *gateway, struct request *request)
{
	struct centre *centre = request->centre;

	if (request->questions.first) {
		settle(gateway, list_first(&request->questions, struct question, at_request),
		       &no_answer);
		return 1;
	}
	if (request->next_area < request->area_count) {
		write_next_area(request);
		return 1;
	}
	send_answer(gateway, centre, &request->answer,
		    bytes_of(request->diagnostics, request->diagnostics_size));
	line_leave(&gateway->broadcast.answering, &request->in_line);
	request_free(&gateway->broadcast, request);
	if (centre)
		centre_request_ended(gateway, centre);
	return SEND_STEPS;
}

static uint64_t next_asking_ms(const struct broadcast *broadcast)
{
	const struct request *request = line_first(&broadcast->asking, struct request, in_line);

	if (!request ||
	    (broadcast->next_cell && broadcast->questions.live == broadcast->questions.capacity))
		return TIMER_NEVER;
	return request->rests_until_ms;
}

uint64_t requests_next_ms(const struct broadcast *broadcast)
{
	return broadcast->answering.order.count ? 0 : next_asking_ms(broadcast);
}

void requests_work(struct gateway *gateway)
{
	struct broadcast *broadcast = &gateway->broadcast;

	for (unsigned steps = 0;
	     steps < SLICE_STEPS && next_asking_ms(broadcast) <= gateway->runtime.now_ms;)
		steps += go_on_asking(gateway,
				      line_first(&broadcast->asking, struct request, in_line));
	for (unsigned steps = 0; steps < SLICE_STEPS && broadcast->answering.order.count;)
		steps += go_on_answering(
			gateway, line_first(&broadcast->answering, struct request, in_line));
}
