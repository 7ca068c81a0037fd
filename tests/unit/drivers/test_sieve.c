/* How long a bar lasts, and what it counts. The programs run in the kernel, so this needs root. */
#include <arpa/inet.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <unistd.h>

#include <cmocka.h>

#include "drivers/sieve/sieve.h"

#define LOCAL_PORT 29169
#define TAG 7
#define TOLERATED 3

static struct sieve *sieve;
static int looped; /* a UDP socket that sends to itself */
static struct sockaddr_in own;

static int start(void **state)
{
	socklen_t size = sizeof(own);

	(void)state;
	own = (struct sockaddr_in){ AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	sieve = sieve_open(true);
	looped = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
	return !sieve || !sieve_attach(sieve, looped, false) ||
	       bind(looped, (struct sockaddr *)&own, size) ||
	       getsockname(looped, (struct sockaddr *)&own, &size) ||
	       connect(looped, (struct sockaddr *)&own, size);
}

static int stop(void **state)
{
	(void)state;
	sieve_close(sieve);
	return close(looped);
}

static bool bar(uint16_t peer_port)
{
	struct sieve_sender sender = { ip_from_v4(&own.sin_addr), TAG, ntohs(own.sin_port),
				       peer_port, LOCAL_PORT };

	return sieve_bar(sieve, BAR_TAGGED, &sender, TOLERATED);
}

static unsigned arrivals_of(unsigned count, uint16_t peer_port)
{
	uint32_t packet[4] = { htonl(peer_port << 16 | LOCAL_PORT), htonl(TAG) };
	unsigned arrivals = 0;

	while (count--) {
		assert_int_equal(send(looped, packet, sizeof(packet), 0), sizeof(packet));
		arrivals += recv(looped, packet, sizeof(packet), 0) == sizeof(packet);
	}
	return arrivals;
}

static void a_bar_lasts_while_the_flood_does_and_counts_every_packet(void **state)
{
	uint64_t drops = 0;

	(void)state;
	assert_true(bar(1));
	assert_false(bar(1));
	assert_int_equal(arrivals_of(TOLERATED + 1, 1), 0);
	assert_int_equal(arrivals_of(1, 2), 1);
	assert_true(sieve_review(sieve, &drops));
	assert_int_equal(arrivals_of(TOLERATED, 1), 0);
	assert_false(sieve_review(sieve, &drops));
	assert_int_equal(arrivals_of(1, 1), 1);
	assert_int_equal(drops, 2 * TOLERATED + 1);
}

static void a_full_table_bars_nobody_else_until_a_bar_is_lifted(void **state)
{
	uint64_t drops = 0;

	(void)state;
	for (uint16_t port = 1; port <= SIEVE_BARS; port++)
		assert_true(bar(port));
	assert_false(bar(SIEVE_BARS + 1));
	assert_int_equal(arrivals_of(1, SIEVE_BARS + 1), 1);
	assert_int_equal(arrivals_of(1, 1) + arrivals_of(TOLERATED + 1, SIEVE_BARS), 0);
	assert_true(sieve_review(sieve, &drops));

	assert_true(bar(SIEVE_BARS + 1));
	assert_int_equal(arrivals_of(1, 1), 1);
	assert_int_equal(arrivals_of(1, SIEVE_BARS) + arrivals_of(1, SIEVE_BARS + 1), 0);
	assert_false(sieve_review(sieve, &drops));
	assert_int_equal(drops, TOLERATED + 4);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_bar_lasts_while_the_flood_does_and_counts_every_packet),
		TEST(a_full_table_bars_nobody_else_until_a_bar_is_lifted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
