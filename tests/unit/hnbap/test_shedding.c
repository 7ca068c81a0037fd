/* How much new work is let in, after the gateway has been behind. */
#include "tests/unit/hnbap/rig.h"

static int set_up(void **state)
{
	(void)state;
	rig_prepare();
	rig_start();
	rig_wait(SECONDS(10));
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	rig_stop();
	return 0;
}

static unsigned percent_admitted(void)
{
	unsigned count = 0;

	for (unsigned i = 0; i < 100; i++)
		count += shedding_admits(rig.gateway);
	return count;
}

static void be_behind_for(uint64_t ms)
{
	gateway_set_lag(rig.gateway, TUNABLE(&rig.gateway->runtime, OVERLOAD_LAG));
	rig_wait(ms);
	assert_int_equal(percent_admitted(), 0);
	gateway_set_lag(rig.gateway, 0);
}

static void hiccups_cost_only_their_own_length(void **state)
{
	(void)state;
	gateway_set_lag(rig.gateway, TUNABLE(&rig.gateway->runtime, OVERLOAD_LAG) - 1);
	assert_int_equal(percent_admitted(), 100);
	for (unsigned i = 0; i < 3; i++) {
		be_behind_for(300);
		assert_int_equal(percent_admitted(), 100);
		rig_wait(SECONDS(2));
	}
}

static void each_relapse_halves_the_share_and_time_restores_it(void **state)
{
	(void)state;
	be_behind_for(300);
	be_behind_for(300);
	assert_int_equal(percent_admitted(), 50);
	be_behind_for(300);
	assert_int_equal(percent_admitted(), 25);
	rig_wait(SECONDS(2));
	assert_int_equal(percent_admitted(), 65);
	rig_wait(SECONDS(2));
	assert_int_equal(percent_admitted(), 100);
}

static void a_long_time_behind_halves_it_again_and_again(void **state)
{
	(void)state;
	be_behind_for(1200);
	assert_int_equal(percent_admitted(), 25);
	be_behind_for(MINUTES(1));
	assert_int_equal(percent_admitted(), 0);
	rig_wait(SECONDS(5));
	assert_int_equal(percent_admitted(), 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(hiccups_cost_only_their_own_length),
		TEST(each_relapse_halves_the_share_and_time_restores_it),
		TEST(a_long_time_behind_halves_it_again_and_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
