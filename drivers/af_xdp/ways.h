/* The kernel's way to each peer, remembered for as long as there is room and nothing changes. */
#pragma once

#include "dataplane/address.h"
#include "dataplane/next_hop.h"

struct ways;

/* NULL with errno. */
struct ways *ways_open(const char *access, const char *core);
void ways_close(struct ways *ways);

/* False if the packet must be left to the kernel. */
bool ways_find(struct ways *ways, const struct ip_address *source, uint8_t source_index,
	       const struct ip_address *destination, struct next_hop *hop);

/* Readable when ways_read_changes() has work. */
int ways_fd(const struct ways *ways);
void ways_read_changes(struct ways *ways);
