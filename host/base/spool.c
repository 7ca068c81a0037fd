#include "host/base/spool.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#define NS_PER_MS 1000000L
#define NS_PER_S 1000000000L

struct spool {
	int fd;
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	uint64_t put, written; /* octets, ever */
	int failure;
	bool closing;
	size_t capacity;
	uint8_t ring[];
};

/* The one place where the thread may be stuck, and so the one where it may be cancelled. */
static ssize_t write_some(int fd, const uint8_t *data, size_t size)
{
	ssize_t written;

	pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
	while ((written = write(fd, data, size)) < 0 && (errno == EAGAIN || errno == EINTR))
		poll(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, -1);

	int cause = errno;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
	return written < 0 ? -cause : written;
}

static void *run(void *context)
{
	struct spool *spool = context;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
	pthread_mutex_lock(&spool->lock);
	while (!spool->failure && (!spool->closing || spool->written < spool->put)) {
		size_t start = spool->written % spool->capacity;
		size_t size = MIN(spool->put - spool->written, spool->capacity - start);

		if (!size) {
			pthread_cond_wait(&spool->changed, &spool->lock);
			continue;
		}
		pthread_mutex_unlock(&spool->lock);

		ssize_t written = write_some(spool->fd, spool->ring + start, size);

		pthread_mutex_lock(&spool->lock);
		if (written < 0)
			spool->failure = (int)-written;
		else
			spool->written += written;
	}
	pthread_mutex_unlock(&spool->lock);
	return NULL;
}

struct spool *spool_new(int fd, size_t capacity)
{
	struct spool *spool = malloc(sizeof(*spool) + capacity);

	if (!spool)
		return NULL;
	*spool = (struct spool){
		.fd = fd,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
		.capacity = capacity,
	};

	int cause = pthread_create(&spool->thread, NULL, run, spool);

	if (!cause)
		return spool;
	free(spool);
	errno = cause;
	return NULL;
}

void spool_free(struct spool *spool, unsigned patience_ms)
{
	struct timespec deadline;

	pthread_mutex_lock(&spool->lock);
	spool->closing = true;
	pthread_cond_signal(&spool->changed);

	bool is_done = spool->failure || spool->written == spool->put;

	pthread_mutex_unlock(&spool->lock);
	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_nsec += patience_ms * NS_PER_MS;
	deadline.tv_sec += deadline.tv_nsec / NS_PER_S;
	deadline.tv_nsec %= NS_PER_S;
	if (is_done || pthread_timedjoin_np(spool->thread, NULL, &deadline) != 0) {
		pthread_cancel(spool->thread);
		pthread_join(spool->thread, NULL);
	}
	free(spool);
}

bool spool_put(struct spool *spool, struct bytes data)
{
	pthread_mutex_lock(&spool->lock);

	bool fits = !spool->failure && spool->put - spool->written + data.size <= spool->capacity;

	/* A reader that keeps up leaves most of the ring untouched. */
	if (spool->put == spool->written)
		spool->put = spool->written = 0;
	if (fits) {
		size_t start = spool->put % spool->capacity;
		size_t first = MIN(data.size, spool->capacity - start);

		memcpy(spool->ring + start, data.data, first);
		memcpy(spool->ring, data.data + first, data.size - first);
		spool->put += data.size;
		pthread_cond_signal(&spool->changed);
	}
	pthread_mutex_unlock(&spool->lock);
	return fits;
}

size_t spool_backlog(struct spool *spool)
{
	pthread_mutex_lock(&spool->lock);

	size_t backlog = spool->put - spool->written;

	pthread_mutex_unlock(&spool->lock);
	return backlog;
}

int spool_failure(struct spool *spool)
{
	pthread_mutex_lock(&spool->lock);

	int failure = spool->failure;

	pthread_mutex_unlock(&spool->lock);
	return failure;
}
