/*
 * Where a packet goes first. A side has the gateways of its configuration or, failing those, the
 * routes that the kernel has on its interface. Without a route, a peer is taken to be on the link.
 */
#pragma once

#include "drivers/dpdk/plugin/state.h"

/* False with errno. routes_close() follows either result. */
bool routes_open(struct dpdk *dpdk);
void routes_close(struct dpdk *dpdk);

/* Readable when the kernel's routes or interfaces have changed. */
int routes_fd(const struct dpdk *dpdk);
/* True if any next hop may be another now. */
bool routes_read_changes(struct dpdk *dpdk);

const struct ip_address *routes_next_hop(const struct dpdk *dpdk, uint8_t local_address,
					 const struct ip_address *destination);
