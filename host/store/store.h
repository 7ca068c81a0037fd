/* The database behind a thread of its own, so that the loop never waits for the disk. */
#pragma once

#include <sys/queue.h>

#include "host/base/loop.h"
#include "host/store/database.h"

enum store_action {
	STORE_READ,
	STORE_PUT,
	STORE_DELETE,
};

/* From store_submit() until finished(), the submitter may touch nothing but `done`. */
struct store_job {
	STAILQ_ENTRY(store_job) in_queue;
	enum store_action action;
	struct batch batch;
	const char *only; /* see database_read() */
	atomic_size_t done;
	bool succeeded;
	struct error error;
	/* Called from the loop, or from store_free(), in the order of submission. */
	void (*finished)(struct store_job *job);
};

struct store;

/* Takes the database, also if it fails. */
struct store *store_new(struct loop *loop, struct database *database, struct error *error);
/* Completes the job that is running. Those that wait fail. */
void store_free(struct store *store);

void store_submit(struct store *store, struct store_job *job);
