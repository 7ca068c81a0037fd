#include "drivers/dpdk/plugin/legs.h"

#include <rte_random.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "drivers/dpdk/plugin/neighbours.h"

/* Pages come as they are used. Packets hit these tables at random, so large ones spare the TLB. */
static void *map_table(size_t size, bool is_hot)
{
	void *table = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (table == MAP_FAILED)
		return NULL;
	if (is_hot)
		madvise(table, size, MADV_HUGEPAGE);
	return table;
}

static void unmap_table(void *table, size_t size)
{
	if (table)
		munmap(table, size);
}

/* False if two addresses meet in one slot. */
static bool place_addresses(const struct dpdk *dpdk, struct leg_table *table)
{
	const struct leg_plan *plan = &dpdk->config.plan;

	for (size_t i = 0; i < RTE_DIM(table->addresses); i++)
		table->addresses[i] = (struct address_slot){ .port = PORT_COUNT };
	for (uint32_t i = 0; i < plan->address_count; i++) {
		const struct link *link = &dpdk->links[dpdk->address_links[i]];
		uint32_t address = plan->addresses[i].words[3];
		struct address_slot *slot =
			&table->addresses[address_slot_of(table->multiplier, address)];

		if (!ip_is_v4(&plan->addresses[i]) ||
		    plan_find_address(plan, &plan->addresses[i]) < (int)i)
			continue;
		if (slot->port != PORT_COUNT)
			return false;
		*slot = (struct address_slot){ address, leg_of_port(plan, i, plan->first_port),
					       link->vlan, link->port };
	}
	return true;
}

bool leg_table_open(struct dpdk *dpdk)
{
	struct leg_table *table = calloc(1, sizeof(*table));

	dpdk->legs = table;
	if (!table)
		return false;
	/* More than half of all multipliers keep sixteen addresses apart. */
	do
		table->multiplier = rte_rand() | 1;
	while (!place_addresses(dpdk, table));
	table->count = leg_count(&dpdk->config.plan);
	table->slots = map_table(table->count * sizeof(*table->slots), false);
	table->shortcuts = map_table(table->count * sizeof(*table->shortcuts), true);
	for (unsigned worker = 1; worker < dpdk->worker_count; worker++) {
		table->stats[worker] = map_table(table->count * sizeof(**table->stats), true);
		if (!table->stats[worker])
			return false;
	}
	return table->slots && table->shortcuts;
}

void leg_table_close(struct dpdk *dpdk)
{
	struct leg_table *table = dpdk->legs;

	if (!table)
		return;
	unmap_table(table->slots, table->count * sizeof(*table->slots));
	unmap_table(table->shortcuts, table->count * sizeof(*table->shortcuts));
	for (unsigned worker = 1; worker < dpdk->worker_count; worker++)
		unmap_table(table->stats[worker], table->count * sizeof(**table->stats));
	free(table);
}

/* The one destination of a leg that can have a shortcut; else NULL. */
static const struct leg_destination *only_destination(const struct leg *leg,
						      const struct ip_address *local)
{
	unsigned path = ip_is_set(&leg->to[1].address);

	if (leg->kind == LEG_UNUSED || leg->flags & (LEG_LEARN_SOURCE | LEG_MAP_FLAGS) ||
	    ip_is_set(&leg->to[!path].address))
		return NULL;
	return ip_is_v4(local) && ip_is_v4(&leg->senders[0]) && ip_is_v4(&leg->to[path].address)
		       ? &leg->to[path]
		       : NULL;
}

static struct shortcut shortcut_of(const struct leg_plan *plan, uint32_t index,
				   const struct leg *leg)
{
	bool tunnel = index < plan->tunnel_legs;
	const struct ip_address *local =
		&plan->addresses[tunnel ? leg->local_address
					: (index - plan->tunnel_legs) / plan->port_pairs];
	const struct leg_destination *to = only_destination(leg, local);

	if (!to)
		return (struct shortcut){ .next_hop = NEXT_HOP_NONE };

	struct shortcut way = {
		.sender = leg->senders[0].words[3],
		.local = local->words[3],
		.teid = tunnel ? rte_cpu_to_be_32(leg->teid) : 0,
		.out = { plan->addresses[to->local_address].words[3], to->address.words[3],
			 network16(tunnel ? GTPU_PORT : to->local_port), network16(to->port) },
		.new_teid = tunnel ? rte_cpu_to_be_32(to->teid) : 0,
		.next_hop = to->next_hop,
		.traffic_class = leg->dscp << 2,
	};
	uint64_t old_addresses = (uint64_t)way.sender + way.local;
	uint64_t new_addresses = (uint64_t)way.out.source + way.out.destination;
	uint64_t removed =
		old_addresses + network16(tunnel ? GTPU_PORT : leg_port(plan, index)) + way.teid;
	uint64_t added =
		new_addresses + way.out.source_port + way.out.destination_port + way.new_teid;

	way.ip_sum = checksum_fold(new_addresses + network16(IPV4_PLAIN << 8 | way.traffic_class) +
				   network16(FRAME_HOP_LIMIT << 8 | IP_PROTOCOL_UDP));
	way.udp_change = checksum_fold(removed + (uint16_t)~checksum_fold(added)); /* RFC 1624 */
	way.pseudo_sum = checksum_fold(old_addresses + network16(IP_PROTOCOL_UDP));
	return way;
}

static void begin_writing(uint32_t *sequence)
{
	__atomic_store_n(sequence, *sequence + 1, __ATOMIC_RELAXED);
	atomic_thread_fence(memory_order_release);
}

static void end_writing(uint32_t *sequence)
{
	__atomic_store_n(sequence, *sequence + 1, __ATOMIC_RELEASE);
}

static struct driver_leg_stats workers_figures(const struct dpdk *dpdk, uint32_t index)
{
	struct driver_leg_stats sum = { 0 };

	for (unsigned worker = 0; worker < dpdk->worker_count; worker++) {
		const struct driver_leg_stats *stats = leg_stats_of(dpdk->legs, worker, index);

		sum.packets += __atomic_load_n(&stats->packets, __ATOMIC_RELAXED);
		sum.bytes += __atomic_load_n(&stats->bytes, __ATOMIC_RELAXED);
	}
	return sum;
}

void leg_table_write(struct dpdk *dpdk, uint32_t index, const struct leg *leg)
{
	struct leg_slot *slot = &dpdk->legs->slots[index];
	struct shortcut *shortcut = &dpdk->legs->shortcuts[index].shortcut;
	struct leg next = *leg;

	for (unsigned path = 0; path < LEG_PATHS; path++) {
		struct leg_destination *to = &next.to[path];

		if (ip_is_set(&to->address))
			to->next_hop = neighbours_take(dpdk, to->local_address, &to->address);
		neighbours_give_back(dpdk, slot->leg.to[path].next_hop);
	}
	dpdk->legs->touched = RTE_MAX(dpdk->legs->touched, index + 1);
	if (slot->leg.kind == LEG_UNUSED)
		slot->before = workers_figures(dpdk, index);

	struct shortcut way = shortcut_of(&dpdk->config.plan, index, &next);

	/* With the shortcut closed, packets take the leg: none meets the old after the new. */
	begin_writing(&shortcut->sequence);
	begin_writing(&slot->sequence);
	slot->leg = next;
	end_writing(&slot->sequence);
	way.sequence = shortcut->sequence;
	*shortcut = way;
	end_writing(&shortcut->sequence);
}

void leg_table_reroute(struct dpdk *dpdk)
{
	for (uint32_t index = 0; index < dpdk->legs->touched; index++) {
		if (dpdk->legs->slots[index].leg.kind != LEG_UNUSED)
			leg_table_write(dpdk, index, &dpdk->legs->slots[index].leg);
	}
}

void leg_table_add_stats(struct dpdk *dpdk, uint32_t index, struct driver_leg_stats *stats)
{
	struct driver_leg_stats now = workers_figures(dpdk, index);

	stats->packets += now.packets - dpdk->legs->slots[index].before.packets;
	stats->bytes += now.bytes - dpdk->legs->slots[index].before.bytes;
}
