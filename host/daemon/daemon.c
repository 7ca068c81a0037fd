#include "host/daemon/daemon.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/capabilities.h"
#include "host/base/sockets.h"
#include "host/daemon/cells.h"
#include "host/daemon/privileges.h"
#include "host/daemon/provisioner.h"
#include "host/management/metrics.h"
#include "host/management/server.h"
#include "host/version.h"

#define RING_ROUNDS 16 /* before other input gets its turn */
#define STOP_GRACE_MS 1000

static bool port_send(void *context, association_id association, uint32_t ppid, uint16_t stream,
		      struct bytes message)
{
	struct daemon *daemon = context;

	if (daemon->tracing.is_selecting && ppid == PPID_M3UA)
		links_trace_sent(&daemon->links, association, message);
	return transport_send(daemon->transport, association, ppid, stream, message);
}

static void port_close(void *context, association_id association)
{
	struct daemon *daemon = context;

	links_forget(&daemon->links, association);
	transport_close(daemon->transport, association);
}

static void port_connect_link(void *context, unsigned link)
{
	struct daemon *daemon = context;

	links_dial(&daemon->links, link);
}

static void port_log(void *context, enum log_level level, enum log_topic topic, const char *line)
{
	struct daemon *daemon = context;

	logger_write(&daemon->logger, level, topic, "%s", line);
}

static void log_for_driver(void *context, bool is_error, const char *line)
{
	port_log(context, is_error ? LEVEL_ERROR : LEVEL_INFO, TOPIC_DATAPLANE, line);
}

static void log_for_transport(void *context, enum log_level level, const char *line)
{
	port_log(context, level, TOPIC_SCTP, line);
}

static void log_warning(void *context, const char *line)
{
	port_log(context, LEVEL_WARNING, TOPIC_MAIN, line);
}

static void reload(struct daemon *daemon)
{
	struct error logged;

	if (!daemon->stopping)
		tuning_reload(daemon, &(struct tuner){ "SIGHUP", NULL, log_warning, daemon },
			      &logged);
}

static void on_signal(struct loop_watch *watch, uint32_t events)
{
	struct daemon *daemon = container_of(watch, struct daemon, signals);
	struct signalfd_siginfo info;

	(void)events;
	if (read(watch->fd, &info, sizeof(info)) != sizeof(info))
		return;
	if (info.ssi_signo == SIGHUP) {
		reload(daemon);
		return;
	}
	DAEMON_LOG(daemon, INFO, MAIN, "stopping on SIG%s", sigabbrev_np((int)info.ssi_signo));
	daemon->stopping = true;
}

/* Comes before any thread starts, so that each inherits the mask. */
static bool watch_signals(struct daemon *daemon, struct error *error)
{
	sigset_t signals;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return loop_watch(&daemon->loop, &daemon->signals,
			  signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC), EPOLLIN, on_signal) ||
	       FAIL(error, "cannot watch for signals: %s", strerror(errno));
}

static bool open_control(struct daemon *daemon, struct error *error)
{
	struct host_ports ports = {
		.context = daemon,
		.send = port_send,
		.close = port_close,
		.connect_link = port_connect_link,
		.log = port_log,
		.send_to_centre = centres_send,
		.close_centre = centres_finish,
		.ask_pcrf = pcrf_ask,
	};
	void *rings = mmap(NULL, sizeof(*daemon->rings), PROT_READ | PROT_WRITE,
			   MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	uint64_t seed;

	if (rings == MAP_FAILED)
		return FAIL(error, "cannot map the rings: %s", strerror(errno));
	daemon->rings = rings;
	arc4random_buf(&seed, sizeof(seed));
	daemon->gateway = gateway_new(&daemon->config->settings, &ports, daemon->rings,
				      daemon->loop.now_ms, seed);
	if (!daemon->gateway)
		return FAIL(error, "out of memory: lower the values under 'limits'");
	tuning_apply_log_levels(daemon);
	return true;
}

static void on_driver_ready(struct loop_watch *watch, uint32_t events)
{
	struct daemon *daemon = container_of(watch, struct daemon, driver_watch);

	(void)events;
	loop_note_backlog(&daemon->loop, &daemon->media_backlog, driver_poll(daemon->driver));
}

static bool open_bypass(struct daemon *daemon, struct error *error)
{
	struct bypass_config wanted;

	if (!config_wants_bypass(daemon->config, &wanted))
		return true;
	wanted.log = log_for_driver;
	wanted.log_context = daemon;
	daemon->bypass = bypass_open(&wanted, error->text, sizeof(error->text));
	return daemon->bypass ||
	       FAIL_AT(error, "%s: ",
		       wanted.signalling == SIGNALLING_BY_KERNEL ? "user_plane" : "transport");
}

static bool open_driver(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	struct driver_config wanted = {
		.backend = config->backend,
		.access_interface = config->access_interface[0] ? config->access_interface : NULL,
		.core_interface = config->core_interface[0] ? config->core_interface : NULL,
		.plan = settings_leg_plan(&config->settings),
		.rings = daemon->rings,
		.fpga = config->fpga,
		.bypass = daemon->bypass,
		.log = log_for_driver,
		.log_context = daemon,
	};

	daemon->driver = driver_open(&wanted, error->text, sizeof(error->text));
	if (!daemon->driver)
		return FAIL_AT(error, "user_plane: ");
	return driver_fd(daemon->driver) < 0 ||
	       loop_watch(&daemon->loop, &daemon->driver_watch, driver_fd(daemon->driver), EPOLLIN,
			  on_driver_ready) ||
	       FAIL(error, "cannot watch the user plane: %s", strerror(errno));
}

static bool open_transport(struct daemon *daemon, struct error *error)
{
	struct transport_config config = daemon->config->sctp;

	config.port = daemon->bypass ? daemon->bypass->signalling : NULL;
	config.sifts = true;
	config.log = log_for_transport;
	config.log_context = daemon;
	daemon->transport = transport_new(&daemon->loop, &config, error);
	if (!daemon->transport)
		return FAIL_AT(error, "transport: ");
	return (cells_listen(daemon, error) || FAIL_AT(error, "access.addresses: ")) &&
	       (links_open(daemon, error) || FAIL_AT(error, "core.addresses: "));
}

/* The socket comes first, to find another instance; the records come before any cell. */
static bool open_all(struct daemon *daemon, struct error *error)
{
	if (!watch_signals(daemon, error))
		return false;
	if (!capabilities_seal())
		DAEMON_LOG(daemon, WARNING, MAIN, "cannot keep privileges from child processes");
	if (!logger_start(&daemon->logger))
		return FAIL(error, "cannot start the log: %s", strerror(errno));
	daemon->server = server_new(daemon, error);
	if (!daemon->server)
		return FAIL_AT(error, "management.socket: ");
	if (!open_control(daemon, error))
		return false;
	daemon->provisioner = provisioner_new(daemon, error);
	if (!daemon->provisioner)
		return FAIL_AT(error, "state_dir: ");
	if (!open_bypass(daemon, error) || !open_transport(daemon, error) ||
	    !open_driver(daemon, error))
		return false;
	if (!centres_open(daemon, error))
		return FAIL_AT(error, "cell_broadcast.listen: ");
	if (!pcrf_open(daemon, error))
		return FAIL_AT(error, "broadband_policy: ");
	if (daemon->config->metrics.port)
		daemon->metrics = metrics_new(daemon, error);
	return daemon->metrics || !daemon->config->metrics.port ||
	       FAIL_AT(error, "management.metrics: ");
}

static void close_management(struct daemon *daemon)
{
	metrics_free(daemon->metrics);
	provisioner_free(daemon->provisioner);
	server_free(daemon->server);
	daemon->metrics = NULL;
	daemon->provisioner = NULL;
	daemon->server = NULL;
}

static void close_all(struct daemon *daemon)
{
	close_management(daemon);
	centres_close(&daemon->centres);
	pcrf_close(&daemon->pcrf);
	tracing_close(daemon);
	if (daemon->gateway)
		gateway_free(daemon->gateway);
	transport_free(daemon->transport);
	if (daemon->driver)
		driver_close(daemon->driver);
	bypass_close(daemon->bypass);
	if (daemon->rings)
		munmap(daemon->rings, sizeof(*daemon->rings));
	if (daemon->signals.handler)
		close(daemon->signals.fd);
	logger_stop(&daemon->logger);
	loop_free(&daemon->loop);
}

/* Lets control and the driver answer each other until neither takes anything more. */
static void run_rings(struct daemon *daemon)
{
	const struct ring *commands = &daemon->rings->commands, *events = &daemon->rings->events;

	daemon->rings_busy = true;
	for (unsigned round = 0; round < RING_ROUNDS && daemon->rings_busy; round++) {
		uint32_t taken = commands->consumed + events->consumed;

		gateway_run_rings(daemon->gateway);
		driver_run_commands(daemon->driver);
		daemon->rings_busy =
			ring_peek(events) || commands->consumed + events->consumed != taken;
	}
}

/* Rounded up, so that a bucket holds nothing beyond its bound. */
static uint64_t turn_units(uint64_t since_us)
{
	return (monotonic_us() - since_us) / (1000000 / TURN_UNITS_PER_SECOND) + 1;
}

static void turn(struct daemon *daemon, uint64_t deadline_ms)
{
	uint64_t next_ms = daemon->rings_busy ? 0 : gateway_next_ms(daemon->gateway);

	loop_wait(&daemon->loop, next_ms < deadline_ms ? next_ms : deadline_ms);
	gateway_advance(daemon->gateway, daemon->loop.now_ms);
	gateway_set_lag(daemon->gateway, daemon->loop.lag_ms);
	loop_run_watches(&daemon->loop);
	run_rings(daemon);
	loop_run_tasks(&daemon->loop);
	/* A task, such as the end of an association, may have released bearers. */
	if (ring_peek(&daemon->rings->commands))
		run_rings(daemon);
	histogram_add(&daemon->turns, turn_units(daemon->loop.woken_us));
}

static void stop(struct daemon *daemon)
{
	supervisor_tell_stopping(&daemon->supervisor);
	close_management(daemon);
	gateway_stop(daemon->gateway);
	run_rings(daemon);
	transport_close_all(daemon->transport);

	uint64_t deadline_ms = monotonic_ms() + STOP_GRACE_MS;

	while (!transport_is_idle(daemon->transport) && daemon->loop.now_ms < deadline_ms)
		turn(daemon, deadline_ms);
	DAEMON_LOG(daemon, INFO, MAIN, "stopped");
}

bool daemon_run(struct config *config, const char *path, struct error *error)
{
	struct daemon daemon = {
		.config = config,
		.logger = { .loop = &daemon.loop,
			    .level = config->log_level,
			    .lines_per_second = config->log_lines_per_second },
	};

	tuning_init(&daemon.tuning, config, path);
	umask(umask(0) | S_IRWXO); /* the store and the socket hold subscribers' identities */
	raise_descriptor_limit();
	if (!loop_init(&daemon.loop))
		return FAIL(error, "cannot make the event loop: %s", strerror(errno));
	daemon.started_ms = daemon.loop.now_ms;

	bool opened = open_all(&daemon, error);

	if (opened) {
		privileges_drop(&daemon);
		daemon.loop.now_ms = monotonic_ms();
		gateway_advance(daemon.gateway, daemon.loop.now_ms);
		gateway_start(daemon.gateway);
		logger_announce(&daemon.logger, TOPIC_MAIN, "hnbgw " HNBGW_VERSION " ready");
		supervisor_tell_ready(&daemon.supervisor, &daemon.loop);
		while (!daemon.stopping)
			turn(&daemon, LOOP_NEVER);
		stop(&daemon);
	}
	close_all(&daemon);
	return opened;
}
