#include "control/hnbap/ue.h"

#include "control/hnbap/send.h"
#include "control/state.h"

/* How many of a full cell's oldest contexts are looked at in search of an idle one. */
#define EVICTION_TRIES 16
#define EMERGENCY_RECHECK_MS SECONDS(10)

static bool is_idle(const struct ue *ue)
{
	return !ue_is_connected(&ue->iu) && !ue->iu.relocation;
}

static bool is_in_emergency_call(const struct ue *ue)
{
	return ue_is_emergency(ue) && !is_idle(ue);
}

static void join_cell(struct ue *ue, struct cell *cell)
{
	ue->cell = cell;
	seniority_add(&cell->ues, &cell->ue_order, &ue->at_cell);
}

static void leave_cell(struct ue *ue)
{
	seniority_remove(&ue->cell->ue_order, &ue->at_cell);
}

static void mark_used(struct ue *ue)
{
	leave_cell(ue);
	join_cell(ue, ue->cell);
}

static void set_imsi(struct gateway *gateway, struct ue *ue, imsi_id imsi)
{
	list_remove(&ue->by_imsi);
	ue->imsi = imsi;
	if (imsi)
		hash_add(&gateway->registry.ues_by_imsi, imsi, &ue->by_imsi);
}

static void expire(struct gateway *gateway, struct ue *ue)
{
	COUNT(&gateway->runtime, UE_EXPIRED);
	ue_deregister(gateway, ue, CAUSE(RADIO_NETWORK, HNBAP_UNSPECIFIED));
}

static void expiry_due(struct runtime *runtime, struct timer *timer)
{
	struct gateway *gateway = gateway_of(runtime);
	struct ue *ue = container_of(timer, struct ue, expiry);

	if (ue->access != ACCESS_REFUSED && is_idle(ue))
		expire(gateway, ue);
	else if (ue->access != ACCESS_REFUSED)
		ue_restart_expiry(gateway, ue);
	else if (is_in_emergency_call(ue))
		timer_start(runtime, timer, EMERGENCY_RECHECK_MS, expiry_due);
	else
		ue_deregister(gateway, ue, CAUSE(RADIO_NETWORK, HNBAP_UE_NOT_ALLOWED));
}

void ue_restart_expiry(struct gateway *gateway, struct ue *ue)
{
	struct runtime *runtime = &gateway->runtime;
	uint32_t delay_ms = TUNABLE(runtime, UE_IDLE);

	if (ue->access == ACCESS_REFUSED)
		delay_ms = TUNABLE(runtime, CSG_GRACE);
	/* However short the grace, there must be time to place the call. */
	if (ue->emergency && delay_ms < EMERGENCY_RECHECK_MS && ue->access == ACCESS_REFUSED)
		delay_ms = EMERGENCY_RECHECK_MS;
	timer_start(runtime, &ue->expiry, delay_ms, expiry_due);
}

static bool has_room(const struct gateway *gateway, const struct cell *cell, uint32_t reserve)
{
	return cell->ue_order.count < TUNABLE(&gateway->runtime, MAX_UES_PER_CELL) + reserve &&
	       gateway->registry.ues.live < TUNABLE(&gateway->runtime, MAX_UES) + reserve;
}

/* Some cells never de-register a UE, so a full one gives up its least lately used context. */
static bool make_room(struct gateway *gateway, struct cell *cell, bool emergency)
{
	if (has_room(gateway, cell, 0))
		return true;
	for (unsigned i = 0; i < EVICTION_TRIES && cell->ue_order.oldest; i++) {
		struct ue *oldest = container_of(cell->ue_order.oldest, struct ue, at_cell);

		if (is_idle(oldest)) {
			expire(gateway, oldest);
			return true;
		}
		mark_used(oldest);
	}
	return emergency && has_room(gateway, cell, TUNABLE(&gateway->runtime, EMERGENCY_RESERVE));
}

struct ue *ue_add(struct gateway *gateway, struct cell *cell, const struct ue_identity *identity,
		  bool emergency)
{
	struct hash *index = &gateway->registry.ues_by_identity;
	uint32_t id;
	struct ue *ue =
		make_room(gateway, cell, emergency) ? pool_take(&gateway->registry.ues, &id) : NULL;

	if (!ue)
		return NULL;
	ue->context_id = id;
	ue->identity = *identity;
	ue->emergency = emergency;
	join_cell(ue, cell);
	set_imsi(gateway, ue, ue_identity_imsi(identity));
	if (!ue->imsi && ue_identity_is_unique(identity))
		hash_add(index, hash_bytes(index, ue_identity_key(identity)), &ue->by_identity);
	ue_restart_expiry(gateway, ue);
	return ue;
}

struct ue *ue_add_relocating(struct gateway *gateway, struct cell *cell, imsi_id imsi)
{
	struct ue_identity identity = { 0 };

	if (imsi) {
		identity.kind = UE_IDENTITY_IMSI;
		identity.size = imsi_to_tbcd(imsi, identity.octets);
	}

	struct ue *ue = ue_add(gateway, cell, &identity, false);

	if (ue) {
		ue->relocating = true;
		ue->csg_capable = true;
	}
	return ue;
}

void ue_remove(struct gateway *gateway, struct ue *ue)
{
	iu_ue_removed(gateway, ue);
	timer_stop(&ue->expiry);
	leave_cell(ue);
	list_remove(&ue->by_imsi);
	list_remove(&ue->by_identity);
	pool_give_back(&gateway->registry.ues, ue->context_id);
}

void ue_deregister(struct gateway *gateway, struct ue *ue, struct cause cause)
{
	LOG(&gateway->runtime, DEBUG, HNBAP, "%s: context %u de-registered by the gateway: %s",
	    cell_name(ue->cell).text, ue->context_id, hnbap_cause_name(cause));
	hnbap_send_ue_deregister(gateway, ue->cell, ue->context_id, cause);
	JOURNAL(gateway, UE_EVICTED, hnbap_cause_name(cause), NULL, .ue = ue);
	ue_remove(gateway, ue);
}

void ue_move(struct gateway *gateway, struct ue *ue, struct cell *target)
{
	leave_cell(ue);
	join_cell(ue, target);
	access_review(gateway, ue);
}

struct ue *ue_find(const struct gateway *gateway, const struct cell *cell, uint32_t context_id)
{
	struct ue *ue = pool_find(&gateway->registry.ues, context_id);

	return ue && ue->cell == cell ? ue : NULL;
}

/* An identity is unauthenticated (5.1.2), so showing it can't end another cell's emergency call. */
static bool can_be_superseded(const struct ue *old, const struct cell *cell)
{
	return old->cell == cell || (!old->iu.relocation && !is_in_emergency_call(old));
}

static void end_at_old_cell(struct gateway *gateway, struct ue *old)
{
	COUNT(&gateway->runtime, UE_CHANGED_CELL);
	ue_deregister(gateway, old, CAUSE(RADIO_NETWORK, HNBAP_UE_REGISTERED_ELSEWHERE));
}

static struct ue *find_obsolete(const struct registry *registry, const struct cell *cell,
				const struct ue_identity *identity)
{
	imsi_id imsi = ue_identity_imsi(identity);
	struct bytes key = ue_identity_key(identity);

	if (imsi) {
		hash_for_each(ue, &registry->ues_by_imsi, imsi, struct ue, by_imsi) {
			if (ue->imsi == imsi && can_be_superseded(ue, cell))
				return ue;
		}
		return NULL;
	}
	hash_for_each(ue, &registry->ues_by_identity, hash_bytes(&registry->ues_by_identity, key),
		      struct ue, by_identity) {
		if (bytes_equal(ue_identity_key(&ue->identity), key) && can_be_superseded(ue, cell))
			return ue;
	}
	return NULL;
}

/* Searches anew each time, since the end of one context may end another. */
void ue_supersede(struct gateway *gateway, const struct cell *cell,
		  const struct ue_identity *identity)
{
	struct ue *old;

	while ((old = find_obsolete(&gateway->registry, cell, identity))) {
		/* A cell that registers a UE again has forgotten the old context. */
		if (old->cell == cell)
			ue_remove(gateway, old);
		else
			end_at_old_cell(gateway, old);
	}
}

void ue_became_idle(struct gateway *gateway, struct ue *ue)
{
	ue->emergency_call = false;
	mark_used(ue);
	if (ue->access != ACCESS_REFUSED)
		ue_restart_expiry(gateway, ue);
}

/* What a UE that registered with a temporary identity has left behind under other ones. */
static struct ue *find_left_behind(const struct registry *registry, const struct ue *ue)
{
	hash_for_each(old, &registry->ues_by_imsi, ue->imsi, struct ue, by_imsi) {
		if (old == ue || old->imsi != ue->imsi)
			continue;
		if (old->cell == ue->cell ? is_idle(old) : can_be_superseded(old, ue->cell))
			return old;
	}
	return NULL;
}

static void refuse_impostor(struct gateway *gateway, struct ue *ue, imsi_id imsi)
{
	LOG(&gateway->runtime, WARNING, HNBAP, "%s: a UE registered as %s, but the core says %s",
	    cell_name(ue->cell).text, imsi_text(ue->imsi).text, imsi_text(imsi).text);
	COUNT(&gateway->runtime, UE_IMSI_MISMATCHES);
	ue_deregister(gateway, ue, CAUSE(RADIO_NETWORK, HNBAP_INVALID_UE_IDENTITY));
}

bool ue_identified(struct gateway *gateway, struct ue *ue, imsi_id imsi)
{
	struct ue *old;

	if (!imsi || imsi == ue->imsi)
		return true;
	if (ue->identity.kind == UE_IDENTITY_IMSI && !is_in_emergency_call(ue)) {
		refuse_impostor(gateway, ue, imsi);
		return false;
	}
	set_imsi(gateway, ue, imsi);
	while (!ue->relocating && (old = find_left_behind(&gateway->registry, ue))) {
		if (old->cell == ue->cell)
			expire(gateway, old);
		else
			end_at_old_cell(gateway, old);
	}
	access_review(gateway, ue);
	return true;
}
