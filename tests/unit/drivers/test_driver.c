/* The driver's side of the rings. Each run has loopback addresses of its own. */
#include <netinet/in.h>
#include <poll.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "drivers/core/state.h"

#define FIRST_RTP_LEG 4
#define PORT 10000

static const uint8_t control_frame[] = { 0x80, 96, [RTP_HEADER_SIZE] = 0xe4, 0, 0x24, 0 };

static struct ring_pair rings;
static struct ip_address local;

static int open_driver(void **state)
{
	uint32_t pid = getpid();
	char error[256] = "";

	local = ip_from_v4((uint8_t[]){ 127, 128 | pid >> 16, pid >> 8 & 0xff, pid & 0xff });
	memset(&rings, 0, sizeof(rings));
	*state = driver_open(
		&(struct driver_config){
			.backend = "software",
			.plan = { { local }, 1, FIRST_RTP_LEG, PORT, .port_pairs = 2 },
			.rings = &rings,
		},
		error, sizeof(error));
	assert_string_equal(error, "");
	return 0;
}

static int close_driver(void **state)
{
	driver_close(*state);
	return 0;
}

static void write_leg(uint32_t index, struct leg leg)
{
	ring_claim(&rings.commands, RING_WRITE_LEG, index)->leg = leg;
	ring_publish(&rings.commands);
}

static void barrier(uint64_t cookie)
{
	ring_claim(&rings.commands, RING_BARRIER, 0)->header.cookie = cookie;
	ring_publish(&rings.commands);
}

static struct ring_header take_event(enum ring_event_type type)
{
	const struct ring_descriptor *event = ring_peek(&rings.events);
	struct ring_header header = event ? event->header : (struct ring_header){ 0 };

	assert_int_equal(header.type, type);
	ring_consume(&rings.events);
	return header;
}

static void receive_control_frame(struct driver *driver)
{
	relay_receive(driver, &(struct arrival){ local, control_frame, sizeof(control_frame),
						 sizeof(control_frame), .port = PORT });
}

static bool is_readable(const struct driver *driver)
{
	return poll(&(struct pollfd){ driver_fd(driver), POLLIN, 0 }, 1, 0) == 1;
}

static void no_completion_is_lost_to_a_full_ring(void **state)
{
	struct driver *driver = *state;

	write_leg(FIRST_RTP_LEG, (struct leg){ LEG_RTP, LEG_TRAP_IUUP, .senders = { local } });
	driver_run_commands(driver);
	for (unsigned i = 0; i < RING_SLOTS; i++)
		receive_control_frame(driver);

	unsigned reported = RING_SLOTS - ring_space(&rings.events);

	assert_int_equal(driver->counts.drops[DROP_EVENT_RING_FULL], RING_SLOTS - reported);
	assert_in_range(reported, 1, RING_SLOTS - 1);
	for (unsigned i = 0; i < RING_SLOTS; i++)
		barrier(i);
	driver_run_commands(driver);
	while (reported-- > 0)
		take_event(RING_IUUP_CONTROL);
	assert_true(is_readable(driver));
	driver_poll(driver);
	for (unsigned i = 0; i < RING_SLOTS; i++)
		assert_int_equal(take_event(RING_DONE).cookie, i);
	assert_false(driver->awake);
}

static void a_source_that_could_not_be_reported_is_reported_later(void **state)
{
	struct driver *driver = *state;

	write_leg(FIRST_RTP_LEG, (struct leg){ LEG_RTP, LEG_LEARN_SOURCE, .senders = { local } });
	for (unsigned i = 1; i < RING_SLOTS; i++)
		barrier(i);
	driver_run_commands(driver);
	receive_control_frame(driver);
	while (ring_peek(&rings.events))
		take_event(RING_DONE);
	receive_control_frame(driver);
	receive_control_frame(driver);
	take_event(RING_FIRST_PACKET);
	assert_null(ring_peek(&rings.events));
}

static void a_leg_that_does_not_fit_is_refused_and_changes_nothing(void **state)
{
	const struct ip_address v6 = { .words = { 1 } };
	const struct {
		uint32_t index;
		struct leg leg;
	} cases[] = {
		{ FIRST_RTP_LEG + 2, { .kind = LEG_RTP } },
		{ FIRST_RTP_LEG, { .kind = LEG_GTPU } },
		{ 1, { .kind = LEG_RTP } },
		{ 1, { LEG_GTPU, .teid = 2 } },
		{ 1, { LEG_GTPU, .teid = 1, .local_address = 1 } },
		{ FIRST_RTP_LEG, { LEG_RTP, .dscp = 64 } },
		{ FIRST_RTP_LEG, { LEG_RTP, .to = { { v6, .port = 2, .local_port = PORT } } } },
		{ FIRST_RTP_LEG, { LEG_RTP, .to = { { local, .port = 0, .local_port = PORT } } } },
		{ FIRST_RTP_LEG,
		  { LEG_RTP, .to[1] = { local, .port = 2, .local_port = PORT + 4 } } },
	};
	struct driver *driver = *state;

	write_leg(FIRST_RTP_LEG, (struct leg){ LEG_RTP, .dscp = 46 });
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		write_leg(cases[i].index, cases[i].leg);
		barrier(i);
		driver_run_commands(driver);
		assert_int_equal(take_event(RING_LEG_REFUSED).leg, cases[i].index);
		take_event(RING_DONE);
	}
	assert_int_equal(driver->legs[FIRST_RTP_LEG].leg.dscp, 46);
}

static void packets_that_came_before_a_command_meet_the_old_leg(void **state)
{
	struct sockaddr_in port = { AF_INET, htons(PORT), { local.words[3] }, { 0 } };
	struct sockaddr_in any_port = { .sin_family = AF_INET, .sin_addr = port.sin_addr };
	int peer = socket(AF_INET, SOCK_DGRAM, 0);
	struct driver *driver = *state;

	write_leg(FIRST_RTP_LEG,
		  (struct leg){ LEG_RTP, .senders = { local },
				.to = { { local, .port = 2, .local_port = PORT } } });
	driver_run_commands(driver);
	assert_int_equal(bind(peer, (void *)&any_port, sizeof(any_port)), 0);
	for (unsigned i = 0; i < 100; i++)
		sendto(peer, control_frame, sizeof(control_frame), 0, (void *)&port, sizeof(port));
	close(peer);
	ring_claim(&rings.commands, RING_DELETE_LEG, FIRST_RTP_LEG);
	ring_publish(&rings.commands);
	barrier(0);
	for (driver_run_commands(driver); !ring_peek(&rings.events); driver_poll(driver))
		assert_true(is_readable(driver));
	take_event(RING_DONE);
	assert_int_equal(driver->counts.forwarded, 100);
}

static bool never(struct backend *backend)
{
	(void)backend;
	return false;
}

static void a_barrier_outlasts_a_back_end_that_fails(void **state)
{
	static const struct backend_ops stuck = { .name = "stuck", .is_settled = never };
	struct driver *driver = *state;
	struct driver_stats stats;

	driver->backend = &(struct backend){ .ops = &stuck };
	barrier(7);
	driver_poll(driver);
	assert_null(ring_peek(&rings.events));
	driver_backend_failed(driver, "it does not answer");
	driver_poll(driver);
	assert_int_equal(take_event(RING_DONE).cookie, 7);
	driver_read_stats(driver, &stats);
	assert_string_equal(stats.backend, "software");
	assert_string_equal(stats.failed_backend, "stuck");
}

static void held_packets_are_bounded_for_a_leg_and_in_all(void **state)
{
	const uint32_t legs = HELD_SLOTS / HELD_PER_LEG + 1;
	static uint8_t data[HELD_PACKET_MAX + 1];
	struct held_queue queue;
	uint32_t cursor = 0;

	(void)state;
	assert_true(held_init(&queue, legs));
	assert_int_equal(
		held_add(&queue, 0, &(struct arrival){ .data = data, .size = sizeof(data) }, 0), 1);
	for (uint32_t leg = 0; leg < legs; leg++) {
		for (uint32_t i = 0; i <= HELD_PER_LEG; i++)
			assert_int_equal(held_add(&queue, leg,
						  &(struct arrival){ .data = data, .size = i },
						  leg),
					 i == HELD_PER_LEG || leg == legs - 1);
	}
	assert_int_equal(held_count(&queue, 0), 0);
	for (uint32_t i = 0; i < HELD_PER_LEG; i++)
		assert_int_equal(held_take(&queue, 2, &cursor)->size, i);
	assert_null(held_take(&queue, 2, &cursor));
	assert_int_equal(held_expire(&queue, 3), 2 * HELD_PER_LEG);
	held_free(&queue);
}

#define WITH_DRIVER(test) cmocka_unit_test_setup_teardown(test, open_driver, close_driver)

int main(void)
{
	const struct CMUnitTest tests[] = {
		WITH_DRIVER(no_completion_is_lost_to_a_full_ring),
		WITH_DRIVER(a_source_that_could_not_be_reported_is_reported_later),
		WITH_DRIVER(a_leg_that_does_not_fit_is_refused_and_changes_nothing),
		WITH_DRIVER(packets_that_came_before_a_command_meet_the_old_leg),
		WITH_DRIVER(a_barrier_outlasts_a_back_end_that_fails),
		cmocka_unit_test(held_packets_are_bounded_for_a_leg_and_in_all),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
