#include "control/hnbap/cell.h"
#include "tests/unit/hnbap/rig.h"

#define CELLS 600
#define SHORTEST_COUNT (1U << PREFIX_LEAST_BITS)

static struct prefixes prefixes;
static struct cell cells[CELLS];

static int set_up(void **state)
{
	(void)state;
	memset(&prefixes, 0, sizeof(prefixes));
	return !prefixes_init(&prefixes, 42);
}

static void release(unsigned cell)
{
	prefixes_release(&prefixes, cells[cell].lease);
	cells[cell].lease = NULL;
}

static int tear_down(void **state)
{
	static const struct prefix_map empty;

	(void)state;
	for (unsigned i = 0; i < CELLS; i++)
		release(i);
	prefixes_free(&prefixes);
	return memcmp(&prefixes.used, &empty, sizeof(empty));
}

static const struct prefix_lease *lease(unsigned cell, struct prefix_need need)
{
	need.bits = need.bits ? need.bits : PREFIX_LEAST_BITS;
	cells[cell].lease = prefixes_lease(&prefixes, &need, &cells[cell]);
	return cells[cell].lease;
}

#define IN(...)                                                        \
	(struct prefix_need)                                           \
	{                                                              \
		.uras = (const uint16_t[]){ __VA_ARGS__ },             \
		.ura_count = ARRAY_SIZE(((uint16_t[]){ __VA_ARGS__ })) \
	}

/* With the first cells. */
static void fill_ura(uint16_t ura)
{
	for (unsigned i = 0; i < SHORTEST_COUNT; i++)
		assert_int_equal(lease(i, IN(ura))->prefix.value, i);
}

static void a_prefix_leaves_room_for_the_capacity(void **state)
{
	(void)state;
	assert_int_equal(prefix_bits_for(4095, 1), 16);
	assert_int_equal(prefix_bits_for(4095, 16), 16);
	assert_int_equal(prefix_bits_for(4095, 17), 15);
	assert_int_equal(prefix_bits_for(4095, 1000), 10);
	assert_int_equal(prefix_bits_for(4096, 1), 16);
	assert_int_equal(prefix_bits_for(4096, 1000), 6);
}

static void prefixes_run_out_in_a_ura_and_are_reused_in_another(void **state)
{
	(void)state;
	fill_ura(1);
	assert_null(lease(100, IN(1)));
	assert_null(lease(100, IN(2, 1)));
	assert_non_null(lease(100, IN(2)));
	assert_non_null(lease(101, (struct prefix_need){ 0 }));
	release(7);
	assert_int_equal(lease(102, IN(1))->prefix.value, 7);
}

static void uras_overlap_while_a_cell_is_in_both(void **state)
{
	(void)state;
	fill_ura(1);
	release(0);
	assert_non_null(lease(0, IN(1, 2, 1)));
	assert_null(lease(100, IN(2)));
	release(0);
	assert_non_null(lease(0, IN(1)));
	assert_non_null(lease(100, IN(2)));
}

static void a_reused_prefix_is_not_that_of_a_named_neighbour(void **state)
{
	struct prefix neighbours[SHORTEST_COUNT];
	struct prefix_need need = { .neighbours = neighbours };

	(void)state;
	fill_ura(1);
	for (unsigned i = 0; i < SHORTEST_COUNT; i++) {
		if (i != 40)
			neighbours[need.neighbour_count++] = cells[i].lease->prefix;
	}
	assert_int_equal(lease(100, need)->prefix.value, 40);
}

static void a_reused_prefix_leads_to_the_nearest_holder_or_to_none(void **state)
{
	(void)state;
	fill_ura(1);

	struct prefix reused = lease(100, IN(2))->prefix;
	uint16_t slot = prefix_first_slot(reused) + 5;

	assert_non_null(lease(101, IN(2, 3)));
	assert_ptr_equal(prefixes_find(&prefixes, slot, cells[0].lease), &cells[reused.value]);
	assert_ptr_equal(prefixes_find(&prefixes, slot, cells[101].lease), &cells[100]);
	assert_ptr_equal(prefixes_find(&prefixes, slot, lease(102, IN(3))), &cells[100]);
	assert_null(prefixes_find(&prefixes, slot, lease(103, IN(9))));
	assert_null(prefixes_find(&prefixes, slot, NULL));
}

static bool clash(struct prefix a, struct prefix b)
{
	unsigned bits = a.bits < b.bits ? a.bits : b.bits;

	return a.value >> (a.bits - bits) == b.value >> (b.bits - bits);
}

/* The URAs, a bit each, of a cell and of every cell that shares one with it. */
static uint32_t surroundings(const uint32_t *uras_of, uint32_t own)
{
	uint32_t around = own;

	for (unsigned i = 0; i < CELLS; i++) {
		if (cells[i].lease && uras_of[i] & own)
			around |= uras_of[i];
	}
	return around;
}

static bool is_taken(const uint32_t *uras_of, uint32_t around, struct prefix prefix, unsigned self)
{
	for (unsigned i = 0; i < CELLS; i++) {
		if (i != self && cells[i].lease && uras_of[i] & around &&
		    clash(cells[i].lease->prefix, prefix))
			return true;
	}
	return false;
}

static void random_comings_and_goings_agree_with_a_search_of_all_cells(void **state)
{
	static uint32_t uras_of[CELLS];
	unsigned refused = 0;

	(void)state;
	for (uint64_t step = 1; step <= 6000; step++) {
		uint64_t draw = hash_mix(step);
		unsigned cell = draw % CELLS;
		uint16_t first = (draw >> 16) % 8;
		struct prefix_need need = IN(first, first + ((draw >> 24) % 100 == 0));

		release(cell);
		uras_of[cell] = 1U << need.uras[0] | 1U << need.uras[1];
		need.bits = (draw >> 40) % 2 ? PREFIX_LEAST_BITS
					     : PREFIX_LEAST_BITS + (draw >> 48) % 11;

		uint32_t around = surroundings(uras_of, uras_of[cell]);

		if (lease(cell, need)) {
			assert_false(is_taken(uras_of, around, cells[cell].lease->prefix, cell));
			continue;
		}
		refused++;
		for (unsigned value = 0; value < 1U << need.bits && value < 256; value++)
			assert_true(is_taken(uras_of, around, (struct prefix){ value, need.bits },
					     cell));
	}
	assert_in_range(refused, 1, 3000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_prefix_leaves_room_for_the_capacity),
		TEST(prefixes_run_out_in_a_ura_and_are_reused_in_another),
		TEST(uras_overlap_while_a_cell_is_in_both),
		TEST(a_reused_prefix_is_not_that_of_a_named_neighbour),
		TEST(a_reused_prefix_leads_to_the_nearest_holder_or_to_none),
		TEST(random_comings_and_goings_agree_with_a_search_of_all_cells),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
