#include <netinet/in.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#include <cmocka.h>

#include "drivers/sockets/census.h"

static void a_burst_of_questions_spares_free_ports_and_never_a_bound_one(void **state)
{
	static struct port_census census;
	struct sockaddr_in local = { .sin_family = AF_INET,
				     .sin_addr = { htonl(INADDR_LOOPBACK) } };
	socklen_t size = sizeof(local);
	int fd = socket(AF_INET, SOCK_DGRAM, 0);
	unsigned spared = 0;

	(void)state;
	assert_int_equal(bind(fd, (struct sockaddr *)&local, size), 0);
	assert_int_equal(getsockname(fd, (struct sockaddr *)&local, &size), 0);
	for (uint16_t port = 10000; port < 12000; port += 2) {
		spared += !port_census_may_be_bound(&census, port);
		assert_true(port_census_may_be_bound(&census, ntohs(local.sin_port) & ~1));
	}
	assert_true(spared > 0);
	close(fd);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_burst_of_questions_spares_free_ports_and_never_a_bound_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
