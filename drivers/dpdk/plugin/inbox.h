/* From the workers to the host's thread. A flood of one kind leaves room for the others. */
#pragma once

#include "drivers/dpdk/plugin/state.h"

#define INBOX_SIGNALLING_SIZE 4096 /* holds the INITs of thousands of cells that dial at once */
#define INBOX_OTHER_SIZE 1024
#define INBOX_BUFFERS (INBOX_SIGNALLING_SIZE + 2 * INBOX_OTHER_SIZE)

/* False with errno. inboxes_close() follows either result. */
bool inboxes_open(struct dpdk *dpdk);
void inboxes_close(struct dpdk *dpdk);

/* If it is full, the buffer is freed. inbox_ring() follows, at the end of the burst. */
bool inbox_put(struct inbox *inbox, struct rte_mbuf *buffer);
void inbox_ring(const struct inbox *inbox);

/* Serves the links, and then takes up to BURST buffers. */
unsigned inbox_take(struct dpdk *dpdk, enum inbox_kind kind, struct rte_mbuf *buffers[BURST]);
