/* A next hop for each destination that legs send to, kept as the kernel has it. */
#pragma once

#include "dataplane/next_hop.h"
#include "drivers/driver.h"

struct next_hops;

typedef void next_hop_handler(void *context, uint16_t index, const struct next_hop *hop);

/* NULL with errno. The configuration must outlive the table. */
struct next_hops *next_hops_open(const struct driver_config *config, uint32_t capacity,
				 next_hop_handler *changed, void *context);
void next_hops_close(struct next_hops *hops);

/* A counted reference, already reported to the handler. NEXT_HOP_NONE if the table is full. */
uint16_t next_hops_take(struct next_hops *hops, const struct ip_address *destination,
			uint8_t local_address);
void next_hops_give_back(struct next_hops *hops, uint16_t index);
uint32_t next_hops_in_use(const struct next_hops *hops);

/* Readable when next_hops_read_changes() has work. */
int next_hops_fd(const struct next_hops *hops);
/* Both only note which entries are in doubt. */
void next_hops_read_changes(struct next_hops *hops);
void next_hops_tick(struct next_hops *hops);
/* Looks some of those up again. True if none is left. */
bool next_hops_refresh(struct next_hops *hops);
