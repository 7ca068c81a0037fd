#include "host/base/loop.h"

#include <limits.h>
#include <time.h>
#include <unistd.h>

/* Fewer batches than this are a burst, or a moment without the CPU, however long they take. */
#define BURST_BATCHES 32
/* A source that has dried up says nothing more, so what it said lapses. */
#define LAG_LIFE_MS 20

uint64_t monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * UINT64_C(1000000) + now.tv_nsec / 1000;
}

uint64_t monotonic_ms(void)
{
	return monotonic_us() / 1000;
}

bool loop_init(struct loop *loop)
{
	*loop = (struct loop){ .epoll_fd = epoll_create1(EPOLL_CLOEXEC), .now_ms = monotonic_ms() };
	return loop->epoll_fd >= 0;
}

void loop_free(struct loop *loop)
{
	close(loop->epoll_fd);
}

bool loop_watch(struct loop *loop, struct loop_watch *watch, int fd, uint32_t events,
		loop_watch_handler *handler)
{
	struct epoll_event event = { .events = events, .data.ptr = watch };

	*watch = (struct loop_watch){ fd, handler };
	return epoll_ctl(loop->epoll_fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

void loop_change(struct loop *loop, struct loop_watch *watch, uint32_t events)
{
	struct epoll_event event = { .events = events, .data.ptr = watch };

	epoll_ctl(loop->epoll_fd, EPOLL_CTL_MOD, watch->fd, &event);
}

void loop_unwatch(struct loop *loop, struct loop_watch *watch)
{
	epoll_ctl(loop->epoll_fd, EPOLL_CTL_DEL, watch->fd, NULL);
	for (int i = 0; i < loop->ready_count; i++) {
		if (loop->ready[i].data.ptr == watch)
			loop->ready[i].data.ptr = NULL;
	}
}

void loop_schedule(struct loop *loop, struct loop_task *task, uint64_t delay_ms,
		   loop_task_handler *handler)
{
	loop_cancel(task);
	task->due_ms = loop->now_ms + delay_ms;
	task->handler = handler;
	list_add(&loop->tasks, &task->in_loop);
}

void loop_note_backlog(struct loop *loop, struct loop_backlog *backlog, bool input_is_left)
{
	if (!input_is_left) {
		backlog->batches = 0;
		return;
	}
	if (backlog->batches++ == 0)
		backlog->since_ms = loop->now_ms;
	if (backlog->batches < BURST_BATCHES || loop->now_ms - backlog->since_ms < loop->lag_ms)
		return;
	loop->lag_ms = loop->now_ms - backlog->since_ms;
	loop->lag_noted_ms = loop->now_ms;
}

static int timeout_ms(const struct loop *loop, uint64_t deadline_ms)
{
	uint64_t now_ms = monotonic_ms();

	list_for_each(task, &loop->tasks, struct loop_task, in_loop) {
		if (task->due_ms < deadline_ms)
			deadline_ms = task->due_ms;
	}
	if (deadline_ms <= now_ms)
		return 0;
	return deadline_ms - now_ms > INT_MAX ? -1 : (int)(deadline_ms - now_ms);
}

void loop_wait(struct loop *loop, uint64_t deadline_ms)
{
	int count =
		epoll_wait(loop->epoll_fd, loop->ready, LOOP_BATCH, timeout_ms(loop, deadline_ms));
	bool lagged_in_last_turn = loop->lag_noted_ms == loop->now_ms;

	loop->ready_count = count > 0 ? count : 0;
	loop->woken_us = monotonic_us();
	loop->now_ms = loop->woken_us / 1000;
	if (!lagged_in_last_turn && loop->now_ms - loop->lag_noted_ms > LAG_LIFE_MS)
		loop->lag_ms = 0;
	loop_note_backlog(loop, &loop->ready_backlog, count == LOOP_BATCH);
}

void loop_run_watches(struct loop *loop)
{
	for (int i = 0; i < loop->ready_count; i++) {
		struct loop_watch *watch = loop->ready[i].data.ptr;

		if (watch)
			watch->handler(watch, loop->ready[i].events);
	}
	loop->ready_count = 0;
}

void loop_run_tasks(struct loop *loop)
{
	struct list due = { 0 };
	struct loop_task *task;

	/* A task that schedules itself again waits for the next turn, so input is never starved. */
	list_for_each(waiting, &loop->tasks, struct loop_task, in_loop) {
		if (waiting->due_ms <= loop->now_ms) {
			loop_cancel(waiting);
			list_add(&due, &waiting->in_loop);
		}
	}
	while ((task = list_first(&due, struct loop_task, in_loop))) {
		loop_cancel(task);
		task->handler(task);
	}
}

void loop_turn(struct loop *loop, uint64_t deadline_ms)
{
	loop_wait(loop, deadline_ms);
	loop_run_watches(loop);
	loop_run_tasks(loop);
}
