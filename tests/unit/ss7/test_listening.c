#include "tests/unit/ss7/rig.h"

static void node_sends(unsigned link, uint32_t origin)
{
	rig.link = link;
	rig.origin = origin;
	feed_sccp(.type = SCCP_UDT, .data = pattern(1));
}

static void come_up(unsigned link)
{
	link_up(link);
	feed(link, M3UA_ASPUP);
	expect_m3ua(link, M3UA_ASPUP_ACK);
	assert_int_equal(number_in(expect_m3ua(link, M3UA_NTFY), M3UA_TAG_STATUS),
			 M3UA_AS_INACTIVE);
}

/* Returns the registration result. */
static struct bytes register_key(unsigned link, uint32_t point_code, enum m3ua_key_status status)
{
	uint8_t buffer[64];
	struct m3ua_writer writer = m3ua_begin(buffer, sizeof(buffer), M3UA_REG_REQ);
	size_t key = m3ua_open_group(&writer, M3UA_TAG_ROUTING_KEY);
	struct bytes result;

	m3ua_put_u32(&writer, M3UA_TAG_LOCAL_KEY_ID, 5);
	m3ua_put_u32(&writer, M3UA_TAG_DESTINATION, point_code);
	m3ua_close_group(&writer, key);
	m3ua_link_message(rig.m3ua, link, m3ua_finish(&writer));
	result = m3ua_find(expect_m3ua(link, M3UA_REG_RSP), M3UA_TAG_REGISTRATION_RESULT);
	assert_int_equal(number_in(result, M3UA_TAG_LOCAL_KEY_ID), 5);
	assert_int_equal(number_in(result, M3UA_TAG_REGISTRATION_STATUS), status);
	return result;
}

static uint32_t context_for(unsigned link, uint32_t point_code)
{
	return number_in(register_key(link, point_code, M3UA_KEY_OK), M3UA_TAG_ROUTING_CONTEXT);
}

static void expect_error(unsigned link, enum m3ua_error error)
{
	assert_int_equal(number_in(expect_m3ua(link, M3UA_ERR), M3UA_TAG_ERROR_CODE), error);
}

static void without_keys_a_node_is_sought_on_every_link_until_it_answers(STATE)
{
	rig_use_links(2, LINK_LISTEN);
	rig_start_active();
	assert_int_equal(rig.links[0].dials, 0);
	sccp_send_unitdata(rig.sgsn, pattern(1));
	expect_m3ua(0, M3UA_DATA);
	expect_m3ua(1, M3UA_DATA);
	node_sends(1, SGSN_CODE);
	sccp_send_unitdata(rig.sgsn, pattern(1));
	expect_m3ua(1, M3UA_DATA);
	expect_silence();
}

static void a_node_is_not_assumed_behind_the_link_of_another(STATE)
{
	rig_use_links(2, LINK_LISTEN);
	rig_start_active();
	node_sends(1, SGSN_CODE);
	node_sends(0, MSC_CODE);
	forget_output();
	m3ua_link_down(rig.m3ua, 1);
	expect_events("sgsn:down");
	activate(1);
	expect_events("sgsn:up");
}

static void a_new_link_prompts_a_fresh_start_with_a_node_that_has_not_answered(STATE)
{
	rig_use_links(2, LINK_LISTEN);
	rig_start();
	activate(0);
	node_sends(0, MSC_CODE);
	expect_events("msc:up sgsn:up msc:unitdata:1");
	activate(1);
	expect_events("sgsn:down sgsn:up");
}

static void a_link_that_a_node_has_not_used_yet_keeps_its_connections(STATE)
{
	sccp_connection_id id;

	rig_use_links(2, LINK_LISTEN);
	rig_start_active();
	id = established();
	m3ua_link_down(rig.m3ua, rig.link);
	assert_true(sccp_send(rig.sccp, id, pattern(1)));
	expect_m3ua(!rig.link, M3UA_DATA);
	expect_events("");
}

static void each_key_has_its_own_context_and_state(STATE)
{
	uint32_t msc, sgsn;

	rig_use_links(1, LINK_LISTEN);
	rig_start();
	come_up(0);
	msc = context_for(0, MSC_CODE);
	sgsn = context_for(0, SGSN_CODE);
	assert_int_not_equal(msc, sgsn);
	register_key(0, MSC_CODE, M3UA_KEY_ALREADY_REGISTERED);
	register_key(0, STRANGER_CODE, M3UA_KEY_INVALID_DESTINATION);
	feed_with(0, M3UA_ASPAC, M3UA_TAG_ROUTING_CONTEXT, 77);
	expect_error(0, M3UA_INVALID_ROUTING_CONTEXT);

	feed_with(0, M3UA_ASPAC, M3UA_TAG_ROUTING_CONTEXT, msc);
	expect_events("msc:up");
	feed_with(0, M3UA_ASPAC, M3UA_TAG_ROUTING_CONTEXT, sgsn);
	expect_events("sgsn:up");
	forget_output();
	sccp_send_unitdata(rig.msc, pattern(1));
	assert_int_equal(number_in(expect_m3ua(0, M3UA_DATA), M3UA_TAG_ROUTING_CONTEXT), msc);

	feed_with(0, M3UA_ASPIA, M3UA_TAG_ROUTING_CONTEXT, msc);
	advance(TIMER(M3UA_RECOVERY));
	expect_events("msc:down");
	assert_string_equal(link_state(0), "active");
}

static uint32_t deregister(uint32_t context)
{
	forget_output();
	feed_with(0, M3UA_DEREG_REQ, M3UA_TAG_ROUTING_CONTEXT, context);
	return number_in(m3ua_find(expect_m3ua(0, M3UA_DEREG_RSP), M3UA_TAG_DEREGISTRATION_RESULT),
			 M3UA_TAG_DEREGISTRATION_STATUS);
}

static void only_an_inactive_key_can_be_deregistered(STATE)
{
	uint32_t context;

	rig_use_links(1, LINK_LISTEN);
	rig_start();
	come_up(0);
	context = context_for(0, MSC_CODE);
	feed(0, M3UA_ASPAC);
	assert_int_equal(deregister(context), M3UA_KEY_STILL_ACTIVE);
	feed(0, M3UA_ASPIA);
	assert_int_equal(deregister(context), M3UA_KEY_OK);
	assert_int_equal(deregister(context), M3UA_KEY_NOT_REGISTERED);
}

static sccp_connection_id start_with_spare_asp(void)
{
	rig_use_links(2, LINK_LISTEN);
	rig_start();
	for (unsigned link = 0; link < 2; link++) {
		come_up(link);
		context_for(link, MSC_CODE);
	}
	feed(0, M3UA_ASPAC);
	forget_output();
	return established();
}

static void a_spare_asp_is_told_when_the_active_one_is_lost_and_gets_what_was_held(STATE)
{
	sccp_connection_id id = start_with_spare_asp();

	m3ua_link_down(rig.m3ua, 0);
	assert_int_equal(number_in(expect_m3ua(1, M3UA_NTFY), M3UA_TAG_STATUS), M3UA_AS_PENDING);
	assert_true(sccp_send(rig.sccp, id, pattern(1)));
	feed(1, M3UA_ASPAC);
	expect_m3ua(1, M3UA_ASPAC_ACK);
	expect_m3ua(1, M3UA_NTFY);
	expect_m3ua(1, M3UA_DATA);
	expect_events("");
}

static void an_overriding_asp_displaces_the_other(STATE)
{
	start_with_spare_asp();
	feed_with(1, M3UA_ASPAC, M3UA_TAG_TRAFFIC_MODE, M3UA_OVERRIDE);
	assert_int_equal(number_in(expect_m3ua(0, M3UA_NTFY), M3UA_TAG_STATUS),
			 M3UA_ALTERNATE_ASP_ACTIVE);
	assert_string_equal(link_state(0), "inactive");
	expect_events("");
}

static void requests_out_of_turn_are_rejected(STATE)
{
	rig_use_links(1, LINK_LISTEN);
	rig_start();
	link_up(0);
	feed(0, M3UA_ASPAC);
	expect_error(0, M3UA_UNEXPECTED_MESSAGE);
	come_up(0);
	node_sends(0, MSC_CODE);
	expect_error(0, M3UA_UNEXPECTED_MESSAGE);
	feed_with(0, M3UA_ASPAC, M3UA_TAG_TRAFFIC_MODE, M3UA_BROADCAST);
	expect_error(0, M3UA_UNSUPPORTED_TRAFFIC_MODE);
	expect_events("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(without_keys_a_node_is_sought_on_every_link_until_it_answers),
		RIG_TEST(a_node_is_not_assumed_behind_the_link_of_another),
		RIG_TEST(a_new_link_prompts_a_fresh_start_with_a_node_that_has_not_answered),
		RIG_TEST(a_link_that_a_node_has_not_used_yet_keeps_its_connections),
		RIG_TEST(each_key_has_its_own_context_and_state),
		RIG_TEST(only_an_inactive_key_can_be_deregistered),
		RIG_TEST(a_spare_asp_is_told_when_the_active_one_is_lost_and_gets_what_was_held),
		RIG_TEST(an_overriding_asp_displaces_the_other),
		RIG_TEST(requests_out_of_turn_are_rejected),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
