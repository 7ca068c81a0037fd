/* Damaged copies of good messages, each in a buffer of its exact size for the sanitizer's sake. */
#include <stdlib.h>

#include "control/base/hash.h"
#include "tests/unit/ss7/rig.h"

#define ROUNDS 400
#define DATA_HEADERS_SIZE 24

static uint64_t draws;

static size_t draw(size_t limit)
{
	return hash_mix(++draws) % limit;
}

static void feed_copy(struct bytes raw, size_t size, unsigned changes)
{
	uint8_t *copy = malloc(size ? size : 1);

	assert_non_null(copy);
	memcpy(copy, raw.data, size);
	/* Without the right length, nothing would get past the header. */
	if (size >= M3UA_HEADER_SIZE)
		store_be32(copy + 4, size);
	while (size && changes--)
		copy[draw(size)] = draw(2) ? draw(256) : draw(20);
	m3ua_link_message(rig.m3ua, 0, bytes_of(copy, size));
	free(copy);
	forget_output();
}

static void feed_damaged(struct bytes raw)
{
	for (size_t size = 0; size < raw.size; size++)
		feed_copy(raw, size, 0);
	for (unsigned i = 0; i < ROUNDS; i++)
		feed_copy(raw, raw.size, 1 + draw(3));
}

static void expect_recovery(void)
{
	advance(HOURS(1));
	assert_int_equal(sccp_connection_count(rig.sccp), 0);
	activate(0);
	forget_output();
	feed_sccp(.type = SCCP_DT1, .destination = established(), .data = pattern(4));
	expect_events("data:1:4");
}

static void damage_management(enum link_role role)
{
	rig_use_links(1, role);
	rig_start();
	for (unsigned type = 0; type < 10 * 7; type++) {
		uint8_t buffer[128];
		struct m3ua_writer writer =
			m3ua_begin(buffer, sizeof(buffer), type / 7 << 8 | type % 7);
		size_t key = m3ua_open_group(&writer, M3UA_TAG_ROUTING_KEY);

		m3ua_put_u32(&writer, M3UA_TAG_LOCAL_KEY_ID, 1);
		m3ua_put_u32(&writer, M3UA_TAG_DESTINATION, MSC_CODE);
		m3ua_close_group(&writer, key);
		m3ua_put_u32(&writer, M3UA_TAG_STATUS, M3UA_ALTERNATE_ASP_ACTIVE);
		m3ua_put_u32(&writer, M3UA_TAG_AFFECTED_POINT_CODE, MSC_CODE);
		m3ua_put_u32(&writer, M3UA_TAG_ROUTING_CONTEXT, RIG_CONTEXT);
		activate(0);
		feed_damaged(m3ua_finish(&writer));
	}
	assert_true(rig.runtime.counters[COUNTER_M3UA_REJECTED] > 0);
	expect_recovery();
}

static void a_dialling_link_survives_damaged_management(STATE)
{
	damage_management(LINK_CONNECT);
}

static void a_listening_link_survives_damaged_management(STATE)
{
	damage_management(LINK_LISTEN);
}

static void damage_sccp(const struct sccp_message *message)
{
	uint8_t inner[SCCP_MESSAGE_MAX], outer[SCCP_MESSAGE_MAX];
	struct m3ua_data data = { MSC_CODE, OWN_CODE, .service = M3UA_SERVICE_SCCP };

	for (data.payload = sccp_write(inner, message); data.payload.size; data.payload.size--) {
		struct bytes raw = m3ua_write_data(outer, sizeof(outer), NULL, &data);
		size_t unpadded = DATA_HEADERS_SIZE + data.payload.size;

		for (unsigned i = 0; i < ROUNDS; i++)
			feed_copy(raw, unpadded, i % 4);
	}
}

static void every_sccp_message_is_survived_cut_short_or_damaged(STATE)
{
	rig_start();
	for (unsigned type = SCCP_CR; type < SCCP_TYPE_LIMIT; type++) {
		activate(0);
		damage_sccp(&(struct sccp_message){
			.type = type,
			.protocol_class = type < SCCP_UDT ? 2 : 0,
			.return_on_error = true,
			.more = true,
			.destination = established(),
			.source = REMOTE,
			.segment = { true, true, 1, 1 },
			.called = address_of(OWN_CODE, "", type % 2 ? SSN_RANAP : SSN_MANAGEMENT),
			.calling = address_of(0, "4917", SSN_RANAP),
			.data = pattern(6),
		});
	}
	assert_true(rig.runtime.counters[COUNTER_SCCP_MALFORMED] > 0);
	expect_recovery();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_dialling_link_survives_damaged_management),
		RIG_TEST(a_listening_link_survives_damaged_management),
		RIG_TEST(every_sccp_message_is_survived_cut_short_or_damaged),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
