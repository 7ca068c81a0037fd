#include "control/access/members.h"
#include "control/base/hash.h"
#include "tests/unit/hnbap/rig.h"

#define MILLION 1000000
#define ENTRY_SIZE 12

static struct members members;

static int set_up(void **state)
{
	(void)state;
	members_init(&members, 42);
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	members_free(&members);
	return 0;
}

static void random_changes_agree_with_a_table(void **state)
{
	enum {
		GROUPS = 4,
		SUBSCRIBERS = 20000
	};
	static bool table[GROUPS][SUBSCRIBERS];

	(void)state;
	for (uint64_t step = 1; step <= 400000; step++) {
		uint64_t draw = hash_mix(step);
		uint32_t csg = draw % GROUPS, number = (draw >> 8) % SUBSCRIBERS;

		assert_int_equal(members_has(&members, csg, imsi_of(number)), table[csg][number]);
		table[csg][number] = draw >> 63;
		if (table[csg][number])
			assert_true(members_add(&members, csg, imsi_of(number)));
		else
			members_remove(&members, csg, imsi_of(number));
	}
}

static void a_list_outlives_its_last_member(void **state)
{
	(void)state;
	assert_false(members_has_list(&members, 0));
	assert_true(members_add(&members, 0, imsi_of(1)));
	members_remove(&members, 0, imsi_of(1));
	assert_true(members_has_list(&members, 0));
	assert_false(members_has_list(&members, 1));
}

static void a_million_members_are_compact_and_no_table_is_large(void **state)
{
	size_t entries = 0;

	(void)state;
	for (uint32_t i = 0; i < MILLION; i++)
		assert_true(members_add(&members, 7, imsi_of(i)));
	for (unsigned i = 0; i < MEMBER_SHARDS; i++) {
		assert_in_range(members.shards[i].size, 1, 1024);
		entries += members.shards[i].size;
	}
	assert_in_range(entries * ENTRY_SIZE, 1, 26 * MILLION);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(random_changes_agree_with_a_table),
		TEST(a_list_outlives_its_last_member),
		TEST(a_million_members_are_compact_and_no_table_is_large),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
