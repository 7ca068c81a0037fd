#include "control/sabp/areas.h"

#include "control/sabp/centres.h"
#include "control/state.h"

#define REPORT_INTERVAL_MS 100
#define AREAS_PER_REPORT 2000 /* needs no fragments */
/* Of one cell. Further ones are summed up, so that no cell can flood the centre. */
#define RELAYED_PER_SECOND 8

struct service_area *area_find(const struct broadcast *broadcast, sai_id sai)
{
	hash_for_each(area, &broadcast->areas_by_sai, sai, struct service_area, by_sai) {
		if (area->sai == sai)
			return area;
	}
	return NULL;
}

static void cancel_report(struct broadcast *broadcast, struct service_area *area)
{
	line_leave(&broadcast->unreported[area->report], &area->unreported);
}

static void send_report(struct gateway *gateway, struct bytes report, bool is_failure,
			uint32_t areas)
{
	gateway->runtime.counters[is_failure ? COUNTER_SABP_FAILURES : COUNTER_SABP_RESTARTS] +=
		areas;
	centres_announce(gateway, report);
}

static void report_some(struct gateway *gateway, enum area_report report)
{
	struct line *line = &gateway->broadcast.unreported[report];
	uint32_t count =
		line->order.count < AREAS_PER_REPORT ? line->order.count : AREAS_PER_REPORT;
	uint8_t buffer[MESSAGE_MAX];
	struct pdu_writer pdu;

	pdu_begin(&pdu, buffer, sizeof(buffer), PDU_INITIATING,
		  report == REPORT_FAILURE ? SABP_FAILURE : SABP_RESTART, CRITICALITY_IGNORE);

	struct per_writer *out = pdu_add_ie(&pdu, SABP_IE_AREAS, CRITICALITY_IGNORE);

	per_write_range(out, count, 1, SABP_LIST_MAX);
	for (uint32_t i = 0; i < count; i++) {
		struct service_area *area = line_first(line, struct service_area, unreported);

		sai_store(per_reserve(out, SAI_SIZE), area->sai);
		line_leave(line, &area->unreported);
	}
	if (report != REPORT_FAILURE)
		per_write_bits(pdu_add_ie(&pdu, SABP_IE_RECOVERY, CRITICALITY_IGNORE),
			       report == REPORT_RESTART_WITH_DATA, 1);
	send_report(gateway, pdu_end(&pdu), report == REPORT_FAILURE, count);
}

static void report_when_due(struct runtime *runtime, struct timer *timer)
{
	struct gateway *gateway = gateway_of(runtime);

	(void)timer;
	if (!centres_are_listening(&gateway->broadcast))
		return;
	for (enum area_report report = 0; report < AREA_REPORT_COUNT; report++) {
		if (gateway->broadcast.unreported[report].order.count) {
			report_some(gateway, report);
			areas_resume_reports(gateway);
		}
	}
}

void areas_resume_reports(struct gateway *gateway)
{
	struct timer *timer = &gateway->broadcast.report_timer;

	if (!timer_is_running(timer))
		timer_start(&gateway->runtime, timer, REPORT_INTERVAL_MS, report_when_due);
}

static bool awaits_reload(const struct service_area *area)
{
	return list_is_linked(&area->unreported) && area->report == REPORT_RESTART;
}

/* Only the latest news of an area is kept, so holding it takes no room. */
static void report_soon(struct gateway *gateway, struct service_area *area, enum area_report report)
{
	if (report == REPORT_RESTART_WITH_DATA && awaits_reload(area))
		return;
	cancel_report(&gateway->broadcast, area);
	area->is_down = report == REPORT_FAILURE;
	area->report = report;
	line_join(&gateway->broadcast.unreported[report], &area->unreported);
	areas_resume_reports(gateway);
}

/* The pool holds more areas than there can be cells, so a full one has some to forget. */
static struct service_area *make_area(struct broadcast *broadcast, sai_id sai)
{
	struct service_area *area;
	uint32_t id;

	while (!(area = pool_take(&broadcast->areas, &id))) {
		area = line_first(&broadcast->abandoned_areas, struct service_area, abandoned);
		line_leave(&broadcast->abandoned_areas, &area->abandoned);
		cancel_report(broadcast, area);
		list_remove(&area->by_sai);
		pool_give_back(&broadcast->areas, area->id);
	}
	area->id = id;
	area->sai = sai;
	hash_add(&broadcast->areas_by_sai, sai, &area->by_sai);
	return area;
}

void area_add_cell(struct gateway *gateway, struct cell *cell)
{
	struct broadcast *broadcast = &gateway->broadcast;
	sai_id sai = sai_of(cell->plmn, cell->broadcast_lac ? cell->broadcast_lac : cell->lac,
			    cell->has_broadcast_sac ? cell->broadcast_sac : cell->sac);
	struct service_area *area = area_find(broadcast, sai);

	if (!area)
		area = make_area(broadcast, sai);
	line_leave(&broadcast->abandoned_areas, &area->abandoned);
	list_add(&area->cells, &cell->iu.broadcast.in_area);
	cell->iu.broadcast.area = area;
	area->working_cells++;
	/* A cell that only lost its backhaul has no reason to send the RESTART that is awaited. */
	if (area->is_down)
		report_soon(gateway, area, REPORT_RESTART);
}

static void set_failed(struct cell_broadcast *part, bool has_failed)
{
	part->area->working_cells += part->has_failed - has_failed;
	part->has_failed = has_failed;
}

void area_remove_cell(struct gateway *gateway, struct cell *cell)
{
	struct service_area *area = cell->iu.broadcast.area;

	set_failed(&cell->iu.broadcast, true);
	list_remove(&cell->iu.broadcast.in_area);
	if (!area->working_cells && !area->is_down)
		report_soon(gateway, area, REPORT_FAILURE);
	if (!area->cells.first)
		line_join(&gateway->broadcast.abandoned_areas, &area->abandoned);
}

static bool may_relay(const struct gateway *gateway, struct cell_broadcast *part)
{
	uint32_t second = gateway->runtime.now_ms / SECONDS(1);

	if (part->report_second != second)
		part->reports = 0;
	part->report_second = second;
	if (part->reports == RELAYED_PER_SECOND || !centres_are_listening(&gateway->broadcast))
		return false;
	part->reports++;
	return true;
}

/* As the cell sent it, but for any other area that it names. */
static struct bytes with_only(sai_id sai, struct bytes report, uint8_t buffer[MESSAGE_MAX])
{
	uint8_t original[MESSAGE_MAX];

	memcpy(original, report.data, report.size);

	struct shortened shortened = long_pdu_shorten(original, report.size, buffer);

	if (!shortened.areas.size)
		return NO_BYTES;
	sai_store(buffer + long_pdu_area_offset(shortened.pdu), sai);
	return shortened.pdu;
}

void area_take_report(struct gateway *gateway, struct cell *cell, const struct pdu *pdu,
		      bool data_available)
{
	struct service_area *area = cell->iu.broadcast.area;
	bool is_failure = pdu->procedure == SABP_FAILURE;
	enum area_report restart = data_available ? REPORT_RESTART_WITH_DATA : REPORT_RESTART;
	enum area_report report = is_failure ? REPORT_FAILURE : restart;
	uint8_t buffer[MESSAGE_MAX];

	set_failed(&cell->iu.broadcast, is_failure);
	/* After FAILURE the centre writes no more to the area (8.8.2), nor to its other cells. */
	if (is_failure && area->working_cells)
		return;
	report_soon(gateway, area, report);

	struct bytes relayed = with_only(area->sai, pdu->whole, buffer);

	if (relayed.size && area->report == report && may_relay(gateway, &cell->iu.broadcast)) {
		cancel_report(&gateway->broadcast, area);
		send_report(gateway, relayed, is_failure, 1);
	}
}
