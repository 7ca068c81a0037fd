#include "host/sctp/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/sctp/packet.h"
#include "host/sctp/worker_process.h"

#define REPORTS_PER_TURN 512
#define CHECK_MS 1000
#define STUCK_AFTER_CHECKS 20
#define LEAST_LIFE_MS 1000 /* so that a worker which can't start doesn't take a core */
#define SPILL_MAX (256U << 20)
/* Under overload, new peers wait first, and the rest of the ring is kept for messages. */
#define ROOM_FOR_INITS (CONDUIT_SIZE / 8)
#define ROOM_WITHOUT_LAG (CONDUIT_SIZE / 4) /* more than INITs alone can fill */
#define ROOM_FOR_PACKETS (CONDUIT_SIZE / 8 * 7)

/* Orders that wait for room in the ring, laid out as they are there. */
struct spill {
	uint8_t *records;
	size_t taken, used, room;
};

struct worker {
	struct sctp_transport *transport;
	struct worker_user user;
	unsigned number;

	pid_t pid; /* 0: not running */
	bool condemned;
	uint64_t started_ms;
	struct worker_memory *memory;
	struct loop_watch socket;
	struct spill spill;
	struct loop_backlog orders_waiting, reports_waiting;
	struct loop_task flush, take_more, supervise;
	uint32_t consumed_at_flush, consumed_at_check;
	unsigned checks_without_progress;
};

static void supervise(struct loop_task *task);

bool worker_is_running(const struct worker *worker)
{
	return worker->pid && !worker->condemned;
}

/* Its end then shows at the socket, as any other does. */
static void condemn(struct worker *worker, const char *why)
{
	transport_log(worker->transport, LEVEL_ERROR, "SCTP worker %u %s: ending it",
		      worker->number, why);
	worker->condemned = true;
	kill(worker->pid, SIGKILL);
}

static bool spill_add(struct spill *spill, const struct record *order, const uint8_t *data)
{
	if (spill->used + RECORD_LENGTH(order->size) > spill->room) {
		size_t room = spill->room ? 2 * spill->room : CONDUIT_SIZE;
		uint8_t *records = room <= SPILL_MAX ? realloc(spill->records, room) : NULL;

		if (!records)
			return false;
		spill->records = records;
		spill->room = room;
	}
	memcpy(spill->records + spill->used, order, sizeof(*order));
	if (order->size)
		memcpy(spill->records + spill->used + sizeof(*order), data, order->size);
	spill->used += RECORD_LENGTH(order->size);
	return true;
}

static void spill_clear(struct spill *spill)
{
	free(spill->records);
	*spill = (struct spill){ 0 };
}

static void spill_move(struct spill *spill, struct conduit *orders)
{
	while (spill->taken < spill->used) {
		const struct record *order = (const void *)(spill->records + spill->taken);

		if (!conduit_put(orders, order, (const uint8_t *)(order + 1)))
			return;
		spill->taken += RECORD_LENGTH(order->size);
	}
	spill_clear(spill);
}

static void flush(struct loop_task *task)
{
	struct worker *worker = container_of(task, struct worker, flush);
	struct conduit *orders = &worker->memory->orders;

	spill_move(&worker->spill, orders);
	conduit_wake(orders, worker->socket.fd);
	/* One that has stopped is the supervisor's business, and no reason to shed work. */
	if (orders->consumed != worker->consumed_at_flush)
		loop_note_backlog(worker->transport->loop, &worker->orders_waiting,
				  conduit_used(orders) > ROOM_WITHOUT_LAG);
	worker->consumed_at_flush = orders->consumed;
	if (worker->spill.used)
		loop_schedule(worker->transport->loop, task, 1, flush);
}

static bool has_room_for(const struct worker *worker, struct bytes packet)
{
	return !worker->spill.used &&
	       conduit_used(&worker->memory->orders) <
		       (packet_is_init(packet) ? ROOM_FOR_INITS : ROOM_FOR_PACKETS);
}

void worker_order(struct worker *worker, const struct record *order, const uint8_t *data)
{
	if (!worker_is_running(worker))
		return;
	if (order->type == ORDER_PACKET && !has_room_for(worker, bytes_of(data, order->size))) {
		TRANSPORT_COUNT(worker->transport, WORKER_DROPS);
		return;
	}
	if ((worker->spill.used || !conduit_put(&worker->memory->orders, order, data)) &&
	    !spill_add(&worker->spill, order, data))
		condemn(worker, "is too far behind");
	if (!loop_is_scheduled(&worker->flush))
		loop_schedule(worker->transport->loop, &worker->flush, 0, flush);
}

static void take_reports(struct loop_task *task)
{
	struct worker *worker = container_of(task, struct worker, take_more);
	struct conduit *reports = &worker->memory->reports;
	struct record record;
	uint8_t *data;

	for (unsigned i = 0; i < REPORTS_PER_TURN && (data = conduit_peek(reports, &record)); i++) {
		worker->user.report(worker->user.context, worker->number, &record, data);
		conduit_consume(reports, &record);
	}
	loop_note_backlog(worker->transport->loop, &worker->reports_waiting,
			  conduit_used(reports) > ROOM_WITHOUT_LAG);
	if (conduit_used(reports) || !conduit_may_sleep(reports))
		loop_schedule(worker->transport->loop, task, 0, take_reports);
}

/* Returns how the process ended, as waitpid() has it. */
static int stop(struct worker *worker)
{
	int status = 0;

	if (worker->pid) {
		kill(worker->pid, SIGKILL);
		waitpid(worker->pid, &status, 0);
	}
	if (worker->socket.handler) {
		loop_unwatch(worker->transport->loop, &worker->socket);
		close(worker->socket.fd);
	}
	if (worker->memory)
		munmap(worker->memory, sizeof(*worker->memory));
	spill_clear(&worker->spill);
	loop_cancel(&worker->flush);
	loop_cancel(&worker->take_more);
	loop_cancel(&worker->supervise);
	*worker = (struct worker){ worker->transport, worker->user, worker->number, .pid = 0 };
	return status;
}

static void on_ended(struct worker *worker)
{
	struct loop *loop = worker->transport->loop;
	bool died_young = loop->now_ms - worker->started_ms < LEAST_LIFE_MS;
	int status = stop(worker);

	TRANSPORT_COUNT(worker->transport, WORKER_FAILURES);
	transport_log(worker->transport, LEVEL_ERROR,
		      "SCTP worker %u ended %s %d: its peers must connect again", worker->number,
		      WIFSIGNALED(status) ? "by signal" : "with status",
		      WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
	worker->user.failed(worker->user.context, worker->number);
	loop_schedule(loop, &worker->supervise, died_young ? LEAST_LIFE_MS : 0, supervise);
}

static void on_socket(struct loop_watch *watch, uint32_t events)
{
	struct worker *worker = container_of(watch, struct worker, socket);

	(void)events;
	if (conduit_take_wake_ups(watch->fd))
		take_reports(&worker->take_more);
	else
		on_ended(worker);
}

/* Signals are blocked, so that one sent to the whole group leaves the daemon to stop in order. */
static bool spawn(struct worker *worker, int socket, int memory)
{
	static char name[] = WORKER_NAME, argument[] = WORKER_ARGUMENT;
	char *arguments[] = { name, argument, NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t blocked;

	sigemptyset(&blocked);
	sigaddset(&blocked, SIGTERM);
	sigaddset(&blocked, SIGINT);
	sigaddset(&blocked, SIGHUP);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &blocked);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	/* The socket was opened first, so the memory's descriptor is not the one that it takes. */
	posix_spawn_file_actions_adddup2(&actions, socket, WORKER_SOCKET);
	posix_spawn_file_actions_adddup2(&actions, memory, WORKER_MEMORY);
	posix_spawn_file_actions_addclosefrom_np(&actions, WORKER_FIRST_CLOSED);

	int failure = posix_spawn(&worker->pid, "/proc/self/exe", &actions, &attributes, arguments,
				  environ);

	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	errno = failure;
	return !failure;
}

static bool map_memory(struct worker *worker, int fd)
{
	void *memory = fd < 0 || ftruncate(fd, sizeof(*worker->memory)) != 0
			       ? MAP_FAILED
			       : mmap(NULL, sizeof(*worker->memory), PROT_READ | PROT_WRITE,
				      MAP_SHARED, fd, 0);

	if (memory == MAP_FAILED)
		return false;
	worker->memory = memory;
	worker->memory->config = worker->transport->config;
	return true;
}

static bool start(struct worker *worker, struct error *error)
{
	struct loop *loop = worker->transport->loop;
	int sockets[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
		return FAIL(error, "cannot start an SCTP worker: %s", strerror(errno));

	int memory = memfd_create(WORKER_NAME, MFD_CLOEXEC);
	bool started = loop_watch(loop, &worker->socket, sockets[0], EPOLLIN, on_socket) &&
		       map_memory(worker, memory) && spawn(worker, sockets[1], memory);

	if (!started) {
		error_set(error, "cannot start an SCTP worker: %s", strerror(errno));
		stop(worker);
	}
	close(sockets[1]);
	if (memory >= 0)
		close(memory);
	if (started)
		transport_log(worker->transport, LEVEL_INFO, "SCTP worker %u is process %d",
			      worker->number, worker->pid);
	worker->started_ms = loop->now_ms;
	loop_schedule(loop, &worker->supervise, CHECK_MS, supervise);
	return started;
}

static void supervise(struct loop_task *task)
{
	struct worker *worker = container_of(task, struct worker, supervise);
	struct error error;

	if (!worker->pid) {
		if (!start(worker, &error))
			transport_log(worker->transport, LEVEL_ERROR, "%s", error.text);
		return;
	}

	const struct conduit *orders = &worker->memory->orders;

	if (!conduit_used(orders) || orders->consumed != worker->consumed_at_check)
		worker->checks_without_progress = 0;
	else if (++worker->checks_without_progress == STUCK_AFTER_CHECKS)
		condemn(worker, "is stuck");
	worker->consumed_at_check = orders->consumed;
	loop_schedule(worker->transport->loop, task, CHECK_MS, supervise);
}

struct worker *worker_new(struct sctp_transport *transport, unsigned number,
			  const struct worker_user *user, struct error *error)
{
	struct worker *worker = calloc(1, sizeof(*worker));

	if (!worker) {
		error_set(error, "out of memory");
		return NULL;
	}
	*worker = (struct worker){ transport, *user, number, .pid = 0 };
	if (start(worker, error))
		return worker;
	worker_free(worker);
	return NULL;
}

void worker_free(struct worker *worker)
{
	if (worker)
		stop(worker);
	free(worker);
}
