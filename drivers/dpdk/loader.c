#include <dlfcn.h>
#include <stdio.h>

#include "drivers/core/plugin.h"
#include "drivers/dpdk/dpdk.h"

const struct dpdk_plugin *dpdk_load_plugin(char *error, size_t error_size)
{
	const struct dpdk_plugin *plugin = plugin_symbol(DPDK_PLUGIN_FILE, DPDK_PLUGIN_SYMBOL);

	if (!plugin) {
		snprintf(error, error_size,
			 "cannot load the DPDK plug-in (%s); 'make' builds it once libdpdk-dev is "
			 "installed, and it belongs beside this program or in ../lib/hnbgw",
			 dlerror());
		return NULL;
	}
	if (plugin->version != DPDK_PLUGIN_VERSION ||
	    plugin->config_size != sizeof(struct bypass_config)) {
		snprintf(error, error_size,
			 DPDK_PLUGIN_FILE " is from another version; 'make' builds it anew");
		return NULL;
	}
	return plugin;
}
