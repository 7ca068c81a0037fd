#include "tests/unit/ss7/rig.h"

enum {
	SSA = 1,
	SSP,
	SST,
	SSC = 6
};

static void manage(uint8_t format, uint8_t ssn, uint32_t point_code)
{
	const uint8_t data[] = { format, ssn, point_code & 0xff, point_code >> 8, 0 };

	feed_sccp(.type = SCCP_UDT, .called = address_of(OWN_CODE, "", SSN_MANAGEMENT),
		  .data = bytes_of(data, sizeof(data)));
}

static void expect_management(uint8_t format, uint32_t point_code)
{
	const uint8_t data[] = { format, SSN_RANAP, point_code, 0, 0 };

	assert_true(bytes_equal(expect_sccp(SCCP_UDT).data, bytes_of(data, sizeof(data))));
}

static void feed_segment(uint32_t reference, bool first, uint8_t remaining, struct bytes data)
{
	feed_sccp(.type = SCCP_XUDT, .protocol_class = 1, .return_on_error = first, .data = data,
		  .segment = { true, first, remaining, reference });
}

static void messages_of_every_length_survive_segmentation_and_reassembly(STATE)
{
	size_t size = 1;

	rig_start_active();
	for (; sccp_send_unitdata(rig.msc, pattern(size)); size++) {
		memset(rig.received, 0xff, size);
		while (unread(0)) {
			struct sccp_message part = expect_sccp(size > 255 ? SCCP_XUDT : SCCP_UDT);

			part.called = part.calling = NO_BYTES;
			feed_message(part);
		}
		assert_memory_equal(rig.received, pattern(size).data, size);
	}
	assert_int_equal(size - 1, 16 * 243);
	expect_silence();
}

static void segments_of_different_messages_and_senders_may_interleave(STATE)
{
	rig_start_active();
	feed_segment(1, true, 1, pattern(10));
	feed_segment(2, true, 1, pattern(20));
	rig.origin = SGSN_CODE;
	feed_segment(1, true, 1, pattern(30));
	feed_segment(1, false, 0, pattern(3));
	rig.origin = MSC_CODE;
	feed_segment(1, false, 0, pattern(1));
	feed_segment(2, false, 0, pattern(2));
	expect_events("sgsn:unitdata:33 msc:unitdata:11 msc:unitdata:22");
}

static void a_message_with_a_missing_or_late_segment_is_dropped(STATE)
{
	rig_start_active();
	feed_segment(1, true, 2, pattern(10));
	feed_segment(1, false, 0, pattern(10));
	assert_int_equal(expect_sccp(SCCP_XUDTS).cause, SCCP_RETURN_TRANSPORT_ERROR);
	feed_segment(2, true, 1, pattern(10));
	advance(TIMER(SCCP_REASSEMBLY));
	feed_segment(2, false, 0, pattern(10));
	expect_events("");
	assert_counted(SCCP_REASSEMBLY_FAILURES, 3);
}

static void a_long_unitdata_message_is_read(STATE)
{
	uint8_t message[322] = {
		SCCP_LUDT,  0,	      15,	 7, 0,	  8,
		0,	    9,	      0,	 0, 0, /* class, hops and four pointers */
		2,	    0x42,     SSN_RANAP, 2, 0x42, SSN_RANAP, /* called and calling */
		303 & 0xff, 303 >> 8,
	};

	rig_start_active();
	memcpy(message + 19, pattern(303).data, 303);
	feed_payload(bytes_of(message, sizeof(message)));
	expect_events("msc:unitdata:303");
	assert_memory_equal(rig.received, pattern(303).data, 303);
}

static void nodes_behind_one_translator_are_told_apart_by_title(STATE)
{
	rig.msc_address = (struct sccp_node_address){ SGSN_CODE, "49171" };
	strcpy(rig.settings.core.address.global_title, "4930");
	rig_start_active();
	rig.origin = STRANGER_CODE;
	feed_sccp(.type = SCCP_UDT, .called = address_of(0, "4930", SSN_RANAP),
		  .calling = address_of(0, "49171", SSN_RANAP), .data = pattern(1));
	expect_events("msc:unitdata:1");
	feed_sccp(.type = SCCP_UDT, .called = address_of(0, "4931", SSN_RANAP),
		  .calling = address_of(0, "49171", SSN_RANAP), .data = pattern(1),
		  .return_on_error = true);
	assert_int_equal(expect_sccp(SCCP_UDTS).cause, SCCP_RETURN_NO_TRANSLATION);
	feed_sccp(.type = SCCP_UDT, .calling = address_of(0, "491710", SSN_RANAP),
		  .data = pattern(1));
	expect_events("");
	expect_silence();
}

static void a_prohibited_subsystem_is_tested_until_it_is_allowed(STATE)
{
	rig_start_active();
	established();
	manage(SSP, SSN_PCAP, MSC_CODE);
	expect_events("");
	manage(SSP, SSN_RANAP, MSC_CODE);
	expect_events("ended:1:failed msc:down");
	assert_false(sccp_send_unitdata(rig.msc, pattern(1)));
	for (unsigned i = 0; i < 3; i++) {
		advance(TIMER(SCCP_SUBSYSTEM_TEST));
		expect_management(SST, MSC_CODE);
	}
	manage(SSA, SSN_RANAP, MSC_CODE);
	manage(SSC, SSN_RANAP, MSC_CODE);
	expect_events("msc:up msc:congested");
	advance(MINUTES(1));
	expect_silence();
}

static void tests_stop_with_the_route_and_a_node_that_returns_is_whole(STATE)
{
	rig_start_active();
	manage(SSP, SSN_RANAP, MSC_CODE);
	m3ua_link_down(rig.m3ua, 0);
	advance(MINUTES(1));
	activate(0);
	expect_events("msc:down sgsn:down msc:up sgsn:up");
	assert_counted(M3UA_UNSENT, 0);
}

static void only_a_test_of_a_subsystem_in_service_is_answered(STATE)
{
	rig_start_active();
	manage(SST, SSN_PCAP, OWN_CODE);
	manage(SST, SSN_RANAP, SGSN_CODE);
	expect_silence();
	manage(SST, SSN_RANAP, OWN_CODE);
	expect_management(SSA, OWN_CODE);
}

static void the_cause_of_a_return_decides_what_becomes_of_the_peer(STATE)
{
	rig_start_active();
	feed_sccp(.type = SCCP_UDTS, .cause = SCCP_RETURN_NETWORK_CONGESTION, .data = pattern(1));
	feed_sccp(.type = SCCP_XUDTS, .cause = SCCP_RETURN_TRANSPORT_ERROR, .data = pattern(1));
	expect_events("msc:congested");
	feed_sccp(.type = SCCP_XUDTS, .cause = SCCP_RETURN_MTP_FAILURE, .data = pattern(1));
	expect_events("msc:down");
	advance(TIMER(SCCP_SUBSYSTEM_TEST));
	expect_events("msc:up");
	expect_silence();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(messages_of_every_length_survive_segmentation_and_reassembly),
		RIG_TEST(segments_of_different_messages_and_senders_may_interleave),
		RIG_TEST(a_message_with_a_missing_or_late_segment_is_dropped),
		RIG_TEST(a_long_unitdata_message_is_read),
		RIG_TEST(nodes_behind_one_translator_are_told_apart_by_title),
		RIG_TEST(a_prohibited_subsystem_is_tested_until_it_is_allowed),
		RIG_TEST(tests_stop_with_the_route_and_a_node_that_returns_is_whole),
		RIG_TEST(only_a_test_of_a_subsystem_in_service_is_answered),
		RIG_TEST(the_cause_of_a_return_decides_what_becomes_of_the_peer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
