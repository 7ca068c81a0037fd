#include "control/gateway.h"

#include <stdlib.h>
#include <string.h>

#include "control/iu/connection.h"
#include "control/iu/reroute.h"
#include "control/m3ua/links.h"
#include "control/operations/trace.h"
#include "control/pua/positioning.h"
#include "control/rna/iur.h"
#include "control/rua/receive.h"
#include "control/sabp/requests.h"
#include "control/state.h"

struct gateway *gateway_new(const struct settings *settings, const struct host_ports *host,
			    struct ring_pair *rings, uint64_t now_ms, uint64_t seed)
{
	struct gateway *gateway = calloc(1, sizeof(*gateway));

	if (!gateway)
		return NULL;
	/* Its pages are taken now. Filling over hours, it would look like a leak. */
	explicit_bzero(&gateway->operations.journal, sizeof(gateway->operations.journal));
	runtime_init(&gateway->runtime, settings, host, now_ms, seed);
	gateway->sccp = sccp_new(&gateway->runtime);
	if (gateway->sccp && registry_init(gateway) &&
	    records_init(&gateway->operations.blocked, 0, seed) &&
	    queue_pool_init(&gateway->queue_blocks, TUNABLE(&gateway->runtime, HELD_KILOBYTES)) &&
	    nodes_init(gateway) && connections_init(gateway) && reroutes_init(gateway) &&
	    paging_init(gateway) && information_init(gateway) && user_plane_init(gateway, rings) &&
	    mobility_init(gateway) && iurh_init(gateway) && adjuncts_init(gateway) &&
	    iur_init(gateway) && positioning_init(gateway) && broadcast_init(gateway) &&
	    policy_init(gateway))
		return gateway;
	gateway_free(gateway);
	return NULL;
}

void gateway_free(struct gateway *gateway)
{
	if (!gateway)
		return;
	registry_free(gateway);
	policy_free(&gateway->policy);
	broadcast_free(&gateway->broadcast);
	transactions_free(&gateway->transactions);
	adjuncts_free(&gateway->adjuncts);
	iurh_free(&gateway->iurh);
	mobility_free(&gateway->mobility);
	user_plane_free(&gateway->user_plane);
	information_free(&gateway->information);
	paging_free(&gateway->paging);
	pool_free(&gateway->reroutes);
	hash_free(&gateway->connections_by_core_id);
	pool_free(&gateway->connections);
	pool_free(&gateway->queue_blocks);
	if (gateway->sccp)
		sccp_free(gateway->sccp);
	trace_stop(gateway);
	records_free(&gateway->operations.blocked);
	free(gateway);
}

struct runtime *gateway_runtime(struct gateway *gateway)
{
	return &gateway->runtime;
}

void gateway_start(struct gateway *gateway)
{
	m3ua_start(sccp_m3ua(gateway->sccp));
}

void gateway_stop(struct gateway *gateway)
{
	struct connection *connection;
	struct adjunct_connection *adjunct;
	uint32_t cursor = 0;

	while ((connection = pool_next(&gateway->connections, &cursor)))
		relay_abort(gateway, &connection->relay, ENDING_RELEASED);
	for (cursor = 0; (adjunct = pool_next(&gateway->adjuncts.connections, &cursor));)
		relay_abort(gateway, &adjunct->relay, ENDING_FAILED);
	m3ua_stop(sccp_m3ua(gateway->sccp));
}

void gateway_advance(struct gateway *gateway, uint64_t now_ms)
{
	timers_advance(&gateway->runtime, now_ms);
	requests_work(gateway);
	policy_work(gateway);
}

uint64_t gateway_next_ms(const struct gateway *gateway)
{
	uint64_t timers_ms = timers_next_ms(&gateway->runtime);
	uint64_t slice_ms =
		policy_has_work(&gateway->policy) ? 0 : requests_next_ms(&gateway->broadcast);

	if (slice_ms < gateway->runtime.now_ms)
		return gateway->runtime.now_ms;
	return slice_ms < timers_ms ? slice_ms : timers_ms;
}

void gateway_run_rings(struct gateway *gateway)
{
	user_plane_run_rings(gateway);
	mobility_tidy(gateway);
}

uint32_t gateway_access_up(struct gateway *gateway, enum access_port port,
			   association_id association, const struct endpoint *peer,
			   const struct ip_address *local)
{
	if (port == ACCESS_IURH)
		return iurh_open(gateway, association, peer);

	const struct cell *cell = cell_open(gateway, association, peer, local);

	return cell ? cell->id : 0;
}

void gateway_access_message(struct gateway *gateway, enum access_port port, uint32_t peer,
			    uint32_t ppid, struct bytes message)
{
	struct cell *cell = port == ACCESS_IUH ? pool_find(&gateway->registry.cells, peer) : NULL;

	if (cell)
		activity_count(&cell->activity, gateway->runtime.now_ms);
	if (gateway->operations.tracer && cell)
		trace_iuh(gateway, cell, false, ppid, message);
	else if (gateway->operations.tracer && port == ACCESS_IURH)
		trace_iurh(gateway, peer, false, ppid, message);

	if (cell &&
	    activity_exceeds(&cell->activity, TUNABLE(&gateway->runtime, CELL_MESSAGE_RATE)))
		cell_floods(gateway, cell);
	else if (cell && ppid == PPID_RUA)
		rua_receive(gateway, cell, message);
	else if (cell && ppid == PPID_HNBAP)
		hnbap_receive(gateway, cell, message);
	else if (cell && ppid == PPID_PUA)
		positioning_receive(gateway, cell, message);
	else if (cell && ppid == PPID_SABP && gateway->runtime.settings->cell_broadcast)
		broadcast_receive(gateway, cell, message);
	else if (port == ACCESS_IURH && ppid == PPID_RNA)
		iurh_receive(gateway, peer, message);
	else
		COUNT(&gateway->runtime, UNKNOWN_PROTOCOL);
}

void gateway_access_down(struct gateway *gateway, enum access_port port, uint32_t peer)
{
	if (port == ACCESS_IURH) {
		iurh_closed(gateway, peer);
		return;
	}

	struct cell *cell = pool_find(&gateway->registry.cells, peer);

	if (cell)
		cell_close(gateway, cell);
}

void gateway_link_up(struct gateway *gateway, unsigned link, association_id association,
		     uint16_t outbound_streams)
{
	m3ua_link_up(sccp_m3ua(gateway->sccp), link, association, outbound_streams);
}

void gateway_link_message(struct gateway *gateway, unsigned link, struct bytes message)
{
	m3ua_link_message(sccp_m3ua(gateway->sccp), link, message);
}

void gateway_link_down(struct gateway *gateway, unsigned link)
{
	m3ua_link_down(sccp_m3ua(gateway->sccp), link);
}
