/* The running gateway: the control plane, joined to SCTP, the user plane and management. */
#pragma once

#include "control/gateway.h"
#include "control/operations/latency.h"
#include "drivers/driver.h"
#include "host/config/config.h"
#include "host/daemon/centres.h"
#include "host/daemon/links.h"
#include "host/daemon/logger.h"
#include "host/daemon/pcrf.h"
#include "host/daemon/supervisor.h"
#include "host/daemon/tracing.h"
#include "host/daemon/tuning.h"

#define TURN_UNITS_PER_SECOND 10000

struct cell_listener {
	struct gateway *gateway;
	enum access_port port;
	struct transport_user user;
};

struct daemon {
	const struct config *config;
	struct tuning tuning;
	struct loop loop;
	struct histogram turns;
	struct supervisor supervisor;
	struct logger logger;
	struct loop_watch signals;
	uint64_t started_ms;
	bool stopping;

	struct gateway *gateway;
	struct ring_pair *rings;
	struct loop_backlog media_backlog;
	bool rings_busy;
	struct bypass *bypass; /* NULL unless AF_XDP or DPDK is in use */
	struct driver *driver;
	struct loop_watch driver_watch;

	struct sctp_transport *transport;
	struct cell_listener cell_listeners[ACCESS_IURH + 1];
	struct links links;
	struct centres centres;
	struct pcrf pcrf;

	struct provisioner *provisioner;
	struct server *server;
	struct metrics *metrics;
	struct tracing tracing;
};

#define DAEMON_LOG(daemon, level, topic, ...) \
	logger_write(&(daemon)->logger, LEVEL_##level, TOPIC_##topic, __VA_ARGS__)

/* Serves until SIGTERM or SIGINT, with what was read from path. False if it could not start. */
bool daemon_run(struct config *config, const char *path, struct error *error);
