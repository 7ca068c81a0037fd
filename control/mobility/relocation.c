#include "control/mobility/relocation.h"

#include "control/mobility/farewell.h"
#include "control/mobility/hidden.h"
#include "control/mobility/interworking.h"
#include "control/mobility/tnl_update.h"
#include "control/operations/causes.h"
#include "control/rna/dialogue.h"
#include "control/state.h"

/* A connection's records and those of a RAB or two. */
#define RECORD_KILOBYTES_PER_CONNECTION 2

bool mobility_init(struct gateway *gateway)
{
	struct mobility *mobility = &gateway->mobility;
	const struct runtime *runtime = &gateway->runtime;
	uint32_t recorded =
		runtime->settings->hide_relocation ? TUNABLE(runtime, MAX_CONNECTIONS) : 0;

	return pool_init(&mobility->relocations, sizeof(struct relocation),
			 TUNABLE(runtime, MAX_RELOCATIONS), 32) &&
	       pool_init(&mobility->farewells, sizeof(struct farewell),
			 TUNABLE(runtime, MAX_RELOCATIONS), 32) &&
	       queue_pool_init(&mobility->record_blocks,
			       recorded * RECORD_KILOBYTES_PER_CONNECTION) &&
	       interworking_pool_init(gateway, recorded);
}

void mobility_free(struct mobility *mobility)
{
	pool_free(&mobility->relocations);
	pool_free(&mobility->farewells);
	pool_free(&mobility->record_blocks);
	pool_free(&mobility->interworkings);
}

/* The connection has the UE's context id (TS 25.471 9.2.5). */
bool relocation_is_invited(const struct gateway *gateway, const struct ue *source,
			   const struct cell *target)
{
	return dialogue_find(gateway, source->cell, target, source->context_id) != NULL;
}

bool relocation_is_credible(const struct gateway *gateway, const struct ue *source,
			    const struct cell *target)
{
	return !gateway->runtime.settings->require_iurh_proxy ||
	       relocation_is_invited(gateway, source, target);
}

static void time_out(struct runtime *runtime, struct timer *timer)
{
	relocation_abandon(gateway_of(runtime), container_of(timer, struct relocation, timer),
			   RANAP_CAUSE_RELOCATION_TIMEOUT);
}

struct relocation *relocation_begin(struct gateway *gateway, enum relocation_kind kind,
				    struct ue *source, struct cell *target, struct ue *target_ue)
{
	struct runtime *runtime = &gateway->runtime;
	uint32_t id;
	struct relocation *relocation = pool_take(&gateway->mobility.relocations, &id);

	if (!relocation)
		return NULL;
	relocation->id = id;
	relocation->kind = kind;
	relocation->begun_ms = runtime->now_ms;
	relocation->source = source;
	relocation->target = target;
	relocation->target_ue = target_ue;
	source->iu.relocation = relocation;
	if (target_ue)
		target_ue->iu.relocation = relocation;
	list_add(&target->iu.incoming_relocations, &relocation->at_target);
	timer_start(runtime, &relocation->timer, TUNABLE(runtime, RELOCATION), time_out);
	LOG(runtime, DEBUG, MOBILITY, "%s: context %u is relocating to %s",
	    cell_name(source->cell).text, source->context_id, cell_name(target).text);
	return relocation;
}

void relocation_end(struct gateway *gateway, struct relocation *relocation)
{
	latency_add(gateway, LATENCY_HANDOVER, relocation->begun_ms);
	relocation->source->iu.relocation = NULL;
	if (relocation->target_ue)
		relocation->target_ue->iu.relocation = NULL;
	list_remove(&relocation->at_target);
	timer_stop(&relocation->timer);
	legs_stop_waiting(&relocation->waiter);
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		queue_clear(&gateway->queue_blocks, &relocation->required[domain]);
		queue_clear(&gateway->queue_blocks, &relocation->command[domain]);
	}
	queue_clear(&gateway->queue_blocks, &relocation->deferred);
	pool_give_back(&gateway->mobility.relocations, relocation->id);
}

void relocation_abandon(struct gateway *gateway, struct relocation *relocation, unsigned cause)
{
	LOG(&gateway->runtime, INFO, MOBILITY,
	    "%s: context %u: relocation to %s ends with cause %u",
	    cell_name(relocation->source->cell).text, relocation->source->context_id,
	    cell_name(relocation->target).text, cause);
	if (relocation->state != HIDDEN_ARRIVED)
		JOURNAL(gateway, HANDOVER_FAILED,
			ranap_cause_words(cause ? cause : RANAP_CAUSE_RELOCATION_CANCELLED),
			"between cells, rolled back", .ue = relocation->source);
	if (relocation->kind == RELOCATION_RNSAP)
		tnl_roll_back(gateway, relocation);
	else
		hidden_abandon(gateway, relocation, cause);
}

void relocation_connection_closed(struct gateway *gateway, struct connection *connection)
{
	struct ue *ue = connection->ue;
	struct relocation *relocation = ue->iu.relocation;
	bool matters =
		relocation->kind == RELOCATION_HIDDEN
			? relocation->asked & 1U << connection->domain
			: ue == relocation->source && !ue->iu.connections[!connection->domain];

	if (matters)
		relocation_abandon(gateway, relocation, RANAP_CAUSE_FAILURE_IN_TARGET);
}

void relocations_abandon_target(struct gateway *gateway, struct cell *cell)
{
	struct relocation *relocation;

	while ((relocation =
			list_first(&cell->iu.incoming_relocations, struct relocation, at_target)))
		relocation_abandon(gateway, relocation, RANAP_CAUSE_FAILURE_IN_TARGET);
}

/* If there is no room to note it, the context expires as an idle one. */
void relocation_ue_disconnected(struct gateway *gateway, struct ue *ue)
{
	if (ue->fate != CONTEXT_STAYS)
		queue_push(&gateway->queue_blocks, &gateway->mobility.spent_contexts, 0,
			   bytes_of(&ue->context_id, sizeof(ue->context_id)));
}

static void discard(struct gateway *gateway, struct ue *ue)
{
	if (ue->fate == CONTEXT_REFUSED)
		ue_remove(gateway, ue);
	else if (ue->fate == CONTEXT_PROVISIONAL)
		ue_deregister(gateway, ue, CAUSE(RADIO_NETWORK, HNBAP_UNSPECIFIED));
	else if (ue->fate == CONTEXT_LEFT_BEHIND)
		ue_deregister(gateway, ue, CAUSE(RADIO_NETWORK, HNBAP_UE_RELOCATED));
}

void mobility_tidy(struct gateway *gateway)
{
	struct queue *spent = &gateway->mobility.spent_contexts;

	while (spent->messages) {
		uint32_t context_id;
		uint8_t tag;

		queue_pop(&gateway->queue_blocks, spent, &tag, (uint8_t *)&context_id);

		struct ue *ue = pool_find(&gateway->registry.ues, context_id);

		if (ue && !ue_is_connected(&ue->iu))
			discard(gateway, ue);
	}
}
