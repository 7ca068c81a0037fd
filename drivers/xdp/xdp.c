/* The fast path in the kernel. */
#include "drivers/xdp/xdp.h"

#include <bpf/bpf.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/bypass/bypass.h"
#include "drivers/core/fail.h"

static struct xdp *xdp_of(struct backend *backend)
{
	return (struct xdp *)backend;
}

static bool find_ports(struct xdp *xdp, char *error, size_t error_size)
{
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		const char *name = xdp->port_names[side];
		uint32_t interface = name ? if_nametoindex(name) : 0;

		if (name && !interface)
			return FAIL("there is no interface named %s", name);
		if (side == PORT_CORE && interface == xdp->settings->ports[PORT_ACCESS].interface)
			xdp->port_names[side] = NULL;
		xdp->settings->ports[side].interface = interface;
		xdp->settings->ports[side].takes_xdp_frames = true;
	}
	xdp_place_addresses(xdp);
	return true;
}

/* A veth takes XDP's frames only while its other end polls, and loses them silently otherwise. */
static void check_ports(struct xdp *xdp)
{
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (!xdp->port_names[side])
			continue;

		bool takes = interface_takes_xdp_frames(xdp->settings->ports[side].interface);

		if (takes == xdp->settings->ports[side].takes_xdp_frames)
			continue;
		xdp->settings->ports[side].takes_xdp_frames = takes;
		driver_log(
			xdp->driver, false,
			takes ? "XDP can send on %s again"
			      : "XDP cannot send on %s, so TC does, more slowly; for a veth, turn "
				"GRO on at its other end",
			xdp->port_names[side]);
	}
}

static void xdp_poll(struct backend *backend)
{
	struct xdp *xdp = xdp_of(backend);
	time_t now = time(NULL);

	if (now != xdp->ports_checked)
		check_ports(xdp);
	xdp->ports_checked = now;
}

static void xdp_close(struct backend *backend)
{
	xdp_detach(xdp_of(backend));
	xdp_unload(xdp_of(backend));
	free(backend);
}

static struct backend *xdp_open(struct driver *driver, const struct driver_config *config,
				char *error, size_t error_size)
{
	if (!config->access_interface && !config->core_interface) {
		snprintf(error, error_size,
			 "the xdp back end needs access.interface and core.interface");
		return NULL;
	}

	struct xdp *xdp = calloc(1, sizeof(*xdp));

	if (!xdp) {
		snprintf(error, error_size, "no memory for the xdp back end");
		return NULL;
	}
	xdp->base.next_hops = XDP_NEXT_HOPS;
	xdp->driver = driver;
	xdp->front = config->bypass ? config->bypass->front : NULL;
	xdp->port_names[PORT_ACCESS] = config->access_interface;
	xdp->port_names[PORT_CORE] = config->core_interface;
	if (!xdp_load(xdp, &config->plan, error, error_size) ||
	    !find_ports(xdp, error, error_size) || !xdp_attach(xdp, error, error_size)) {
		xdp_close(&xdp->base);
		return NULL;
	}
	check_ports(xdp);
	return &xdp->base;
}

static void write_slot(uint32_t *sequence, void *slot, const void *value, size_t size)
{
	__atomic_store_n(sequence, *sequence + 1, __ATOMIC_RELAXED);
	atomic_thread_fence(memory_order_release);
	memcpy(slot, value, size);
	__atomic_store_n(sequence, *sequence + 1, __ATOMIC_RELEASE);
}

static void xdp_write_leg(struct backend *backend, uint32_t index, const struct leg *leg)
{
	struct leg_slot *slot = &xdp_of(backend)->legs[index];

	if (slot->leg.kind == LEG_UNUSED)
		slot->packets = slot->bytes = 0;
	write_slot(&slot->sequence, &slot->leg, leg, sizeof(*leg));
}

static void xdp_write_next_hop(struct backend *backend, uint16_t index, const struct next_hop *hop)
{
	struct next_hop_slot *slot = &xdp_of(backend)->next_hops[index];

	write_slot(&slot->sequence, &slot->hop, hop, sizeof(*hop));
}

static void xdp_add_counts(struct backend *backend, struct backend_counts *counts)
{
	struct xdp *xdp = xdp_of(backend);
	uint32_t first = 0;

	/* If this fails, the figures of the last reading stand. */
	bpf_map_lookup_elem(xdp->counts_fd, &first, xdp->counts);
	for (int cpu = 0; cpu < xdp->cpus; cpu++) {
		counts->forwarded += xdp->counts[cpu].by_verdict[VERDICT_FORWARD];
		for (unsigned reason = 0; reason < DROP_REASON_COUNT; reason++)
			counts->drops[reason] += xdp->counts[cpu].by_verdict[reason];
	}
}

static void xdp_add_leg_stats(struct backend *backend, uint32_t index,
			      struct driver_leg_stats *stats)
{
	const struct leg_slot *slot = &xdp_of(backend)->legs[index];

	stats->packets += __atomic_load_n(&slot->packets, __ATOMIC_RELAXED);
	stats->bytes += __atomic_load_n(&slot->bytes, __ATOMIC_RELAXED);
}

const struct backend_ops xdp_backend = {
	.name = "xdp",
	.port_mode = PORTS_STEERED,
	.open = xdp_open,
	.close = xdp_close,
	.write_leg = xdp_write_leg,
	.write_next_hop = xdp_write_next_hop,
	.poll = xdp_poll,
	.add_counts = xdp_add_counts,
	.add_leg_stats = xdp_add_leg_stats,
};
