#include "control/rna/iurh.h"

#include "control/base/text.h"
#include "control/operations/trace.h"
#include "control/rna/dialogue.h"
#include "control/state.h"

/* Cells that share an address can't be told apart before they speak, so a few are asked. */
#define MAX_GUESSES 8
#define UNCLAIMED_CHECK_MS SECONDS(30)

bool iurh_init(struct gateway *gateway)
{
	const struct runtime *runtime = &gateway->runtime;
	struct iurh *iurh = &gateway->iurh;
	bool enabled = runtime->settings->iurh_proxy;
	uint32_t peers = enabled ? TUNABLE(runtime, MAX_CELLS) : 0;
	uint32_t dialogues = enabled ? TUNABLE(runtime, MAX_IURH_CONNECTIONS) : 0;

	return pool_init(&iurh->peers, sizeof(struct iurh_peer), peers, 32) &&
	       hash_init(&iurh->unclaimed_peers, peers, runtime->seed) &&
	       hash_init(&iurh->cells_by_address, peers, runtime->seed) &&
	       pool_init(&iurh->dialogues, sizeof(struct dialogue), dialogues, 32) &&
	       hash_init(&iurh->dialogues_by_key, dialogues, runtime->seed);
}

void iurh_free(struct iurh *iurh)
{
	pool_free(&iurh->peers);
	hash_free(&iurh->unclaimed_peers);
	hash_free(&iurh->cells_by_address);
	pool_free(&iurh->dialogues);
	hash_free(&iurh->dialogues_by_key);
}

static uint64_t address_key(const struct iurh *iurh, const struct ip_address *address)
{
	return hash_bytes(&iurh->unclaimed_peers, bytes_of(address, sizeof(*address)));
}

static bool has_cell_at(const struct iurh *iurh, const struct ip_address *address)
{
	hash_for_each(cell, &iurh->cells_by_address, address_key(iurh, address), struct cell,
		      iu.by_address) {
		if (ip_equal(&cell->peer.address, address))
			return true;
	}
	return false;
}

static void dismiss(struct gateway *gateway, const struct iurh_peer *peer)
{
	gateway->runtime.host.close(gateway->runtime.host.context, peer->association);
	iurh_closed(gateway, peer->id);
}

/* RNA has no way to ask for a pause, and a dropped message would leave connections half open. */
bool iurh_within_rate(struct gateway *gateway, struct iurh_peer *peer)
{
	struct runtime *runtime = &gateway->runtime;

	activity_count(&peer->activity, runtime->now_ms);
	if (!activity_exceeds(&peer->activity, TUNABLE(runtime, CELL_MESSAGE_RATE)))
		return true;
	COUNT(runtime, RNA_FLOODS);
	LOG(runtime, WARNING, RNA, "%s: exceeds limits.cell_messages_per_second on Iurh",
	    endpoint_text(&peer->endpoint).text);
	dismiss(gateway, peer);
	return false;
}

/* A cell may wait silently to be called, but an association from where no cell is has no use. */
static void check_unclaimed(struct runtime *runtime, struct timer *timer)
{
	struct gateway *gateway = gateway_of(runtime);
	struct iurh_peer *peer = container_of(timer, struct iurh_peer, expiry);

	if (has_cell_at(&gateway->iurh, &peer->endpoint.address))
		timer_start(runtime, timer, UNCLAIMED_CHECK_MS, check_unclaimed);
	else
		dismiss(gateway, peer);
}

static void make_unclaimed(struct gateway *gateway, struct iurh_peer *peer)
{
	struct iurh *iurh = &gateway->iurh;

	if (peer->cell) {
		dialogues_end_all(gateway, peer);
		adjuncts_disconnect_cell(peer->cell, ADJUNCT_RNC, NULL);
		peer->cell->iu.iurh_peer = 0;
		peer->cell = NULL;
	}
	list_remove(&peer->unclaimed);
	hash_add(&iurh->unclaimed_peers, address_key(iurh, &peer->endpoint.address),
		 &peer->unclaimed);
	timer_start(&gateway->runtime, &peer->expiry, UNCLAIMED_CHECK_MS, check_unclaimed);
}

uint32_t iurh_open(struct gateway *gateway, association_id association,
		   const struct endpoint *endpoint)
{
	uint32_t id;
	struct iurh_peer *peer = pool_take(&gateway->iurh.peers, &id);

	if (!peer)
		return 0;
	peer->id = id;
	peer->association = association;
	peer->endpoint = *endpoint;
	make_unclaimed(gateway, peer);
	return id;
}

void iurh_closed(struct gateway *gateway, uint32_t peer_id)
{
	struct iurh_peer *peer = pool_find(&gateway->iurh.peers, peer_id);

	if (!peer)
		return;
	make_unclaimed(gateway, peer);
	list_remove(&peer->unclaimed);
	timer_stop(&peer->expiry);
	pool_give_back(&gateway->iurh.peers, peer_id);
}

void iurh_cell_registered(struct gateway *gateway, struct cell *cell)
{
	struct iurh *iurh = &gateway->iurh;

	if (gateway->runtime.settings->iurh_proxy)
		hash_add(&iurh->cells_by_address, address_key(iurh, &cell->peer.address),
			 &cell->iu.by_address);
}

void iurh_cell_gone(struct gateway *gateway, struct cell *cell)
{
	struct iurh_peer *peer = iurh_peer_of(gateway, cell);

	list_remove(&cell->iu.by_address);
	if (peer)
		make_unclaimed(gateway, peer);
}

struct cell *iurh_cell_named(const struct gateway *gateway, const struct rnl_identity *identity)
{
	return identity->kind == RNL_CELL ? cell_find(gateway, identity->plmn, identity->id) : NULL;
}

struct iurh_peer *iurh_peer_of(const struct gateway *gateway, const struct cell *cell)
{
	return cell ? pool_find(&gateway->iurh.peers, cell->iu.iurh_peer) : NULL;
}

bool iurh_claim(struct gateway *gateway, struct iurh_peer *peer,
		const struct rnl_identity *identity)
{
	struct cell *cell = iurh_cell_named(gateway, identity);

	if (peer->cell)
		return peer->cell == cell;
	if (!cell || cell->iu.iurh_peer || !ip_equal(&cell->peer.address, &peer->endpoint.address))
		return false;
	list_remove(&peer->unclaimed);
	timer_stop(&peer->expiry);
	peer->cell = cell;
	cell->iu.iurh_peer = peer->id;
	LOG(&gateway->runtime, DEBUG, RNA, "%s: Iurh from %s", cell_name(cell).text,
	    endpoint_text(&peer->endpoint).text);
	return true;
}

void iurh_send(struct gateway *gateway, const struct iurh_peer *peer, struct bytes bytes)
{
	const struct host_ports *host = &gateway->runtime.host;

	if (gateway->operations.tracer)
		trace_iurh(gateway, peer->id, true, PPID_RNA, bytes);
	host->send(host->context, peer->association, PPID_RNA, 0, bytes);
}

bool iurh_send_to_unclaimed(struct gateway *gateway, const struct cell *cell, struct bytes bytes)
{
	const struct iurh *iurh = &gateway->iurh;
	unsigned sent = 0;

	hash_for_each(peer, &iurh->unclaimed_peers, address_key(iurh, &cell->peer.address),
		      struct iurh_peer, unclaimed) {
		if (!ip_equal(&peer->endpoint.address, &cell->peer.address))
			continue;
		iurh_send(gateway, peer, bytes);
		if (++sent == MAX_GUESSES)
			break;
	}
	return sent > 0;
}

void iurh_say(struct gateway *gateway, const struct iurh_peer *peer,
	      const struct rna_message *message, const struct reception *reception)
{
	uint8_t buffer[2 * ENVELOPE_ERROR_MAX];

	iurh_send(gateway, peer, rna_write(message, reception, buffer, sizeof(buffer)));
}
