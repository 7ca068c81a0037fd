#include "drivers/dpdk/plugin/inbox.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/link_messages.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/routes.h"
#include "drivers/dpdk/plugin/sender.h"

static bool watch(const struct inbox *inbox, int fd)
{
	struct epoll_event event = { .events = EPOLLIN, .data.fd = fd };

	return epoll_ctl(inbox->epoll_fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

bool inboxes_open(struct dpdk *dpdk)
{
	static const char *const names[INBOX_COUNT] = { "signalling", "slow_path", "link" };
	const struct timespec tick = { .tv_nsec = NEIGHBOUR_TICK_MS * 1000000L };

	dpdk->tick_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	for (enum inbox_kind kind = 0; kind < INBOX_COUNT; kind++) {
		struct inbox *inbox = &dpdk->inboxes[kind];

		sender_init(&inbox->sender, dpdk, 0);
		inbox->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
		inbox->ring = rte_ring_create(names[kind],
					      kind == INBOX_SIGNALLING ? INBOX_SIGNALLING_SIZE
								       : INBOX_OTHER_SIZE,
					      SOCKET_ID_ANY, RING_F_SC_DEQ);
		if (!inbox->ring)
			return false;
	}
	for (struct inbox *inbox = dpdk->inboxes; inbox < &dpdk->inboxes[INBOX_LINK]; inbox++) {
		inbox->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
		if (!watch(inbox, inbox->bell) || !watch(inbox, dpdk->inboxes[INBOX_LINK].bell) ||
		    !watch(inbox, dpdk->tick_fd) || !watch(inbox, routes_fd(dpdk)))
			return false;
	}
	return timerfd_settime(dpdk->tick_fd, 0, &(struct itimerspec){ tick, tick }, NULL) == 0;
}

static void close_if_open(int fd)
{
	if (fd >= 0)
		close(fd);
}

void inboxes_close(struct dpdk *dpdk)
{
	for (struct inbox *inbox = dpdk->inboxes; inbox < dpdk->inboxes + INBOX_COUNT; inbox++) {
		close_if_open(inbox->epoll_fd);
		close_if_open(inbox->bell);
	}
	close_if_open(dpdk->tick_fd);
}

bool inbox_put(struct inbox *inbox, struct rte_mbuf *buffer)
{
	if (rte_ring_mp_enqueue(inbox->ring, buffer) == 0)
		return true;
	rte_pktmbuf_free(buffer);
	return false;
}

void inbox_ring(const struct inbox *inbox)
{
	eventfd_write(inbox->bell, 1);
}

static unsigned take(const struct inbox *inbox, struct rte_mbuf *buffers[BURST])
{
	eventfd_t ignored;
	unsigned left;

	eventfd_read(inbox->bell, &ignored);

	unsigned count = rte_ring_sc_dequeue_burst(inbox->ring, (void **)buffers, BURST, &left);

	if (left)
		inbox_ring(inbox);
	return count;
}

static void serve_links(struct dpdk *dpdk)
{
	struct rte_mbuf *buffers[BURST];
	unsigned count = take(&dpdk->inboxes[INBOX_LINK], buffers);

	for (unsigned i = 0; i < count; i++)
		link_message_receive(dpdk, buffers[i]);
	rte_pktmbuf_free_bulk(buffers, count);
}

static void tick(struct dpdk *dpdk)
{
	uint64_t elapsed;

	if (read(dpdk->tick_fd, &elapsed, sizeof(elapsed)) != sizeof(elapsed))
		return;
	neighbours_tick(dpdk);

	const char *complaints = eal_take_complaints();

	if (complaints[0])
		dpdk->config.log(dpdk->config.log_context, true, complaints);
}

static void follow_kernel(struct dpdk *dpdk)
{
	ports_follow_mtu(dpdk);
	if (routes_read_changes(dpdk) && dpdk->legs)
		leg_table_reroute(dpdk);
}

unsigned inbox_take(struct dpdk *dpdk, enum inbox_kind kind, struct rte_mbuf *buffers[BURST])
{
	const struct inbox *inbox = &dpdk->inboxes[kind];
	struct epoll_event events[4];
	int count = epoll_wait(inbox->epoll_fd, events, RTE_DIM(events), 0);
	bool rung = false;

	for (int i = 0; i < count; i++) {
		if (events[i].data.fd == inbox->bell)
			rung = true;
		else if (events[i].data.fd == dpdk->tick_fd)
			tick(dpdk);
		else if (events[i].data.fd == routes_fd(dpdk))
			follow_kernel(dpdk);
		else
			serve_links(dpdk);
	}
	sender_flush(&dpdk->inboxes[INBOX_LINK].sender);
	return rung ? take(inbox, buffers) : 0;
}
