/* What must hold after every step, and at the end. */
#include "control/bearer/bearer.h"
#include "control/inspect.h"
#include "control/m3ua/layer.h"
#include "control/sccp/layer.h"
#include "tests/simulation/world.h"

static void check_connection(const struct world *world, const struct connection *connection)
{
	const struct ue *ue = connection->ue;

	if (relay_is_closed(&connection->relay))
		fail(world, "connection %u is closed and not freed", connection->id);
	if (!ue && connection->relay.state != RELAY_INCOMING)
		fail(world, "connection %u has no UE", connection->id);
	if (ue && (pool_find(&world->gateway->registry.ues, ue->context_id) != ue ||
		   ue->iu.connections[connection->domain] != connection || !ue->cell->registered))
		fail(world, "connection %u belongs to a context that is gone", connection->id);
	for_each_bearer(bearer, connection) {
		if (bearer->connection != connection ||
		    (bearer->twin && bearer->twin->twin != bearer))
			fail(world, "bearer %u is wrongly linked", bearer->id);
	}
}

static void check_leg(const struct world *world, uint32_t index)
{
	const struct leg *leg = &world->legs[index];
	const struct bearer *bearer = bearer_of_leg(&world->gateway->user_plane, index);

	if (!bearer || !bearer->connection ||
	    pool_find(&world->gateway->connections, bearer->connection->id) != bearer->connection)
		fail(world, "leg %u has no owner", index);

	unsigned owner = subscriber_of_imsi(bearer->connection->ue->imsi);

	for (unsigned path = 0; path < LEG_PATHS; path++) {
		if (ip_is_set(&leg->to[path].address) &&
		    subscriber_of_destination(&leg->to[path]) != owner)
			FAIL_IF_UNTOUCHED(world, "leg %u of subscriber %u leads to subscriber %u",
					  index, owner, subscriber_of_destination(&leg->to[path]));
	}
}

void check_state(const struct world *world)
{
	const struct gateway *gateway = world->gateway;
	const struct user_plane *plane = &gateway->user_plane;
	const struct connection *connection;
	uint32_t cursor = 0;

	while ((connection = pool_next(&gateway->connections, &cursor)))
		check_connection(world, connection);
	/* While commands are on their way, the table may lag behind. */
	if (ring_peek(&world->rings->commands) || plane->unwritten.first)
		return;
	for (uint32_t index = 0; index < leg_count(&plane->plan); index++) {
		if (world->legs[index].kind != LEG_UNUSED)
			check_leg(world, index);
	}
}

static void check_none(const struct world *world, const char *what, uint32_t count)
{
	if (count)
		fail(world, "%u %s left over", count, what);
}

void check_no_connections(const struct world *world)
{
	const struct gateway *gateway = world->gateway;
	struct status_view status;

	inspect_status(gateway, &status);
	check_none(world, "connections", status.connections);
	check_none(world, "SCCP connections", status.sccp_connections);
	check_none(world, "bearers", status.bearers);
	check_none(world, "legs", status.legs);
	check_none(world, "TEIDs", gateway->user_plane.tunnels.live);
	for (unsigned i = 0; i < LEG_MAX_LOCAL_ADDRESSES; i++)
		check_none(world, "ports", gateway->user_plane.ports[i].live);
	for (uint32_t i = 0; i < leg_count(&gateway->user_plane.plan); i++)
		check_none(world, "legs in the back end", world->legs[i].kind != LEG_UNUSED);
	check_none(world, "SCCP blocks",
		   gateway->sccp->waiting_blocks.live + gateway->sccp->partial_blocks.live);
	check_none(world, "M3UA blocks", gateway->sccp->m3ua->blocks.live);
	check_none(world, "reroutes", gateway->reroutes.live);
	check_none(world, "farewells", gateway->mobility.farewells.live);
	check_none(world, "relocations", gateway->mobility.relocations.live);
	check_none(world, "record blocks", gateway->mobility.record_blocks.live);
	check_none(world, "Iu UP records", gateway->mobility.interworkings.live);
	check_none(world, "queue blocks", gateway->queue_blocks.live);
	check_none(world, "pagings", gateway->paging.pagings.live);
}

void check_empty(const struct world *world)
{
	const struct gateway *gateway = world->gateway;

	check_no_connections(world);
	check_none(world, "contexts", gateway->registry.ues.live);
	check_none(world, "cells", gateway->registry.cells.live);
	check_none(world, "addresses", gateway->registry.address_cap.uses.live);
	check_none(world, "paging groups", gateway->paging.cells.pool.live);
	check_none(world, "information exchanges", gateway->information.exchanges.live);
	check_none(world, "RAN information groups",
		   gateway->information.ran_information_users.pool.live);
	check_none(world, "Iurh associations", gateway->iurh.peers.live);
	check_none(world, "Iurh connections", gateway->iurh.dialogues.live);
	check_none(world, "Iur and Iupc connections", gateway->adjuncts.connections.live);
	check_none(world, "PCAP transactions", gateway->transactions.pool.live);
	check_none(world, "broadcast requests",
		   gateway->broadcast.requests.live + gateway->broadcast.questions.live);
	check_none(world, "policy sessions",
		   gateway->policy.sessions.live + gateway->policy.reservations.live);
}
