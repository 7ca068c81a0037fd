#include "control/rna/dialogue.h"

#include "control/state.h"

static uint64_t key_of(uint32_t opener_cell, uint32_t other_cell, uint32_t context_id)
{
	return hash_mix((uint64_t)opener_cell << 32 | other_cell) + context_id;
}

static void fail_setup(struct gateway *gateway, const struct dialogue *setup)
{
	const struct rna_message failure = {
		.kind = PDU_UNSUCCESSFUL,
		.procedure = RNA_SETUP,
		.cause = CAUSE(RADIO_NETWORK, RNA_CONNECT_FAILED),
		.sender = setup->other,
		.receiver = rnl_identity_of(setup->opener->cell),
	};

	COUNT(&gateway->runtime, RNA_UNDELIVERED);
	iurh_say(gateway, setup->opener, &failure, NULL);
}

static void setup_timed_out(struct runtime *runtime, struct timer *timer)
{
	struct dialogue *setup = container_of(timer, struct dialogue, expiry);

	fail_setup(gateway_of(runtime), setup);
	dialogue_close(gateway_of(runtime), setup);
}

struct dialogue *dialogue_open(struct gateway *gateway, struct iurh_peer *opener,
			       const struct cell *other, uint32_t context_id)
{
	struct runtime *runtime = &gateway->runtime;
	struct iurh_peer *other_peer = iurh_peer_of(gateway, other);
	uint32_t id;
	struct dialogue *dialogue =
		opener->opened_count < TUNABLE(runtime, IURH_CONNECTIONS_PER_CELL)
			? pool_take(&gateway->iurh.dialogues, &id)
			: NULL;

	if (!dialogue)
		return NULL;
	dialogue->id = id;
	dialogue->context_id = context_id;
	dialogue->opener = opener;
	dialogue->other_cell = other->id;
	dialogue->other = rnl_identity_of(other);
	hash_add(&gateway->iurh.dialogues_by_key, key_of(opener->cell->id, other->id, context_id),
		 &dialogue->by_key);
	list_add(&opener->opened, &dialogue->at_opener);
	opener->opened_count++;
	if (other_peer)
		list_add(&other_peer->accepted, &dialogue->at_other);
	if (context_id == SETUP_CONTEXT)
		timer_start(runtime, &dialogue->expiry, TUNABLE(runtime, IURH_SETUP),
			    setup_timed_out);
	return dialogue;
}

struct dialogue *dialogue_find(const struct gateway *gateway, const struct cell *opener,
			       const struct cell *other, uint32_t context_id)
{
	if (!opener || !other)
		return NULL;
	hash_for_each(dialogue, &gateway->iurh.dialogues_by_key,
		      key_of(opener->id, other->id, context_id), struct dialogue, by_key) {
		if (dialogue->opener->cell == opener && dialogue->other_cell == other->id &&
		    dialogue->context_id == context_id)
			return dialogue;
	}
	return NULL;
}

void dialogue_close(struct gateway *gateway, struct dialogue *dialogue)
{
	dialogue->opener->opened_count--;
	list_remove(&dialogue->by_key);
	list_remove(&dialogue->at_opener);
	list_remove(&dialogue->at_other);
	timer_stop(&dialogue->expiry);
	pool_give_back(&gateway->iurh.dialogues, dialogue->id);
}

static void close_connections(struct gateway *gateway, struct iurh_peer *opener,
			      const struct cell *other)
{
	list_for_each(dialogue, &opener->opened, struct dialogue, at_opener) {
		if (dialogue->other_cell == other->id && dialogue->context_id != SETUP_CONTEXT)
			dialogue_close(gateway, dialogue);
	}
}

void dialogues_reset(struct gateway *gateway, struct iurh_peer *a, struct iurh_peer *b)
{
	close_connections(gateway, a, b->cell);
	close_connections(gateway, b, a->cell);
}

static void disconnect(struct gateway *gateway, const struct iurh_peer *peer, uint32_t context_id)
{
	const struct rna_message message = {
		.procedure = RNA_DISCONNECT,
		.has_context_id = true,
		.context_id = context_id,
		.cause = CAUSE(RADIO_NETWORK, RNA_NETWORK_RELEASE),
		.receiver = rnl_identity_of(peer->cell),
	};

	iurh_say(gateway, peer, &message, NULL);
}

void dialogues_end_all(struct gateway *gateway, struct iurh_peer *peer)
{
	list_for_each(dialogue, &peer->opened, struct dialogue, at_opener) {
		const struct iurh_peer *other = iurh_peer_of(
			gateway, pool_find(&gateway->registry.cells, dialogue->other_cell));

		if (other && dialogue->context_id != SETUP_CONTEXT)
			disconnect(gateway, other, dialogue->context_id);
		dialogue_close(gateway, dialogue);
	}
	list_for_each(dialogue, &peer->accepted, struct dialogue, at_other) {
		if (dialogue->context_id == SETUP_CONTEXT)
			fail_setup(gateway, dialogue);
		else
			disconnect(gateway, dialogue->opener, dialogue->context_id);
		dialogue_close(gateway, dialogue);
	}
}
