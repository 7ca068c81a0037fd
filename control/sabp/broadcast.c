#include "control/sabp/broadcast.h"

#include <stdlib.h>

#include "control/inspect.h"
#include "control/sabp/areas.h"
#include "control/sabp/requests.h"
#include "control/state.h"

bool broadcast_init(struct gateway *gateway)
{
	struct broadcast *broadcast = &gateway->broadcast;
	const struct runtime *runtime = &gateway->runtime;
	uint32_t areas = 2 * TUNABLE(runtime, MAX_CELLS);

	return !runtime->settings->cell_broadcast ||
	       (pool_init(&broadcast->areas, sizeof(struct service_area), areas, 32) &&
		hash_init(&broadcast->areas_by_sai, areas, runtime->seed) &&
		requests_init(gateway));
}

void broadcast_free(struct broadcast *broadcast)
{
	for (unsigned i = 0; i < MAX_CENTRES; i++)
		free(broadcast->centres[i].stream);
	requests_free(broadcast);
	hash_free(&broadcast->areas_by_sai);
	pool_free(&broadcast->areas);
}

void broadcast_add_cell(struct gateway *gateway, struct cell *cell)
{
	if (gateway->runtime.settings->cell_broadcast)
		area_add_cell(gateway, cell);
}

void broadcast_remove_cell(struct gateway *gateway, struct cell *cell)
{
	if (!cell->iu.broadcast.area)
		return;
	requests_forget_cell(gateway, cell);
	area_remove_cell(gateway, cell);
}

/* SABP has no ERROR INDICATION in this direction (8.9.1). */
static void complain(struct gateway *gateway, const struct cell *cell, const char *what,
		     unsigned cause)
{
	COUNT(&gateway->runtime, SABP_CELL_ERRORS);
	LOG(&gateway->runtime, WARNING, SABP, "%s: %s, cause %u", cell_name(cell).text, what,
	    cause);
}

/* It would speak for the whole RNC, so it only fails the cell's part of the request. */
static void take_error_indication(struct gateway *gateway, struct cell *cell,
				  const struct sabp_message *message)
{
	complain(gateway, cell, "ERROR INDICATION", message->cause);
	/* After this one the cell goes on with the request, and will answer it (10.3.4.2). */
	if (message->cause != SABP_ABSTRACT_NOTIFY)
		requests_take_answer(
			gateway, cell, &message->reference, !message->names_procedure,
			&(struct area_result){ .failed = true, .cause = message->cause });
}

static void take_answer(struct gateway *gateway, struct cell *cell, uint8_t procedure,
			struct sabp_message *message)
{
	if (!message->result.succeeded && !message->result.failed)
		message->result = (struct area_result){ .failed = true, .cause = SABP_UNSPECIFIED };
	message->reference.procedure = procedure;
	if (!requests_take_answer(gateway, cell, &message->reference, false, &message->result))
		complain(gateway, cell, "an answer that is late or uncalled for", SABP_WRONG_STATE);
}

void broadcast_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes)
{
	if (!cell->registered) {
		complain(gateway, cell, "SABP before registration", SABP_WRONG_STATE);
		return;
	}

	struct sabp_message message = { cell->iu.broadcast.area->sai, .cause = SABP_UNSPECIFIED };
	struct reception reception;
	enum ruling ruling = envelope_receive(&sabp_from_cell, bytes, &message, &reception);

	if (ruling != RULING_ACCEPT && ruling != RULING_ACCEPT_AND_INDICATE) {
		complain(gateway, cell, "a faulty message", sabp_cause_of(reception.cause));
		return;
	}
	if (message.names_foreign_area) {
		COUNT(&gateway->runtime, SABP_FOREIGN_AREAS);
		LOG(&gateway->runtime, WARNING, SABP,
		    "%s: named a service area that is not its own", cell_name(cell).text);
	}
	if (reception.pdu.kind != PDU_INITIATING)
		take_answer(gateway, cell, reception.pdu.procedure, &message);
	else if (reception.pdu.procedure == SABP_ERROR_INDICATION)
		take_error_indication(gateway, cell, &message);
	else if (message.result.succeeded)
		area_take_report(gateway, cell, &reception.pdu, message.data_available);
}

void inspect_broadcast(const struct gateway *gateway, struct broadcast_view *view)
{
	const struct broadcast *broadcast = &gateway->broadcast;

	*view = (struct broadcast_view){
		.areas = broadcast->areas.live - broadcast->abandoned_areas.order.count,
		.abandoned_areas = broadcast->abandoned_areas.order.count,
		.requests = broadcast->requests.live,
		.awaited_cells = broadcast->questions.live,
	};
	for (enum area_report report = 0; report < AREA_REPORT_COUNT; report++)
		view->unreported_areas += broadcast->unreported[report].order.count;
	for (unsigned i = 0; i < MAX_CENTRES; i++) {
		const struct centre *centre = &broadcast->centres[i];

		if (centre->is_up)
			view->centres[view->centre_count++] = (struct centre_view){
				.peer = centre->peer,
				.was_dialled = i == DIALLED_CENTRE,
				.connected_ms = gateway->runtime.now_ms - centre->since_ms,
			};
	}
}
