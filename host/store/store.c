#include "host/store/store.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

STAILQ_HEAD(job_queue, store_job);

struct store {
	struct loop *loop;
	struct database *database;
	struct loop_watch wake_loop;
	pthread_t thread;
	pthread_cond_t wake_thread;
	pthread_mutex_t lock; /* for what follows */
	struct job_queue waiting, finished;
	bool stopping;
};

static bool run_job(struct database *database, struct store_job *job)
{
	if (job->action == STORE_READ)
		return database_read(database, job->only, &job->batch, &job->error);
	if (job->action == STORE_PUT)
		return database_put(database, &job->batch, &job->done, &job->error);
	return database_delete(database, &job->batch, &job->done, &job->error);
}

static void *work(void *context)
{
	struct store *store = context;

	pthread_mutex_lock(&store->lock);
	while (!store->stopping) {
		struct store_job *job = STAILQ_FIRST(&store->waiting);

		if (!job) {
			pthread_cond_wait(&store->wake_thread, &store->lock);
			continue;
		}
		STAILQ_REMOVE_HEAD(&store->waiting, in_queue);
		pthread_mutex_unlock(&store->lock);
		job->succeeded = run_job(store->database, job);
		pthread_mutex_lock(&store->lock);
		STAILQ_INSERT_TAIL(&store->finished, job, in_queue);
		eventfd_write(store->wake_loop.fd, 1);
	}
	pthread_mutex_unlock(&store->lock);
	return NULL;
}

static void report_finished(struct store *store)
{
	struct job_queue finished = STAILQ_HEAD_INITIALIZER(finished);
	struct store_job *job;

	pthread_mutex_lock(&store->lock);
	STAILQ_CONCAT(&finished, &store->finished);
	pthread_mutex_unlock(&store->lock);
	while ((job = STAILQ_FIRST(&finished))) {
		STAILQ_REMOVE_HEAD(&finished, in_queue);
		job->finished(job);
	}
}

static void on_wake(struct loop_watch *watch, uint32_t events)
{
	eventfd_t count;

	(void)events;
	eventfd_read(watch->fd, &count);
	report_finished(container_of(watch, struct store, wake_loop));
}

struct store *store_new(struct loop *loop, struct database *database, struct error *error)
{
	struct store *store = malloc(sizeof(*store));
	int fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);

	if (store && fd >= 0) {
		*store = (struct store){
			.loop = loop,
			.database = database,
			.wake_thread = PTHREAD_COND_INITIALIZER,
			.lock = PTHREAD_MUTEX_INITIALIZER,
			.waiting = STAILQ_HEAD_INITIALIZER(store->waiting),
			.finished = STAILQ_HEAD_INITIALIZER(store->finished),
		};
		if (loop_watch(loop, &store->wake_loop, fd, EPOLLIN, on_wake) &&
		    (errno = pthread_create(&store->thread, NULL, work, store)) == 0)
			return store;
	}
	error_set(error, "cannot start the store's thread: %s", strerror(errno));
	if (fd >= 0)
		close(fd);
	free(store);
	database_close(database);
	return NULL;
}

void store_free(struct store *store)
{
	if (!store)
		return;
	pthread_mutex_lock(&store->lock);
	store->stopping = true;
	pthread_cond_signal(&store->wake_thread);
	pthread_mutex_unlock(&store->lock);
	pthread_join(store->thread, NULL);

	STAILQ_CONCAT(&store->finished, &store->waiting);
	report_finished(store);
	loop_unwatch(store->loop, &store->wake_loop);
	close(store->wake_loop.fd);
	database_close(store->database);
	free(store);
}

void store_submit(struct store *store, struct store_job *job)
{
	job->succeeded = FAIL(&job->error, "the gateway is stopping");
	pthread_mutex_lock(&store->lock);
	STAILQ_INSERT_TAIL(&store->waiting, job, in_queue);
	pthread_cond_signal(&store->wake_thread);
	pthread_mutex_unlock(&store->lock);
}
