/* Orders of events on the rings that a real back end can't be made to produce at will. */
#include "control/bearer/bearer.h"
#include "control/iu/connection.h"
#include "tests/unit/hnbap/rig.h"

static int set_up(void **state)
{
	struct settings *settings = &rig.settings;

	(void)state;
	rig_prepare();
	settings->user_plane.anchored = true;
	settings->access.addresses = (struct address_list){ 1, { ip_from_v4("\xc0\x00\x02\x02") } };
	settings->core.addresses = (struct address_list){ 1, { ip_from_v4("\xc6\x12\x00\x01") } };
	rig_start();
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	rig_stop();
	return 0;
}

/* Takes the commands that are due, and returns the type of the last for that leg. */
static unsigned last_command_for(uint32_t leg)
{
	struct ring *commands = &rig.gateway->user_plane.rings->commands;
	unsigned type = 0;

	gateway_run_rings(rig.gateway);
	for (const struct ring_descriptor *command; (command = ring_peek(commands));
	     ring_consume(commands))
		type = command->header.leg == leg ? command->header.type : type;
	return type;
}

static void a_leg_whose_refusal_comes_after_a_later_write_is_deleted(void **state)
{
	const struct transport peer = { ip_from_v4("\xc6\x12\x00\x02"), .id = 4000 };
	struct user_plane *plane = &rig.gateway->user_plane;
	struct connection *connection = connection_new(rig.gateway, DOMAIN_CS, NULL, RELAY_OPEN);

	(void)state;
	connection_attach(connection, rig_ue(rig_cell(0), 1, false));

	struct bearer *bearer = bearer_open(rig.gateway, connection, 1, &peer);
	uint32_t leg = bearer->access.leg;

	assert_int_equal(last_command_for(leg), RING_WRITE_LEG);
	bearer_changed(rig.gateway, bearer);
	assert_int_equal(last_command_for(leg), RING_WRITE_LEG);

	ring_claim(&plane->rings->events, RING_LEG_REFUSED, leg);
	ring_publish(&plane->rings->events);
	assert_int_equal(last_command_for(leg), RING_DELETE_LEG);
	assert_int_not_equal(bearer->access.leg, leg);
	assert_int_equal(user_plane_legs_in_use(plane), 2);
	assert_int_equal(plane->bearers.live, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_leg_whose_refusal_comes_after_a_later_write_is_deleted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
