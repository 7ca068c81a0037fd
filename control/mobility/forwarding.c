#include "control/mobility/forwarding.h"

#include "control/bearer/assignment.h"
#include "control/state.h"

static void close_tunnels(struct gateway *gateway, struct connection *connection)
{
	for_each_bearer(bearer, connection) {
		if (bearer->is_forwarding)
			bearer_close(gateway, bearer);
	}
}

static bool open_tunnel(struct gateway *gateway, struct connection *connection, uint8_t rab_id,
			const struct transport *to)
{
	const struct user_plane *plane = &gateway->user_plane;
	const struct bearer *own = bearer_at(plane, to);

	if (!to->is_tunnel || !ip_is_set(&to->address))
		return false;
	/* The target is one of our cells, so the data goes straight to it. */
	if (own)
		return own->cell_is_known &&
		       bearer_open_forwarding(gateway, connection, rab_id, &own->cell,
					      own->access.address);

	int local =
		local_address_like(plane, &gateway->runtime.settings->core.addresses, &to->address);

	return local >= 0 && !transport_is_local(plane, to) &&
	       bearer_open_forwarding(gateway, connection, rab_id, to, local);
}

/* Without its tunnel a RAB loses the data in flight, which is no reason to fail the relocation. */
enum step forwarding_take_command(struct gateway *gateway, struct connection *connection,
				  const struct pdu *pdu)
{
	struct rab_cursor cursor = rab_list(pdu, RABS_TO_FORWARD);
	struct rab_item item;

	if (!rab_list_is_sound(pdu, RABS_TO_FORWARD))
		return connection_reject(gateway, connection, TO_CELL, RANAP_CAUSE_TRANSFER_SYNTAX);
	while (gateway->runtime.settings->user_plane.anchored && rab_next(&cursor, &item)) {
		struct bearer *earlier = bearer_find(connection, item.id, true);

		if (earlier)
			bearer_close(gateway, earlier);
		if (!open_tunnel(gateway, connection, item.id, &item.transport) &&
		    !open_tunnel(gateway, connection, item.id, &item.alternative))
			COUNT(&gateway->runtime, BEARERS_REFUSED);
	}
	return assignment_wait(connection);
}

void forwarding_forward_command(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu)
{
	bearers_announce(gateway, connection, TO_CELL, pdu, RABS_TO_FORWARD);
}

enum step forwarding_take_cancellation(struct gateway *gateway, struct connection *connection,
				       const struct pdu *pdu)
{
	(void)pdu;
	connection->relocating_via_core = false;
	close_tunnels(gateway, connection);
	return STEP_FORWARD;
}
