/* Hands out the gateway's ports and TEIDs. */
#include "control/bearer/bearer.h"

static bool is_tunnel_leg(const struct user_plane *plane, uint32_t leg)
{
	return leg < plane->plan.tunnel_legs;
}

static struct pool *pool_of(struct user_plane *plane, const struct local_end *end)
{
	return is_tunnel_leg(plane, end->leg) ? &plane->tunnels : &plane->ports[end->address];
}

static int plan_index(const struct leg_plan *plan, const struct ip_address *address)
{
	for (unsigned i = 0; i < plan->address_count; i++) {
		if (ip_equal(&plan->addresses[i], address))
			return (int)i;
	}
	return -1;
}

static bool take_at(struct user_plane *plane, struct local_end *end, struct bearer *owner,
		    const struct ip_address *local)
{
	const struct leg_plan *plan = &plane->plan;
	int address = plan_index(plan, local);

	if (address < 0)
		return false;

	struct pool *pool = owner->is_tunnel ? &plane->tunnels : &plane->ports[address];
	uint32_t kept = owner->is_tunnel || owner->is_emergency ? 0 : plane->emergency_ports;
	uint32_t slot;
	struct bearer **place = pool->live + kept < pool->capacity ? pool_take(pool, &slot) : NULL;

	if (!place)
		return false;
	*place = owner;
	end->slot = slot;
	end->address = address;
	/* Slots count from 1. A TEID is its slot, generation and all. */
	if (owner->is_tunnel)
		end->leg = leg_of_teid(plan, slot);
	else
		end->leg = leg_of_port(plan, address, plan->first_port) +
			   (slot & pool->index_mask) - 1;
	return true;
}

int local_address_like(const struct user_plane *plane, const struct address_list *addresses,
		       const struct ip_address *like)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		if (ip_is_v4(&addresses->items[i]) == ip_is_v4(like))
			return plan_index(&plane->plan, &addresses->items[i]);
	}
	return -1;
}

bool local_end_take(struct user_plane *plane, struct local_end *end, struct bearer *owner,
		    const struct address_list *addresses, const struct ip_address *like)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		if (ip_equal(&addresses->items[i], like) && take_at(plane, end, owner, like))
			return true;
	}
	for (unsigned i = 0; i < addresses->count; i++) {
		if (ip_is_v4(&addresses->items[i]) == ip_is_v4(like) &&
		    take_at(plane, end, owner, &addresses->items[i]))
			return true;
	}
	return false;
}

void local_end_give_back(struct user_plane *plane, struct local_end *end)
{
	if (end->slot)
		pool_give_back(pool_of(plane, end), end->slot);
	*end = (struct local_end){ 0 };
}

void local_end_set_owner(struct user_plane *plane, const struct local_end *end,
			 struct bearer *owner)
{
	*(struct bearer **)pool_find(pool_of(plane, end), end->slot) = owner;
}

struct transport local_end_transport(const struct user_plane *plane, const struct local_end *end)
{
	bool is_tunnel = is_tunnel_leg(plane, end->leg);

	return (struct transport){
		.address = plane->plan.addresses[end->address],
		.id = is_tunnel ? end->slot : leg_port(&plane->plan, end->leg),
		.is_tunnel = is_tunnel,
	};
}

struct bearer *bearer_of_leg(const struct user_plane *plane, uint32_t leg)
{
	const struct leg_plan *plan = &plane->plan;
	struct bearer **place = NULL;

	if (is_tunnel_leg(plane, leg)) {
		place = pool_at(&plane->tunnels, leg);
	} else if (leg < leg_count(plan)) {
		uint32_t rank = leg - plan->tunnel_legs;

		place = pool_at(&plane->ports[rank / plan->port_pairs],
				rank % plan->port_pairs + 1);
	}
	return place ? *place : NULL;
}

struct bearer *bearer_at(const struct user_plane *plane, const struct transport *transport)
{
	const struct leg_plan *plan = &plane->plan;
	int address = plan_index(plan, &transport->address);
	struct bearer *bearer = NULL;

	if (address < 0)
		return NULL;
	if (transport->is_tunnel && pool_find(&plane->tunnels, transport->id))
		bearer = bearer_of_leg(plane, leg_of_teid(plan, transport->id));
	else if (!transport->is_tunnel && leg_port_in_plan(plan, transport->id))
		bearer = bearer_of_leg(plane, leg_of_port(plan, address, transport->id));
	return bearer && bearer->connection ? bearer : NULL;
}

bool transport_is_local(const struct user_plane *plane, const struct transport *transport)
{
	const struct leg_plan *plan = &plane->plan;

	return plan_index(plan, &transport->address) >= 0 &&
	       (transport->is_tunnel || leg_port_in_plan(plan, transport->id) ||
		transport->id == plan->mux_port);
}

uint32_t user_plane_legs_in_use(const struct user_plane *plane)
{
	uint32_t legs = plane->tunnels.live;

	for (unsigned i = 0; i < plane->plan.address_count; i++)
		legs += plane->ports[i].live;
	return legs;
}
