/* The functions of usrsctp that are replaced at link time. */
#include "host/sctp/callouts.h"
#include "host/sctp/engine.h"
#include "tests/unit/host/unit.h"

#define HMAC_SHA1 1
#define LAP_MS 65536

uint32_t sctp_hmac(uint16_t algorithm, const void *key, uint32_t key_size, const void *text,
		   uint32_t text_size, uint8_t *digest);
int sctp_os_timer_start(void *callout, uint32_t delay_ms, void (*handler)(void *), void *argument);
int sctp_os_timer_stop(void *callout);

struct alarm {
	uint64_t callout[8];
	unsigned rings;
	struct alarm *stops;
};

static void ring(void *argument)
{
	struct alarm *alarm = argument;

	alarm->rings++;
	if (alarm->stops)
		sctp_os_timer_stop(alarm->stops->callout);
}

static int set_up(void **state)
{
	struct transport_config config = transport_defaults(TRANSPORT_UDP);
	struct error error;

	(void)state;
	return !engine_start(&config, NULL, NULL, &error);
}

static int tear_down(void **state)
{
	(void)state;
	engine_stop();
	return 0;
}

/* RFC 2202 3, case 2 */
static void cookies_are_signed_with_hmac_sha1(void **state)
{
	uint8_t digest[20];

	(void)state;
	assert_int_equal(
		sctp_hmac(HMAC_SHA1, "Jefe", 4, "what do ya want for nothing?", 28, digest), 20);
	assert_memory_equal(digest,
			    "\xef\xfc\xdf\x6a\xe5\xeb\x2f\xa2\xd2\x74"
			    "\x16\xd5\xf1\x84\xdf\x9c\x25\x9a\x7c\x79",
			    20);
}

static void timers_fire_once_and_never_early(void **state)
{
	static const uint32_t delays_ms[] = { 1, 15, 16, 17, LAP_MS - 1, LAP_MS, 10 * LAP_MS + 5 };

	(void)state;
	assert_true(engine_has_timer_wheel());
	for (size_t i = 0; i < ARRAY_SIZE(delays_ms); i++) {
		struct alarm alarm = { .rings = 0 };

		sctp_os_timer_start(alarm.callout, 1, ring, &alarm);
		sctp_os_timer_start(alarm.callout, delays_ms[i], ring, &alarm);
		callouts_advance(delays_ms[i] - 1);
		assert_int_equal(alarm.rings, 0);
		callouts_advance(16);
		assert_int_equal(alarm.rings, 1);
		callouts_advance(LAP_MS + 3);
		assert_int_equal(alarm.rings, 1);
	}
}

static void a_handler_may_stop_a_timer_that_is_due_with_it(void **state)
{
	struct alarm first = { .rings = 0 }, second = { .stops = &first };

	(void)state;
	first.stops = &second;
	sctp_os_timer_start(first.callout, 50, ring, &first);
	sctp_os_timer_start(second.callout, 50, ring, &second);
	callouts_advance(100);
	assert_int_equal(first.rings + second.rings, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(cookies_are_signed_with_hmac_sha1),
		cmocka_unit_test(timers_fire_once_and_never_early),
		cmocka_unit_test(a_handler_may_stop_a_timer_that_is_due_with_it),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
