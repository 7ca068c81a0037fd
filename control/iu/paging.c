#include "control/iu/paging.h"

#include "control/iu/selection.h"
#include "control/rua/receive.h"
#include "control/state.h"

/*
 * A cell is in a group for each size of area. Closed cells have groups of their own, and one for
 * their CSG, so that a CSG list costs only the cells that it names.
 */
#define GROUP_OF_CSG (AREA_ROUTING + 1)

_Static_assert(GROUP_OF_CSG < PAGING_GROUPS_PER_CELL, "a membership for each");

struct open_paging {
	uint32_t id;
	struct node *node;
	imsi_id imsi;
	uint32_t tmsi;
	struct list_node by_imsi, by_tmsi;
	struct timer expiry;
};

struct page {
	const struct ranap_connectionless *request;
	struct bytes rua;
	uint64_t sent;
};

static uint64_t area_key(enum paging_area kind, bool closed, uint16_t lac, uint8_t rac)
{
	return (uint64_t)kind << 32 | (uint32_t)closed << 24 |
	       (kind == AREA_WHOLE_RNC ? 0U : (uint32_t)lac << 8) |
	       (kind == AREA_ROUTING ? rac : 0U);
}

static uint64_t csg_key(uint32_t csg)
{
	return (uint64_t)GROUP_OF_CSG << 32 | csg;
}

static bool is_closed_group(const struct cell *cell)
{
	return cell->mode == MODE_CLOSED && cell->has_csg;
}

bool paging_init(struct gateway *gateway)
{
	struct runtime *runtime = &gateway->runtime;
	struct paging *paging = &gateway->paging;
	uint32_t capacity = TUNABLE(runtime, MAX_PAGINGS);

	return groups_init(&paging->cells, PAGING_GROUPS_PER_CELL * TUNABLE(runtime, MAX_CELLS),
			   runtime->seed) &&
	       pool_init(&paging->pagings, sizeof(struct open_paging), capacity, 32) &&
	       hash_init(&paging->by_imsi, capacity, runtime->seed) &&
	       hash_init(&paging->by_tmsi, capacity, runtime->seed);
}

void paging_free(struct paging *paging)
{
	groups_free(&paging->cells);
	pool_free(&paging->pagings);
	hash_free(&paging->by_imsi);
	hash_free(&paging->by_tmsi);
}

void paging_add_cell(struct paging *paging, struct cell *cell)
{
	struct membership *memberships = cell->iu.paging_groups;

	for (unsigned kind = AREA_WHOLE_RNC; kind <= AREA_ROUTING; kind++)
		groups_join(&paging->cells,
			    area_key(kind, is_closed_group(cell), cell->lac, cell->rac),
			    &memberships[kind], cell);
	if (is_closed_group(cell))
		groups_join(&paging->cells, csg_key(cell->csg), &memberships[GROUP_OF_CSG], cell);
}

void paging_remove_cell(struct paging *paging, struct cell *cell)
{
	for (unsigned i = 0; i < PAGING_GROUPS_PER_CELL; i++)
		groups_leave(&paging->cells, &cell->iu.paging_groups[i]);
}

static void forget(struct paging *paging, struct open_paging *open)
{
	timer_stop(&open->expiry);
	list_remove(&open->by_imsi);
	list_remove(&open->by_tmsi);
	pool_give_back(&paging->pagings, open->id);
}

static void expire(struct runtime *runtime, struct timer *timer)
{
	forget(&gateway_of(runtime)->paging, container_of(timer, struct open_paging, expiry));
}

static struct open_paging *find_by_imsi(struct paging *paging, enum cn_domain domain, imsi_id imsi)
{
	hash_for_each(open, &paging->by_imsi, imsi, struct open_paging, by_imsi) {
		if (open->imsi == imsi && open->node->domain == domain)
			return open;
	}
	return NULL;
}

static struct open_paging *find_by_tmsi(struct paging *paging, enum cn_domain domain, uint32_t tmsi)
{
	hash_for_each(open, &paging->by_tmsi, tmsi, struct open_paging, by_tmsi) {
		if (open->tmsi == tmsi && open->node->domain == domain)
			return open;
	}
	return NULL;
}

/* True if this is known to be the first try. */
static bool remember(struct node *node, const struct ranap_connectionless *request)
{
	struct runtime *runtime = &node->gateway->runtime;
	struct paging *paging = &node->gateway->paging;
	struct open_paging *earlier = find_by_imsi(paging, node->domain, request->imsi);
	uint32_t id;

	if (earlier)
		forget(paging, earlier);

	struct open_paging *open = request->imsi ? pool_take(&paging->pagings, &id) : NULL;

	if (!open)
		return false;
	*open = (struct open_paging){
		.id = id, .node = node, .imsi = request->imsi, .tmsi = request->tmsi
	};
	hash_add(&paging->by_imsi, open->imsi, &open->by_imsi);
	if (request->has_tmsi)
		hash_add(&paging->by_tmsi, open->tmsi, &open->by_tmsi);
	timer_start(runtime, &open->expiry, TUNABLE(runtime, PAGING_MEMORY), expire);
	return !earlier;
}

struct node *paging_answered(struct gateway *gateway, enum cn_domain domain,
			     imsi_id registered_imsi, const struct nas_summary *nas)
{
	struct paging *paging = &gateway->paging;
	struct open_paging *open =
		find_by_imsi(paging, domain, nas->imsi ? nas->imsi : registered_imsi);

	if (!open && nas->has_tmsi)
		open = find_by_tmsi(paging, domain, nas->tmsi);
	if (!open)
		return NULL;

	struct node *node = open->node;

	forget(paging, open);
	return node;
}

static bool is_in_area(const struct cell *cell, const struct ranap_connectionless *request)
{
	return area_key(request->area_kind, false, cell->lac, cell->rac) ==
	       area_key(request->area_kind, false, request->area.lac, request->rac);
}

/* Among the first so many of the list. */
static bool lists_csg(const struct ranap_connectionless *request, unsigned count, uint32_t csg)
{
	for (unsigned i = 0; i < count; i++) {
		if (request->csgs[i] == csg)
			return true;
	}
	return false;
}

static void send_page(struct gateway *gateway, struct page *page, const struct cell *cell)
{
	cell_send(gateway, cell, PPID_RUA, page->rua);
	page->sent++;
}

static void page_last_cell(struct gateway *gateway, struct page *page)
{
	const struct ranap_connectionless *request = page->request;

	hash_for_each(ue, &gateway->registry.ues_by_imsi, request->imsi, struct ue, by_imsi) {
		const struct cell *cell = ue->cell;

		if (ue->imsi != request->imsi || !is_in_area(cell, request))
			continue;
		if (!request->csg_count || !is_closed_group(cell) || ue->emergency ||
		    lists_csg(request, request->csg_count, cell->csg)) {
			send_page(gateway, page, cell);
			return;
		}
	}
}

static void page_group(struct gateway *gateway, struct page *page, uint64_t key)
{
	for (struct membership *at = groups_first(&gateway->paging.cells, key); at;
	     at = groups_next(at)) {
		const struct cell *cell = at->member;

		if (is_in_area(cell, page->request) &&
		    gateway->runtime.now_ms >= cell->iu.overloaded_until_ms)
			send_page(gateway, page, cell);
	}
}

static void page_area(struct gateway *gateway, struct page *page)
{
	const struct ranap_connectionless *request = page->request;

	page_group(gateway, page,
		   area_key(request->area_kind, false, request->area.lac, request->rac));
	if (!request->csg_count)
		page_group(gateway, page,
			   area_key(request->area_kind, true, request->area.lac, request->rac));
	for (unsigned i = 0; i < request->csg_count; i++) {
		if (!lists_csg(request, i, request->csgs[i]))
			page_group(gateway, page, csg_key(request->csgs[i]));
	}
}

/* Which page is the call back from an emergency centre can only be guessed. */
static bool is_for_emergency_caller(const struct gateway *gateway, imsi_id imsi)
{
	hash_for_each(ue, &gateway->registry.ues_by_imsi, imsi, struct ue, by_imsi) {
		if (ue->imsi == imsi && ue_is_emergency(ue))
			return true;
	}
	return false;
}

static void send_pages(struct node *node, const struct ranap_connectionless *request,
		       struct bytes ranap)
{
	struct gateway *gateway = node->gateway;
	struct runtime *runtime = &gateway->runtime;
	const struct rua_message wrapped = { .procedure = RUA_CONNECTIONLESS, .ranap = ranap };
	uint8_t buffer[MESSAGE_MAX];
	struct page page = { request, rua_write(&wrapped, buffer, sizeof(buffer)), 0 };

	/* Every cell serves every PLMN that shares the network. */
	if (page.rua.size && (request->area_kind == AREA_WHOLE_RNC ||
			      operator_of(runtime->settings, request->area.plmn))) {
		if (remember(node, request))
			page_last_cell(gateway, &page);
		if (page.sent)
			COUNT(runtime, PAGINGS_TARGETED);
		else
			page_area(gateway, &page);
	}
	runtime->counters[COUNTER_PAGES_SENT] += page.sent;
	if (!page.sent)
		COUNT(runtime, PAGINGS_NO_CELL);
}

void paging_request(struct node *node, const struct ranap_connectionless *request,
		    struct bytes ranap)
{
	struct gateway *gateway = node->gateway;

	COUNT(&gateway->runtime, PAGINGS);
	if (shedding_admits(gateway) || is_for_emergency_caller(gateway, request->imsi)) {
		send_pages(node, request, ranap);
		return;
	}
	COUNT(&gateway->runtime, PAGINGS_SHED);
	shedding_slow_node(node);
}
