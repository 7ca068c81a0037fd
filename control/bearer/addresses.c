#include "control/bearer/addresses.h"

#include "control/access/admission.h"
#include "control/state.h"

#define V4_LOOPBACK_NETWORK 127

/* Not unspecified, multicast or broadcast. */
static bool is_unicast(const struct ip_address *address)
{
	if (ip_is_v4(address))
		return address->octets[IP_V4_OFFSET] != 0 && address->octets[IP_V4_OFFSET] < 224;
	return ip_is_set(address) && address->octets[0] != 0xff;
}

bool bearer_can_reach(const struct gateway *gateway, const struct bearer *bearer,
		      const struct local_end *from, const struct transport *to)
{
	const struct user_plane *plane = &gateway->user_plane;

	if (!gateway->runtime.settings->user_plane.anchored)
		return true;
	return to->is_tunnel == bearer->is_tunnel && (to->is_tunnel || to->id) &&
	       is_unicast(&to->address) && !transport_is_local(plane, to) &&
	       ip_is_v4(&to->address) == ip_is_v4(&plane->plan.addresses[from->address]);
}

/* The length of the longest prefix that the address has in common with one of the others. */
static unsigned nearness(const struct ip_address *address, const struct ip_address *others,
			 unsigned count)
{
	unsigned longest = 0;

	for (unsigned i = 0; i < count; i++) {
		unsigned bits = 0;

		while (bits < 8 * sizeof(address->octets) &&
		       !((address->octets[bits / 8] ^ others[i].octets[bits / 8]) &
			 0x80 >> bits % 8))
			bits++;
		if (bits > longest)
			longest = bits;
	}
	return longest;
}

/* A cell may have a second address for its bearers, and control knows no routes to judge it by. */
static bool lies_towards_core(const struct settings *settings, const struct bearer *bearer,
			      const struct cell *cell, const struct ip_address *address)
{
	const struct ip_address access[] = { cell->peer.address, cell->local };
	const struct address_list *core = &settings->core.addresses;
	unsigned to_access = nearness(address, access, ARRAY_SIZE(access));

	for (unsigned i = 0; i < settings->core.link_count; i++) {
		const struct address_list *link = &settings->core.links[i].addresses;

		if (nearness(address, link->items, link->count) > to_access)
			return true;
	}
	return nearness(address, core->items, core->count) > to_access ||
	       nearness(address, &bearer->peer.address, 1) > to_access;
}

static bool is_this_host(const struct leg_plan *plan, const struct ip_address *address)
{
	static const struct ip_address v6_loopback = { .octets[15] = 1 };

	for (unsigned i = 0; i < plan->address_count; i++) {
		if (ip_equal(&plan->addresses[i], address))
			return true;
	}
	return ip_is_v4(address) ? address->octets[IP_V4_OFFSET] == V4_LOOPBACK_NETWORK
				 : ip_equal(address, &v6_loopback);
}

static bool may_be_cells(const struct gateway *gateway, const struct bearer *bearer,
			 const struct cell *cell, const struct ip_address *address)
{
	const struct settings *settings = gateway->runtime.settings;
	const struct leg_plan *plan = &gateway->user_plane.plan;

	if (settings->access.bearer_addresses == BEARER_ADDRESSES_OWN &&
	    !admission_owns_address(gateway, cell, address))
		return false;
	/* Only a simulated cell is on the gateway's own host. */
	if (is_this_host(plan, address) && !is_this_host(plan, &cell->peer.address))
		return false;
	return !lies_towards_core(settings, bearer, cell, address);
}

bool bearer_cell_may_name(const struct gateway *gateway, const struct bearer *bearer,
			  const struct cell *cell, const struct transport *to)
{
	return !gateway->runtime.settings->user_plane.anchored ||
	       (bearer_can_reach(gateway, bearer, &bearer->access, to) &&
		may_be_cells(gateway, bearer, cell, &to->address));
}
