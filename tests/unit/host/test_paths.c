#include <stdlib.h>

#include "host/sctp/crc32c.h"
#include "host/sctp/paths.h"
#include "tests/unit/host/unit.h"

static struct paths *paths;
static uint64_t dropped;

static int set_up(void **state)
{
	(void)state;
	dropped = 0;
	paths = calloc(1, sizeof(*paths));
	return !paths || !paths_init(paths, 0, &dropped);
}

static int tear_down(void **state)
{
	(void)state;
	paths_free(paths);
	free(paths);
	return 0;
}

static struct path_key key_of(uint32_t peer)
{
	return (struct path_key){ NULL, { ip_from_v4(&peer), SCTP_UDP_PORT }, IUH_PORT, IUH_PORT };
}

static struct path *find(uint32_t peer)
{
	struct path_key key = key_of(peer);

	return path_find(paths, &key);
}

static struct path *start_handshake(uint32_t peer, uint64_t now_ms)
{
	struct path_key key = key_of(peer);
	struct path *path = find(peer) ? find(peer) : path_add(paths, paths->instances, &key);

	assert_non_null(path);
	path_start_handshake(paths, path, now_ms);
	return path;
}

static void unfinished_handshakes_are_bounded_and_spare_associations(void **state)
{
	(void)state;
	path_confirm(start_handshake(0, 0));
	for (uint32_t peer = 1; peer <= 200000; peer++)
		start_handshake(peer, 0);
	assert_int_equal(paths->instances->paths.live, HANDSHAKES_MAX + 1);
	assert_int_equal(dropped, 200000 - HANDSHAKES_MAX);
	assert_non_null(find(0));
	assert_null(find(1));
	assert_ptr_equal(pool_at(&paths->instances->paths, path_virtual_port(find(200000))),
			 find(200000));
}

static void handshake_expires_from_its_last_init(void **state)
{
	(void)state;
	start_handshake(1, 0);
	start_handshake(2, 0);
	start_handshake(2, 5);
	paths_expire(paths, HANDSHAKE_LIFE_MS);
	assert_null(find(1));
	assert_non_null(find(2));
	paths_expire(paths, HANDSHAKE_LIFE_MS + 5);
	assert_int_equal(paths->instances->paths.live + paths->instances->in_handshake, 0);
}

static void only_the_right_tag_moves_a_path_and_only_to_another_port(void **state)
{
	struct path *path = start_handshake(1, 0);
	struct path_key rebound = key_of(1), elsewhere = key_of(2);

	(void)state;
	rebound.remote.port++;
	path_set_tag(paths, path, 77);
	assert_null(path_find_moved(paths, &rebound, 78));
	assert_ptr_equal(path_find_moved(paths, &elsewhere, 77), path);
	assert_ptr_equal(find(1), path);
	assert_ptr_equal(path_find_moved(paths, &rebound, 77), path);
	assert_ptr_equal(path_find(paths, &rebound), path);
	assert_null(find(1));
}

static void both_checksums_give_the_check_value_and_agree(void **state)
{
	uint8_t data[100];

	(void)state;
	assert_int_equal(crc32c_portable(bytes_of("123456789", 9)), 0xe3069283);
	for (size_t size = 0; size < sizeof(data); size++) {
		data[size] = size * 37;
		assert_int_equal(crc32c(bytes_of(data + 1, size)),
				 crc32c_portable(bytes_of(data + 1, size)));
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(unfinished_handshakes_are_bounded_and_spare_associations),
		TEST(handshake_expires_from_its_last_init),
		TEST(only_the_right_tag_moves_a_path_and_only_to_another_port),
		cmocka_unit_test(both_checksums_give_the_check_value_and_agree),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
