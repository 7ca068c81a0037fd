/* Runs freeDiameter with one peer. It has one state a process, and so has this file. */
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "host/diameter/avps.h"

#define STATE_POLL_MS 50 /* freeDiameter announces no change of a peer's state */
#define DISCONNECT_POLL_MS 5
#define DISCONNECT_PATIENCE_MS 1000

/* The library exports it without a header. Nothing else ends a connection, short of a shutdown. */
int fd_psm_terminate(struct peer_hdr *peer, char *cause);

static struct diameter_config config;

static void emit(const struct diameter_event *event)
{
	int cancellable;

	/* freeDiameter ends its threads by cancelling them, which must not happen in our code. */
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellable);

	/* It fails only once the daemon is stopping. */
	if (write(config.events, event, sizeof(*event)) < 0 && event->reauthorisation)
		fd_msg_free(event->reauthorisation);
	pthread_setcancelstate(cancellable, NULL);
}

__attribute__((format(printf, 2, 0))) static void on_log(int level, const char *format,
							 va_list arguments)
{
	struct diameter_event event = { .kind = DIAMETER_WARNING };

	if (level < FD_LOG_ERROR)
		return;
	/* Why a connection failed comes by on_trouble(), and the rest traces the library's code. */
	if (level == FD_LOG_ERROR)
		event.kind = DIAMETER_DETAIL;
	vsnprintf(event.text, sizeof(event.text), format, arguments);
	emit(&event);
}

static void on_trouble(enum fd_hook_type type, struct msg *message, struct peer_hdr *peer,
		       void *reason, struct fd_hook_permsgdata *data, void *context)
{
	struct diameter_event event = { .kind = DIAMETER_WARNING };

	(void)message, (void)peer, (void)data, (void)context;
	snprintf(event.text, sizeof(event.text), "%s: %s",
		 type == HOOK_PEER_CONNECT_FAILED ? "the connection to the PCRF failed"
						  : "a message was not delivered",
		 reason ? (const char *)reason : "no reason is given");
	emit(&event);
}

static void on_received(enum fd_hook_type type, struct msg *message, struct peer_hdr *peer,
			void *unused, struct fd_hook_permsgdata *data, void *context)
{
	(void)type, (void)peer, (void)unused, (void)data, (void)context;
	avps_drop_false_session_ids(message);
}

static void discard(struct msg **message)
{
	if (*message)
		fd_msg_free(*message);
	*message = NULL;
}

static void on_answer(void *context, struct msg **answer)
{
	(void)context;
	s15_read_answer(*answer, emit);
	discard(answer);
}

/* The control plane has a timer of its own. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the type is freeDiameter's */
static void on_expiry(void *context, DiamId_t peer, size_t peer_size, struct msg **request)
{
	(void)context, (void)peer, (void)peer_size;
	discard(request);
}

static int on_reauthorisation(struct msg **request, struct avp *avp, struct session *session,
			      void *context, enum disp_action *action)
{
	(void)avp, (void)session, (void)context;
	s15_read_reauthorisation(*request, emit);
	*request = NULL;
	*action = DISP_ACT_CONT;
	return 0;
}

/* The one peer takes everything, also if it is a relay in another realm than the PCRF. */
static int route(void *context, struct msg **message, struct fd_list *candidates)
{
	(void)context, (void)message;
	for (struct fd_list *item = candidates->next; item != candidates; item = item->next)
		((struct rtd_candidate *)item)->score += FD_SCORE_DEFAULT;
	return 0;
}

static void carry_out(const struct diameter_command *command)
{
	struct msg *message = command->reauthorisation;
	struct timespec deadline;

	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_sec += config.answer_ms / 1000 + 2;
	if (!message) {
		message = s15_build_request(&command->request);
		if (message)
			fd_msg_send_timeout(&message, on_answer, NULL, on_expiry, &deadline);
	} else if (s15_answer_reauthorisation(&message, command->session_is_known)) {
		fd_msg_send(&message, NULL, NULL);
	}
	discard(&message);
}

static struct peer_hdr *find_peer(void)
{
	struct peer_hdr *peer = NULL;

	fd_peer_getbyid(config.pcrf.identity, strlen(config.pcrf.identity), 1, &peer);
	return peer;
}

static bool peer_is(enum peer_state state)
{
	struct peer_hdr *peer = find_peer();

	return peer && fd_peer_get_state(peer) == (int)state;
}

/* Sending blocks while freeDiameter's queues are full, so it has a thread to itself. */
static void *send_commands(void *unused)
{
	struct pollfd commands = { .fd = config.commands, .events = POLLIN };
	struct diameter_command command;
	bool is_up = false;

	for (;;) {
		if (peer_is(STATE_OPEN) != is_up) {
			is_up = !is_up;
			emit(&(struct diameter_event){ .kind = is_up ? DIAMETER_UP
								     : DIAMETER_DOWN });
		}
		if (poll(&commands, 1, STATE_POLL_MS) <= 0)
			continue;
		if (read(config.commands, &command, sizeof(command)) != sizeof(command))
			break;
		carry_out(&command);
	}
	return unused;
}

/* It takes its settings only from a file. Port 0 means that it listens nowhere. */
static bool configure(void)
{
	static char path[32];
	int file = memfd_create("freeDiameter.conf", MFD_CLOEXEC);

	if (file < 0)
		return false;
	snprintf(path, sizeof(path), "/proc/self/fd/%d", file);

	bool configured = dprintf(file,
				  "Identity = \"%s\"; Realm = \"%s\"; TcTimer = %u; Port = 0; "
				  "SecPort = 0; No_SCTP; NoRelay; AppServThreads = 1;\n",
				  config.own.identity, config.own.realm,
				  (config.retry_ms + 999) / 1000) > 0 &&
			  fd_core_parseconf(path) == 0;

	close(file);
	return configured;
}

static bool add_endpoint(struct fd_list *endpoints, union socket_address *address)
{
	return fd_ep_add_merge(endpoints, &address->any,
			       address->any.sa_family == AF_INET ? sizeof(address->v4)
								 : sizeof(address->v6),
			       EP_FL_CONF | EP_ACCEPTALL) == 0;
}

static bool add_addresses_and_peer(void)
{
	struct peer_info peer = {
		.pi_diamid = config.pcrf.identity,
		.pi_diamidlen = strlen(config.pcrf.identity),
		.config.pic_flags = { .pro4 = PI_P4_TCP,
				      .sec = PI_SEC_NONE,
				      .persist = PI_PRST_ALWAYS },
		.config.pic_port = ntohs(config.pcrf_address.v4.sin_port),
	};

	for (unsigned i = 0; i < config.own_address_count; i++) {
		if (!add_endpoint(&fd_g_config->cnf_endpoints, &config.own_addresses[i]))
			return false;
	}
	fd_list_init(&peer.pi_endpoints, NULL);
	return add_endpoint(&peer.pi_endpoints, &config.pcrf_address) &&
	       fd_peer_add(&peer, "broadband_policy", NULL, NULL) == 0;
}

static bool start(const struct diameter_config *wanted)
{
	static struct fd_hook_hdl *hook, *reception_hook;
	pthread_t sender;
	struct disp_when reauthorisations = { 0 };

	config = *wanted;
	return fd_log_handler_register(on_log) == 0 && fd_core_initialize() == 0 && configure() &&
	       s15_define(&config, &reauthorisations) && add_addresses_and_peer() &&
	       fd_disp_register(on_reauthorisation, DISP_HOW_CC, &reauthorisations, NULL, NULL) ==
		       0 &&
	       fd_rt_out_register(route, NULL, 0, NULL) == 0 &&
	       fd_hook_register(HOOK_MASK(HOOK_PEER_CONNECT_FAILED, HOOK_MESSAGE_PARSING_ERROR,
					  HOOK_MESSAGE_ROUTING_ERROR, HOOK_MESSAGE_DROPPED),
				on_trouble, NULL, NULL, &hook) == 0 &&
	       fd_hook_register(HOOK_MASK(HOOK_MESSAGE_RECEIVED), on_received, NULL, NULL,
				&reception_hook) == 0 &&
	       fd_core_start() == 0 && pthread_create(&sender, NULL, send_commands, NULL) == 0 &&
	       pthread_detach(sender) == 0;
}

static void disconnect(void)
{
	if (!peer_is(STATE_OPEN) || fd_psm_terminate(find_peer(), (char *)"REBOOTING") != 0)
		return;
	for (unsigned waited_ms = 0;
	     waited_ms < DISCONNECT_PATIENCE_MS && find_peer() && !peer_is(STATE_ZOMBIE);
	     waited_ms += DISCONNECT_POLL_MS)
		poll(NULL, 0, DISCONNECT_POLL_MS);
}

const struct diameter_plugin diameter_plugin_v2 = { start, disconnect };
