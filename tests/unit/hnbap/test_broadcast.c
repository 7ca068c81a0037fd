/* Cell broadcast at a scale that the wire-level tests can't reach. */
#include <stdlib.h>

#include "control/hnbap/procedures.h"
#include "control/inspect.h"
#include "control/sabp/requests.h"
#include "tests/unit/hnbap/rig.h"

#define CELLS 50000
#define CELLS_PER_MS 20
#define CENTRE 1

static struct seen {
	struct cell *cells[CELLS];
	uint8_t asked[CELLS];
	unsigned sent;
	unsigned answers, reported_failed;
	enum pdu_kind answer_kind;
	size_t answer_size;
} seen;

/* An association's id is one more than the index of its cell. */
static bool to_cell(void *context, association_id association, uint32_t ppid, uint16_t stream,
		    struct bytes message)
{
	(void)context, (void)stream;
	if (ppid != PPID_SABP)
		return true;
	assert_int_equal(load_be16(message.data + message.size - 2),
			 seen.cells[association - 1]->sac);
	seen.asked[association - 1]++;
	seen.sent++;
	return true;
}

static void to_centre(void *context, unsigned centre, struct bytes message)
{
	struct pdu pdu;

	(void)context, (void)centre;
	if (message.data[1] == SABP_FAILURE) {
		assert_true(pdu_read(&pdu, message));
		seen.reported_failed += load_be16(pdu_find(&pdu, SABP_IE_AREAS).value.data) + 1;
		return;
	}
	seen.answers++;
	seen.answer_kind = message.data[0] >> 5;
	seen.answer_size = message.size;
}

static void add_cell(unsigned index, uint16_t sac)
{
	struct cell *cell = seen.cells[index] = rig_associate();
	struct hnb_register_request request = {
		.identity = bytes_of(&cell->association, sizeof(cell->association)),
		.plmn = rig.settings.plmn,
		.cell_id = cell->association,
		.sac = sac,
	};
	struct cause cause;

	assert_true(hnb_register(rig.gateway, cell, &request, &cause));
}

static void start(unsigned cells, unsigned cells_per_area)
{
	memset(&seen, 0, sizeof(seen));
	rig_prepare();
	rig.settings.cell_broadcast = true;
	rig.settings.tunables[TUNABLE_MAX_CELLS] = cells;
	rig_start();
	rig.gateway->runtime.host.send = to_cell;
	rig.gateway->runtime.host.send_to_centre = to_centre;
	rig.gateway->runtime.log_levels[TOPIC_HNBAP] = LEVEL_ERROR;
	for (unsigned i = 0; i < cells; i++)
		add_cell(i, i / cells_per_area);
	gateway_centre_up(rig.gateway, CENTRE, &(struct endpoint){ 0 });
}

static int tear_down(void **state)
{
	(void)state;
	rig_stop();
	return 0;
}

/* RESET or RESET COMPLETE, for a run of SACs. */
static uint8_t *reset(enum pdu_kind kind, unsigned first, unsigned count, size_t *size)
{
	static uint8_t list[2 + CELLS * SAI_SIZE];
	struct long_ie ie = { SABP_IE_AREAS,
			      .value = bytes_of(list, 2 + (size_t)count * SAI_SIZE) };

	store_be16(list, count - 1);
	for (size_t i = 0; i < count; i++)
		sai_store(list + 2 + i * SAI_SIZE, sai_of(rig.settings.plmn, 0, first + i));
	return long_pdu_build(&(struct pdu){ .kind = kind, .procedure = SABP_RESET }, &ie, 1, size);
}

/* An octet at a time, which cuts the stream at every place. */
static size_t ask(unsigned areas)
{
	size_t size;
	uint8_t *pdu = reset(PDU_INITIATING, 0, areas, &size);

	for (size_t i = 0; i < size; i++)
		gateway_centre_data(rig.gateway, CENTRE, bytes_of(pdu + i, 1));
	free(pdu);
	return size;
}

static void answer(const struct cell *cell)
{
	size_t size;
	uint8_t *pdu = reset(PDU_SUCCESSFUL, cell->sac, 1, &size);

	gateway_access_message(rig.gateway, ACCESS_IUH, cell->id, PPID_SABP, bytes_of(pdu, size));
	free(pdu);
}

/* Returns the number of slices. */
static unsigned work(void)
{
	unsigned slices = 0;

	for (; requests_next_ms(&rig.gateway->broadcast) != TIMER_NEVER; slices++) {
		unsigned before = seen.sent;

		assert_in_range(gateway_next_ms(rig.gateway) - rig.gateway->runtime.now_ms, 0, 1);
		rig_wait(1);
		assert_in_range(seen.sent - before, 0, CELLS_PER_MS);
	}
	return slices;
}

static uint64_t counted(enum counter counter)
{
	return rig.gateway->runtime.counters[counter];
}

static void a_request_to_fifty_thousand_cells_is_done_in_slices(void **state)
{
	(void)state;
	start(CELLS, 1);

	size_t size = ask(CELLS);

	assert_int_equal(seen.sent, 0);
	work();
	for (unsigned i = 0; i < CELLS; i++) {
		assert_int_equal(seen.asked[i], 1);
		answer(seen.cells[i]);
	}
	assert_int_equal(seen.answers, 0);
	assert_in_range(work(), 40, 60);
	assert_int_equal(seen.answers, 1);
	assert_int_equal(seen.answer_kind, PDU_SUCCESSFUL);
	assert_int_equal(seen.answer_size, size);

	for (unsigned i = 0; i < CELLS; i++)
		cell_close(rig.gateway, seen.cells[i]);
	rig_wait(SECONDS(10));
	assert_int_equal(seen.reported_failed, CELLS);
}

static void cells_may_leave_an_area_while_it_is_being_asked(void **state)
{
	(void)state;
	start(100, 100);
	ask(1);
	rig_wait(0);
	rig_wait(0);
	assert_int_equal(seen.sent, CELLS_PER_MS);
	for (unsigned i = 90; i >= 10; i--)
		cell_close(rig.gateway, seen.cells[i]);
	work();
	assert_int_equal(seen.sent, CELLS_PER_MS + 10);
	rig_wait(SECONDS(10));
	work();
	assert_int_equal(seen.answer_kind, PDU_UNSUCCESSFUL);
	assert_int_equal(counted(COUNTER_SABP_AREAS_FAILED), 1);
	assert_int_equal(seen.reported_failed, 0);
}

static void requests_wait_their_turn_behind_silent_cells(void **state)
{
	(void)state;
	start(4, 1);
	for (unsigned i = 0; i < 20; i++) {
		ask(4);
		work();
	}
	assert_in_range(seen.sent, 4, 20 * 4 - 1);
	for (unsigned i = 0; i < 3; i++) {
		rig_wait(SECONDS(10));
		work();
	}
	assert_int_equal(seen.answers, 20);
	assert_int_equal(counted(COUNTER_SABP_SILENT_CELLS), 20 * 4);
}

static void a_cell_that_keeps_changing_its_area_takes_no_more_room(void **state)
{
	struct broadcast_view view;

	(void)state;
	start(2, 1);
	for (unsigned sac = 10; sac < 100; sac++) {
		cell_close(rig.gateway, seen.cells[1]);
		add_cell(1, sac);
	}
	inspect_broadcast(rig.gateway, &view);
	assert_int_equal(view.areas, 2);
	assert_int_equal(view.abandoned_areas, 2);
	ask(1);
	work();
	assert_int_equal(seen.asked[0], 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(a_request_to_fifty_thousand_cells_is_done_in_slices,
					  tear_down),
		cmocka_unit_test_teardown(cells_may_leave_an_area_while_it_is_being_asked,
					  tear_down),
		cmocka_unit_test_teardown(requests_wait_their_turn_behind_silent_cells, tear_down),
		cmocka_unit_test_teardown(a_cell_that_keeps_changing_its_area_takes_no_more_room,
					  tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
