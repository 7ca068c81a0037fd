/* What the DPDK plug-in offers. Only it includes DPDK's headers, or links its libraries. */
#pragma once

#include "dataplane/forward.h"
#include "drivers/backend.h"
#include "drivers/bypass/bypass.h"

#define DPDK_PLUGIN_FILE "libhnbgw-dpdk.so"
#define DPDK_PLUGIN_SYMBOL "hnbgw_dpdk_plugin"
#define DPDK_PLUGIN_VERSION 1

typedef void dpdk_arrival_handler(void *context, const struct arrival *in);

/* All are for the thread that opened it. The packets are polled for by threads of its own. */
struct dpdk_plugin {
	uint32_t version;
	uint32_t config_size;

	struct dpdk *(*open)(const struct bypass_config *config, const struct bypass_ports *ports,
			     char *error, size_t error_size);
	void (*close)(struct dpdk *dpdk);
	void (*add_counts)(struct dpdk *dpdk, uint64_t counts[BYPASS_COUNTER_COUNT]);
	struct packet_port *(*signalling_port)(struct dpdk *dpdk);

	/* The user plane, as in struct backend_ops. The descriptor is -1 if it is not DPDK's. */
	int (*slow_path_fd)(const struct dpdk *dpdk);
	void (*receive)(struct dpdk *dpdk, dpdk_arrival_handler *handler, void *context);
	void (*catch_up)(struct dpdk *dpdk, dpdk_arrival_handler *handler, void *context);
	void (*send)(struct dpdk *dpdk, const struct departure *out, const uint8_t *payload,
		     uint32_t size);
	void (*flush)(struct dpdk *dpdk);
	void (*write_leg)(struct dpdk *dpdk, uint32_t index, const struct leg *leg);
	void (*add_forwarding_counts)(struct dpdk *dpdk, struct backend_counts *counts);
	void (*add_leg_stats)(struct dpdk *dpdk, uint32_t index, struct driver_leg_stats *stats);
};

/* NULL on failure, with what is wrong and how to mend it in error. */
const struct dpdk_plugin *dpdk_load_plugin(char *error, size_t error_size);
