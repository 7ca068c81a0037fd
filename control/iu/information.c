#include "control/iu/information.h"

#include "control/ranap/build.h"
#include "control/rua/receive.h"
#include "control/state.h"

#define MAX_EXCHANGES 4094
#define MAX_EXCHANGES_PER_CELL 32

struct exchange {
	uint32_t id;
	uint32_t cell, cell_exchange_id;
	struct node *node;
	struct timer expiry;
};

bool information_init(struct gateway *gateway)
{
	struct rnc_information *information = &gateway->information;

	return pool_init(&information->exchanges, sizeof(struct exchange), MAX_EXCHANGES,
			 TRANSACTION_ID_BITS) &&
	       groups_init(&information->ran_information_users, DOMAIN_COUNT,
			   gateway->runtime.seed);
}

void information_free(struct rnc_information *information)
{
	pool_free(&information->exchanges);
	groups_free(&information->ran_information_users);
}

void information_add_cell(struct gateway *gateway, const struct cell *cell)
{
	uint8_t buffer[MESSAGE_MAX];

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct node_pool *pool = &gateway->node_pools[domain];

		for (unsigned i = 0; i < pool->count; i++) {
			const struct queue *kept = &pool->nodes[i].shared_network_information;

			if (kept->messages)
				rua_send_connectionless(
					gateway, cell,
					queue_peek(&gateway->queue_blocks, kept, buffer));
		}
	}
}

void information_remove_cell(struct rnc_information *information, struct cell *cell)
{
	groups_leave(&information->ran_information_users, &cell->iu.ran_information);
}

void information_distribute(struct node *node, struct bytes indication)
{
	struct gateway *gateway = node->gateway;
	const struct cell *cell;
	uint32_t cursor = 0;

	queue_clear(&gateway->queue_blocks, &node->shared_network_information);
	if (!queue_push(&gateway->queue_blocks, &node->shared_network_information, 0, indication))
		COUNT(&gateway->runtime, INFORMATION_UNDELIVERED);
	while ((cell = pool_next(&gateway->registry.cells, &cursor))) {
		if (cell->registered)
			rua_send_connectionless(gateway, cell, indication);
	}
}

/* The first that is ready, so that one dialogue stays with one node. */
static struct node *default_node(struct gateway *gateway, enum cn_domain domain)
{
	struct node_pool *pool = &gateway->node_pools[domain];

	for (unsigned i = 0; i < pool->count; i++) {
		if (pool->nodes[i].state == NODE_READY)
			return &pool->nodes[i];
	}
	COUNT(&gateway->runtime, INFORMATION_UNDELIVERED);
	return NULL;
}

void information_direct_from_cell(struct gateway *gateway, struct cell *cell, enum cn_domain domain,
				  struct bytes transfer)
{
	struct node *node = default_node(gateway, domain);

	if (!node)
		return;
	if (!cell->iu.ran_information.group)
		groups_join(&gateway->information.ran_information_users, 0,
			    &cell->iu.ran_information, cell);
	node_send(node, transfer);
}

/* It is addressed to the RNC and names no cell, so it goes to those that have asked for any. */
void information_direct_from_core(struct gateway *gateway, struct bytes transfer)
{
	struct membership *at = groups_first(&gateway->information.ran_information_users, 0);

	if (!at)
		COUNT(&gateway->runtime, INFORMATION_UNDELIVERED);
	for (; at; at = groups_next(at))
		rua_send_connectionless(gateway, at->member, transfer);
}

static struct bytes with_exchange_id(uint8_t *buffer, const struct pdu *pdu, uint32_t id)
{
	uint8_t value[4];
	struct per_writer out = per_writer(value, sizeof(value));

	per_write_range(&out, id, 0, TRANSACTION_ID_MAX);
	return ranap_replace_ie(buffer, pdu, RANAP_IE_EXCHANGE_ID, per_written(&out));
}

static void end_exchange(struct runtime *runtime, struct timer *timer)
{
	struct gateway *gateway = gateway_of(runtime);
	const struct exchange *exchange = container_of(timer, struct exchange, expiry);
	struct cell *cell = pool_find(&gateway->registry.cells, exchange->cell);

	if (cell)
		cell->open_exchanges--;
	timer_stop(timer);
	pool_give_back(&gateway->information.exchanges, exchange->id);
}

bool information_exchange_request(struct gateway *gateway, struct cell *cell,
				  const struct ranap_connectionless *request, const struct pdu *pdu)
{
	struct runtime *runtime = &gateway->runtime;
	struct node *node = default_node(gateway, request->domain);
	uint8_t buffer[MESSAGE_MAX];
	uint32_t id;
	struct exchange *exchange = node && cell->open_exchanges < MAX_EXCHANGES_PER_CELL
					    ? pool_take(&gateway->information.exchanges, &id)
					    : NULL;

	if (!exchange)
		return false;
	cell->open_exchanges++;
	*exchange = (struct exchange){
		.id = id,
		.cell = cell->id,
		.cell_exchange_id = request->transaction_id,
		.node = node,
	};
	timer_start(runtime, &exchange->expiry, TUNABLE(runtime, INFORMATION_EXCHANGE),
		    end_exchange);
	node_send(node, with_exchange_id(buffer, pdu, id));
	return true;
}

void information_exchange_answer(struct node *node, uint32_t id, const struct pdu *pdu)
{
	struct gateway *gateway = node->gateway;
	struct exchange *exchange = pool_find(&gateway->information.exchanges, id);
	const struct cell *cell = exchange && exchange->node == node
					  ? pool_find(&gateway->registry.cells, exchange->cell)
					  : NULL;
	uint8_t buffer[MESSAGE_MAX];

	if (!cell || !cell->registered) {
		COUNT(&gateway->runtime, INFORMATION_UNDELIVERED);
		return;
	}
	rua_send_connectionless(gateway, cell,
				with_exchange_id(buffer, pdu, exchange->cell_exchange_id));
	end_exchange(&gateway->runtime, &exchange->expiry);
}
