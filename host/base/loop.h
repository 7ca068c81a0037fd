/* The event loop: file descriptors that are watched, and tasks that fall due. */
#pragma once

#include <stdint.h>
#include <sys/epoll.h>

#include "control/base/list.h"

#define LOOP_NEVER UINT64_MAX
#define LOOP_BATCH 64

/* Handlers find their objects by container_of(), and may free any watch or task once stopped. */
struct loop_watch;
struct loop_task;
typedef void loop_watch_handler(struct loop_watch *watch, uint32_t events);
typedef void loop_task_handler(struct loop_task *task);

struct loop_watch {
	int fd;
	loop_watch_handler *handler;
};

/* Tasks are kept in one list, so they suit a few users; a timer wheel suits many. */
struct loop_task {
	struct list_node in_loop;
	uint64_t due_ms;
	loop_task_handler *handler;
};

/* For how long one source of input has had more waiting than a handler takes at once. */
struct loop_backlog {
	uint64_t since_ms;
	uint32_t batches;
};

struct loop {
	int epoll_fd;
	uint64_t now_ms;   /* monotonic, as of the last loop_wait() */
	uint64_t woken_us; /* the same, more finely */
	struct list tasks;
	uint32_t lag_ms; /* the age of the oldest backlog; 0 while the process keeps up */
	uint64_t lag_noted_ms;
	struct loop_backlog ready_backlog;
	int ready_count;
	struct epoll_event ready[LOOP_BATCH];
};

uint64_t monotonic_us(void);
uint64_t monotonic_ms(void);

bool loop_init(struct loop *loop);
void loop_free(struct loop *loop);

/* Level-triggered; events are EPOLLIN and EPOLLOUT. The descriptor stays the caller's. */
bool loop_watch(struct loop *loop, struct loop_watch *watch, int fd, uint32_t events,
		loop_watch_handler *handler);
void loop_change(struct loop *loop, struct loop_watch *watch, uint32_t events);
void loop_unwatch(struct loop *loop, struct loop_watch *watch);

/* Runs once. A delay of 0 means before the loop next sleeps. A zeroed task is not scheduled. */
void loop_schedule(struct loop *loop, struct loop_task *task, uint64_t delay_ms,
		   loop_task_handler *handler);

static inline void loop_cancel(struct loop_task *task)
{
	list_remove(&task->in_loop);
}

static inline bool loop_is_scheduled(const struct loop_task *task)
{
	return list_is_linked(&task->in_loop);
}

/* A handler says after each batch whether it has left input waiting. */
void loop_note_backlog(struct loop *loop, struct loop_backlog *backlog, bool input_is_left);

/* One turn: the three steps below, for a caller with nothing to do between them. */
void loop_turn(struct loop *loop, uint64_t deadline_ms);

/* Sleeps until there is input, a task is due, a signal is caught or the deadline has come. */
void loop_wait(struct loop *loop, uint64_t deadline_ms);
void loop_run_watches(struct loop *loop);
void loop_run_tasks(struct loop *loop);
