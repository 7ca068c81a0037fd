#include "drivers/dpdk/plugin/worker.h"

#include <linux/futex.h>
#include <rte_ethdev.h>
#include <rte_lcore.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "drivers/dpdk/plugin/inbox.h"
#include "drivers/dpdk/plugin/sender.h"

#define POLLS_BEFORE_SLEEP 64
#define CATCH_UP_POLLS 32 /* a whole queue; more than that is a flood */
#define CATCH_UP_NS 20000000
#define SLEEP_MIN_NS 16000
#define SLEEP_MAX_NS 1000000

void worker_drop(struct worker *worker, struct rte_mbuf *frame, enum bypass_counter why)
{
	worker->sender.counts[why]++;
	rte_pktmbuf_free(frame);
}

void worker_hand_over(struct worker *worker, enum inbox_kind kind, struct rte_mbuf *buffer)
{
	if (buffer && inbox_put(&worker->sender.dpdk->inboxes[kind], buffer))
		worker->bells |= 1U << kind;
	else if (kind == INBOX_SLOW_PATH)
		worker->by_verdict[DROP_RECEIVE_FAILED]++;
	else
		worker->sender.counts[BYPASS_MISSED]++;
}

unsigned worker_poll(struct worker *worker)
{
	struct dpdk *dpdk = worker->sender.dpdk;
	struct rte_mbuf *frames[BURST];
	unsigned total = 0;

	for (unsigned port = 0; port < dpdk->names.count; port++) {
		unsigned count =
			rte_eth_rx_burst(dpdk->ports[port].id, worker->index, frames, BURST);

		if (count)
			forward_burst(worker, port, frames, count);
		total += count;
	}
	reassembly_expire(&worker->reassembly, receive_reassembled, worker);
	sender_flush(&worker->sender);
	for (; worker->bells; worker->bells &= worker->bells - 1)
		inbox_ring(&dpdk->inboxes[__builtin_ctz(worker->bells)]);
	return total;
}

/* Returns at once unless the word has that value. */
static void sleep_on(_Atomic uint32_t *word, uint32_t value, long ns)
{
	syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, &(struct timespec){ .tv_nsec = ns });
}

static void wake(_Atomic uint32_t *word)
{
	syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT32_MAX);
}

void workers_catch_up(struct dpdk *dpdk)
{
	uint32_t round = ++dpdk->round;

	wake(&dpdk->round);
	for (unsigned index = 0; index < dpdk->worker_count; index++) {
		uint32_t reached = dpdk->workers[index].round;

		if (reached != round)
			sleep_on(&dpdk->workers[index].round, reached, CATCH_UP_NS);
	}
}

/* After a poll that began in that round. */
static void report_round(struct worker *worker, uint32_t round, unsigned frames)
{
	if (round == worker->round || (frames > 0 && ++worker->polls_in_round < CATCH_UP_POLLS))
		return;
	worker->polls_in_round = 0;
	worker->round = round;
	wake(&worker->round);
}

/* The longer the ports have been quiet, the longer it sleeps. */
static void *run(void *argument)
{
	struct worker *worker = argument;
	struct dpdk *dpdk = worker->sender.dpdk;
	long sleep_ns = SLEEP_MIN_NS;
	unsigned empty_polls = 0;

	/* For a cache of buffers. It works without, too. */
	rte_thread_register();
	while (!atomic_load_explicit(&dpdk->stopping, memory_order_relaxed)) {
		uint32_t round = dpdk->round;
		unsigned frames = worker_poll(worker);

		report_round(worker, round, frames);
		if (frames > 0 || dpdk->config.dpdk.busy_poll) {
			empty_polls = 0;
			sleep_ns = SLEEP_MIN_NS;
		} else if (empty_polls < POLLS_BEFORE_SLEEP) {
			empty_polls++;
		} else {
			sleep_on(&dpdk->round, round, sleep_ns);
			sleep_ns = RTE_MIN(2 * sleep_ns, SLEEP_MAX_NS);
		}
	}
	rte_thread_unregister();
	return NULL;
}

bool workers_open(struct dpdk *dpdk)
{
	size_t size = dpdk->worker_count * sizeof(struct worker);

	dpdk->workers = aligned_alloc(RTE_CACHE_LINE_SIZE, size);
	if (!dpdk->workers)
		return false;
	memset(dpdk->workers, 0, size);
	for (unsigned index = 0; index < dpdk->worker_count; index++) {
		struct worker *worker = &dpdk->workers[index];

		worker->index = index;
		sender_init(&worker->sender, dpdk, index);
		if (!reassembly_init(&worker->reassembly, &worker->sender))
			return false;
	}
	return true;
}

static bool start(struct worker *worker, const struct dpdk_config *config, char *error,
		  size_t error_size)
{
	pthread_attr_t attributes;
	cpu_set_t cpus;
	char name[32];

	pthread_attr_init(&attributes);
	if (config->core_count) {
		CPU_ZERO(&cpus);
		CPU_SET(config->cores[worker->index], &cpus);
		pthread_attr_setaffinity_np(&attributes, sizeof(cpus), &cpus);
	}

	int result = pthread_create(&worker->thread, &attributes, run, worker);

	pthread_attr_destroy(&attributes);
	if (result == EINVAL)
		return FAIL("dpdk.cores: there is no CPU %u, or this process may not use it",
			    config->cores[worker->index]);
	if (result != 0)
		return FAIL("cannot start a thread: %s", strerror(result));
	worker->running = true;
	snprintf(name, sizeof(name), "hnbgw-dpdk%u", worker->index);
	pthread_setname_np(worker->thread, name);
	return true;
}

bool workers_start(struct dpdk *dpdk, char *error, size_t error_size)
{
	for (unsigned index = 0; index < dpdk->worker_count; index++) {
		if (!start(&dpdk->workers[index], &dpdk->config.dpdk, error, error_size))
			return false;
	}
	return true;
}

void workers_close(struct dpdk *dpdk)
{
	dpdk->stopping = true;
	for (unsigned index = 0; dpdk->workers && index < dpdk->worker_count; index++) {
		if (dpdk->workers[index].running)
			pthread_join(dpdk->workers[index].thread, NULL);
		reassembly_free(&dpdk->workers[index].reassembly);
	}
	free(dpdk->workers);
}
