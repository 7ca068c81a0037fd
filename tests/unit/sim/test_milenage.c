#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <nettle/base16.h>
#include <nettle/memxor.h>

#include "sim/nas/milenage.h"

/* The first three test sets of TS 35.208. */
static const struct test_set {
	const char *key, *opc, *rand;
	uint64_t sqn;
	uint16_t amf;
	const char *mac, *res, *ak, *ck, *ik;
} sets[] = {
	{ "465b5ce8b199b49faa5f0a2ee238a6bc", "cd63cb71954a9f4e48a5994e37a02baf",
	  "23553cbe9637a89d218ae64dae47bf35", 0xff9bb4d0b607, 0xb9b9, "4a9ffac354dfafb3",
	  "a54211d5e3ba50bf", "aa689c648370", "b40ba9a3c58b2a05bbf0d987b21bf8cb",
	  "f769bcd751044604127672711c6d3441" },
	{ "0396eb317b6d1c36f19c1c84cd6ffd16", "53c15671c60a4b731c55b4a441c0bde2",
	  "c00d603103dcee52c4478119494202e8", 0xfd8eef40df7d, 0xaf17, "5df5b31807e258b0",
	  "d3a628ed988620f0", "c47783995f72", "58c433ff7a7082acd424220f2b67c556",
	  "21a8c1f929702adb3e738488b9f5c5da" },
	{ "fec86ba6eb707ed08905757b1bb44b8f", "1006020f0a478bf6b699f15c062e42b3",
	  "9f7c8d021accf4db213ccff0c7f71a6a", 0x9d0277595ffc, 0x725c, "9cabc3e99baf7281",
	  "8011c48c0c214ed2", "33484dc2136b", "5dbdbb2954e8f3cde665b046179a5098",
	  "59a92d3b476a0443487055cf88b2307b" },
};

static void unhex(const char *text, uint8_t *out)
{
	struct base16_decode_ctx hex;
	size_t size = strlen(text);

	base16_decode_init(&hex);
	assert_true(base16_decode_update(&hex, &size, out, size, text));
}

static struct aka_vector published(const struct test_set *set, struct aka_secrets *secrets)
{
	struct aka_vector vector;
	uint8_t ak[6];

	unhex(set->key, secrets->key);
	unhex(set->opc, secrets->opc);
	unhex(set->rand, vector.rand);
	unhex(set->res, vector.res);
	unhex(set->ck, vector.ck);
	unhex(set->ik, vector.ik);
	unhex(set->ak, ak);
	store_be24(vector.autn, set->sqn >> 24);
	store_be24(vector.autn + 3, set->sqn);
	memxor(vector.autn, ak, sizeof(ak));
	store_be16(vector.autn + 6, set->amf);
	unhex(set->mac, vector.autn + 8);
	return vector;
}

static void test_both_sides_give_the_published_vectors(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(sets); i++) {
		struct aka_secrets secrets;
		struct aka_vector expected = published(&sets[i], &secrets);
		struct aka_vector network = { 0 }, usim = { 0 };

		memcpy(network.rand, expected.rand, sizeof(network.rand));
		milenage_challenge(&secrets, sets[i].sqn, sets[i].amf, &network);
		assert_memory_equal(&network, &expected, sizeof(expected));

		memcpy(usim.rand, expected.rand, sizeof(usim.rand));
		memcpy(usim.autn, expected.autn, sizeof(usim.autn));
		assert_true(milenage_respond(&secrets, &usim));
		assert_memory_equal(&usim, &expected, sizeof(expected));
	}
}

static void test_the_usim_refuses_a_changed_token(void **state)
{
	(void)state;
	for (size_t octet = 0; octet < AKA_AUTN_SIZE; octet++) {
		struct aka_secrets secrets;
		struct aka_vector vector = published(&sets[0], &secrets);

		vector.autn[octet] ^= 1;
		assert_false(milenage_respond(&secrets, &vector));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_both_sides_give_the_published_vectors),
		cmocka_unit_test(test_the_usim_refuses_a_changed_token),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
