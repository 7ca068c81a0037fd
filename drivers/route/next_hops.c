#include "drivers/route/next_hops.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "drivers/core/address_hash.h"
#include "drivers/route/kernel.h"

#define BUCKETS 16384
#define REFRESHES_PER_CALL 32
/* The kernel announces no change of a path's MTU, so entries are also checked in turn. */
#define CHECKS_PER_TICK 8

struct entry {
	struct ip_address destination;
	struct ip_address neighbour;
	struct next_hop hop;
	uint32_t users;
	uint8_t local_address;
	bool doubted;
	LIST_ENTRY(entry) by_destination; /* or in the free list */
	LIST_ENTRY(entry) by_neighbour;
	STAILQ_ENTRY(entry) doubt;
};

LIST_HEAD(entry_list, entry);

struct next_hops {
	const struct leg_plan *plan;
	struct kernel_routes routes;
	next_hop_handler *changed;
	void *context;
	uint32_t capacity;
	uint32_t in_use;
	uint32_t touched; /* the highest index handed out so far */
	uint32_t last_checked;
	bool all_doubted;
	struct entry_list free;
	struct entry_list by_destination[BUCKETS];
	struct entry_list by_neighbour[BUCKETS];
	STAILQ_HEAD(, entry) doubts;
	struct entry entries[];
};

struct next_hops *next_hops_open(const struct driver_config *config, uint32_t capacity,
				 next_hop_handler *changed, void *context)
{
	struct next_hops *hops = calloc(1, sizeof(*hops) + capacity * sizeof(struct entry));

	if (!hops)
		return NULL;
	hops->plan = &config->plan;
	hops->changed = changed;
	hops->context = context;
	hops->capacity = capacity;
	STAILQ_INIT(&hops->doubts);
	if (kernel_routes_open(&hops->routes, config->access_interface, config->core_interface))
		return hops;

	int cause = errno;

	next_hops_close(hops);
	errno = cause;
	return NULL;
}

void next_hops_close(struct next_hops *hops)
{
	if (hops)
		kernel_routes_close(&hops->routes);
	free(hops);
}

int next_hops_fd(const struct next_hops *hops)
{
	return kernel_routes_fd(&hops->routes);
}

static struct entry_list *neighbour_bucket(struct next_hops *hops, const struct ip_address *address)
{
	return &hops->by_neighbour[address_hash(address, 0) % BUCKETS];
}

static void resolve(struct next_hops *hops, struct entry *entry, bool is_new)
{
	struct next_hop hop =
		kernel_routes_resolve(&hops->routes, &hops->plan->addresses[entry->local_address],
				      &entry->destination, is_new, &entry->neighbour);

	if (!is_new)
		LIST_REMOVE(entry, by_neighbour);
	LIST_INSERT_HEAD(neighbour_bucket(hops, &entry->neighbour), entry, by_neighbour);
	if (!is_new && memcmp(&hop, &entry->hop, sizeof(hop)) == 0)
		return;
	entry->hop = hop;
	hops->changed(hops->context, entry - hops->entries, &hop);
}

static struct entry *take_free_entry(struct next_hops *hops)
{
	struct entry *entry = LIST_FIRST(&hops->free);

	if (entry)
		LIST_REMOVE(entry, by_destination);
	else if (hops->touched + 1 < hops->capacity)
		entry = &hops->entries[++hops->touched];
	return entry;
}

uint16_t next_hops_take(struct next_hops *hops, const struct ip_address *destination,
			uint8_t local_address)
{
	struct entry_list *bucket =
		&hops->by_destination[address_hash(destination, local_address) % BUCKETS];
	struct entry *entry = LIST_FIRST(bucket);

	while (entry && (entry->local_address != local_address ||
			 !ip_equal(&entry->destination, destination)))
		entry = LIST_NEXT(entry, by_destination);
	if (!entry) {
		entry = take_free_entry(hops);
		if (!entry)
			return NEXT_HOP_NONE;
		hops->in_use++;
		entry->destination = *destination;
		entry->local_address = local_address;
		LIST_INSERT_HEAD(bucket, entry, by_destination);
		resolve(hops, entry, true);
	}
	entry->users++;
	return entry - hops->entries;
}

void next_hops_give_back(struct next_hops *hops, uint16_t index)
{
	struct entry *entry = &hops->entries[index];

	if (--entry->users > 0)
		return;
	LIST_REMOVE(entry, by_destination);
	LIST_REMOVE(entry, by_neighbour);
	LIST_INSERT_HEAD(&hops->free, entry, by_destination);
	hops->in_use--;
}

uint32_t next_hops_in_use(const struct next_hops *hops)
{
	return hops->in_use;
}

static void doubt(struct next_hops *hops, struct entry *entry)
{
	if (entry->doubted || !entry->users)
		return;
	entry->doubted = true;
	STAILQ_INSERT_TAIL(&hops->doubts, entry, doubt);
}

static void neighbour_changed(void *context, const struct ip_address *neighbour)
{
	struct next_hops *hops = context;

	if (!neighbour) {
		hops->all_doubted = true;
		return;
	}
	for (struct entry *entry = LIST_FIRST(neighbour_bucket(hops, neighbour)); entry;
	     entry = LIST_NEXT(entry, by_neighbour)) {
		if (ip_equal(&entry->neighbour, neighbour))
			doubt(hops, entry);
	}
}

void next_hops_read_changes(struct next_hops *hops)
{
	kernel_routes_read_changes(&hops->routes, neighbour_changed, hops);
	for (uint32_t i = 1; hops->all_doubted && i <= hops->touched; i++)
		doubt(hops, &hops->entries[i]);
	hops->all_doubted = false;
}

void next_hops_tick(struct next_hops *hops)
{
	for (unsigned i = 0; i < CHECKS_PER_TICK && i < hops->touched; i++) {
		hops->last_checked = hops->last_checked % hops->touched + 1;
		doubt(hops, &hops->entries[hops->last_checked]);
	}
}

bool next_hops_refresh(struct next_hops *hops)
{
	for (unsigned i = 0; i < REFRESHES_PER_CALL && !STAILQ_EMPTY(&hops->doubts); i++) {
		struct entry *entry = STAILQ_FIRST(&hops->doubts);

		STAILQ_REMOVE_HEAD(&hops->doubts, doubt);
		entry->doubted = false;
		if (entry->users)
			resolve(hops, entry, false);
	}
	return STAILQ_EMPTY(&hops->doubts);
}
