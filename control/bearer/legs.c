#include "control/bearer/legs.h"

#include "control/mobility/interworking.h"
#include "control/state.h"

static void begin_leg(const struct gateway *gateway, const struct bearer *bearer,
		      const struct local_end *end, struct leg *leg)
{
	const struct runtime *runtime = &gateway->runtime;

	*leg = (struct leg){
		.kind = bearer->is_tunnel ? LEG_GTPU : LEG_RTP,
		.dscp = bearer->is_tunnel ? TUNABLE(runtime, DSCP_DATA)
					  : TUNABLE(runtime, DSCP_VOICE),
		.local_address = end->address,
		.teid = bearer->is_tunnel ? end->slot : 0,
	};
}

/* RTP leaves from the port that the receiver was told to send to (TS 25.414 5.1.3.2). */
static struct leg_destination destination(const struct gateway *gateway, const struct transport *to,
					  const struct local_end *from)
{
	if (!ip_is_set(&to->address))
		return (struct leg_destination){ 0 };
	return (struct leg_destination){
		.address = to->address,
		.teid = to->is_tunnel ? to->id : 0,
		.port = to->is_tunnel ? GTPU_PORT : to->id,
		.local_port =
			to->is_tunnel ? GTPU_PORT : leg_port(&gateway->user_plane.plan, from->leg),
		.local_address = from->address,
	};
}

void leg_make_uplink(const struct gateway *gateway, const struct bearer *bearer, struct leg *leg)
{
	/* To the peer, the cell that stands by speaks from the same port as the one that serves. */
	const struct bearer *serving = bearer->stands_by ? bearer->twin : bearer;

	begin_leg(gateway, bearer, &bearer->access, leg);
	if (!serving)
		return;
	leg->senders[0] = bearer->cell.address;
	leg->senders[1] = bearer->next_cell.address;
	leg->to[0] = destination(gateway, &serving->peer, &serving->core);
	if (bearer->is_tunnel)
		return;
	if (!bearer->cell_is_known)
		leg->flags |= LEG_LEARN_SOURCE;
	if (gateway->user_plane.plan.mux_port)
		leg->flags |= LEG_ACCEPT_MUX;
	interworking_shape_uplink(bearer, leg);
}

static struct leg_destination cell_destination(const struct gateway *gateway,
					       const struct bearer *bearer)
{
	return bearer->cell_is_known ? destination(gateway, &bearer->cell, &bearer->access)
				     : (struct leg_destination){ 0 };
}

/* While a bearer stands by, this leg has no sender and carries only what the gateway says. */
void leg_make_downlink(const struct gateway *gateway, const struct bearer *bearer, struct leg *leg)
{
	const struct bearer *twin = bearer->twin;

	begin_leg(gateway, bearer, &bearer->core, leg);
	leg->to[0] = cell_destination(gateway, bearer);
	if (bearer->stands_by)
		return;
	leg->senders[0] = bearer->peer.address;
	leg->senders[1] = bearer->takes_forwarded_data ? ip_anyone() : bearer->former_peer.address;
	if (twin && twin->established && twin->connection->relocating_in)
		leg->to[1] = cell_destination(gateway, twin);
	else
		leg->to[1] = destination(gateway, &bearer->next_cell, &bearer->access);
	interworking_shape_downlink(bearer, leg);
}
