/* When associations and UE contexts end by themselves, and how many there can be. */
#include "tests/unit/hnbap/rig.h"

#define CSG 7
#define SETTING(name) rig.settings.tunables[TUNABLE_##name]
#define CONTEXTS rig.gateway->registry.ues.live

static int set_up(void **state)
{
	(void)state;
	rig_prepare();
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	rig_stop();
	return 0;
}

/* The count rises by one after so long, and not before. */
static void expect_after(uint64_t ms, const unsigned *count)
{
	unsigned before = *count;

	rig_wait(ms - 2 * TIMER_TICK_MS);
	assert_int_equal(*count, before);
	rig_wait(4 * TIMER_TICK_MS);
	assert_int_equal(*count, before + 1);
}

static void expect_ue_deregistration_after(uint64_t ms)
{
	expect_after(ms, &rig.started[HNBAP_UE_DEREGISTER]);
}

static void an_association_lasts_only_while_it_has_a_registration(void **state)
{
	(void)state;
	rig_start();

	struct cell *registered = rig_cell(0);

	rig_associate();
	expect_after(SETTING(REGISTRATION_WAIT), &rig.closed);
	rig_wait(HOURS(48));
	cell_unregister(rig.gateway, registered);
	expect_after(SETTING(REGISTRATION_WAIT), &rig.closed);
	assert_int_equal(rig.gateway->registry.cells.live, 0);
}

static void a_cell_that_backs_off_keeps_its_association_meanwhile(void **state)
{
	(void)state;
	SETTING(OVERLOAD_BACKOFF) = MINUTES(30);
	rig_start();

	unsigned seconds = cell_back_off(rig.gateway, rig_associate());

	assert_in_range(seconds, 1800, BACKOFF_MAX_SECONDS);
	expect_after(SECONDS(seconds) + SETTING(REGISTRATION_WAIT), &rig.closed);
}

static void the_longest_silent_association_makes_room(void **state)
{
	(void)state;
	SETTING(MAX_CELLS) = 2;
	SETTING(SPARE_ASSOCIATIONS) = 1;
	rig_start();
	rig_cell(0);

	association_id oldest = rig_associate()->association;

	rig_associate();
	assert_null(rig_associate());
	rig_wait(SECONDS(5));
	rig_cell(0);
	assert_int_equal(rig.closed, 1);
	assert_int_equal(rig.last_closed, oldest);
}

static void idle_time_runs_from_the_end_of_the_last_connection(void **state)
{
	(void)state;
	rig_start();

	struct ue *ue = rig_ue(rig_cell(0), 1, false);

	rig_connect(ue, true);
	rig_wait(SETTING(UE_IDLE) * 5ULL / 2);
	assert_int_equal(CONTEXTS, 1);
	rig_connect(ue, false);
	expect_ue_deregistration_after(SETTING(UE_IDLE));
	assert_int_equal(CONTEXTS, 0);
}

static struct ue *member_of_closed_cell(void)
{
	rig_start();
	assert_true(provision_member(rig.gateway, CSG, imsi_of(1)));
	return rig_ue(rig_cell(CSG), 1, false);
}

static void a_release_does_not_prolong_the_grace_of_a_former_member(void **state)
{
	struct ue *ue = member_of_closed_cell();

	(void)state;
	rig_connect(ue, true);
	provision_remove_member(rig.gateway, CSG, ue->imsi);
	assert_int_equal(rig.started[HNBAP_MEMBERSHIP_UPDATE], 1);
	rig_wait(SETTING(CSG_GRACE) / 2);
	rig_connect(ue, false);
	assert_false(access_allows_connection(rig.gateway, ue, false));
	expect_ue_deregistration_after(SETTING(CSG_GRACE) / 2);
}

static void a_member_that_is_added_again_in_time_stays(void **state)
{
	struct ue *ue = member_of_closed_cell();

	(void)state;
	provision_remove_member(rig.gateway, CSG, ue->imsi);
	rig_wait(SETTING(CSG_GRACE) / 2);
	assert_true(provision_member(rig.gateway, CSG, ue->imsi));
	assert_int_equal(rig.started[HNBAP_MEMBERSHIP_UPDATE], 2);
	expect_ue_deregistration_after(SETTING(UE_IDLE));
}

static void an_emergency_call_outlasts_the_grace(void **state)
{
	struct ue *ue = member_of_closed_cell();

	(void)state;
	provision_remove_member(rig.gateway, CSG, ue->imsi);
	assert_true(access_allows_connection(rig.gateway, ue, true));
	rig_connect(ue, true);
	rig_wait(HOURS(1));
	assert_int_equal(CONTEXTS, 1);
	rig_connect(ue, false);
	rig_wait(SECONDS(11));
	assert_int_equal(CONTEXTS, 0);
}

static void a_stranger_admitted_for_an_emergency_has_time_to_call_and_no_more(void **state)
{
	(void)state;
	SETTING(CSG_GRACE) = 0;

	struct cell *cell = member_of_closed_cell()->cell;

	assert_null(rig_ue(cell, 2, false));
	assert_non_null(rig_ue(cell, 2, true));
	expect_ue_deregistration_after(SECONDS(10));
}

static void a_full_cell_gives_up_the_context_used_least_lately(void **state)
{
	(void)state;
	SETTING(MAX_UES_PER_CELL) = 3;
	rig_start();

	struct cell *cell = rig_cell(0);
	struct ue *busy = rig_ue(cell, 1, false), *used = rig_ue(cell, 2, false);
	uint32_t idlest = rig_ue(cell, 3, false)->context_id;

	rig_connect(busy, true);
	rig_connect(used, false);
	rig_connect(rig_ue(cell, 4, false), true);
	assert_null(ue_find(rig.gateway, cell, idlest));
	rig_connect(used, true);
	assert_null(rig_ue(cell, 5, false));
	assert_int_equal(CONTEXTS, 3);
}

static void the_default_limits_admit_32768_cells_behind_one_address(void **state)
{
	(void)state;
	rig_start();
	for (uint32_t i = 0; i < 32768; i++)
		assert_non_null(rig_ue(rig_cell(0), i, false));
	assert_int_equal(rig.gateway->registry.registered_cells, 32768);
	/* So 250,000 cells and a million contexts take less than 300 MB. */
	assert_in_range(sizeof(struct cell) + 4 * sizeof(struct ue), 1, 1200);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(an_association_lasts_only_while_it_has_a_registration),
		TEST(a_cell_that_backs_off_keeps_its_association_meanwhile),
		TEST(the_longest_silent_association_makes_room),
		TEST(idle_time_runs_from_the_end_of_the_last_connection),
		TEST(a_release_does_not_prolong_the_grace_of_a_former_member),
		TEST(a_member_that_is_added_again_in_time_stays),
		TEST(an_emergency_call_outlasts_the_grace),
		TEST(a_stranger_admitted_for_an_emergency_has_time_to_call_and_no_more),
		TEST(a_full_cell_gives_up_the_context_used_least_lately),
		TEST(the_default_limits_admit_32768_cells_behind_one_address),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
