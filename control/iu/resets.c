#include "control/iu/resets.h"

#include "control/iu/connection.h"
#include "control/state.h"

static bool names(const struct ranap_connectionless *request, uint32_t id)
{
	for (unsigned i = 0; i < request->range_count; i++) {
		if (id >= request->ranges[i].first && id <= request->ranges[i].last)
			return true;
	}
	return false;
}

/*
 * Ending a connection may end others, when a relocation ties them together. So they are first
 * moved to a list of their own, from which any that ends takes itself off.
 */
static struct connection *next_doomed(struct list *doomed)
{
	struct connection *connection = list_first(doomed, struct connection, doomed);

	if (connection)
		list_remove(&connection->doomed);
	return connection;
}

/* With no request, all of them. */
static void end_at_cell(struct gateway *gateway, struct cell *cell, enum cn_domain domain,
			const struct ranap_connectionless *request)
{
	struct list doomed = { 0 };
	struct connection *connection;

	list_for_each(ue, &cell->ues, struct ue, at_cell) {
		connection = ue->iu.connections[domain];
		if (connection && connection->known_to_cell &&
		    (!request || names(request, connection->cell_signalling_id)))
			list_add(&doomed, &connection->doomed);
	}
	while ((connection = next_doomed(&doomed)))
		connection_disconnected_by_cell(gateway, connection, NO_BYTES);
}

void reset_cell(struct gateway *gateway, struct cell *cell, enum cn_domain domain)
{
	end_at_cell(gateway, cell, domain, NULL);
}

void reset_resources_of_cell(struct gateway *gateway, struct cell *cell,
			     const struct ranap_connectionless *request)
{
	end_at_cell(gateway, cell, request->domain, request);
}

void reset_resources_of_node(struct node *node, const struct ranap_connectionless *request)
{
	struct list doomed = { 0 };
	struct connection *connection;
	bool has_ranges = false;

	for (unsigned i = 0; i < request->range_count; i++) {
		has_ranges |= request->ranges[i].has_end;
		connection = connection_by_core_id(node->gateway, node, request->ranges[i].first);
		if (connection)
			relay_abort(node->gateway, &connection->relay, ENDING_RELEASED);
	}
	if (!has_ranges)
		return;
	list_for_each(candidate, &node->connections, struct connection, at_node) {
		if (names(request, candidate->core_signalling_id))
			list_add(&doomed, &candidate->doomed);
	}
	while ((connection = next_doomed(&doomed)))
		relay_abort(node->gateway, &connection->relay, ENDING_RELEASED);
}
