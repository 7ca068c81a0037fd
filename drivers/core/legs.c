/* The master copy of the legs, and what each one holds: ports, next hops, a place in an index. */
#include <errno.h>
#include <string.h>

#include "drivers/core/state.h"
#include "drivers/route/next_hops.h"
#include "drivers/slow/slow_path.h"
#include "drivers/sockets/sockets.h"

#define PORTS_PER_LEG (1 + LEG_PATHS)

static bool destination_is_valid(const struct leg_plan *plan, const struct leg *leg,
				 const struct leg_destination *to)
{
	if (!ip_is_set(&to->address))
		return true;
	if (to->local_address >= plan->address_count || to->port == 0 ||
	    ip_is_v4(&to->address) != ip_is_v4(&plan->addresses[to->local_address]))
		return false;
	return leg->kind == LEG_GTPU ||
	       (to->local_port % 2 == 0 && leg_port_in_plan(plan, to->local_port));
}

static bool leg_is_valid(const struct leg_plan *plan, uint32_t index, const struct leg *leg)
{
	if (leg->kind != (index < plan->tunnel_legs ? LEG_GTPU : LEG_RTP) || leg->dscp > 63)
		return false;
	if (leg->kind == LEG_GTPU &&
	    (leg_of_teid(plan, leg->teid) != index || leg->local_address >= plan->address_count))
		return false;
	return destination_is_valid(plan, leg, &leg->to[0]) &&
	       destination_is_valid(plan, leg, &leg->to[1]);
}

/* The port that a leg receives on and those that it sends from, each named by its own leg. */
static unsigned list_ports(const struct driver *driver, uint32_t index, const struct leg *leg,
			   uint32_t ports[PORTS_PER_LEG])
{
	const struct leg_plan *plan = &driver->config.plan;
	unsigned count = 0;

	if (leg->kind != LEG_RTP || !driver->sockets)
		return 0;
	ports[count++] = index;
	for (const struct leg_destination *to = leg->to; to < leg->to + LEG_PATHS; to++) {
		if (ip_is_set(&to->address))
			ports[count++] = leg_of_port(plan, to->local_address, to->local_port);
	}
	return count;
}

static bool take_ports(struct driver *driver, uint32_t index, const struct leg *leg)
{
	uint32_t ports[PORTS_PER_LEG];
	unsigned count = list_ports(driver, index, leg, ports);

	for (unsigned i = 0; i < count; i++) {
		if (sockets_take_port(driver->sockets, ports[i]))
			continue;
		driver_log(driver, true, "cannot use UDP port %u and the next: %s",
			   leg_port(&driver->config.plan, ports[i]), strerror(errno));
		while (i > 0)
			sockets_give_back_port(driver->sockets, ports[--i]);
		return false;
	}
	return true;
}

static void take_next_hops(struct driver *driver, struct leg *leg)
{
	for (struct leg_destination *to = leg->to; to < leg->to + LEG_PATHS; to++) {
		to->next_hop = NEXT_HOP_NONE;
		if (driver->next_hops && ip_is_set(&to->address))
			to->next_hop =
				next_hops_take(driver->next_hops, &to->address, to->local_address);
	}
}

static void give_back(struct driver *driver, uint32_t index, const struct leg *leg)
{
	uint32_t ports[PORTS_PER_LEG];
	unsigned count = list_ports(driver, index, leg, ports);

	while (count > 0)
		sockets_give_back_port(driver->sockets, ports[--count]);
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (leg->to[path].next_hop != NEXT_HOP_NONE)
			next_hops_give_back(driver->next_hops, leg->to[path].next_hop);
	}
}

void legs_mirror(struct driver *driver, uint32_t index)
{
	if (driver->backend->ops->write_leg)
		driver->backend->ops->write_leg(driver->backend, index, &driver->legs[index].leg);
}

/* What the new leg shares with the old one is taken before it is given back, so it stays open. */
static void replace(struct driver *driver, uint32_t index, const struct leg *leg)
{
	struct leg_state *state = &driver->legs[index];
	struct leg old = state->leg;

	if (old.kind == LEG_UNUSED)
		state->stats = (struct driver_leg_stats){ 0 };
	tunnel_index_remove(&driver->tunnels, index, &old);
	state->leg = *leg;
	take_next_hops(driver, &state->leg);
	tunnel_index_add(&driver->tunnels, index, leg);
	/* Held packets go first, so that the fast path doesn't overtake them. */
	slow_path_release_held(driver, index);
	legs_mirror(driver, index);
	give_back(driver, index, &old);
}

bool legs_write(struct driver *driver, uint32_t index, const struct leg *leg)
{
	if (!leg_is_valid(&driver->config.plan, index, leg)) {
		driver_log(driver, true, "leg %u does not fit the user plane's addresses and ports",
			   index);
		return false;
	}
	if (!take_ports(driver, index, leg))
		return false;
	if (index >= driver->legs_touched)
		driver->legs_touched = index + 1;
	replace(driver, index, leg);
	return true;
}

void legs_delete(struct driver *driver, uint32_t index)
{
	if (driver->legs[index].leg.kind != LEG_UNUSED)
		replace(driver, index, &(struct leg){ .kind = LEG_UNUSED });
}

void legs_restore(struct driver *driver)
{
	uint32_t lost = driver->sockets ? sockets_count_unbound(driver->sockets) : 0;

	if (lost)
		driver_log(driver, true, "%u RTP ports in use could not be bound and stay silent",
			   lost);
	for (uint32_t i = 0; i < driver->legs_touched; i++) {
		if (driver->legs[i].leg.kind == LEG_UNUSED)
			continue;
		take_next_hops(driver, &driver->legs[i].leg);
		legs_mirror(driver, i);
	}
}
