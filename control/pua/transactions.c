#include "control/pua/transactions.h"

#include "control/state.h"

#define PCAP_ERROR_INDICATION 6
/* Few enough that an id has generations, so that a late answer finds nothing. */
#define MAX_TRANSACTIONS 16382
#define MAX_TRANSACTIONS_PER_CELL 256

struct mapping {
	uint32_t id;
	struct cell *cell;
	const struct adjunct *sas;
	const struct adjunct_connection *connection;
	struct transaction at_cell;
	uint8_t procedure; /* that began it, and whose answer ends it */
	struct list_node by_origin, of_cell, on_connection;
	struct timer expiry;
};

bool transactions_init(struct gateway *gateway)
{
	uint32_t capacity = gateway->runtime.settings->core.sases.count ? MAX_TRANSACTIONS : 0;

	return pool_init(&gateway->transactions.pool, sizeof(struct mapping), capacity,
			 TRANSACTION_BITS) &&
	       hash_init(&gateway->transactions.by_origin, capacity, gateway->runtime.seed);
}

void transactions_free(struct transactions *transactions)
{
	pool_free(&transactions->pool);
	hash_free(&transactions->by_origin);
}

static void forget(struct gateway *gateway, struct mapping *mapping)
{
	mapping->cell->iu.pcap_transaction_count--;
	list_remove(&mapping->of_cell);
	list_remove(&mapping->by_origin);
	list_remove(&mapping->on_connection);
	timer_stop(&mapping->expiry);
	pool_give_back(&gateway->transactions.pool, mapping->id);
}

static void expire(struct runtime *runtime, struct timer *timer)
{
	COUNT(runtime, PCAP_EXPIRED);
	forget(gateway_of(runtime), container_of(timer, struct mapping, expiry));
}

/* ABORT and POSITION PARAMETER MODIFICATION have the id of the request that they belong to. */
static struct mapping *find_or_add(const struct pcap_route *route, const struct pdu *pdu,
				   struct transaction transaction)
{
	struct transactions *transactions = &route->sas->gateway->transactions;
	uint64_t key = (uint64_t)route->cell->id << 32 | transaction.id;
	uint32_t id;

	hash_for_each(known, &transactions->by_origin, key, struct mapping, by_origin) {
		if (known->cell == route->cell && known->at_cell.id == transaction.id &&
		    known->sas == route->sas && known->connection == route->connection)
			return known;
	}

	struct mapping *mapping = route->cell->iu.pcap_transaction_count < MAX_TRANSACTIONS_PER_CELL
					  ? pool_take(&transactions->pool, &id)
					  : NULL;

	if (!mapping)
		return NULL;
	*mapping = (struct mapping){
		.id = id,
		.cell = route->cell,
		.sas = route->sas,
		.connection = route->connection,
		.at_cell = transaction,
		.procedure = pdu->procedure,
	};
	route->cell->iu.pcap_transaction_count++;
	list_add(&route->cell->iu.pcap_transactions, &mapping->of_cell);
	hash_add(&transactions->by_origin, key, &mapping->by_origin);
	if (route->connection)
		list_add(&route->connection->transactions, &mapping->on_connection);
	return mapping;
}

static struct bytes drop(struct runtime *runtime)
{
	COUNT(runtime, PCAP_DROPPED);
	return NO_BYTES;
}

static bool expects_answer(const struct pdu *pdu)
{
	return pdu->criticality == CRITICALITY_REJECT;
}

struct bytes transaction_to_sas(const struct pcap_route *route, struct bytes pcap, uint8_t *buffer)
{
	struct runtime *runtime = &route->sas->gateway->runtime;
	struct transaction transaction;
	struct pdu pdu;

	if (!numbered_pdu_read(&pdu, &transaction, pcap, false))
		return drop(runtime);
	/* These carry an id of the SAS's, and off a connection it could be any cell's business. */
	if (pdu.kind != PDU_INITIATING && !route->connection)
		return drop(runtime);
	COUNT(runtime, PCAP_TO_SAS);
	if (pdu.kind != PDU_INITIATING ||
	    (route->connection && pdu.procedure == PCAP_ERROR_INDICATION))
		return pcap;

	struct mapping *mapping = find_or_add(route, &pdu, transaction);

	if (!mapping)
		return drop(runtime);
	/* On a connection an answer may take as long as the connection lasts. */
	if (route->connection && expects_answer(&pdu))
		timer_stop(&mapping->expiry);
	else if (!route->connection || mapping->procedure == pdu.procedure)
		timer_start(runtime, &mapping->expiry, TUNABLE(runtime, PCAP_TRANSACTION), expire);
	transaction.id = mapping->id;
	return numbered_pdu_renumber(&pdu, transaction, buffer, MESSAGE_MAX);
}

struct bytes transaction_to_cell(struct pcap_route *route, struct bytes pcap, uint8_t *buffer)
{
	struct gateway *gateway = route->sas->gateway;
	struct transaction transaction;
	struct pdu pdu;

	if (!numbered_pdu_read(&pdu, &transaction, pcap, false))
		return drop(&gateway->runtime);

	struct mapping *mapping = pool_find(&gateway->transactions.pool, transaction.id);
	bool is_mapped =
		mapping && mapping->sas == route->sas && mapping->connection == route->connection;
	bool sas_began_it = route->connection && pdu.kind == PDU_INITIATING &&
			    !(is_mapped && pdu.procedure == PCAP_ERROR_INDICATION);

	if (!sas_began_it && !is_mapped)
		return drop(&gateway->runtime);
	if (!sas_began_it) {
		route->cell = mapping->cell;
		pcap = numbered_pdu_renumber(&pdu, mapping->at_cell, buffer, MESSAGE_MAX);
		if (pdu.kind != PDU_INITIATING && pdu.procedure == mapping->procedure)
			forget(gateway, mapping);
	}
	COUNT(&gateway->runtime, PCAP_TO_CELL);
	return pcap;
}

void transactions_end_on(struct adjunct_connection *connection)
{
	list_for_each(mapping, &connection->transactions, struct mapping, on_connection)
		forget(connection->node->gateway, mapping);
}

void transactions_end_at(struct gateway *gateway, struct cell *cell)
{
	list_for_each(mapping, &cell->iu.pcap_transactions, struct mapping, of_cell)
		forget(gateway, mapping);
}
