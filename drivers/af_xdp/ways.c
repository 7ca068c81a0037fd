/*
 * Routes and neighbours are kept apart, so that news of the one router in front of all the cells
 * costs one question to the kernel, and not one for each cell.
 */
#include "drivers/af_xdp/ways.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "drivers/core/address_hash.h"
#include "drivers/route/kernel.h"

#define ROUTE_SETS (1U << 17)
#define ROUTES_PER_SET 4
#define NEIGHBOURS (1U << 16)
/* Asking costs several packets' time, so a flood from new sources must not ask for each. */
#define QUESTIONS_PER_SECOND 5000

struct route {
	struct ip_address destination;
	struct ip_address neighbour; /* not set: the way leads through no port */
	uint32_t generation;
	uint8_t source_index;
	uint8_t port;
	uint16_t vlan;
	uint16_t mtu;
};

struct neighbour {
	struct ip_address address;
	uint32_t generation;
	uint8_t macs[2 * MAC_SIZE];
	uint16_t vlan;
	uint8_t port;
};

struct ways {
	struct kernel_routes kernel;
	uint32_t generation; /* entries of any other are void */
	time_t second;
	unsigned questions; /* in that second */
	struct route routes[ROUTE_SETS][ROUTES_PER_SET];
	struct neighbour neighbours[NEIGHBOURS];
};

struct ways *ways_open(const char *access, const char *core)
{
	struct ways *ways = calloc(1, sizeof(*ways));

	if (!ways)
		return NULL;
	ways->generation = 1;
	if (kernel_routes_open(&ways->kernel, access, core))
		return ways;

	int cause = errno;

	ways_close(ways);
	errno = cause;
	return NULL;
}

void ways_close(struct ways *ways)
{
	if (ways)
		kernel_routes_close(&ways->kernel);
	free(ways);
}

static struct neighbour *place_of(struct ways *ways, const struct ip_address *address)
{
	return &ways->neighbours[address_hash(address, 0) % NEIGHBOURS];
}

static bool is_for(const struct ways *ways, const struct route *route, uint8_t source_index,
		   const struct ip_address *destination)
{
	return route->generation == ways->generation && route->source_index == source_index &&
	       ip_equal(&route->destination, destination);
}

/* The destination's entry, or else the one that it would replace. */
static struct route *find_route(struct ways *ways, uint8_t source_index,
				const struct ip_address *destination)
{
	struct route *set = ways->routes[address_hash(destination, source_index) % ROUTE_SETS];
	struct route *spare = &set[ways->questions % ROUTES_PER_SET];

	for (struct route *route = set; route < set + ROUTES_PER_SET; route++) {
		if (is_for(ways, route, source_index, destination))
			return route;
		if (route->generation != ways->generation)
			spare = route;
	}
	return spare;
}

static bool recall(struct ways *ways, const struct route *route, struct next_hop *hop)
{
	const struct neighbour *neighbour = place_of(ways, &route->neighbour);

	if (neighbour->generation != ways->generation || neighbour->port != route->port ||
	    neighbour->vlan != route->vlan || !ip_equal(&neighbour->address, &route->neighbour))
		return false;
	*hop = (struct next_hop){ .mtu = route->mtu, .vlan = route->vlan, .port = route->port };
	memcpy(hop, neighbour->macs, sizeof(neighbour->macs));
	return true;
}

static void remember(struct ways *ways, struct route *route, const struct next_hop *hop)
{
	struct neighbour *neighbour = place_of(ways, &route->neighbour);

	route->port = hop->port;
	route->vlan = hop->vlan;
	route->mtu = hop->mtu;
	*neighbour = (struct neighbour){ .address = route->neighbour,
					 .generation = ways->generation,
					 .vlan = hop->vlan,
					 .port = hop->port };
	memcpy(neighbour->macs, hop, sizeof(neighbour->macs));
}

static bool may_ask(struct ways *ways)
{
	time_t now = time(NULL);

	if (now != ways->second)
		ways->questions = 0;
	ways->second = now;
	return ways->questions++ < QUESTIONS_PER_SECOND;
}

bool ways_find(struct ways *ways, const struct ip_address *source, uint8_t source_index,
	       const struct ip_address *destination, struct next_hop *hop)
{
	struct route *route = find_route(ways, source_index, destination);

	if (is_for(ways, route, source_index, destination)) {
		if (!ip_is_set(&route->neighbour))
			return false;
		if (route->mtu && recall(ways, route, hop))
			return true;
	}
	if (!may_ask(ways))
		return false;
	*route = (struct route){ .destination = *destination,
				 .generation = ways->generation,
				 .source_index = source_index };
	*hop = kernel_routes_resolve(&ways->kernel, source, destination, false, &route->neighbour);
	if (hop->mtu)
		remember(ways, route, hop);
	return hop->mtu != 0;
}

int ways_fd(const struct ways *ways)
{
	return kernel_routes_fd(&ways->kernel);
}

static void forget(void *context, const struct ip_address *neighbour)
{
	struct ways *ways = context;

	if (neighbour)
		place_of(ways, neighbour)->generation = 0;
	else
		ways->generation++;
}

void ways_read_changes(struct ways *ways)
{
	kernel_routes_read_changes(&ways->kernel, forget, ways);
}
