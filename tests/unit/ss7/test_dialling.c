#include "tests/unit/ss7/rig.h"

#define report(link, type, entry) feed_with(link, type, M3UA_TAG_AFFECTED_POINT_CODE, entry)
#define notify(link, status) feed_with(link, M3UA_NTFY, M3UA_TAG_STATUS, status)

static void redials_within_two_seconds_at_first_and_then_backs_off(STATE)
{
	unsigned dials;

	rig_start();
	for (dials = 1; dials <= 10; dials++) {
		assert_int_equal(rig.links[0].dials, dials);
		m3ua_link_down(rig.m3ua, 0);
		advance(SECONDS(1));
	}
	advance(MINUTES(1));
	dials = rig.links[0].dials;
	advance(MINUTES(10));
	assert_in_range(rig.links[0].dials - dials, 39, 41);

	activate(0);
	dials = rig.links[0].dials;
	m3ua_link_down(rig.m3ua, 0);
	advance(SECONDS(1));
	assert_int_equal(rig.links[0].dials, dials + 1);
}

static void an_attempt_that_hangs_is_replaced(STATE)
{
	rig_start();
	advance(SECONDS(2));
	assert_int_equal(rig.links[0].dials, 2);
}

static void an_unanswered_request_is_repeated_and_then_the_link_is_redialled(STATE)
{
	rig_start();
	link_up(0);
	for (unsigned i = 0; i < 5; i++) {
		expect_m3ua(0, M3UA_ASPUP);
		assert_int_equal(rig.links[0].closes, 0);
		advance(TIMER(M3UA_ACK));
	}
	assert_int_equal(rig.links[0].closes, 1);
	advance(SECONDS(1));
	assert_int_equal(rig.links[0].dials, 2);
}

static void a_peer_without_key_registration_is_used_without_a_context(STATE)
{
	rig.settings.core.links[0].has_routing_context = false;
	rig_start();
	link_up(0);
	feed(0, M3UA_ASPUP_ACK);
	expect_m3ua(0, M3UA_ASPUP);
	expect_m3ua(0, M3UA_REG_REQ);
	feed_with(0, M3UA_ERR, M3UA_TAG_ERROR_CODE, M3UA_UNSUPPORTED_CLASS);
	assert_int_equal(expect_m3ua(0, M3UA_ASPAC).size, 0);
}

static void load_sharing_is_asked_for_until_the_peer_refuses_it(STATE)
{
	rig_use_links(2, LINK_CONNECT);
	rig_start();
	link_up(0);
	feed(0, M3UA_ASPUP_ACK);
	expect_m3ua(0, M3UA_ASPUP);
	assert_int_equal(number_in(expect_m3ua(0, M3UA_ASPAC), M3UA_TAG_TRAFFIC_MODE),
			 M3UA_LOADSHARE);
	feed_with(0, M3UA_ERR, M3UA_TAG_ERROR_CODE, M3UA_UNSUPPORTED_TRAFFIC_MODE);
	assert_null(m3ua_find(expect_m3ua(0, M3UA_ASPAC), M3UA_TAG_TRAFFIC_MODE).data);
	feed_with(0, M3UA_ERR, M3UA_TAG_ERROR_CODE, M3UA_UNSUPPORTED_TRAFFIC_MODE);
	expect_silence();
}

static void data_that_overtakes_the_acknowledgement_is_taken(STATE)
{
	rig_start();
	link_up(0);
	feed(0, M3UA_ASPUP_ACK);
	forget_output();
	feed_sccp(.type = SCCP_UDT, .data = pattern(3));
	feed(0, M3UA_ASPAC_ACK);
	expect_events("msc:up sgsn:up msc:unitdata:3");
	expect_silence();
}

static void a_link_ends_after_two_unanswered_heartbeats(STATE)
{
	TIMER(M3UA_HEARTBEAT) = SECONDS(10);
	rig_start_active();
	for (unsigned i = 0; i < 5; i++) {
		advance(SECONDS(10));
		expect_m3ua(0, M3UA_BEAT);
		feed(0, M3UA_BEAT_ACK);
	}
	advance(SECONDS(29));
	expect_events("");
	advance(SECONDS(2));
	expect_events("msc:down sgsn:down");
	assert_int_equal(rig.links[0].closes, 1);
}

static void an_asp_that_the_peer_takes_down_comes_up_again(STATE)
{
	rig_start_active();
	feed(0, M3UA_ASPIA_ACK);
	expect_m3ua(0, M3UA_ASPAC);
	feed(0, M3UA_ASPAC_ACK);
	expect_events("");
	feed(0, M3UA_ASPDN_ACK);
	expect_m3ua(0, M3UA_ASPUP);
	expect_events("msc:down sgsn:down");
}

static unsigned link_of(sccp_connection_id id)
{
	unsigned link = 0;

	assert_true(sccp_send(rig.sccp, id, pattern(1)));
	while (link < RIG_LINKS - 1 && !unread(link))
		link++;
	expect_m3ua(link, M3UA_DATA);
	return link;
}

static void losing_one_of_three_links_moves_only_its_own_connections(STATE)
{
	unsigned before[16], loads[RIG_LINKS] = { 0 };
	sccp_connection_id ids[16];

	rig_use_links(3, LINK_CONNECT);
	rig_start_active();
	for (unsigned i = 0; i < 16; i++) {
		ids[i] = established();
		before[i] = link_of(ids[i]);
		loads[before[i]]++;
	}
	for (unsigned link = 0; link < 3; link++)
		assert_in_range(loads[link], 5, 6);
	m3ua_link_down(rig.m3ua, 1);
	for (unsigned i = 0; i < 16; i++) {
		unsigned after = link_of(ids[i]);

		assert_true(before[i] == 1 ? after != 1 : after == before[i]);
	}
	expect_events("");
}

static sccp_connection_id start_with_standby(void)
{
	rig_use_links(2, LINK_CONNECT);
	rig.settings.core.links[1].standby = true;
	rig_start_active();
	return established();
}

static void traffic_waits_for_the_standby_and_returns_to_the_first_link(STATE)
{
	sccp_connection_id id = start_with_standby();

	m3ua_link_down(rig.m3ua, 0);
	expect_m3ua(1, M3UA_ASPAC);
	assert_true(sccp_send(rig.sccp, id, pattern(1)) && sccp_send(rig.sccp, id, pattern(2)));
	expect_silence();
	feed(1, M3UA_ASPAC_ACK);
	rig.link = 1;
	assert_int_equal(expect_sccp(SCCP_DT1).data.size, 1);
	assert_int_equal(expect_sccp(SCCP_DT1).data.size, 2);

	activate(0);
	expect_m3ua(1, M3UA_ASPIA);
	assert_int_equal(link_of(id), 0);
	expect_events("");
}

static void a_message_that_a_dying_link_refuses_goes_on_another(STATE)
{
	sccp_connection_id id;
	unsigned dying;

	rig_use_links(2, LINK_CONNECT);
	rig_start_active();
	id = established();
	dying = link_of(id);
	rig.links[dying].refuses = true;
	assert_int_equal(link_of(id), !dying);
	expect_events("");
}

static void a_message_that_a_dying_link_refuses_waits_for_the_standby(STATE)
{
	sccp_connection_id id = start_with_standby();

	rig.links[0].refuses = true;
	assert_true(sccp_send(rig.sccp, id, pattern(1)));
	m3ua_link_down(rig.m3ua, 0);
	expect_m3ua(1, M3UA_ASPAC);
	feed(1, M3UA_ASPAC_ACK);
	expect_m3ua(1, M3UA_DATA);
	expect_events("");

	rig.links[1].refuses = true;
	sccp_send(rig.sccp, id, pattern(1));
	m3ua_link_down(rig.m3ua, 1);
	expect_events("ended:1:failed msc:down sgsn:down");
	assert_counted(M3UA_UNSENT, 1);
}

static void connections_end_if_the_standby_does_not_take_over_in_time(STATE)
{
	sccp_connection_id id = start_with_standby();

	m3ua_link_down(rig.m3ua, 0);
	sccp_send(rig.sccp, id, pattern(1));
	advance(TIMER(M3UA_RECOVERY));
	expect_events("ended:1:failed msc:down sgsn:down");
	assert_counted(M3UA_UNSENT, 1);
}

static void the_standby_serves_a_node_that_the_first_link_has_lost(STATE)
{
	sccp_connection_id id = start_with_standby();

	report(0, M3UA_DUNA, MSC_CODE);
	expect_m3ua(1, M3UA_ASPAC);
	feed(1, M3UA_ASPAC_ACK);
	assert_int_equal(link_of(id), 1);
	sccp_send_unitdata(rig.sgsn, pattern(1));
	expect_m3ua(0, M3UA_DATA);
	expect_events("");
}

static void a_displaced_link_waits_until_it_is_missed(STATE)
{
	rig_use_links(2, LINK_CONNECT);
	rig_start_active();
	notify(0, M3UA_ALTERNATE_ASP_ACTIVE);
	advance(MINUTES(1));
	expect_silence();
	m3ua_link_down(rig.m3ua, 1);
	expect_m3ua(0, M3UA_ASPAC);
	feed(0, M3UA_ASPAC_ACK);
	expect_events("");

	notify(0, M3UA_ALTERNATE_ASP_ACTIVE);
	expect_events("msc:down sgsn:down");
	expect_silence();
	notify(0, M3UA_AS_PENDING);
	expect_m3ua(0, M3UA_ASPAC);
}

static void an_unavailable_point_code_is_audited_until_it_returns(STATE)
{
	rig_start_active();
	report(0, M3UA_DUNA, MSC_CODE);
	expect_events("msc:down");
	for (unsigned i = 0; i < 2; i++) {
		advance(TIMER(M3UA_AUDIT));
		assert_int_equal(number_in(expect_m3ua(0, M3UA_DAUD), M3UA_TAG_AFFECTED_POINT_CODE),
				 MSC_CODE);
	}
	report(0, M3UA_DAVA, MSC_CODE);
	expect_events("msc:up");
	advance(MINUTES(1));
	expect_silence();
}

static void a_mask_names_a_range_of_point_codes(STATE)
{
	rig_start_active();
	report(0, M3UA_DUNA, 2 << 24 | 184);
	expect_events("msc:down");
	report(0, M3UA_DUNA, 255U << 24);
	expect_events("sgsn:down");
	report(0, M3UA_DAVA, 3 << 24 | 184);
	expect_events("msc:up sgsn:up");
}

static void a_node_that_sends_is_available_whatever_was_reported(STATE)
{
	rig_start_active();
	report(0, M3UA_DUNA, MSC_CODE);
	feed_sccp(.type = SCCP_UDT, .data = pattern(3));
	expect_events("msc:down msc:up msc:unitdata:3");
}

static void a_restricted_route_is_the_last_resort(STATE)
{
	sccp_connection_id id;
	unsigned link;

	rig_use_links(2, LINK_CONNECT);
	rig_start_active();
	id = established();
	link = link_of(id);
	report(link, M3UA_DRST, MSC_CODE);
	assert_int_equal(link_of(id), !link);
	report(!link, M3UA_DUNA, MSC_CODE);
	assert_int_equal(link_of(id), link);
	report(link, M3UA_SCON, MSC_CODE);
	expect_events("msc:congested");
}

static void a_stop_says_goodbye_and_dials_no_more(STATE)
{
	rig_start_active();
	m3ua_stop(rig.m3ua);
	expect_m3ua(0, M3UA_ASPDN);
	m3ua_link_down(rig.m3ua, 0);
	advance(MINUTES(1));
	assert_int_equal(rig.links[0].closes, 1);
	assert_int_equal(rig.links[0].dials, 1);
	assert_int_equal(sccp_connect(rig.msc, USER, pattern(1)), 0);
	expect_events("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(redials_within_two_seconds_at_first_and_then_backs_off),
		RIG_TEST(an_attempt_that_hangs_is_replaced),
		RIG_TEST(an_unanswered_request_is_repeated_and_then_the_link_is_redialled),
		RIG_TEST(a_peer_without_key_registration_is_used_without_a_context),
		RIG_TEST(load_sharing_is_asked_for_until_the_peer_refuses_it),
		RIG_TEST(data_that_overtakes_the_acknowledgement_is_taken),
		RIG_TEST(a_link_ends_after_two_unanswered_heartbeats),
		RIG_TEST(an_asp_that_the_peer_takes_down_comes_up_again),
		RIG_TEST(losing_one_of_three_links_moves_only_its_own_connections),
		RIG_TEST(traffic_waits_for_the_standby_and_returns_to_the_first_link),
		RIG_TEST(a_message_that_a_dying_link_refuses_goes_on_another),
		RIG_TEST(a_message_that_a_dying_link_refuses_waits_for_the_standby),
		RIG_TEST(connections_end_if_the_standby_does_not_take_over_in_time),
		RIG_TEST(the_standby_serves_a_node_that_the_first_link_has_lost),
		RIG_TEST(a_displaced_link_waits_until_it_is_missed),
		RIG_TEST(an_unavailable_point_code_is_audited_until_it_returns),
		RIG_TEST(a_mask_names_a_range_of_point_codes),
		RIG_TEST(a_node_that_sends_is_available_whatever_was_reported),
		RIG_TEST(a_restricted_route_is_the_last_resort),
		RIG_TEST(a_stop_says_goodbye_and_dials_no_more),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
