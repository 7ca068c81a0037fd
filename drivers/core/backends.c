/* The table of back ends, and the change from one to another. */
#include <errno.h>
#include <string.h>

#include "drivers/core/state.h"
#include "drivers/route/next_hops.h"
#include "drivers/sockets/sockets.h"

#define X(table) extern const struct backend_ops table;
DRIVER_BACKENDS(X)
#undef X

#define X(table) &table,
static const struct backend_ops *const backends[] = { DRIVER_BACKENDS(X) NULL };
#undef X

const char *driver_backend_name(size_t index)
{
	return index < sizeof(backends) / sizeof(backends[0]) - 1 ? backends[index]->name : NULL;
}

static const struct backend_ops *find_backend(const char *name)
{
	for (size_t i = 0; backends[i]; i++) {
		if (strcmp(backends[i]->name, name) == 0)
			return backends[i];
	}
	return NULL;
}

static void next_hop_changed(void *context, uint16_t index, const struct next_hop *hop)
{
	struct driver *driver = context;

	driver->backend->ops->write_next_hop(driver->backend, index, hop);
}

static bool prepare_sockets(struct driver *driver, enum port_mode mode, char *error,
			    size_t error_size)
{
	if (mode == PORTS_NONE || mode == PORTS_OWNED)
		return true;
	if (!driver->sockets)
		driver->sockets =
			sockets_open(&driver->config.plan, driver->epoll_fd, error, error_size);
	return driver->sockets && sockets_set_mode(driver->sockets, mode, error, error_size);
}

bool backend_start(struct driver *driver, const char *name, char *error, size_t error_size)
{
	const struct backend_ops *ops = find_backend(name);

	if (!ops)
		return FAIL("this build has no back end named %s", name);
	if (!prepare_sockets(driver, ops->port_mode, error, error_size))
		return false;
	driver->backend = ops->open(driver, &driver->config, error, error_size);
	if (!driver->backend)
		return false;
	driver->backend->ops = ops;
	if (driver->backend->next_hops) {
		driver->next_hops = next_hops_open(&driver->config, driver->backend->next_hops,
						   next_hop_changed, driver);
		if (!driver->next_hops || !driver_watch_routes(driver))
			return FAIL("cannot follow the kernel's routes: %s", strerror(errno));
	}
	legs_restore(driver);
	return true;
}

void backend_stop(struct driver *driver)
{
	struct backend *backend = driver->backend;

	if (!backend)
		return;
	next_hops_close(driver->next_hops);
	driver->next_hops = NULL;
	if (backend->ops->close)
		backend->ops->close(backend);
	driver->backend = NULL;
}

static void keep_counts(struct driver *driver)
{
	if (driver->backend->ops->add_counts)
		driver->backend->ops->add_counts(driver->backend, &driver->counts);
	for (uint32_t i = 0; i < driver->legs_touched; i++) {
		struct driver_leg_stats stats;

		if (driver->legs[i].leg.kind == LEG_UNUSED)
			continue;
		driver_read_leg_stats(driver, i, &stats);
		driver->legs[i].stats = stats;
	}
}

bool driver_move(struct driver *driver, const char *backend, char *error, size_t error_size)
{
	const struct backend_ops *ops = find_backend(backend);
	char unused[1];

	if (!ops)
		return FAIL("this build has no back end named %s", backend);
	if (ops->port_mode == PORTS_NONE || driver->backend->ops->port_mode == PORTS_NONE)
		return FAIL("legs cannot move to or from a back end that anchors nothing");
	if (ops->port_mode == PORTS_OWNED || driver->backend->ops->port_mode == PORTS_OWNED)
		return FAIL("legs cannot move to or from a back end that owns the ports");
	keep_counts(driver);
	backend_stop(driver);
	driver->failed_backend = NULL;
	if (backend_start(driver, backend, error, error_size))
		return true;
	backend_stop(driver);
	/* It needs nothing beyond the sockets, which are open, so it cannot fail. */
	backend_start(driver, software_backend.name, unused, sizeof(unused));
	return false;
}

void backend_replace_failed(struct driver *driver)
{
	const char *name = driver->backend->ops->name;
	char unused[1];

	driver_log(driver, true, "the %s back end failed: %s; every leg moves to software", name,
		   driver->failure);
	driver_move(driver, software_backend.name, unused, sizeof(unused));
	driver->failed_backend = name;
	driver->failure[0] = '\0';
}
