#include "host/sctp/engine.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <usrsctp.h>

#include "host/base/capabilities.h"
#include "host/sctp/callouts.h"
#include "host/sctp/packet.h"
#include "host/sctp/paths.h"

/* A socket finds its associations in 32 hash buckets, so peers are spread over many. */
#define SOCKETS 256
#define RECEIVE_WINDOW (256 * 1024)
#define SEND_BUFFER (64 << 20) /* for each association; the count of messages binds first */

/* RFC 9260 3.3.1 */
#define DATA_HEADER_SIZE 16
#define DATA_TSN 4
#define DATA_ENDS_MESSAGE 1

static struct engine {
	bool started;
	engine_output *output;
	void *context;
	uint16_t dial_interval_ms;
	struct socket *sockets[SOCKETS];
	struct engine_event *events;
	size_t events_taken, event_count, event_room;
	bool has_timer_wheel;
	bool may_wait[SOCKETS];
} engine;

/* The library limits the chunks that it has sent, but not those that a closed window holds up. */
static struct send_queue {
	uint32_t unsent; /* messages */
	uint32_t last_tsn;
	bool has_sent;
	bool overflowed; /* after one message is lost, no later one may get through */
} send_queues[UINT16_MAX + 1];

static struct socket *socket_of(uint16_t port)
{
	return engine.sockets[port % SOCKETS];
}

static uint16_t local_port_of(uint16_t port)
{
	return 1 + port % SOCKETS;
}

static struct sockaddr_conn address_of(uint16_t port)
{
	return (struct sockaddr_conn){ AF_CONN, htons(port), &engine };
}

static void count_sent(struct send_queue *queue, struct bytes packet)
{
	size_t at = PACKET_CHUNK_TYPE;

	while (queue->unsent && at + DATA_HEADER_SIZE <= packet.size) {
		const uint8_t *chunk = packet.data + at;
		uint32_t tsn = load_be32(chunk + DATA_TSN);

		if (chunk[0] == SCTP_DATA &&
		    (!queue->has_sent || (int32_t)(tsn - queue->last_tsn) > 0)) {
			queue->has_sent = true;
			queue->last_tsn = tsn;
			queue->unsent -= chunk[1] & DATA_ENDS_MESSAGE;
		}
		at += (load_be16(chunk + 2) + 3U) & ~3U;
	}
}

static int on_packet(void *address, void *packet, size_t size, uint8_t tos, uint8_t dont_fragment)
{
	(void)address, (void)tos, (void)dont_fragment;
	if (size < PACKET_MIN_SIZE || size > UINT16_MAX)
		return 0;

	uint16_t port = load_be16((uint8_t *)packet + PACKET_DESTINATION_PORT);

	count_sent(&send_queues[port], bytes_of(packet, size));
	engine.output(engine.context, port, bytes_of(packet, size));
	return 0;
}

/* The library is in the middle of its work when it calls, so events wait until it has returned. */
static void add_event(const struct engine_event *event)
{
	if (engine.event_count == engine.event_room) {
		engine.event_room = engine.event_room ? 2 * engine.event_room : 64;
		engine.events = reallocarray(engine.events, engine.event_room, sizeof(*event));
		/* An event that is acknowledged to the peer can be neither kept nor dropped. */
		if (!engine.events)
			abort();
	}
	engine.events[engine.event_count++] = *event;
}

bool engine_next_event(struct engine_event *event)
{
	if (engine.events_taken == engine.event_count) {
		engine.events_taken = engine.event_count = 0;
		return false;
	}
	*event = engine.events[engine.events_taken++];
	return true;
}

static void add_change(uint16_t port, const struct sctp_assoc_change *change)
{
	if (change->sac_state == SCTP_COMM_UP || change->sac_state == SCTP_RESTART)
		send_queues[port] = (struct send_queue){ 0 };
	add_event(&(struct engine_event){
		.type = change->sac_state == SCTP_COMM_UP	  ? ENGINE_UP
			: change->sac_state == SCTP_RESTART	  ? ENGINE_RESTART
			: change->sac_state == SCTP_SHUTDOWN_COMP ? ENGINE_SHUT_DOWN
								  : ENGINE_LOST,
		.port = port,
		.stack_id = change->sac_assoc_id,
		.outbound_streams = change->sac_outbound_streams,
	});
}

static int on_data(struct socket *socket, union sctp_sockstore from, void *data, size_t size,
		   struct sctp_rcvinfo info, int flags, void *context)
{
	uint16_t port = ntohs(from.sconn.sconn_port);

	(void)socket, (void)context;
	if (!data)
		return 1;
	if (flags & MSG_NOTIFICATION) {
		const struct sctp_assoc_change *change = data;

		if (size >= sizeof(*change) && change->sac_type == SCTP_ASSOC_CHANGE)
			add_change(port, change);
		free(data);
		return 1;
	}
	add_event(&(struct engine_event){
		.type = ENGINE_DATA,
		.port = port,
		.stack_id = info.rcv_assoc_id,
		.ends_message = flags & MSG_EOR,
		.stream = info.rcv_sid,
		.ppid = ntohl(info.rcv_ppid),
		.data = data,
		.size = size,
	});
	return 1;
}

static void set_defaults(const struct transport_config *config)
{
	usrsctp_enable_crc32c_offload();
	usrsctp_sysctl_set_sctp_heartbeat_interval_default(config->heartbeat_ms);
	usrsctp_sysctl_set_sctp_rto_initial_default(config->rto_initial_ms);
	usrsctp_sysctl_set_sctp_rto_min_default(config->rto_min_ms);
	usrsctp_sysctl_set_sctp_rto_max_default(config->rto_max_ms);
	usrsctp_sysctl_set_sctp_assoc_rtx_max_default(config->max_retransmissions);
	usrsctp_sysctl_set_sctp_path_rtx_max_default(config->max_retransmissions);
	usrsctp_sysctl_set_sctp_valid_cookie_life_default(HANDSHAKE_LIFE_MS);
	usrsctp_sysctl_set_sctp_shutdown_guard_time_default(SHUTDOWN_GUARD_MS / 1000);
	usrsctp_sysctl_set_sctp_recvspace(RECEIVE_WINDOW);
	usrsctp_sysctl_set_sctp_sendspace(SEND_BUFFER);
	/* Spent tags are kept in lists that every new association walks. */
	usrsctp_sysctl_set_sctp_vtag_time_wait(0);

	/* Extensions that Iuh and Iu don't use cost memory, and give peers more to attack. */
	usrsctp_sysctl_set_sctp_auto_asconf(0);
	usrsctp_sysctl_set_sctp_asconf_enable(0);
	usrsctp_sysctl_set_sctp_auth_enable(0);
	usrsctp_sysctl_set_sctp_ecn_enable(0);
	usrsctp_sysctl_set_sctp_pr_enable(0);
	usrsctp_sysctl_set_sctp_reconfig_enable(0);
}

static bool set_option(struct socket *socket, int option, const void *value, socklen_t size)
{
	return usrsctp_setsockopt(socket, IPPROTO_SCTP, option, value, size) == 0;
}

static bool open_socket(uint16_t index)
{
	struct sctp_event changes = { SCTP_FUTURE_ASSOC, SCTP_ASSOC_CHANGE, 1 };
	struct sockaddr_conn local = address_of(local_port_of(index));
	uint32_t partial_delivery_point = MESSAGE_MAX + 1;
	int on = 1;
	struct socket *socket =
		usrsctp_socket(AF_CONN, SOCK_SEQPACKET, IPPROTO_SCTP, on_data, NULL, 0, NULL);

	engine.sockets[index] = socket;
	return socket && usrsctp_set_non_blocking(socket, 1) == 0 &&
	       set_option(socket, SCTP_NODELAY, &on, sizeof(on)) &&
	       set_option(socket, SCTP_EVENT, &changes, sizeof(changes)) &&
	       set_option(socket, SCTP_PARTIAL_DELIVERY_POINT, &partial_delivery_point,
			  sizeof(partial_delivery_point)) &&
	       usrsctp_bind(socket, (struct sockaddr *)&local, sizeof(local)) == 0 &&
	       usrsctp_listen(socket, 1) == 0;
}

bool engine_start(const struct transport_config *config, engine_output *output, void *context,
		  struct error *error)
{
	sigset_t all, before;

	if (engine.started)
		return FAIL(error, "this process has an SCTP transport already");
	engine = (struct engine){ true, output, context, config->dial_interval_ms, .events = NULL };

	/* It starts one idle thread all the same, which must not take the program's signals. */
	sigfillset(&all);
	sigdelset(&all, CAPABILITIES_SIGNAL);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	usrsctp_init_nothreads(0, on_packet, NULL);
	pthread_sigmask(SIG_SETMASK, &before, NULL);

	engine.has_timer_wheel = callouts_take_over();
	set_defaults(config);
	usrsctp_register_address(&engine);
	for (uint16_t i = 0; i < SOCKETS; i++) {
		if (!open_socket(i)) {
			error_set(error, "cannot start usrsctp: %s", strerror(errno));
			engine_stop();
			return false;
		}
	}
	return true;
}

void engine_stop(void)
{
	struct engine_event event;

	for (unsigned i = 0; i < SOCKETS && engine.sockets[i]; i++)
		usrsctp_close(engine.sockets[i]);
	usrsctp_deregister_address(&engine);
	/* It frees closed sockets from its timers. */
	for (unsigned tries = 0; tries < 100 && usrsctp_finish() != 0; tries++)
		callouts_advance(1000);
	while (engine_next_event(&event))
		free(event.data);
	free(engine.events);
	engine = (struct engine){ 0 };
}

bool engine_has_timer_wheel(void)
{
	return engine.has_timer_wheel;
}

/* Holds for the next handshake. The sockets serve every user, and their wishes differ. */
static void offer_streams(uint16_t port, uint16_t streams)
{
	struct sctp_initmsg init = { streams, streams, DIAL_ATTEMPTS - 1, engine.dial_interval_ms };

	set_option(socket_of(port), SCTP_INITMSG, &init, sizeof(init));
}

void engine_input(uint16_t port, uint16_t streams, uint8_t *packet, size_t size)
{
	if (packet[PACKET_CHUNK_TYPE] == CHUNK_INIT ||
	    packet[PACKET_CHUNK_TYPE] == SCTP_COOKIE_ECHO)
		offer_streams(port, streams);
	packet_set_ports(packet, port, local_port_of(port));
	usrsctp_conninput(&engine, packet, size, 0);
}

void engine_advance(uint32_t elapsed_ms)
{
	callouts_advance(elapsed_ms);
}

uint32_t engine_dial(uint16_t port, uint16_t streams)
{
	struct sockaddr_conn peer = address_of(port);

	offer_streams(port, streams);
	if (usrsctp_connect(socket_of(port), (struct sockaddr *)&peer, sizeof(peer)) != 0 &&
	    errno != EINPROGRESS)
		return 0;
	return usrsctp_getassocid(socket_of(port), (struct sockaddr *)&peer);
}

static bool submit(uint16_t port, struct sctp_sndinfo info, struct bytes message)
{
	return usrsctp_sendv(socket_of(port), message.data, message.size, NULL, 0, &info,
			     sizeof(info), SCTP_SENDV_SNDINFO, 0) >= 0;
}

/* Nagle's algorithm is what holds a message back. */
static void allow_waiting(uint16_t port, bool may_wait)
{
	int no_delay = !may_wait;

	if (engine.may_wait[port % SOCKETS] != may_wait)
		set_option(socket_of(port), SCTP_NODELAY, &no_delay, sizeof(no_delay));
	engine.may_wait[port % SOCKETS] = may_wait;
}

uint32_t engine_unsent(uint16_t port)
{
	return send_queues[port].unsent;
}

void engine_report_overflow(uint16_t port, uint32_t stack_id)
{
	add_event(&(struct engine_event){
		.type = ENGINE_OVERFLOWED, .port = port, .stack_id = stack_id });
}

enum send_result engine_send(const struct engine_message *message)
{
	struct sctp_sndinfo info = { message->stream, 0, htonl(message->ppid), 0,
				     message->stack_id };
	struct send_queue *queue = &send_queues[message->port];
	uint32_t receive_limit = usrsctp_sysctl_get_sctp_max_chunks_on_queue();

	if (queue->overflowed || queue->unsent >= message->queue_messages) {
		queue->overflowed = true;
		return SEND_FULL;
	}
	queue->unsent++;
	allow_waiting(message->port, message->more_follows);
	/* The library has one limit for all associations and both directions. */
	usrsctp_sysctl_set_sctp_max_chunks_on_queue(message->queue_messages);

	bool queued = submit(message->port, info, message->data);

	usrsctp_sysctl_set_sctp_max_chunks_on_queue(receive_limit);
	if (queued)
		return SEND_QUEUED;
	queue->unsent--;
	queue->overflowed = errno != ECONNRESET && errno != ENOENT && errno != EPIPE;
	return queue->overflowed ? SEND_FULL : SEND_ENDING;
}

static bool submit_flags(uint16_t port, uint32_t stack_id, uint16_t flags)
{
	return submit(port, (struct sctp_sndinfo){ .snd_flags = flags, .snd_assoc_id = stack_id },
		      bytes_of("", 0));
}

bool engine_shut_down(uint16_t port, uint32_t stack_id)
{
	return submit_flags(port, stack_id, SCTP_EOF);
}

void engine_abort(uint16_t port, uint32_t stack_id, uint32_t tag)
{
	uint8_t packet[PACKET_MIN_SIZE];

	if (submit_flags(port, stack_id, SCTP_ABORT))
		return;
	/* The library won't abort a handshake unless the peer asks, so we ask in its name. */
	packet_make_abort(packet, tag);
	engine_input(port, 0, packet, sizeof(packet));
}
