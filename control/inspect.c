#include "control/inspect.h"

#include "control/bearer/bearer.h"
#include "control/m3ua/links.h"
#include "control/state.h"

void inspect_status(const struct gateway *gateway, struct status_view *view)
{
	*view = (struct status_view){
		.associations = gateway->registry.cells.live + gateway->iurh.peers.live,
		.cells = gateway->registry.registered_cells,
		.ues = gateway->registry.ues.live,
		.connections = gateway->connections.live + gateway->adjuncts.connections.live,
		.sccp_connections = sccp_connection_count(gateway->sccp),
		.bearers = gateway->user_plane.bearers.live,
		.legs = user_plane_legs_in_use(&gateway->user_plane),
	};
}

void iu_inspect_ue(const struct ue *ue, struct ue_view *view)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct connection *connection = ue->iu.connections[domain];

		view->nodes[domain] =
			connection && connection->node ? connection->node->settings->name : NULL;
	}
}

static struct bearer_end_view end_view(struct transport transport, bool known)
{
	return known ? (struct bearer_end_view){ transport.address, transport.id }
		     : (struct bearer_end_view){ 0 };
}

static struct bearer_end_view local_view(const struct user_plane *plane,
					 const struct local_end *end)
{
	return end->slot ? end_view(local_end_transport(plane, end), true)
			 : (struct bearer_end_view){ 0 };
}

bool inspect_next_bearer(const struct gateway *gateway, uint32_t *cursor, struct bearer_view *view)
{
	const struct user_plane *plane = &gateway->user_plane;
	const struct bearer *bearer;

	do {
		bearer = pool_next(&plane->bearers, cursor);
	} while (bearer && !bearer->connection);
	if (!bearer)
		return false;

	const struct ue *ue = bearer->connection->ue;

	*view = (struct bearer_view){
		.context_id = ue->context_id,
		.cell_identity = bytes_of(ue->cell->identity, ue->cell->identity_size),
		.imsi = ue->imsi,
		.domain = bearer->connection->domain,
		.rab_id = bearer->rab_id,
		.state = bearer_state_name(bearer),
		.cell = end_view(bearer->cell, bearer->cell_is_known),
		.access_local = local_view(plane, &bearer->access),
		.core_local = local_view(plane, &bearer->core),
		.core = end_view(bearer->peer, true),
		.uplink_leg = bearer->access.leg,
		.downlink_leg = bearer->core.leg,
	};
	return true;
}

bool inspect_next_node(const struct gateway *gateway, uint32_t *cursor, struct node_view *view)
{
	uint32_t index = (*cursor)++;

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct node_pool *pool = &gateway->node_pools[domain];

		if (index >= pool->count) {
			index -= pool->count;
			continue;
		}

		const struct node *node = &pool->nodes[index];

		*view = (struct node_view){
			.settings = node->settings,
			.domain = domain,
			.state = node_state_name(node),
			.connections = node->connection_count,
			.overload_step = node->overload.step,
		};
		return true;
	}
	return false;
}

bool inspect_next_link(const struct gateway *gateway, uint32_t *cursor, struct link_view *view)
{
	if (*cursor >= gateway->runtime.settings->core.link_count)
		return false;
	m3ua_inspect_link(sccp_m3ua(gateway->sccp), (*cursor)++, view);
	return true;
}

static bool next_adjunct(const struct gateway *gateway, enum adjunct_kind kind, uint32_t *cursor,
			 struct adjunct_view *view)
{
	if (*cursor >= gateway->adjuncts.of[kind].count)
		return false;

	const struct adjunct *node = &gateway->adjuncts.of[kind].nodes[(*cursor)++];

	*view = (struct adjunct_view){ node->settings, node->reachable, node->connection_count };
	return true;
}

bool inspect_next_sas(const struct gateway *gateway, uint32_t *cursor, struct adjunct_view *view)
{
	return next_adjunct(gateway, ADJUNCT_SAS, cursor, view);
}

bool inspect_next_rnc(const struct gateway *gateway, uint32_t *cursor, struct adjunct_view *view)
{
	return next_adjunct(gateway, ADJUNCT_RNC, cursor, view);
}

void inspect_iurh(const struct gateway *gateway, struct iurh_view *view)
{
	*view = (struct iurh_view){ gateway->iurh.peers.live, gateway->iurh.dialogues.live };
}

uint32_t inspect_pcap_transactions(const struct gateway *gateway)
{
	return gateway->transactions.pool.live;
}
