#include "control/hnbap/cell.h"

#include <stdio.h>
#include <stdlib.h>

#include "control/hnbap/send.h"
#include "control/operations/trace.h"
#include "control/state.h"

/* A new association has this long to get an answer before a newer one may take its place. */
#define LEAST_WAIT_MS 5000

static uint64_t cell_id_key(plmn_id plmn, uint32_t cell_id)
{
	return (uint64_t)plmn << 32 | cell_id;
}

static void give_up(struct gateway *gateway, struct cell *cell)
{
	struct runtime *runtime = &gateway->runtime;

	LOG(runtime, INFO, HNBAP, "%s: closing an association that has no registration",
	    cell_name(cell).text);
	COUNT(runtime, IUH_EXPIRED);
	runtime->host.close(runtime->host.context, cell->association);
	cell_close(gateway, cell);
}

static void wait_expired(struct runtime *runtime, struct timer *timer)
{
	give_up(gateway_of(runtime), container_of(timer, struct cell, registration_wait));
}

static void start_waiting(struct gateway *gateway, struct cell *cell)
{
	struct runtime *runtime = &gateway->runtime;

	cell->since_ms = runtime->now_ms;
	cell->is_backing_off = false;
	seniority_add(&gateway->registry.waiting, &gateway->registry.waiting_order, &cell->waiting);
	timer_start(runtime, &cell->registration_wait, TUNABLE(runtime, REGISTRATION_WAIT),
		    wait_expired);
}

static void stop_waiting(struct gateway *gateway, struct cell *cell)
{
	seniority_remove(&gateway->registry.waiting_order, &cell->waiting);
	timer_stop(&cell->registration_wait);
}

struct cell *cell_open(struct gateway *gateway, association_id association,
		       const struct endpoint *peer, const struct ip_address *local)
{
	struct registry *registry = &gateway->registry;
	struct cell *oldest = list_entry(registry->waiting_order.oldest, struct cell, waiting);
	uint32_t id;

	if (!address_cap_take(&registry->address_cap, &peer->address)) {
		COUNT(&gateway->runtime, IUH_CAPPED);
		return NULL;
	}
	if (registry->cells.live == registry->cells.capacity && oldest &&
	    (oldest->is_backing_off || gateway->runtime.now_ms - oldest->since_ms >= LEAST_WAIT_MS))
		give_up(gateway, oldest);

	struct cell *cell = pool_take(&registry->cells, &id);

	if (!cell) {
		address_cap_give_back(&registry->address_cap, &peer->address);
		COUNT(&gateway->runtime, IUH_REFUSED);
		return NULL;
	}
	cell->id = id;
	cell->association = association;
	cell->peer = *peer;
	cell->local = *local;
	start_waiting(gateway, cell);
	return cell;
}

void cell_close(struct gateway *gateway, struct cell *cell)
{
	if (cell->registered) {
		LOG(&gateway->runtime, INFO, HNBAP, "%s: its association has ended",
		    cell_name(cell).text);
		JOURNAL(gateway, HNB_LOST, "its association ended", NULL, .cell = cell);
	}
	cell_unregister(gateway, cell);
	stop_waiting(gateway, cell);
	address_cap_give_back(&gateway->registry.address_cap, &cell->peer.address);
	pool_give_back(&gateway->registry.cells, cell->id);
}

/* Dropping some of a registered cell's messages would leave it with connections that are gone. */
void cell_floods(struct gateway *gateway, struct cell *cell)
{
	COUNT(&gateway->runtime, IUH_FLOOD_DROPS);
	if (cell->registered)
		LOG(&gateway->runtime, WARNING, HNBAP,
		    "%s: exceeds limits.cell_messages_per_second", cell_name(cell).text);
	cell_deregister(gateway, cell, CAUSE(RADIO_NETWORK, HNBAP_OVERLOAD));
}

void cell_register(struct gateway *gateway, struct cell *cell)
{
	struct registry *registry = &gateway->registry;

	stop_waiting(gateway, cell);
	cell->registered = true;
	cell->since_ms = gateway->runtime.now_ms;
	registry->registered_cells++;
	hash_add(&registry->cells_by_identity,
		 hash_bytes(&registry->cells_by_identity, cell_identity(cell)), &cell->by_identity);
	/* Only cell identity 0 can be taken already. It stays with the first cell that has it. */
	if (!cell_find(gateway, cell->plmn, cell->cell_id))
		hash_add(&registry->cells_by_id, cell_id_key(cell->plmn, cell->cell_id),
			 &cell->by_cell_id);
	iu_cell_registered(gateway, cell);
}

void cell_unregister(struct gateway *gateway, struct cell *cell)
{
	struct registry *registry = &gateway->registry;

	if (!cell->registered)
		return;
	while (cell->ues.first)
		ue_remove(gateway, list_first(&cell->ues, struct ue, at_cell));
	iu_cell_unregistered(gateway, cell);
	list_remove(&cell->by_identity);
	list_remove(&cell->by_cell_id);
	prefixes_release(&registry->prefixes, cell->lease);
	cell->lease = NULL;
	free(cell->identity);
	cell->identity = NULL;
	cell->identity_size = 0;
	cell->registered = false;
	registry->registered_cells--;
	COUNT(&gateway->runtime, HNB_DEREGISTRATIONS);
	start_waiting(gateway, cell);
}

void cell_deregister(struct gateway *gateway, struct cell *cell, struct cause cause)
{
	if (!cell->registered)
		return;
	LOG(&gateway->runtime, INFO, HNBAP, "%s: de-registered by the gateway: %s",
	    cell_name(cell).text, hnbap_cause_name(cause));
	JOURNAL(gateway, HNB_EVICTED, hnbap_cause_name(cause), NULL, .cell = cell);
	cell_unregister(gateway, cell);
	hnbap_send_hnb_deregister(gateway, cell, cause,
				  hnbap_is_overload(cause) ? cell_back_off(gateway, cell) : 0);
}

/* Spread out, so that cells that were turned away together don't come back together. */
unsigned cell_back_off(struct gateway *gateway, struct cell *cell)
{
	struct runtime *runtime = &gateway->runtime;
	unsigned least = TUNABLE(runtime, OVERLOAD_BACKOFF) / SECONDS(1);
	uint64_t draw = hash_mix(runtime->seed ^ (runtime->now_ms << 32 | cell->id));
	unsigned seconds = least + draw % (least + 1);

	cell->is_backing_off = true;
	timer_start(runtime, &cell->registration_wait,
		    SECONDS(seconds) + TUNABLE(runtime, REGISTRATION_WAIT), wait_expired);
	return seconds;
}

struct cell *cell_find(const struct gateway *gateway, plmn_id plmn, uint32_t cell_id)
{
	hash_for_each(cell, &gateway->registry.cells_by_id, cell_id_key(plmn, cell_id), struct cell,
		      by_cell_id) {
		if (cell->plmn == plmn && cell->cell_id == cell_id)
			return cell;
	}
	return NULL;
}

struct cell *cell_find_by_identity(const struct gateway *gateway, struct bytes identity)
{
	const struct hash *index = &gateway->registry.cells_by_identity;

	hash_for_each(cell, index, hash_bytes(index, identity), struct cell, by_identity) {
		if (bytes_equal(cell_identity(cell), identity))
			return cell;
	}
	return NULL;
}

void cell_send(struct gateway *gateway, const struct cell *cell, uint32_t ppid,
	       struct bytes message)
{
	const struct host_ports *host = &gateway->runtime.host;

	if (gateway->operations.tracer)
		trace_iuh(gateway, cell, true, ppid, message);
	host->send(host->context, cell->association, ppid, 0, message);
}

struct cell_name cell_name(const struct cell *cell)
{
	struct cell_name name;

	if (cell->identity)
		text_escape(name.text, sizeof(name.text), cell_identity(cell));
	else
		snprintf(name.text, sizeof(name.text), "%s", endpoint_text(&cell->peer).text);
	return name;
}
