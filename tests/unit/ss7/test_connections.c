#include "tests/unit/ss7/rig.h"

#define feed_on(id, kind, ...)                                                            \
	feed_sccp(.type = kind, .destination = id, .source = REMOTE, .protocol_class = 2, \
		  __VA_ARGS__)

static sccp_connection_id current;

static void expect_all_gone(void)
{
	assert_int_equal(sccp_connection_count(rig.sccp), 0);
	expect_silence();
}

static void complete_release(sccp_connection_id id)
{
	struct sccp_message release = expect_sccp(SCCP_RLSD);

	assert_int_equal(release.destination, REMOTE);
	assert_int_equal(release.source, id);
	feed_on(id, SCCP_RLC);
	expect_all_gone();
}

static void each_peer_has_its_own_limit_on_the_data_in_a_request(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	sccp_connect(rig.msc, USER, pattern(128));
	assert_int_equal(expect_sccp(SCCP_CR).data.size, 128);
	sccp_connect(rig.sgsn, USER, pattern(250));
	assert_int_equal(expect_sccp(SCCP_CR).data.size, 250);
	id = sccp_connect(rig.msc, USER, pattern(129));
	assert_int_equal(expect_sccp(SCCP_CR).data.size, 0);
	sccp_send(rig.sccp, id, pattern(5));
	expect_silence();
	confirm(id);
	assert_true(bytes_equal(expect_sccp(SCCP_DT1).data, pattern(129)));
	assert_true(bytes_equal(expect_sccp(SCCP_DT1).data, pattern(5)));
}

static void what_waits_for_a_confirmation_is_bounded_and_given_back(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	for (unsigned round = 0; round < 20; round++) {
		id = request();
		for (unsigned i = 0; i < TIMER(SCCP_WAITING_MESSAGES); i++)
			assert_true(sccp_send(rig.sccp, id, pattern(500)));
		assert_false(sccp_send(rig.sccp, id, pattern(1)));
		feed_on(id, SCCP_CREF, .data = pattern(4));
		expect_events("data:1:4 ended:1:refused");
	}
	assert_counted(SCCP_OVERFLOWS, 20);
	expect_all_gone();
}

static void messages_of_every_length_survive_segmentation_and_reassembly(STATE)
{
	static const size_t sizes[] = { 1, 254, 255, 256, 510, 511, 3000, MESSAGE_MAX };
	sccp_connection_id id;

	rig_start_active();
	id = established();
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		memset(rig.received, 0xff, sizeof(rig.received));
		assert_true(sccp_send(rig.sccp, id, pattern(sizes[i])));
		assert_int_equal(unread(0), (sizes[i] + 254) / 255);
		while (unread(0)) {
			struct sccp_message segment = expect_sccp(SCCP_DT1);

			expect_events("");
			assert_int_equal(segment.more, unread(0) != 0);
			feed_on(id, SCCP_DT1, .more = segment.more, .data = segment.data);
		}
		assert_memory_equal(rig.received, pattern(sizes[i]).data, sizes[i]);
		forget_output();
	}
}

static void a_message_without_end_fails_its_connection(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = established();
	for (unsigned i = 0; i < 100; i++)
		feed_on(id, SCCP_DT1, .more = true, .data = pattern(255));
	expect_events("ended:1:failed");
	complete_release(id);
}

static void a_confirmation_over_a_loaded_satellite_link_is_in_time(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = request();
	advance(SECONDS(14));
	feed_on(id, SCCP_CC, .data = pattern(2));
	advance(MINUTES(1));
	expect_events("data:1:2");
}

static void a_confirmation_after_the_timeout_is_released(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = request();
	advance(SECONDS(15));
	expect_events("ended:1:refused");
	expect_all_gone();
	confirm(id);
	complete_release(id);
}

static void a_release_before_the_confirmation_follows_it(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = request();
	sccp_send(rig.sccp, id, pattern(3));
	sccp_release(rig.sccp, id);
	expect_silence();
	feed_on(id, SCCP_CC, .data = pattern(2));
	complete_release(id);
	expect_events("");
}

static void awaiting_the_release_before_the_confirmation_still_sends_the_last_message(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = request();
	sccp_send(rig.sccp, id, pattern(3));
	sccp_await_release(rig.sccp, id);
	confirm(id);
	assert_int_equal(expect_sccp(SCCP_DT1).data.size, 3);
	feed_on(id, SCCP_DT1, .data = pattern(2));
	expect_silence();
	advance(TIMER(SCCP_AWAIT_RELEASE));
	complete_release(id);
	expect_events("");
}

static void a_release_is_repeated_for_a_minute(STATE)
{
	rig_start_active();
	sccp_release(rig.sccp, established());
	for (unsigned i = 0; i < 6; i++) {
		expect_sccp(SCCP_RLSD);
		advance(TIMER(SCCP_RELEASE));
	}
	expect_all_gone();
	assert_counted(SCCP_RELEASE_TIMEOUTS, 1);
}

static void an_idle_connection_is_tested_and_a_silent_one_released(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = established();
	advance(MINUTES(4));
	sccp_send(rig.sccp, id, pattern(1));
	expect_sccp(SCCP_DT1);
	advance(MINUTES(4));
	expect_silence();
	advance(MINUTES(1));
	assert_int_equal(expect_sccp(SCCP_IT).source, id);

	feed_on(id, SCCP_IT);
	advance(TIMER(SCCP_RECEIVE_INACTIVITY) - SECONDS(1));
	expect_events("");
	forget_output();
	advance(SECONDS(1));
	expect_events("ended:1:failed");
	complete_release(id);
}

static void a_test_with_another_reference_fails_the_connection(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = established();
	feed_sccp(.type = SCCP_IT, .destination = id, .source = 5, .protocol_class = 2);
	expect_events("ended:1:failed");
	complete_release(id);
}

static void only_the_peer_is_heard_on_a_connection(STATE)
{
	sccp_connection_id id;

	rig_start_active();
	id = established();
	feed_sccp(.type = SCCP_RLSD, .destination = id, .source = 5);
	assert_int_equal(expect_sccp(SCCP_ERR).cause, SCCP_ERROR_INCONSISTENT_REFERENCE);
	rig.origin = SGSN_CODE;
	feed_on(id, SCCP_DT1, .data = pattern(1));
	feed_on(id, SCCP_ERR);
	feed_on(id, SCCP_RLSD);
	assert_int_equal(expect_sccp(SCCP_ERR).cause, SCCP_ERROR_POINT_CODE_MISMATCH);
	assert_int_equal(rig.label.destination, SGSN_CODE);
	assert_counted(SCCP_WRONG_PEER, 4);
	expect_events("");
	assert_true(sccp_send(rig.sccp, id, pattern(1)));
}

static void a_connection_to_a_title_continues_at_the_point_code_that_confirms_it(STATE)
{
	sccp_connection_id id;

	strcpy(rig.msc_address.global_title, "4917");
	rig_start_active();
	id = request();
	assert_int_equal(rig.label.destination, MSC_CODE);
	rig.origin = STRANGER_CODE;
	confirm(id);
	sccp_send(rig.sccp, id, pattern(1));
	expect_sccp(SCCP_DT1);
	assert_int_equal(rig.label.destination, STRANGER_CODE);
}

static void references_wrap_past_a_live_one_and_a_stale_one_finds_nothing(STATE)
{
	sccp_connection_id lasting, first = 0, id = 0;
	bool wrapped = false;

	TIMER(MAX_CONNECTIONS) = 262144;
	rig_start_active();
	lasting = established();
	for (unsigned i = 0; i < 40000; i++) {
		sccp_connection_id stale = id;

		id = request();
		assert_in_range(id, 1, 0xfffffe);
		assert_int_not_equal(id, lasting);
		wrapped |= id == first;
		first = first ? first : id;
		feed_on(stale, SCCP_CREF);
		feed_on(id ^ 1 << 23, SCCP_CREF);
		expect_events("");
		feed_on(id, SCCP_CREF);
		expect_events("ended:1:refused");
	}
	assert_true(wrapped);
	assert_true(sccp_send(rig.sccp, lasting, pattern(1)));
}

static void connections_that_are_ending_leave_room_for_new_ones(STATE)
{
	rig_start_active();
	for (unsigned i = 0; i < TIMER(MAX_CONNECTIONS); i++)
		sccp_release(rig.sccp, request());
	for (unsigned i = 0; i < TIMER(MAX_CONNECTIONS); i++)
		request();
	while (sccp_connect(rig.msc, USER, pattern(1)))
		forget_output();
	feed_sccp(.type = SCCP_CR, .source = REMOTE, .protocol_class = 2);
	assert_int_equal(expect_sccp(SCCP_CREF).cause, SCCP_REFUSAL_NO_RESOURCES);
}

static void accept_it(sccp_connection_id id)
{
	sccp_accept(rig.sccp, current = id, 9);
}

static void refuse_it(sccp_connection_id id)
{
	sccp_refuse(rig.sccp, id, pattern(20));
}

static void refuse_it_at_length(sccp_connection_id id)
{
	sccp_refuse(rig.sccp, current = id, pattern(200));
}

static void offer(void (*answer)(sccp_connection_id id))
{
	rig.on_incoming = answer;
	feed_sccp(.type = SCCP_CR, .source = REMOTE, .protocol_class = 3, .data = pattern(7));
	expect_events("msc:incoming:7");
}

static void an_offer_is_accepted_as_class_2(STATE)
{
	rig_start_active();
	offer(accept_it);
	assert_int_equal(expect_sccp(SCCP_CC).protocol_class, 2);
	feed_on(current, SCCP_RLSD, .data = pattern(2));
	expect_events("data:9:2 ended:9:released");
	expect_sccp(SCCP_RLC);
	expect_all_gone();
}

static void an_offer_that_is_not_accepted_is_refused_with_the_reason(STATE)
{
	rig_start_active();
	offer(refuse_it);
	assert_int_equal(expect_sccp(SCCP_CREF).data.size, 20);
	offer(NULL);
	assert_int_equal(expect_sccp(SCCP_CREF).destination, REMOTE);
	expect_all_gone();
	offer(refuse_it_at_length);
	expect_sccp(SCCP_CC);
	assert_int_equal(expect_sccp(SCCP_DT1).data.size, 200);
	complete_release(current);
	expect_events("");
}

static void leave_at_once(void)
{
	assert_false(sccp_send(rig.sccp, current, pattern(1)));
	sccp_release(rig.sccp, current);
}

static void a_user_that_leaves_during_the_last_data_hears_no_more(STATE)
{
	rig_start_active();
	current = established();
	rig.on_data = leave_at_once;
	feed_on(current, SCCP_RLSD, .data = pattern(2));
	expect_events("data:1:2");
	expect_sccp(SCCP_RLC);
	expect_all_gone();
}

#define STATES 6

static sccp_connection_id connection_in_state(unsigned state)
{
	sccp_connection_id id = state < STATES / 2 ? request() : established();

	if (state % 3 == 1)
		sccp_await_release(rig.sccp, id);
	if (state % 3 == 2)
		sccp_release(rig.sccp, id);
	forget_output();
	return id;
}

static void losing_the_link_ends_connections_in_every_state(STATE)
{
	rig_start_active();
	for (unsigned state = 0; state < STATES; state++)
		connection_in_state(state);
	m3ua_link_down(rig.m3ua, 0);
	expect_events("ended:1:failed ended:1:failed msc:down sgsn:down");
	expect_all_gone();
}

static void whatever_arrives_in_whatever_state_the_user_hears_one_ending_and_nothing_remains(STATE)
{
	rig_start_active();
	for (unsigned state = 0; state < STATES; state++) {
		for (unsigned type = SCCP_CC; type <= SCCP_IT; type++) {
			sccp_connection_id id = connection_in_state(state);
			const char *ending;

			feed_on(id, type, .data = pattern(1));
			advance(HOURS(1));
			ending = strstr(rig.events, "ended");
			assert_int_equal(ending != NULL, state % 3 == 0);
			assert_true(!ending || !strstr(ending + 1, "ended"));
			assert_int_equal(sccp_connection_count(rig.sccp), 0);
			forget_output();
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(each_peer_has_its_own_limit_on_the_data_in_a_request),
		RIG_TEST(what_waits_for_a_confirmation_is_bounded_and_given_back),
		RIG_TEST(messages_of_every_length_survive_segmentation_and_reassembly),
		RIG_TEST(a_message_without_end_fails_its_connection),
		RIG_TEST(a_confirmation_over_a_loaded_satellite_link_is_in_time),
		RIG_TEST(a_confirmation_after_the_timeout_is_released),
		RIG_TEST(a_release_before_the_confirmation_follows_it),
		RIG_TEST(awaiting_the_release_before_the_confirmation_still_sends_the_last_message),
		RIG_TEST(a_release_is_repeated_for_a_minute),
		RIG_TEST(an_idle_connection_is_tested_and_a_silent_one_released),
		RIG_TEST(a_test_with_another_reference_fails_the_connection),
		RIG_TEST(only_the_peer_is_heard_on_a_connection),
		RIG_TEST(a_connection_to_a_title_continues_at_the_point_code_that_confirms_it),
		RIG_TEST(references_wrap_past_a_live_one_and_a_stale_one_finds_nothing),
		RIG_TEST(connections_that_are_ending_leave_room_for_new_ones),
		RIG_TEST(an_offer_is_accepted_as_class_2),
		RIG_TEST(an_offer_that_is_not_accepted_is_refused_with_the_reason),
		RIG_TEST(a_user_that_leaves_during_the_last_data_hears_no_more),
		RIG_TEST(losing_the_link_ends_connections_in_every_state),
		RIG_TEST(
			whatever_arrives_in_whatever_state_the_user_hears_one_ending_and_nothing_remains),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
