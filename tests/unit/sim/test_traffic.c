/* The handover benchmark reports zeros, so these show what would make it report more. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "sim/ran/traffic.h"

static struct ran ran;
static struct cell cell = { .ran = &ran };
static struct handset handset;
static struct visit *const source = &handset.visits[0], *const target = &handset.visits[1];
static struct stream *const speech = &handset.streams[DOMAIN_CS];

static int begin_echo_call(void **state)
{
	(void)state;
	ran = (struct ran){ 0 };
	handset = (struct handset){ .ran = &ran, .index = 7 };
	*source = (struct visit){ .handset = &handset, .cell = &cell, .state = VISIT_SERVING };
	source->domains[DOMAIN_CS].connected = true;
	*target = *source;
	return 0;
}

static void arrive(struct visit *visit, uint16_t sender, uint32_t number)
{
	uint8_t payload[AMR_FRAME_MAX];
	struct voice_frame frame = speech_write((struct stamp){ sender, number }, payload);

	traffic_hear(&visit->voice, &frame);
}

static void leave_source(void)
{
	source->state = VISIT_LEFT;
	source->domains[DOMAIN_CS].left_at = speech->next;
}

static void test_a_copy_does_not_make_up_for_a_loss(void **state)
{
	uint32_t first = stream_send(speech);

	(void)state;
	stream_send(speech);
	arrive(source, handset.index, first);
	arrive(target, handset.index, first);
	arrive(target, handset.index, first + 2); /* never sent */
	assert_int_equal(stream_sent(speech), 2);
	assert_int_equal(speech->delivered, 1);
}

static void test_frames_count_beyond_the_window(void **state)
{
	(void)state;
	for (unsigned i = 0; i < 3 * STREAM_WINDOW; i++)
		arrive(source, handset.index, stream_send(speech));
	assert_int_equal(speech->delivered, 3 * STREAM_WINDOW);
}

static void test_after_the_move_only_the_target_can_deliver(void **state)
{
	uint32_t before = stream_send(speech), after;

	(void)state;
	leave_source();
	after = stream_send(speech);
	arrive(source, handset.index, before);
	arrive(source, handset.index, after);
	assert_int_equal(speech->delivered, 1);
	arrive(target, handset.index, after);
	assert_int_equal(speech->delivered, 2);
	assert_int_equal(ran.misdelivered[DOMAIN_CS], 0);
}

static void test_a_released_source_is_the_wrong_cell(void **state)
{
	uint32_t on_its_way;

	(void)state;
	leave_source();
	on_its_way = stream_send(speech);
	source->domains[DOMAIN_CS].connected = false;
	source->domains[DOMAIN_CS].released_at = speech->next;
	arrive(source, handset.index, on_its_way);
	assert_int_equal(ran.misdelivered[DOMAIN_CS], 0);
	arrive(source, handset.index, stream_send(speech));
	assert_int_equal(ran.misdelivered[DOMAIN_CS], 1);
}

static void test_another_handsets_frame_is_misdelivered(void **state)
{
	(void)state;
	arrive(source, handset.index + 1, stream_send(speech));
	assert_int_equal(ran.misdelivered[DOMAIN_CS], 1);
	assert_int_equal(speech->delivered, 0);
}

static void test_any_changed_bit_of_speech_shows(void **state)
{
	uint8_t payload[AMR_FRAME_MAX];
	struct voice_frame frame =
		speech_write((struct stamp){ handset.index, stream_send(speech) }, payload);

	(void)state;
	for (size_t bit = 0; bit < 8 * sizeof(payload); bit++) {
		payload[bit / 8] ^= 1 << bit % 8;
		traffic_hear(&source->voice, &frame);
		payload[bit / 8] ^= 1 << bit % 8;
	}
	assert_int_equal(ran.damaged[DOMAIN_CS], 8 * sizeof(payload));
	assert_int_equal(speech->delivered, 0);
}

static void test_a_changed_ping_shows(void **state)
{
	struct ip_address address = ip_from_v4("\x0a\x2d\x00\x01");
	uint8_t request[PING_MAX], buffer[PING_MAX];
	struct bytes sent =
		ping_write((struct stamp){ 7, 9 }, &address, &address, PING_MAX, request);
	struct bytes reply = ping_answer(sent, buffer);
	struct stamp stamp;

	(void)state;
	assert_int_equal(ping_read_reply(sent, PING_MAX, &stamp), PING_UNRELATED);
	assert_int_equal(ping_read_reply(reply, PING_MAX, &stamp), PING_ANSWERED);
	assert_int_equal(stamp.number, 9);
	buffer[PING_MAX - 1] ^= 1;
	assert_int_equal(ping_read_reply(reply, PING_MAX, &stamp), PING_DAMAGED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(test_a_copy_does_not_make_up_for_a_loss, begin_echo_call),
		cmocka_unit_test_setup(test_frames_count_beyond_the_window, begin_echo_call),
		cmocka_unit_test_setup(test_after_the_move_only_the_target_can_deliver,
				       begin_echo_call),
		cmocka_unit_test_setup(test_a_released_source_is_the_wrong_cell, begin_echo_call),
		cmocka_unit_test_setup(test_another_handsets_frame_is_misdelivered,
				       begin_echo_call),
		cmocka_unit_test_setup(test_any_changed_bit_of_speech_shows, begin_echo_call),
		cmocka_unit_test(test_a_changed_ping_shows),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
