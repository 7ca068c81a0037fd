/* What the host's thread calls. */
#include <errno.h>
#include <stdlib.h>

#include "drivers/dpdk/plugin/inbox.h"
#include "drivers/dpdk/plugin/legs.h"
#include "drivers/dpdk/plugin/link_messages.h"
#include "drivers/dpdk/plugin/neighbours.h"
#include "drivers/dpdk/plugin/routes.h"
#include "drivers/dpdk/plugin/sender.h"
#include "drivers/dpdk/plugin/worker.h"

static void receive_signalling(struct packet_port *port, port_packet_handler *handler,
			       void *context)
{
	struct rte_mbuf *buffers[BURST];
	unsigned count = inbox_take((struct dpdk *)port, INBOX_SIGNALLING, buffers);

	for (unsigned i = 0; i < count; i++) {
		const struct ip_packet *packet = &note_of(buffers[i])->packet;

		handler(context, &(struct port_packet){ .local = packet->destination,
							.remote = packet->source,
							.data = packet->payload,
							.size = packet->size });
	}
	rte_pktmbuf_free_bulk(buffers, count);
}

static bool send_signalling(struct packet_port *port, const struct port_packet *packet)
{
	struct dpdk *dpdk = (struct dpdk *)port;
	struct sender *sender = &dpdk->inboxes[INBOX_SIGNALLING].sender;
	int address = plan_find_address(&dpdk->config.plan, &packet->local);
	struct rte_mbuf *buffer = address < 0 ? NULL : buffer_new(dpdk, packet->data, packet->size);

	if (!buffer) {
		sender_drop(sender, NULL);
		return false;
	}
	sender_add_ip(sender, buffer,
		      &(struct ip_packet){ .source = packet->local,
					   .destination = packet->remote,
					   .protocol = IP_PROTOCOL_SCTP,
					   .dscp = packet->dscp,
					   .hop_limit = FRAME_HOP_LIMIT });
	neighbours_send(sender, buffer, address, &packet->remote);
	return true;
}

static void flush_signalling(struct packet_port *port)
{
	sender_flush(&((struct dpdk *)port)->inboxes[INBOX_SIGNALLING].sender);
}

static struct packet_port *signalling_port(struct dpdk *dpdk)
{
	dpdk->signalling =
		(struct packet_port){ dpdk->inboxes[INBOX_SIGNALLING].epoll_fd, receive_signalling,
				      send_signalling, flush_signalling };
	return &dpdk->signalling;
}

static int slow_path_fd(const struct dpdk *dpdk)
{
	return dpdk->legs ? dpdk->inboxes[INBOX_SLOW_PATH].epoll_fd : -1;
}

static void receive_slow(struct dpdk *dpdk, dpdk_arrival_handler *handler, void *context)
{
	struct rte_mbuf *buffers[BURST];
	unsigned count = inbox_take(dpdk, INBOX_SLOW_PATH, buffers);

	for (unsigned i = 0; i < count; i++)
		handler(context, &note_of(buffers[i])->arrival);
	rte_pktmbuf_free_bulk(buffers, count);
}

static void catch_up(struct dpdk *dpdk, dpdk_arrival_handler *handler, void *context)
{
	const struct inbox *inbox = &dpdk->inboxes[INBOX_SLOW_PATH];

	workers_catch_up(dpdk);
	for (int left = (int)rte_ring_count(inbox->ring); left > 0; left -= BURST)
		receive_slow(dpdk, handler, context);
}

/* A core without a media gateway joins two of our own legs. */
static void turn_round(struct dpdk *dpdk, struct rte_mbuf *buffer, const struct leg_destination *to,
		       uint8_t address)
{
	struct inbox *inbox = &dpdk->inboxes[INBOX_SLOW_PATH];

	note_of(buffer)->arrival = (struct arrival){
		.source = dpdk->config.plan.addresses[to->local_address],
		.data = data_of(buffer),
		.size = buffer->data_len,
		.visible = buffer->data_len,
		.source_port = to->local_port,
		.port = to->port,
		.address = address,
	};
	if (inbox_put(inbox, buffer))
		inbox_ring(inbox);
	else
		sender_drop(&inbox->sender, NULL);
}

static void send_slow(struct dpdk *dpdk, const struct departure *out, const uint8_t *payload,
		      uint32_t size)
{
	struct sender *sender = &dpdk->inboxes[INBOX_SLOW_PATH].sender;
	struct rte_mbuf *buffer = buffer_new(dpdk, payload, size);
	int own = plan_find_address(&dpdk->config.plan, &out->to.address);

	if (!buffer) {
		sender_drop(sender, NULL);
		return;
	}
	departure_flip(out, data_of(buffer) + out->flip_offset);
	if (own >= 0) {
		turn_round(dpdk, buffer, &out->to, own);
		return;
	}
	sender_add_udp(sender, buffer, out, NULL);
	neighbours_send(sender, buffer, out->to.local_address, &out->to.address);
}

static void flush_slow(struct dpdk *dpdk)
{
	sender_flush(&dpdk->inboxes[INBOX_SLOW_PATH].sender);
}

/* A worker is the only writer of its counts. */
static uint64_t read_count(const uint64_t *count)
{
	return __atomic_load_n(count, __ATOMIC_RELAXED);
}

static void add_forwarding_counts(struct dpdk *dpdk, struct backend_counts *counts)
{
	for (unsigned index = 0; index < dpdk->worker_count; index++) {
		const struct worker *worker = &dpdk->workers[index];

		counts->forwarded += read_count(&worker->by_verdict[VERDICT_FORWARD]);
		for (unsigned reason = 0; reason < DROP_REASON_COUNT; reason++)
			counts->drops[reason] += read_count(&worker->by_verdict[reason]);
		counts->drops[DROP_SEND_FAILED] +=
			read_count(&worker->sender.counts[BYPASS_UNSENT]);
	}
	counts->drops[DROP_SEND_FAILED] +=
		dpdk->inboxes[INBOX_SLOW_PATH].sender.counts[BYPASS_UNSENT];
}

static void add_counts(struct dpdk *dpdk, uint64_t counts[BYPASS_COUNTER_COUNT])
{
	for (enum bypass_counter counter = 0; counter < BYPASS_COUNTER_COUNT; counter++) {
		for (unsigned index = 0; index < dpdk->worker_count; index++)
			counts[counter] += read_count(&dpdk->workers[index].sender.counts[counter]);
		for (enum inbox_kind kind = 0; kind < INBOX_COUNT; kind++)
			counts[counter] += dpdk->inboxes[kind].sender.counts[counter];
	}
	counts[BYPASS_MISSED] += ports_missed(dpdk);
}

static void close_dpdk(struct dpdk *dpdk)
{
	workers_close(dpdk);
	leg_table_close(dpdk);
	neighbours_close(dpdk);
	inboxes_close(dpdk);
	routes_close(dpdk);
	ports_close(dpdk);
	free(dpdk);
}

static bool open_tables(struct dpdk *dpdk, char *error, size_t error_size)
{
	return (routes_open(dpdk) && inboxes_open(dpdk) && neighbours_open(dpdk) &&
		workers_open(dpdk) && (!dpdk->config.dpdk_user_plane || leg_table_open(dpdk))) ||
	       FAIL("cannot make DPDK's tables: %s", strerror(errno));
}

struct dpdk *dpdk_prepare(const struct bypass_config *config, const struct bypass_ports *ports,
			  char *error, size_t error_size)
{
	struct dpdk *dpdk = malloc(sizeof(*dpdk));

	if (!dpdk)
		return NULL;
	*dpdk = (struct dpdk){
		.config = *config,
		.names = *ports,
		.tick_fd = -1,
		.worker_count = config->dpdk.core_count ?: 1,
	};
	for (enum inbox_kind kind = 0; kind < INBOX_COUNT; kind++)
		dpdk->inboxes[kind] = (struct inbox){ .bell = -1, .epoll_fd = -1 };
	for (unsigned port = 0; port < PORT_COUNT; port++)
		dpdk->ports[port] = (struct port){ .multicast_fd = -1,
						   .first_queue = PTHREAD_MUTEX_INITIALIZER };
	if (ports_open(dpdk, error, error_size) && open_tables(dpdk, error, error_size))
		return dpdk;
	close_dpdk(dpdk);
	return NULL;
}

static struct dpdk *open_dpdk(const struct bypass_config *config, const struct bypass_ports *ports,
			      char *error, size_t error_size)
{
	struct dpdk *dpdk = dpdk_prepare(config, ports, error, error_size);

	if (!dpdk)
		return NULL;
	if (!workers_start(dpdk, error, error_size)) {
		close_dpdk(dpdk);
		return NULL;
	}
	/* Drivers for hardware that is not there complain as they load. */
	eal_take_complaints();
	for (uint32_t i = 0; i < config->plan.address_count; i++)
		link_message_announce(dpdk, i);
	sender_flush(&dpdk->inboxes[INBOX_LINK].sender);
	return dpdk;
}

__attribute__((visibility("default"))) const struct dpdk_plugin hnbgw_dpdk_plugin = {
	.version = DPDK_PLUGIN_VERSION,
	.config_size = sizeof(struct bypass_config),
	.open = open_dpdk,
	.close = close_dpdk,
	.add_counts = add_counts,
	.signalling_port = signalling_port,
	.slow_path_fd = slow_path_fd,
	.receive = receive_slow,
	.catch_up = catch_up,
	.send = send_slow,
	.flush = flush_slow,
	.write_leg = leg_table_write,
	.add_forwarding_counts = add_forwarding_counts,
	.add_leg_stats = leg_table_add_stats,
};
