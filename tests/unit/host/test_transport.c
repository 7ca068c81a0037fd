/* Both ends in one transport, over UDP on loopback addresses. */
#include <stdlib.h>
#include <unistd.h>

#include "control/base/text.h"
#include "host/sctp/transport.h"
#include "tests/unit/host/unit.h"

#define PATIENCE_MS 60000
#define QUEUE_MESSAGES 64

struct side {
	struct transport_user user;
	bool refuses;
	unsigned ups, downs, messages;
	struct association_info info;
	enum association_end end;
	uint32_t ppid;
	uint16_t stream;
	size_t size;
};

static struct loop loop;
static struct sctp_transport *transport;
static struct side server, client;
static struct address_list server_addresses, client_addresses;
static uint8_t payload[20 * MESSAGE_MAX];

#define RUN_UNTIL(condition)                                                    \
	for (uint64_t deadline = monotonic_ms() + PATIENCE_MS; !(condition);) { \
		assert_true(monotonic_ms() < deadline);                         \
		loop_turn(&loop, deadline);                                     \
	}

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct side *side = context;

	*tag = info->id;
	side->ups++;
	side->info = *info;
	return !side->refuses;
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes message)
{
	struct side *side = context;

	assert_int_equal(tag, side->info.id);
	assert_memory_equal(message.data, payload, message.size);
	side->messages++;
	side->ppid = ppid;
	side->stream = stream;
	side->size = message.size;
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct side *side = context;

	(void)tag;
	side->downs++;
	side->end = end;
}

static void init_side(struct side *side, uint16_t streams)
{
	*side = (struct side){ .user = { side, streams, QUEUE_MESSAGES, on_up, on_message,
					 .down = on_down } };
}

/* Addresses that no other test program has. */
static struct address_list loopback(uint8_t last)
{
	uint8_t octets[] = { 127, 128 | (getpid() >> 8 & 0x7f), getpid() & 0xff, last };

	return (struct address_list){ 1, { ip_from_v4(octets) } };
}

static int set_up(void **state)
{
	struct transport_config config = transport_defaults(TRANSPORT_UDP);
	struct error error;

	(void)state;
	config.rto_initial_ms = config.rto_min_ms = config.dial_interval_ms = 200;
	server_addresses = loopback(1);
	client_addresses = loopback(2);
	init_side(&server, 4);
	init_side(&client, 16);
	for (size_t i = 0; i < sizeof(payload); i++)
		payload[i] = i % 251;
	assert_true(loop_init(&loop));
	transport = transport_new(&loop, &config, &error);
	assert_non_null(transport);
	assert_true(transport_listen(transport, &server_addresses, IUH_PORT, &server.user, &error));
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	transport_free(transport);
	loop_free(&loop);
	return 0;
}

static association_id dial(struct address_list peer, uint16_t port, uint16_t local_port)
{
	struct transport_dial request = { client_addresses, peer, local_port, port, 0, 0 };
	struct error error;
	association_id id = transport_dial(transport, &request, &client.user, &error);

	if (!id)
		fail_msg("%s", error.text);
	return id;
}

static association_id establish(void)
{
	unsigned ups = client.ups + 1;
	association_id id = dial(server_addresses, IUH_PORT, IUH_PORT);

	RUN_UNTIL(client.ups == ups && server.ups == ups);
	return id;
}

static bool send_payload(association_id id, size_t size)
{
	return transport_send(transport, id, PPID_RUA, 5, bytes_of(payload, size));
}

static void messages_cross_with_real_endpoints(void **state)
{
	association_id id = establish();

	(void)state;
	assert_true(ip_equal(&server.info.peer.address, &client_addresses.items[0]));
	assert_true(ip_equal(&server.info.local.address, &server_addresses.items[0]));
	assert_int_equal(server.info.peer.port, IUH_PORT);
	assert_int_equal(client.info.outbound_streams, 4);

	assert_true(send_payload(id, MESSAGE_MAX));
	assert_true(send_payload(server.info.id, 1));
	RUN_UNTIL(server.messages && client.messages);
	assert_int_equal(server.size, MESSAGE_MAX);
	assert_int_equal(server.ppid, PPID_RUA);
	assert_int_equal(server.stream, 5 % 4);
}

static void oversize_message_is_a_counted_drop(void **state)
{
	association_id id = establish();

	(void)state;
	assert_true(send_payload(id, MESSAGE_MAX + 1));
	assert_true(send_payload(id, sizeof(payload)));
	assert_true(send_payload(id, 7));
	RUN_UNTIL(server.messages);
	assert_int_equal(server.size, 7);
	assert_int_equal(transport_counters(transport)[TRANSPORT_OVERSIZE], 2);
}

static void close_delivers_what_is_queued(void **state)
{
	association_id id = establish();

	(void)state;
	for (unsigned i = 0; i < 30; i++)
		assert_true(send_payload(id, 1000));
	transport_close(transport, id);
	assert_false(send_payload(id, 1));
	RUN_UNTIL(transport_is_idle(transport));
	assert_int_equal(server.messages, 30);
	assert_int_equal(server.end, ASSOCIATION_SHUT_DOWN);
	assert_int_equal(client.downs, 0);
}

static void full_queue_ends_the_association(void **state)
{
	association_id id = establish();
	unsigned queued = 0;

	(void)state;
	while (queued < 10 * QUEUE_MESSAGES && send_payload(id, 10))
		queued++;
	assert_in_range(queued, QUEUE_MESSAGES - 1, QUEUE_MESSAGES + 1);
	assert_int_equal(client.downs, 0);
	RUN_UNTIL(client.downs && server.downs);
	assert_int_equal(client.end, ASSOCIATION_OVERFLOWED);
	assert_int_equal(server.end, ASSOCIATION_LOST);
}

static void refused_peer_is_aborted(void **state)
{
	(void)state;
	server.refuses = true;
	dial(server_addresses, IUH_PORT, 0);
	RUN_UNTIL(client.downs);
	assert_int_equal(server.downs, 0);
	assert_true(transport_is_idle(transport));
}

static void dial_to_a_closed_port_or_a_silent_host_fails(void **state)
{
	(void)state;
	dial(server_addresses, IUH_PORT + 1, 0);
	dial(loopback(3), IUH_PORT, 0);
	RUN_UNTIL(client.downs == 2);
	assert_int_equal(client.end, ASSOCIATION_NOT_ESTABLISHED);
	assert_true(transport_is_idle(transport));
}

static void dial_finds_a_peer_that_starts_late(void **state)
{
	struct address_list late = loopback(3);
	struct error error;

	(void)state;
	dial(late, IUH_PORT, 0);
	RUN_UNTIL(transport_counters(transport)[TRANSPORT_PACKETS_OUT]);
	assert_true(transport_listen(transport, &late, IUH_PORT, &server.user, &error));
	RUN_UNTIL(client.ups);
	assert_true(ip_equal(&server.info.local.address, &late.items[0]));
}

static void cancelled_dial_frees_its_port(void **state)
{
	(void)state;
	/* More often than there are resting virtual ports, so that those are used again. */
	for (unsigned i = 0; i < 3000; i++)
		transport_abort(transport, dial(loopback(3), IUH_PORT, IUH_PORT));
	assert_true(transport_is_idle(transport));
	establish();
	assert_int_equal(client.downs, 0);
}

static void many_peers_share_an_address(void **state)
{
	(void)state;
	for (unsigned i = 1; i <= 2000; i++) {
		dial(server_addresses, IUH_PORT, 0);
		RUN_UNTIL(client.ups + 50 > i);
	}
	RUN_UNTIL(client.ups == 2000 && server.ups == 2000);
	transport_close_all(transport);
	RUN_UNTIL(transport_is_idle(transport));
	assert_int_equal(client.downs + server.downs, 0);
}

static void foreign_address_is_explained(void **state)
{
	struct address_list foreign = { .count = 1 };
	struct error error;

	(void)state;
	assert_true(ip_parse("192.0.2.77", &foreign.items[0]));
	assert_false(transport_listen(transport, &foreign, IUH_PORT, &server.user, &error));
	assert_contains(error.text, "no interface of this host has that address");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(messages_cross_with_real_endpoints),
		TEST(oversize_message_is_a_counted_drop),
		TEST(close_delivers_what_is_queued),
		TEST(full_queue_ends_the_association),
		TEST(refused_peer_is_aborted),
		TEST(dial_to_a_closed_port_or_a_silent_host_fails),
		TEST(dial_finds_a_peer_that_starts_late),
		TEST(cancelled_dial_frees_its_port),
		TEST(many_peers_share_an_address),
		TEST(foreign_address_is_explained),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
