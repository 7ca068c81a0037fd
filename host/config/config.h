/* The configuration file. */
#pragma once

#include <stdio.h>

#include "control/settings.h"
#include "drivers/bypass/bypass.h"
#include "drivers/driver.h"
#include "host/diameter/plugin.h"
#include "host/sctp/transport.h"

#define DEFAULT_CONFIG "/etc/hnbgw/hnbgw.yaml"
#define DEFAULT_SOCKET "/run/hnbgw/ctl.sock"
#define SOCKET_PATH_SIZE 108
#define PATH_SIZE 1024
#define INTERFACE_SIZE 16
#define M3UA_PORT 2905

/* In both, an endpoint with port 0 is not set. */
struct broadcast_config {
	struct endpoint listen, connect;
	struct address_list allow;
};

struct policy_config {
	struct endpoint pcrf;
	struct diameter_names own_names, pcrf_names;
};

struct config {
	struct settings settings;

	char state_dir[PATH_SIZE];
	char socket[SOCKET_PATH_SIZE];
	struct endpoint metrics; /* port 0: none */
	enum log_level log_level;
	uint32_t log_lines_per_second;

	struct transport_config sctp;
	uint16_t peer_udp_port;
	uint32_t cell_queue, link_queue;
	uint16_t iuh_port;
	uint16_t link_udp_ports[MAX_LINKS]; /* 0: peer_udp_port */

	char access_interface[INTERFACE_SIZE], core_interface[INTERFACE_SIZE];
	char backend[NAME_SIZE];
	struct fpga_config fpga;
	struct dpdk_config dpdk;

	struct broadcast_config cell_broadcast;
	struct policy_config broadband_policy;
};

/* Takes one line, without a newline. */
typedef void config_warning(void *context, const char *line);

void config_init(struct config *config);
/* A failure is told as "FILE:LINE: KEY: what was expected". Warnings come only with success. */
bool config_load(struct config *config, const char *path, config_warning *warn, void *context,
		 struct error *error);
/* False if neither the transport nor the back end bypasses the kernel. The log is left unset. */
bool config_wants_bypass(const struct config *config, struct bypass_config *bypass);
/* The same for the text of that file. */
bool config_parse(struct config *config, const char *path, const char *text, config_warning *warn,
		  void *context, struct error *error);
/* The caller frees it. */
char *config_read_file(const char *path, struct error *error);
/* Every key with its values, default and meaning, as a Markdown table. */
void config_print_keys(FILE *out);
