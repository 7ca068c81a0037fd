/* The times are those of RFC 4861 10, for ARP as well. */
#include "drivers/dpdk/plugin/neighbours.h"

#include <rte_random.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "drivers/core/address_hash.h"
#include "drivers/dpdk/plugin/link_messages.h"
#include "drivers/dpdk/plugin/routes.h"
#include "drivers/dpdk/plugin/sender.h"

#define BUCKETS 16384
#define TICKS(seconds) ((seconds)*1000 / NEIGHBOUR_TICK_MS)
#define RETRANSMIT_TICKS TICKS(1)
#define REACHABLE_TICKS TICKS(30)
#define SOLICITATIONS_MAX 3
#define WAITING_MAX 256 /* for one neighbour */

struct neighbour {
	struct ip_address address;
	LIST_ENTRY(neighbour) in_bucket; /* or in the free list */
	uint32_t users;
	uint32_t due; /* the tick at which it is asked for, or forgotten */
	bool exists;
	bool used; /* since it last answered */
	uint8_t link;
	uint8_t local_address; /* to ask from */
	uint8_t unanswered;
	uint16_t waiting_count;
	struct rte_mbuf *first_waiting, *last_waiting;
};

LIST_HEAD(neighbour_list, neighbour);

struct neighbours {
	uint32_t now;
	uint32_t seed;
	uint32_t count;
	uint32_t touched; /* the highest index handed out so far */
	uint32_t waiting_count;
	struct neighbour_list free;
	struct neighbour_list buckets[BUCKETS];
	struct neighbour entries[NEIGHBOUR_COUNT];
};

bool neighbours_open(struct dpdk *dpdk)
{
	dpdk->neighbours = calloc(1, sizeof(*dpdk->neighbours));
	dpdk->hops = calloc(NEIGHBOUR_COUNT, sizeof(*dpdk->hops));
	if (!dpdk->neighbours || !dpdk->hops)
		return false;
	dpdk->neighbours->seed = rte_rand();
	return true;
}

void neighbours_close(struct dpdk *dpdk)
{
	free(dpdk->neighbours);
	free(dpdk->hops);
}

static struct neighbour_list *bucket_of(struct neighbours *all, const struct ip_address *address)
{
	return &all->buckets[address_hash(address, all->seed) % BUCKETS];
}

static struct neighbour *find(struct neighbours *all, unsigned link,
			      const struct ip_address *address)
{
	struct neighbour *entry = LIST_FIRST(bucket_of(all, address));

	while (entry && (entry->link != link || !ip_equal(&entry->address, address)))
		entry = LIST_NEXT(entry, in_bucket);
	return entry;
}

static struct neighbour *add(struct dpdk *dpdk, uint8_t local_address,
			     const struct ip_address *address)
{
	struct neighbours *all = dpdk->neighbours;
	struct neighbour *entry = LIST_FIRST(&all->free);

	if (entry)
		LIST_REMOVE(entry, in_bucket);
	else if (all->touched + 1 < NEIGHBOUR_COUNT)
		entry = &all->entries[++all->touched];
	else
		return NULL;
	*entry = (struct neighbour){
		.address = *address,
		.exists = true,
		.link = dpdk->address_links[local_address],
		.local_address = local_address,
	};
	LIST_INSERT_HEAD(bucket_of(all, address), entry, in_bucket);
	all->count++;
	return entry;
}

static uint16_t index_of(const struct dpdk *dpdk, const struct neighbour *entry)
{
	return entry - dpdk->neighbours->entries;
}

static void publish(struct dpdk *dpdk, const struct neighbour *entry, union hop hop)
{
	atomic_store_explicit(&dpdk->hops[index_of(dpdk, entry)], hop.word, memory_order_relaxed);
}

static void solicit(struct dpdk *dpdk, struct neighbour *entry)
{
	entry->unanswered++;
	entry->due = dpdk->neighbours->now + RETRANSMIT_TICKS;
	link_message_solicit(dpdk, entry->local_address, &entry->address);
}

static struct neighbour *next_hop(struct dpdk *dpdk, uint8_t local_address,
				  const struct ip_address *destination)
{
	if (!ip_is_host(destination))
		return NULL;

	const struct ip_address *address = routes_next_hop(dpdk, local_address, destination);
	struct neighbour *entry =
		find(dpdk->neighbours, dpdk->address_links[local_address], address);

	if (entry)
		return entry;
	entry = add(dpdk, local_address, address);
	if (entry) {
		solicit(dpdk, entry);
		sender_flush(&dpdk->inboxes[INBOX_LINK].sender);
	}
	return entry;
}

uint16_t neighbours_take(struct dpdk *dpdk, uint8_t local_address,
			 const struct ip_address *destination)
{
	/* What is sent to ourselves turns round in the slow path. */
	if (plan_find_address(&dpdk->config.plan, destination) >= 0)
		return NEXT_HOP_NONE;

	struct neighbour *entry = next_hop(dpdk, local_address, destination);

	if (!entry)
		return NEXT_HOP_NONE;
	entry->users++;
	return index_of(dpdk, entry);
}

void neighbours_give_back(struct dpdk *dpdk, uint16_t index)
{
	struct neighbour *entry = &dpdk->neighbours->entries[index];

	/* A worker may still hold the index, so the entry stays for a while. */
	if (index != NEXT_HOP_NONE && --entry->users == 0)
		entry->due = RTE_MAX(entry->due, dpdk->neighbours->now + RETRANSMIT_TICKS);
}

static void keep_waiting(struct sender *sender, struct neighbour *entry, struct rte_mbuf *buffer)
{
	struct neighbours *all = sender->dpdk->neighbours;

	if (entry->waiting_count == WAITING_MAX || all->waiting_count == NEIGHBOUR_BUFFERS) {
		sender_drop(sender, buffer);
		return;
	}
	note_of(buffer)->waiting.sender = sender;
	if (entry->waiting_count++)
		note_of(entry->last_waiting)->waiting.next = buffer;
	else
		entry->first_waiting = buffer;
	entry->last_waiting = buffer;
	all->waiting_count++;
}

/* Sends them, or without an address drops them. */
static void release_waiting(struct dpdk *dpdk, struct neighbour *entry, const uint8_t *mac)
{
	dpdk->neighbours->waiting_count -= entry->waiting_count;
	for (; entry->waiting_count > 0; entry->waiting_count--) {
		struct rte_mbuf *buffer = entry->first_waiting;
		struct sender *sender = note_of(buffer)->waiting.sender;

		entry->first_waiting = note_of(buffer)->waiting.next;
		if (mac)
			sender_send_ip(sender, buffer, entry->link, mac);
		else
			sender_drop(sender, buffer);
		sender_flush(sender);
	}
}

void neighbours_send(struct sender *sender, struct rte_mbuf *buffer, uint8_t local_address,
		     const struct ip_address *destination)
{
	struct neighbour *entry = next_hop(sender->dpdk, local_address, destination);

	if (!entry) {
		sender_drop(sender, buffer);
		return;
	}

	union hop hop = hop_at(sender->dpdk, index_of(sender->dpdk, entry));

	entry->used = true;
	if (hop.resolved)
		sender_send_ip(sender, buffer, hop.link, hop.mac);
	else
		keep_waiting(sender, entry, buffer);
}

void neighbours_learn(struct dpdk *dpdk, unsigned link, const struct ip_address *address,
		      const uint8_t *mac, enum news news, uint8_t local_address)
{
	struct neighbours *all = dpdk->neighbours;
	struct neighbour *entry = find(all, link, address);
	union hop hop = { .link = link, .resolved = true };

	if (mac[0] & 1 || !ip_is_host(address))
		return;
	/* Those that only ask leave half of the table for those that are sent to. */
	if (!entry && news == NEWS_ASKED_US && all->count < NEIGHBOUR_COUNT / 2)
		entry = add(dpdk, local_address, address);
	if (!entry)
		return;
	memcpy(hop.mac, mac, MAC_SIZE);

	union hop known = hop_at(dpdk, index_of(dpdk, entry));

	if (news == NEWS_WEAK && known.resolved && known.word != hop.word)
		return;
	/* Waiting packets go first, so that the workers don't overtake them. */
	release_waiting(dpdk, entry, mac);
	publish(dpdk, entry, hop);
	entry->unanswered = 0;
	entry->used = false;
	/* Spread out, so that neighbours which came at once are not asked for at once. */
	entry->due = all->now + REACHABLE_TICKS / 2 + rte_rand_max(REACHABLE_TICKS);
}

static void on_due(struct dpdk *dpdk, struct neighbour *entry)
{
	if (entry->unanswered == SOLICITATIONS_MAX) {
		dpdk->inboxes[INBOX_LINK].sender.counts[BYPASS_UNANSWERED]++;
		publish(dpdk, entry, (union hop){ 0 });
		release_waiting(dpdk, entry, NULL);
		entry->unanswered = 0;
		entry->used = false;
	}
	if (entry->users || entry->used) {
		solicit(dpdk, entry);
		return;
	}
	publish(dpdk, entry, (union hop){ 0 });
	entry->exists = false;
	LIST_REMOVE(entry, in_bucket);
	LIST_INSERT_HEAD(&dpdk->neighbours->free, entry, in_bucket);
	dpdk->neighbours->count--;
}

void neighbours_tick(struct dpdk *dpdk)
{
	struct neighbours *all = dpdk->neighbours;

	all->now++;
	for (uint32_t i = 1; i <= all->touched; i++) {
		if (all->entries[i].exists && all->now >= all->entries[i].due)
			on_due(dpdk, &all->entries[i]);
	}
}
