/* Keeps the control plane's records the same as the store's. A change goes to the disk first. */
#pragma once

#include "host/daemon/daemon.h"
#include "host/store/store.h"

struct errand {
	struct store_job job; /* the caller sets action, batch and only */
	/* Once the control plane has the change too. It may free the errand. */
	void (*finished)(struct errand *errand);

	struct provisioner *provisioner;
	STAILQ_ENTRY(errand) in_queue;
	size_t applied;
};

/* Opens the store, and gives every record in it to the control plane before it returns. */
struct provisioner *provisioner_new(struct daemon *daemon, struct error *error);
/* Finishes every errand, one way or the other. */
void provisioner_free(struct provisioner *provisioner);

void provisioner_submit(struct provisioner *provisioner, struct errand *errand);
