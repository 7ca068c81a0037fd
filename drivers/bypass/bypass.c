#include "drivers/bypass/bypass.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/af_xdp/af_xdp.h"
#include "drivers/bypass/front.h"
#include "drivers/core/fail.h"
#include "drivers/dpdk/dpdk.h"

static bool uses_dpdk(const struct bypass_config *config)
{
	return config->signalling == SIGNALLING_BY_DPDK || config->dpdk_user_plane;
}

static bool has_one_port(const struct bypass_config *config)
{
	const char *const *interfaces = config->interfaces;
	const char *core_device = config->dpdk.sides[PORT_CORE].device;

	if (uses_dpdk(config) && core_device[0])
		return strcmp(core_device, config->dpdk.sides[PORT_ACCESS].device) == 0;
	return interfaces[PORT_ACCESS] && interfaces[PORT_CORE] &&
	       strcmp(interfaces[PORT_ACCESS], interfaces[PORT_CORE]) == 0;
}

static bool name_ports(const struct bypass_config *config, struct bypass_ports *ports, char *error,
		       size_t error_size)
{
	ports->count = has_one_port(config) ? 1 : PORT_COUNT;
	for (enum port_side side = 0; side < ports->count; side++) {
		bool is_device = uses_dpdk(config) && config->dpdk.sides[side].device[0];

		ports->interfaces[side] = is_device ? NULL : config->interfaces[side];
		if (!is_device && !config->interfaces[side])
			return FAIL("kernel bypass needs access.interface and core.interface");
	}
	return true;
}

static bool start(struct bypass *bypass, const struct bypass_config *config, char *error,
		  size_t error_size)
{
	struct bypass_ports ports = { 0 };

	if (!name_ports(config, &ports, error, error_size))
		return false;
	if (config->signalling != SIGNALLING_BY_AF_XDP) {
		bypass->plugin = dpdk_load_plugin(error, error_size);
		if (!bypass->plugin)
			return false;
	}
	if (ports.interfaces[PORT_ACCESS] || ports.interfaces[PORT_CORE]) {
		bypass->front = front_open(config, &ports, error, error_size);
		if (!bypass->front)
			return false;
	}
	if (!bypass->plugin) {
		bypass->af_xdp = af_xdp_open(config, &ports, bypass->front, error, error_size);
		bypass->signalling = bypass->af_xdp ? af_xdp_port(bypass->af_xdp) : NULL;
		return bypass->af_xdp != NULL;
	}
	bypass->dpdk = bypass->plugin->open(config, &ports, error, error_size);
	if (bypass->dpdk && config->signalling == SIGNALLING_BY_DPDK)
		bypass->signalling = bypass->plugin->signalling_port(bypass->dpdk);
	return bypass->dpdk != NULL;
}

struct bypass *bypass_open(const struct bypass_config *config, char *error, size_t error_size)
{
	struct bypass *bypass = calloc(1, sizeof(*bypass));

	snprintf(error, error_size, "no memory for kernel bypass");
	if (bypass && start(bypass, config, error, error_size))
		return bypass;
	bypass_close(bypass);
	return NULL;
}

void bypass_close(struct bypass *bypass)
{
	if (!bypass)
		return;
	if (bypass->dpdk)
		bypass->plugin->close(bypass->dpdk);
	af_xdp_close(bypass->af_xdp);
	front_close(bypass->front);
	free(bypass);
}

void bypass_add_counts(struct bypass *bypass, uint64_t counts[BYPASS_COUNTER_COUNT])
{
	if (bypass->af_xdp)
		af_xdp_add_counts(bypass->af_xdp, counts);
	if (bypass->dpdk)
		bypass->plugin->add_counts(bypass->dpdk, counts);
}
