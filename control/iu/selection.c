#include "control/iu/selection.h"

#include "control/state.h"

#define NRI_TOP_BIT 23 /* of a TMSI */

/* A bit for each node of a pool. */
typedef uint32_t node_set;

_Static_assert(MAX_POOL_NODES <= 32 && MAX_PLMNS < 8, "the sets are bit masks");

operator_set all_operators(const struct settings *settings)
{
	return (2U << settings->shared_plmns.count) - 1;
}

operator_set operator_of(const struct settings *settings, plmn_id plmn)
{
	for (unsigned i = 0; i < settings->shared_plmns.count; i++) {
		if (settings->shared_plmns.items[i] == plmn)
			return 2U << i;
	}
	return plmn == settings->plmn;
}

operator_set node_operators(const struct node *node)
{
	const struct settings *settings = node->gateway->runtime.settings;
	const struct plmn_list *plmns = &node->settings->plmns;
	operator_set operators = plmns->count ? 0 : operator_of(settings, settings->plmn);

	for (unsigned i = 0; i < plmns->count; i++)
		operators |= operator_of(settings, plmns->items[i]);
	return operators;
}

static bool lists_nri(const struct nri_list *list, unsigned nri)
{
	for (unsigned i = 0; i < list->count; i++) {
		if (nri >= list->items[i].first && nri <= list->items[i].last)
			return true;
	}
	return false;
}

/* The cell's selector goes first: it holds the TMSI's bits even where NAS has them ciphered. */
static bool find_nri(const struct settings *settings, const struct selection *selection,
		     unsigned *nri)
{
	const struct pool_settings *pool = &settings->core.pools[selection->domain];
	const struct nas_summary *nas = &selection->nas;
	unsigned top_bits = selection->routing_parameter;

	if (selection->routing_basis == ROUTE_NONE) {
		if (!nas->has_tmsi || (nas->old_plmn && !operator_of(settings, nas->old_plmn)))
			return false;
		top_bits =
			nas->tmsi >> (NRI_TOP_BIT + 1 - NRI_MAX_BITS) & ((1U << NRI_MAX_BITS) - 1);
	} else if (selection->routing_basis != ROUTE_LOCAL_TMSI &&
		   selection->routing_basis != ROUTE_SAME_PLMN_TMSI) {
		return false;
	}
	*nri = top_bits >> (NRI_MAX_BITS - pool->nri_bits);
	return pool->nri_bits && !lists_nri(&pool->null_nri, *nri);
}

static node_set usable_nodes(const struct node_pool *pool, const struct selection *selection)
{
	node_set ready = 0, for_emergency = 0;

	for (unsigned i = 0; i < pool->count; i++) {
		const struct node *node = &pool->nodes[i];

		if (node->state != NODE_READY)
			continue;
		if (node->settings->emergency)
			for_emergency |= 1U << i;
		if (node_operators(node) & selection->operators)
			ready |= 1U << i;
	}
	if (!selection->emergency || !for_emergency)
		return ready;
	return ready & for_emergency ? ready & for_emergency : for_emergency;
}

static struct node *home_node(struct gateway *gateway, const struct selection *selection,
			      node_set usable)
{
	struct node_pool *pool = &gateway->node_pools[selection->domain];
	unsigned nri;

	if (!find_nri(gateway->runtime.settings, selection, &nri))
		return NULL;
	for (unsigned i = 0; i < pool->count; i++) {
		if (usable & 1U << i && lists_nri(&pool->nodes[i].settings->nri, nri))
			return &pool->nodes[i];
	}
	return NULL;
}

/* Each turn every node is owed its weight, and the one owed most is paid: evenly interleaved. */
static struct node *next_by_weight(struct node_pool *pool, node_set usable, bool any_will_do)
{
	struct node *best = NULL;
	int64_t total = 0;

	for (unsigned i = 0; i < pool->count; i++) {
		struct node *node = &pool->nodes[i];
		uint32_t weight = node->settings->draining ? 0 : node->settings->weight;

		if (!(usable & 1U << i) || (!weight && !any_will_do))
			continue;
		node->share_owed += weight;
		total += weight;
		if (!best || node->share_owed > best->share_owed)
			best = node;
	}
	if (best)
		best->share_owed -= total;
	return best;
}

static bool is_paging_response(const struct selection *selection)
{
	return selection->nas.is_paging_response || selection->routing_basis == ROUTE_PAGED_IMSI;
}

struct node *select_node(struct gateway *gateway, const struct selection *selection,
			 bool *throttled)
{
	struct node_pool *pool = &gateway->node_pools[selection->domain];
	node_set usable = usable_nodes(pool, selection);
	bool unthrottled = selection->emergency || is_paging_response(selection);
	bool low_priority = selection->nas.is_low_priority;
	struct node *node = home_node(gateway, selection, usable);

	*throttled = false;
	if (is_paging_response(selection) && selection->pager &&
	    selection->pager->state == NODE_READY)
		return selection->pager;
	/* Another node would have to fetch the subscriber from this one, which only adds load. */
	if (node) {
		*throttled = !unthrottled && !overload_admits(&node->overload, low_priority);
		return *throttled ? NULL : node;
	}
	while ((node = next_by_weight(pool, usable, false))) {
		if (unthrottled || overload_admits(&node->overload, low_priority))
			return node;
		*throttled = true;
		usable &= ~(1U << (node - pool->nodes));
	}
	return unthrottled ? next_by_weight(pool, usable, true) : NULL;
}
