#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "drivers/core/state.h"
#include "drivers/route/next_hops.h"
#include "drivers/slow/slow_path.h"
#include "drivers/sockets/sockets.h"

#define EVENTS_PER_POLL 256
#define CATCH_UP_DATAGRAMS 8192

/* What an epoll event is for. Any other value is the sockets'. */
enum {
	WATCH_OTHER,
	WATCH_TICK,
	WATCH_ROUTES,
};

_Static_assert(DROP_REASON_COUNT <= DRIVER_MAX_DROP_REASONS, "driver_stats holds every reason");

void driver_log(struct driver *driver, bool is_error, const char *format, ...)
{
	char line[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	if (driver->config.log)
		driver->config.log(driver->config.log_context, is_error, line);
}

static bool watch(struct driver *driver, int fd, uint64_t purpose)
{
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = purpose };

	return epoll_ctl(driver->epoll_fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

bool driver_watch(struct driver *driver, int fd)
{
	return watch(driver, fd, WATCH_OTHER);
}

bool driver_watch_routes(struct driver *driver)
{
	return watch(driver, next_hops_fd(driver->next_hops), WATCH_ROUTES);
}

int driver_shared_socket(const struct driver *driver, uint32_t address)
{
	return sockets_shared_fd(driver->sockets, address);
}

static void stay_awake(struct driver *driver, bool awake)
{
	eventfd_t ignored;

	if (awake && !driver->awake)
		eventfd_write(driver->wake_fd, 1);
	if (!awake && driver->awake)
		eventfd_read(driver->wake_fd, &ignored);
	driver->awake = awake;
}

void driver_backend_failed(struct driver *driver, const char *why)
{
	if (!driver->failure[0])
		snprintf(driver->failure, sizeof(driver->failure), "%s", why);
	stay_awake(driver, true);
}

static bool open_descriptors(struct driver *driver)
{
	const struct timespec tick = { .tv_nsec = DRIVER_TICK_MS * 1000000L };

	driver->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	driver->tick_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	driver->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return watch(driver, driver->tick_fd, WATCH_TICK) &&
	       driver_watch(driver, driver->wake_fd) &&
	       timerfd_settime(driver->tick_fd, 0, &(struct itimerspec){ tick, tick }, NULL) == 0;
}

static bool plan_is_valid(const struct leg_plan *plan)
{
	return plan->address_count <= LEG_MAX_LOCAL_ADDRESSES && plan->tunnel_legs > 0 &&
	       (plan->tunnel_legs & (plan->tunnel_legs - 1)) == 0 && plan->first_port % 2 == 0 &&
	       plan->first_port > 0 && plan->first_port + 2U * plan->port_pairs <= UINT16_MAX + 1U;
}

static bool start(struct driver *driver, char *error, size_t error_size)
{
	const struct leg_plan *plan = &driver->config.plan;

	if (!open_descriptors(driver))
		return FAIL("cannot start the user plane: %s", strerror(errno));
	if (!plan_is_valid(plan))
		return FAIL("the user plane's addresses, ports or tunnel count are out of range");
	driver->legs = calloc(leg_count(plan), sizeof(*driver->legs));
	if (!driver->legs || !slow_path_init(driver))
		return FAIL("no memory for %u legs", leg_count(plan));
	return backend_start(driver, driver->config.backend, error, error_size);
}

static char *copy_name(const char *name)
{
	return name ? strdup(name) : NULL;
}

struct driver *driver_open(const struct driver_config *config, char *error, size_t error_size)
{
	struct driver *driver = calloc(1, sizeof(*driver));

	if (!driver) {
		snprintf(error, error_size, "no memory for the user plane");
		return NULL;
	}
	driver->config = *config;
	/* A back end may be opened long after the caller's strings have gone. */
	driver->config.access_interface = copy_name(config->access_interface);
	driver->config.core_interface = copy_name(config->core_interface);
	if (start(driver, error, error_size))
		return driver;
	driver_close(driver);
	return NULL;
}

void driver_close(struct driver *driver)
{
	if (!driver)
		return;
	backend_stop(driver);
	sockets_close(driver->sockets);
	slow_path_free(driver);
	close(driver->wake_fd);
	close(driver->tick_fd);
	close(driver->epoll_fd);
	free(driver->legs);
	free((char *)driver->config.access_interface);
	free((char *)driver->config.core_interface);
	free(driver);
}

int driver_fd(const struct driver *driver)
{
	return driver->epoll_fd;
}

static void tick(struct driver *driver)
{
	uint64_t elapsed;

	if (read(driver->tick_fd, &elapsed, sizeof(elapsed)) != sizeof(elapsed))
		return;
	/* One at a time, so that a stalled process doesn't age what it could not have sent. */
	driver->ticks++;
	slow_path_tick(driver);
	if (driver->next_hops)
		next_hops_tick(driver->next_hops);
}

/* One round. True if it served every socket, and if thorough, left nothing that had arrived. */
static bool receive(struct driver *driver, bool thorough)
{
	struct epoll_event events[EVENTS_PER_POLL];
	int count = epoll_wait(driver->epoll_fd, events, EVENTS_PER_POLL, 0);
	bool drained = true;

	for (int i = 0; i < count; i++) {
		if (events[i].data.u64 == WATCH_TICK)
			tick(driver);
		else if (events[i].data.u64 == WATCH_ROUTES)
			next_hops_read_changes(driver->next_hops);
		else if (events[i].data.u64 != WATCH_OTHER)
			drained &= sockets_receive(driver->sockets, events[i].data.u64, thorough,
						   relay_receive, driver);
	}
	return count < EVENTS_PER_POLL && (drained || !thorough);
}

/*
 * A packet that waits in a socket must meet its leg as it was when the packet came, or a handover
 * loses the old cell's last ones. So commands wait for the sockets, though not for a flood.
 */
static bool catch_up(struct driver *driver)
{
	uint64_t before = driver->datagrams_received;
	bool drained = receive(driver, true);

	driver->received_while_commands_wait += driver->datagrams_received - before;
	if (!drained && driver->received_while_commands_wait < CATCH_UP_DATAGRAMS &&
	    ring_space(&driver->config.rings->commands) > RING_SLOTS / 2)
		return false;
	driver->received_while_commands_wait = 0;
	if (driver->backend->ops->catch_up)
		driver->backend->ops->catch_up(driver->backend);
	return true;
}

void driver_run_commands(struct driver *driver)
{
	bool finished = !ring_peek(&driver->config.rings->commands) ||
			(catch_up(driver) && commands_run(driver));

	if (driver->next_hops && !next_hops_refresh(driver->next_hops))
		finished = false;
	relay_flush(driver);
	stay_awake(driver, !finished || driver->failure[0]);
}

bool driver_poll(struct driver *driver)
{
	bool served_all = receive(driver, false);

	if (driver->backend->ops->poll)
		driver->backend->ops->poll(driver->backend);
	if (driver->failure[0])
		backend_replace_failed(driver);
	driver_run_commands(driver);
	return !served_all;
}

void driver_read_stats(struct driver *driver, struct driver_stats *stats)
{
	static const char *const reasons[DROP_REASON_COUNT] = {
#define X(name, text) text,
		DROP_REASONS(X)
#undef X
	};
	const struct backend_ops *ops = driver->backend->ops;
	struct backend_counts counts = driver->counts;

	if (ops->add_counts)
		ops->add_counts(driver->backend, &counts);
	if (driver->sockets)
		sockets_add_drops(driver->sockets, counts.drops);
	*stats = (struct driver_stats){
		.backend = ops->name,
		.failed_backend = driver->failed_backend,
		.fast_path_packets = counts.forwarded,
		.slow_path_packets = driver->slow_path_packets,
		.next_hops = driver->next_hops ? next_hops_in_use(driver->next_hops) : 0,
		.drop_reasons = DROP_REASON_COUNT,
	};
	for (size_t i = 0; i < DROP_REASON_COUNT; i++) {
		stats->drops[i].reason = reasons[i];
		stats->drops[i].packets = counts.drops[i];
	}
}

void driver_read_leg_stats(struct driver *driver, uint32_t leg, struct driver_leg_stats *stats)
{
	*stats = (struct driver_leg_stats){ 0 };
	if (leg >= driver->legs_touched)
		return;
	*stats = driver->legs[leg].stats;
	if (driver->legs[leg].leg.kind != LEG_UNUSED && driver->backend->ops->add_leg_stats)
		driver->backend->ops->add_leg_stats(driver->backend, leg, stats);
}
