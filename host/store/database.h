/* The records in SQLite. Every call may wait for the disk. */
#pragma once

#include <stdatomic.h>

#include "host/store/records.h"

struct database;

/* Creates what is missing, and keeps any other gateway from the directory. */
struct database *database_open(const char *directory, struct error *error);
void database_close(struct database *database);

/* Whether that file is undamaged, and a gateway could load all of it. It is left as it is. */
bool database_check(const char *path, struct error *error);

/* Adds to the batch, in the order of the key: all, or those whose first column is `only`. */
bool database_read(struct database *database, const char *only, struct batch *batch,
		   struct error *error);

/* Both are all or nothing, and on the disk when they return. The first may sort the batch. */
bool database_put(struct database *database, struct batch *batch, atomic_size_t *done,
		  struct error *error);
/* Fails if a record is not there. */
bool database_delete(struct database *database, const struct batch *batch, atomic_size_t *done,
		     struct error *error);
