#include "control/operations/actions.h"

#include "control/bearer/bearer.h"
#include "control/state.h"

/* 2,560 cells a second: slow enough for the gateway that they move to. */
#define DRAIN_CELLS_PER_STEP 256
#define DRAIN_STEP_MS 100

bool operate_block_cell(struct gateway *gateway, struct bytes identity)
{
	struct cell_record record = { .identity_size = identity.size };
	struct cell *cell = cell_find_by_identity(gateway, identity);

	memcpy(record.identity, identity.data, identity.size);
	if (!records_put(&gateway->operations.blocked, &record))
		return false;
	if (cell)
		cell_deregister(gateway, cell, CAUSE(MISC, MISC_OM_INTERVENTION));
	return true;
}

void operate_unblock_cell(struct gateway *gateway, struct bytes identity)
{
	records_remove(&gateway->operations.blocked, identity);
}

bool operate_release_ue(struct gateway *gateway, uint32_t context_id)
{
	struct ue *ue = pool_find(&gateway->registry.ues, context_id);

	if (ue)
		ue_deregister(gateway, ue, CAUSE(MISC, MISC_OM_INTERVENTION));
	return ue != NULL;
}

enum reset_result operate_reset_node(struct gateway *gateway, const char *name)
{
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct node_pool *pool = &gateway->node_pools[domain];

		for (struct node *node = pool->nodes; node < pool->nodes + pool->count; node++) {
			if (strcmp(node->settings->name, name) != 0)
				continue;
			if (node->state == NODE_UNREACHABLE)
				return RESET_UNREACHABLE;
			node_reset(node);
			return RESET_BEGUN;
		}
	}
	return RESET_NO_SUCH_NODE;
}

static bool is_idle(const struct cell *cell)
{
	list_for_each(ue, &cell->ues, struct ue, at_cell) {
		if (ue_is_connected(&ue->iu) || ue->iu.relocation)
			return false;
	}
	return !cell->iu.incoming_relocations.first;
}

static void drain_step(struct runtime *runtime, struct timer *timer)
{
	struct gateway *gateway = gateway_of(runtime);
	uint32_t *cursor = &gateway->operations.drain_cursor;

	for (unsigned i = 0; i < DRAIN_CELLS_PER_STEP; i++) {
		struct cell *cell = pool_next(&gateway->registry.cells, cursor);

		if (!cell) {
			*cursor = 0;
			break;
		}
		if (cell->registered && is_idle(cell))
			cell_deregister(gateway, cell, CAUSE(RADIO_NETWORK, HNBAP_OVERLOAD));
	}
	timer_start(runtime, timer, DRAIN_STEP_MS, drain_step);
}

void operate_drain(struct gateway *gateway, bool draining)
{
	struct operations *operations = &gateway->operations;

	operations->draining = draining;
	if (draining)
		timer_start(&gateway->runtime, &operations->drain_timer, 0, drain_step);
	else
		timer_stop(&operations->drain_timer);
}

bool operate_is_draining(const struct gateway *gateway)
{
	return gateway->operations.draining;
}

struct cell_standing locate_standing(const struct gateway *gateway, struct bytes identity)
{
	return (struct cell_standing){
		.blocked = records_find(&gateway->operations.blocked, identity),
		.provisioned = records_find(&gateway->registry.records, identity),
	};
}

static uint32_t cursor_before(const struct pool *pool, uint32_t id)
{
	return (id & pool->index_mask) - 1;
}

static void add(struct cursors *cursors, const struct pool *pool, uint32_t id)
{
	if (cursors->count < ARRAY_SIZE(cursors->items))
		cursors->items[cursors->count++] = cursor_before(pool, id);
}

bool locate_cell(const struct gateway *gateway, struct bytes identity, uint32_t *cursor)
{
	const struct cell *cell = cell_find_by_identity(gateway, identity);

	if (cell)
		*cursor = cursor_before(&gateway->registry.cells, cell->id);
	return cell != NULL;
}

bool locate_context(const struct gateway *gateway, uint32_t context_id, uint32_t *cursor)
{
	*cursor = cursor_before(&gateway->registry.ues, context_id);
	return pool_find(&gateway->registry.ues, context_id) != NULL;
}

void locate_ues_of_cell(const struct gateway *gateway, struct bytes identity, struct cursors *out)
{
	const struct cell *cell = cell_find_by_identity(gateway, identity);

	out->count = 0;
	if (!cell)
		return;
	list_for_each(ue, &cell->ues, struct ue, at_cell)
		add(out, &gateway->registry.ues, ue->context_id);
}

void locate_ues_of_imsi(const struct gateway *gateway, imsi_id imsi, struct cursors *out)
{
	out->count = 0;
	hash_for_each(ue, &gateway->registry.ues_by_imsi, imsi, struct ue, by_imsi) {
		if (ue->imsi == imsi)
			add(out, &gateway->registry.ues, ue->context_id);
	}
}

void locate_bearers(const struct gateway *gateway, uint32_t context_id, struct cursors *out)
{
	const struct ue *ue = pool_find(&gateway->registry.ues, context_id);

	out->count = 0;
	for (unsigned domain = 0; ue && domain < DOMAIN_COUNT; domain++) {
		if (!ue->iu.connections[domain])
			continue;
		for_each_bearer(bearer, ue->iu.connections[domain])
			add(out, &gateway->user_plane.bearers, bearer->id);
	}
}
