#include "host/daemon/provisioner.h"

#include <stdlib.h>

#include "control/operations/actions.h"

#define RECORDS_PER_SLICE 2048

struct provisioner {
	struct daemon *daemon;
	struct store *store;
	STAILQ_HEAD(, errand) stored; /* and still to be applied, in the order they were stored */
	struct loop_task apply;
};

static bool apply_record(struct gateway *gateway, const struct batch *batch, size_t index,
			 bool removes)
{
	const struct cell_record *cell = batch_at(batch, index);
	const struct member_record *member = batch_at(batch, index);

	if (batch->kind == &member_records && !removes)
		return provision_member(gateway, member->csg, member->imsi);
	if (batch->kind == &member_records) {
		provision_remove_member(gateway, member->csg, member->imsi);
		return true;
	}

	struct bytes identity = bytes_of(cell->identity, cell->identity_size);

	if (!removes)
		return batch->kind == &cell_records ? provision_cell(gateway, cell)
						    : operate_block_cell(gateway, identity);
	(batch->kind == &cell_records ? provision_remove_cell : operate_unblock_cell)(gateway,
										      identity);
	return true;
}

/* False when nothing is left to do. */
static bool apply_slice(struct gateway *gateway, struct errand *errand)
{
	struct store_job *job = &errand->job;

	if (!job->succeeded || job->action == STORE_READ)
		return false;
	for (size_t i = 0; i < RECORDS_PER_SLICE && errand->applied < job->batch.count; i++) {
		if (!apply_record(gateway, &job->batch, errand->applied++,
				  job->action == STORE_DELETE)) {
			job->succeeded =
				FAIL(&job->error,
				     "stored, but the gateway ran out of memory after %zu %s: "
				     "the rest take effect at its next start",
				     errand->applied - 1, job->batch.kind->many);
			return false;
		}
	}
	return errand->applied < job->batch.count;
}

static void finish_first(struct provisioner *provisioner)
{
	struct errand *errand = STAILQ_FIRST(&provisioner->stored);

	STAILQ_REMOVE_HEAD(&provisioner->stored, in_queue);
	errand->finished(errand);
}

static void apply(struct loop_task *task)
{
	struct provisioner *provisioner = container_of(task, struct provisioner, apply);

	if (!apply_slice(provisioner->daemon->gateway, STAILQ_FIRST(&provisioner->stored)))
		finish_first(provisioner);
	if (!STAILQ_EMPTY(&provisioner->stored))
		loop_schedule(&provisioner->daemon->loop, task, 0, apply);
}

static void on_stored(struct store_job *job)
{
	struct errand *errand = container_of(job, struct errand, job);
	struct provisioner *provisioner = errand->provisioner;

	STAILQ_INSERT_TAIL(&provisioner->stored, errand, in_queue);
	loop_schedule(&provisioner->daemon->loop, &provisioner->apply, 0, apply);
}

void provisioner_submit(struct provisioner *provisioner, struct errand *errand)
{
	errand->provisioner = provisioner;
	errand->job.finished = on_stored;
	store_submit(provisioner->store, &errand->job);
}

static bool load(struct daemon *daemon, struct database *database, const struct record_kind *kind,
		 struct error *error)
{
	struct batch batch = { .kind = kind };
	bool loaded = database_read(database, NULL, &batch, error);

	for (size_t i = 0; loaded && i < batch.count; i++)
		loaded = apply_record(daemon->gateway, &batch, i, false) ||
			 FAIL(error, "out of memory for the stored %s", kind->many);
	if (loaded && batch.count)
		DAEMON_LOG(daemon, INFO, MANAGEMENT, "%s %s: %zu",
			   kind == &block_records ? "blocked" : "provisioned", kind->many,
			   batch.count);
	batch_free(&batch);
	return loaded;
}

struct provisioner *provisioner_new(struct daemon *daemon, struct error *error)
{
	struct database *database = database_open(daemon->config->state_dir, error);

	if (!database)
		return NULL;
	for (unsigned i = 0; i < RECORD_KINDS; i++) {
		if (!load(daemon, database, record_kinds[i], error)) {
			database_close(database);
			return NULL;
		}
	}

	struct store *store = store_new(&daemon->loop, database, error);
	struct provisioner *provisioner = store ? calloc(1, sizeof(*provisioner)) : NULL;

	if (provisioner) {
		provisioner->daemon = daemon;
		provisioner->store = store;
		STAILQ_INIT(&provisioner->stored);
	} else if (store) {
		error_set(error, "out of memory");
		store_free(store);
	}
	return provisioner;
}

void provisioner_free(struct provisioner *provisioner)
{
	if (!provisioner)
		return;
	store_free(provisioner->store);
	while (!STAILQ_EMPTY(&provisioner->stored))
		finish_first(provisioner);
	loop_cancel(&provisioner->apply);
	free(provisioner);
}
