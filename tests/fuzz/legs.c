#include "tests/fuzz/legs.h"

#include "control/base/bytes.h"

static const uint8_t port_flags[] = {
	LEG_ACCEPT_MUX | LEG_WATCH_IUUP,
	LEG_ACCEPT_MUX | LEG_MAP_FROM_FIRST | LEG_MAP_TO_SECOND | LEG_TRAP_IUUP,
	LEG_LEARN_SOURCE,
};

struct ip_address host_address(unsigned family, uint8_t host)
{
	return family ? (struct ip_address){ .octets = { 0xfd, 0x18, [15] = host } }
		      : ip_from_v4((const uint8_t[]){ 198, 18, 1, host });
}

struct leg_plan small_plan(void)
{
	return (struct leg_plan){
		.addresses = { host_address(0, 1), host_address(1, 1) },
		.address_count = 2,
		.tunnel_legs = 4,
		.first_port = LEG_FIRST_PORT,
		.port_pairs = ARRAY_SIZE(port_flags),
		.mux_port = LEG_MUX_PORT,
	};
}

static struct leg_destination destination(unsigned family, const struct leg *leg)
{
	bool is_tunnel = leg->kind == LEG_GTPU;

	return (struct leg_destination){
		.address = host_address(family, 2),
		.teid = leg->teid,
		.port = is_tunnel ? GTPU_PORT : LEG_FIRST_PORT,
		.local_port = is_tunnel ? GTPU_PORT : LEG_FIRST_PORT,
		.local_address = family,
	};
}

/* The first tunnel and the first call stay in their IP version. The next also go to the other. */
bool small_leg(uint32_t index, struct leg *leg)
{
	const struct leg_plan plan = small_plan();
	uint32_t place = index - 1, family = 0;

	if (index >= plan.tunnel_legs) {
		place = (index - plan.tunnel_legs) % plan.port_pairs;
		family = (index - plan.tunnel_legs) / plan.port_pairs;
		*leg = (struct leg){ .kind = LEG_RTP, .flags = port_flags[place] };
	} else {
		*leg = (struct leg){ .kind = LEG_GTPU, .teid = LEG_TEID + place };
	}
	leg->local_address = family;
	leg->senders[0] = host_address(family, 2);
	leg->to[0] = destination(family, leg);
	if (place == 1)
		leg->to[1] = destination(!family, leg);
	memset(leg->rfci_map, LEG_RFCI_DROP, sizeof(leg->rfci_map));
	leg->rfci_map[0] = 1;
	return index != 0;
}
