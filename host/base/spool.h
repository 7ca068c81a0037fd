/* Output that a thread of its own writes, so that a slow or stuck reader never stalls the loop. */
#pragma once

#include "control/base/bytes.h"

struct spool;

/* The descriptor stays the caller's. NULL, with errno, on failure. */
struct spool *spool_new(int fd, size_t capacity);
/* Gives the reader so long to take what is left. */
void spool_free(struct spool *spool, unsigned patience_ms);

/* Takes all of it, or none and returns false if there is no room. */
bool spool_put(struct spool *spool, struct bytes data);
/* What is still unwritten. */
size_t spool_backlog(struct spool *spool);
/* The errno of the write that ended the output, or 0. */
int spool_failure(struct spool *spool);
