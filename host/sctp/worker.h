/* The daemon's side of an SCTP worker: starts it, feeds it, and replaces it when it fails. */
#pragma once

#include "host/sctp/conduit.h"
#include "host/sctp/stack.h"

struct worker;

/* Both are called only from the loop. */
struct worker_user {
	void *context;
	void (*report)(void *context, unsigned number, const struct record *record, uint8_t *data);
	/* Its associations are gone. */
	void (*failed)(void *context, unsigned number);
};

struct worker *worker_new(struct sctp_transport *transport, unsigned number,
			  const struct worker_user *user, struct error *error);
void worker_free(struct worker *worker);

/* False between a failure and the restart. */
bool worker_is_running(const struct worker *worker);
/* Never waits. A packet is dropped and counted if the worker is behind; any other order is kept. */
void worker_order(struct worker *worker, const struct record *order, const uint8_t *data);
