/* The kernel's routes, links and neighbours, by rtnetlink. */
#pragma once

#include <stddef.h>

#include "dataplane/address.h"
#include "dataplane/next_hop.h"

#define KERNEL_KNOWN_NEIGHBOURS 64

/* What the kernel said of a neighbour and its link, until it announces a change. */
struct known_neighbour {
	struct ip_address address;
	uint32_t interface;  /* 0 in an empty place */
	struct next_hop hop; /* with the link's MTU */
};

struct kernel_routes {
	struct mnl_socket *queries;
	struct mnl_socket *changes;
	uint32_t sequence;
	uint32_t ports[PORT_COUNT]; /* the interfaces that a fast path can send on */
	/* Most cells are behind a few routers, and a new one should cost only its own route. */
	struct known_neighbour known[KERNEL_KNOWN_NEIGHBOURS];
};

/* False with errno. Either way kernel_routes_close() follows. */
bool kernel_routes_open(struct kernel_routes *routes, const char *access, const char *core);
void kernel_routes_close(struct kernel_routes *routes);
int kernel_routes_fd(const struct kernel_routes *routes);

/*
 * The way from source to destination as the kernel would take it now; unresolved if a fast path
 * can't. *neighbour is whom it depends on, if anyone. Has the kernel confirm a stale neighbour,
 * since it doesn't see the fast path's traffic. An unknown one is resolved by the slow path's first
 * packet, or at once if solicit is set.
 */
struct next_hop kernel_routes_resolve(struct kernel_routes *routes, const struct ip_address *source,
				      const struct ip_address *destination, bool solicit,
				      struct ip_address *neighbour);

/* Reports each neighbour that changed, or NULL if anything may have. */
typedef void route_change_handler(void *context, const struct ip_address *neighbour);
void kernel_routes_read_changes(struct kernel_routes *routes, route_change_handler *handler,
				void *context);
