/* How the host finds a sender that floods, and finds that it is behind. */
#include "host/base/loop.h"
#include "host/sctp/policer.h"
#include "tests/unit/host/unit.h"

#define RATE 1000
#define SHARE (RATE * POLICER_WINDOW_MS / 1000)

static struct policer policer;

static unsigned admitted(uint64_t sender, unsigned tries, uint64_t now_ms)
{
	unsigned count = 0;

	while (tries--)
		count += policer_admits(&policer, sender, RATE, now_ms);
	return count;
}

static void a_sender_gets_its_share_in_each_window(void **state)
{
	(void)state;
	policer = (struct policer){ 0 };
	assert_int_equal(admitted(7, 10 * SHARE, 0), SHARE);
	assert_int_equal(admitted(7, 1, POLICER_WINDOW_MS - 1), 0);
	assert_true(policer_admits(&policer, 7, 0, POLICER_WINDOW_MS - 1));
	assert_int_equal(admitted(7, 10 * SHARE, POLICER_WINDOW_MS), SHARE);
}

static void floods_are_found_among_many_senders_and_cost_those_nothing(void **state)
{
	const unsigned floods = 4, senders = 250000;
	unsigned let_through = 0;

	(void)state;
	policer = (struct policer){ 0 };
	for (uint64_t sender = floods; sender < floods + senders; sender++) {
		assert_int_equal(admitted(sender, 1, 0), 1);
		let_through += admitted(sender % floods, 1, 0);
	}
	assert_in_range(let_through, floods * SHARE, 2 * floods * SHARE);
}

/* One in each turn of the loop. */
static void take_batches(struct loop *loop, struct loop_backlog *backlog, unsigned count,
			 unsigned each_ms)
{
	while (count--) {
		loop->now_ms += each_ms;
		loop_note_backlog(loop, backlog, true);
	}
}

static void only_a_lasting_backlog_is_lag(void **state)
{
	struct loop loop = { 0 };
	struct loop_backlog backlog = { 0 }, younger = { 0 };

	(void)state;
	take_batches(&loop, &backlog, 10, 1000);
	assert_int_equal(loop.lag_ms, 0);
	loop_note_backlog(&loop, &backlog, false);
	take_batches(&loop, &backlog, 101, 2);
	assert_int_equal(loop.lag_ms, 200);
	take_batches(&loop, &younger, 100, 0);
	assert_int_equal(loop.lag_ms, 200);
}

static void lag_outlasts_a_slow_turn_and_lapses_when_its_source_says_no_more(void **state)
{
	struct loop loop;
	struct loop_backlog backlog = { 0 };

	(void)state;
	assert_true(loop_init(&loop));
	loop.now_ms -= 1000;
	take_batches(&loop, &backlog, 101, 2);
	loop_wait(&loop, 0);
	assert_int_equal(loop.lag_ms, 200);
	loop_wait(&loop, 0);
	assert_int_equal(loop.lag_ms, 0);
	loop_free(&loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_sender_gets_its_share_in_each_window),
		cmocka_unit_test(floods_are_found_among_many_senders_and_cost_those_nothing),
		cmocka_unit_test(only_a_lasting_backlog_is_lag),
		cmocka_unit_test(lag_outlasts_a_slow_turn_and_lapses_when_its_source_says_no_more),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
