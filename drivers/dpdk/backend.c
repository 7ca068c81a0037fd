/* Joins the driver to the plug-in, which also carries the slow path's packets. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/dpdk/dpdk.h"

struct dpdk_backend {
	struct backend base;
	struct driver *driver;
	const struct dpdk_plugin *plugin;
	struct dpdk *dpdk;
};

static struct dpdk_backend *self_of(struct backend *backend)
{
	return (struct dpdk_backend *)backend;
}

static struct backend *dpdk_open(struct driver *driver, const struct driver_config *config,
				 char *error, size_t error_size)
{
	const struct bypass *bypass = config->bypass;
	int fd = bypass && bypass->dpdk ? bypass->plugin->slow_path_fd(bypass->dpdk) : -1;

	if (fd < 0) {
		snprintf(error, error_size, "DPDK was not started for the user plane");
		return NULL;
	}

	struct dpdk_backend *self = malloc(sizeof(*self));

	if (!self || !driver_watch(driver, fd)) {
		snprintf(error, error_size, "cannot start the dpdk back end: %s", strerror(errno));
		free(self);
		return NULL;
	}
	*self = (struct dpdk_backend){ .driver = driver, bypass->plugin, bypass->dpdk };
	return &self->base;
}

static void dpdk_close(struct backend *backend)
{
	free(backend);
}

static void dpdk_write_leg(struct backend *backend, uint32_t index, const struct leg *leg)
{
	self_of(backend)->plugin->write_leg(self_of(backend)->dpdk, index, leg);
}

static void hand_over(void *driver, const struct arrival *in)
{
	driver_slow_path(driver, in);
}

static void dpdk_poll(struct backend *backend)
{
	struct dpdk_backend *self = self_of(backend);

	self->plugin->receive(self->dpdk, hand_over, self->driver);
}

static void dpdk_catch_up(struct backend *backend)
{
	struct dpdk_backend *self = self_of(backend);

	self->plugin->catch_up(self->dpdk, hand_over, self->driver);
}

static void dpdk_send(struct backend *backend, const struct departure *out, const uint8_t *payload,
		      uint32_t size)
{
	self_of(backend)->plugin->send(self_of(backend)->dpdk, out, payload, size);
}

static void dpdk_flush(struct backend *backend)
{
	self_of(backend)->plugin->flush(self_of(backend)->dpdk);
}

static void dpdk_add_counts(struct backend *backend, struct backend_counts *counts)
{
	self_of(backend)->plugin->add_forwarding_counts(self_of(backend)->dpdk, counts);
}

static void dpdk_add_leg_stats(struct backend *backend, uint32_t index,
			       struct driver_leg_stats *stats)
{
	self_of(backend)->plugin->add_leg_stats(self_of(backend)->dpdk, index, stats);
}

const struct backend_ops dpdk_backend = {
	.name = "dpdk",
	.port_mode = PORTS_OWNED,
	.open = dpdk_open,
	.close = dpdk_close,
	.write_leg = dpdk_write_leg,
	.poll = dpdk_poll,
	.send = dpdk_send,
	.flush = dpdk_flush,
	.catch_up = dpdk_catch_up,
	.add_counts = dpdk_add_counts,
	.add_leg_stats = dpdk_add_leg_stats,
};
