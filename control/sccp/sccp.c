#include "control/sccp/sccp.h"

#include <stdlib.h>

#include "control/base/text.h"
#include "control/sccp/layer.h"

#define REFERENCE_BITS 24
#define LEAST_SPARE_CONNECTIONS 64
#define COMPLAINT_INTERVAL_MS SECONDS(10)

bool sccp_has_subsystem(struct sccp *sccp, uint8_t ssn)
{
	for_each_peer(peer, sccp) {
		if (peer->ssn == ssn)
			return true;
	}
	return ssn == SSN_MANAGEMENT;
}

static uint32_t sender_point_code(const struct delivery *delivery)
{
	return delivery->calling.has_point_code ? delivery->calling.point_code
						: delivery->arrival->data.origin;
}

/* Titles decide where both sides have one, as several nodes may share a translator's point code. */
struct sccp_peer *sccp_peer_calling(struct sccp *sccp, const struct delivery *delivery, uint8_t ssn)
{
	const char *title = delivery->calling.global_title;
	struct sccp_peer *by_point_code = NULL;

	for_each_peer(peer, sccp) {
		if (peer->ssn != ssn)
			continue;
		if (title[0] && peer->address.global_title[0]) {
			if (strcmp(title, peer->address.global_title) == 0)
				return peer;
		} else if (!by_point_code &&
			   peer->address.point_code == sender_point_code(delivery)) {
			by_point_code = peer;
		}
	}
	return by_point_code;
}

static enum delivery_fault undeliverable(struct sccp *sccp, const struct delivery *delivery,
					 enum delivery_fault fault)
{
	static const char *const reasons[] = {
		[NOT_OUR_TITLE] = "it is for another global title",
		[NO_SUCH_SUBSYSTEM] = "there is no such subsystem here",
		[UNKNOWN_SENDER] = "that is no configured node, or none that can be answered",
	};
	struct runtime *runtime = sccp->runtime;
	const char *title = delivery->calling.global_title;

	COUNT(runtime, SCCP_UNDELIVERABLE);
	if (runtime->now_ms >= sccp->quiet_until_ms) {
		sccp->quiet_until_ms = runtime->now_ms + COMPLAINT_INTERVAL_MS;
		LOG(runtime, WARNING, SCCP, "can't deliver to subsystem %u what %s sent: %s",
		    delivery->called.ssn,
		    title[0] ? title : point_code_text(sender_point_code(delivery)).text,
		    reasons[fault]);
	}
	return fault;
}

enum delivery_fault sccp_route(struct sccp *sccp, const struct delivery *delivery,
			       struct sccp_peer **peer)
{
	const char *own_title = sccp->runtime->settings->core.address.global_title;
	const struct sccp_address *called = &delivery->called;

	if (called->route_on_title && called->global_title[0] && own_title[0] &&
	    strcmp(called->global_title, own_title) != 0)
		return undeliverable(sccp, delivery, NOT_OUR_TITLE);
	*peer = sccp_peer_calling(sccp, delivery, called->ssn);
	if (!*peer)
		return undeliverable(sccp, delivery,
				     sccp_has_subsystem(sccp, called->ssn) ? UNKNOWN_SENDER
									   : NO_SUCH_SUBSYSTEM);
	/* A subsystem that sends is in service, whatever was said of it. */
	peer_set_subsystem(*peer, SUBSYSTEM_ALLOWED);
	return (*peer)->reachable ? DELIVERABLE : undeliverable(sccp, delivery, UNKNOWN_SENDER);
}

void sccp_reply(struct sccp *sccp, const struct delivery *to, const struct sccp_message *message)
{
	m3ua_reply(to->arrival, sccp_write(sccp->outgoing, message));
}

static bool read_addresses(struct delivery *delivery)
{
	const struct sccp_message *message = &delivery->message;

	delivery->calling = (struct sccp_address){ 0 };
	return sccp_address_read(message->called, &delivery->called) &&
	       (!message->calling.size || sccp_address_read(message->calling, &delivery->calling));
}

static void receive(void *context, const struct m3ua_arrival *arrival)
{
	/* The other types are routed by their local reference. */
	static void (*const routed_by_address[SCCP_TYPE_LIMIT])(struct sccp *,
								const struct delivery *) = {
		[SCCP_CR] = connections_take_request, [SCCP_UDT] = unitdata_receive,
		[SCCP_XUDT] = unitdata_receive,	      [SCCP_LUDT] = unitdata_receive,
		[SCCP_UDTS] = peers_take_returned,    [SCCP_XUDTS] = peers_take_returned,
	};
	struct sccp *sccp = context;
	struct delivery delivery;
	bool readable = sccp_read(arrival->data.payload, &delivery.message);

	delivery.arrival = arrival;
	if (readable && !routed_by_address[delivery.message.type])
		connections_receive(sccp, &delivery);
	else if (readable && read_addresses(&delivery))
		routed_by_address[delivery.message.type](sccp, &delivery);
	else /* Q.714 3.8.3.3 and 4.3: discarded */
		COUNT(sccp->runtime, SCCP_MALFORMED);
}

struct sccp_peer *sccp_add_peer(struct sccp *sccp, const struct sccp_node_address *address,
				uint8_t ssn, uint32_t max_connect_data,
				const struct sccp_user *user, void *owner)
{
	struct m3ua_destination *route = m3ua_add_destination(sccp->m3ua, address->point_code);
	struct sccp_peer *peer;

	if (!route || sccp->peer_count == MAX_PEERS)
		return NULL;
	peer = &sccp->peers[sccp->peer_count++];
	*peer = (struct sccp_peer){
		.sccp = sccp,
		.user = *user,
		.owner = owner,
		.address = *address,
		.ssn = ssn,
		.max_connect_data =
			max_connect_data < SCCP_DATA_MAX ? max_connect_data : SCCP_DATA_MAX,
		.route = route,
	};
	peer->called = sccp_address_write(peer->called_octets, address, ssn);
	peer->calling = sccp_address_write(peer->calling_octets,
					   &sccp->runtime->settings->core.address, ssn);
	return peer;
}

struct sccp *sccp_new(struct runtime *runtime)
{
	struct sccp *sccp = calloc(1, sizeof(*sccp));
	const struct settings *settings = runtime->settings;
	bool has_adjuncts = settings->core.rncs.count || settings->core.sases.count;
	uint32_t in_use = TUNABLE(runtime, MAX_CONNECTIONS) +
			  (has_adjuncts ? TUNABLE(runtime, MAX_ADJUNCT_CONNECTIONS) : 0);
	/* A connection outlives its user until the peer has completed the release. */
	uint32_t ending = in_use / 2 + LEAST_SPARE_CONNECTIONS;

	if (!sccp)
		return NULL;
	sccp->runtime = runtime;
	sccp->m3ua = m3ua_new(runtime, &(struct m3ua_user){ sccp, receive, peers_take_news });
	if (sccp->m3ua &&
	    pool_init(&sccp->connections, sizeof(struct sccp_connection), in_use + ending,
		      REFERENCE_BITS) &&
	    queue_pool_init(&sccp->waiting_blocks, TUNABLE(runtime, SS7_BUFFER)) &&
	    queue_pool_init(&sccp->partial_blocks, TUNABLE(runtime, SS7_BUFFER)))
		return sccp;
	sccp_free(sccp);
	return NULL;
}

void sccp_free(struct sccp *sccp)
{
	if (!sccp)
		return;
	for_each_peer(peer, sccp) {
		timer_stop(&peer->test_timer);
		list_for_each(connection, &peer->connections, struct sccp_connection, of_peer)
			timer_stop(&connection->timer);
	}
	for (unsigned i = 0; i < MAX_REASSEMBLIES; i++)
		timer_stop(&sccp->reassemblies[i].timer);
	pool_free(&sccp->connections);
	pool_free(&sccp->waiting_blocks);
	pool_free(&sccp->partial_blocks);
	m3ua_free(sccp->m3ua);
	free(sccp);
}

struct m3ua *sccp_m3ua(const struct sccp *sccp)
{
	return sccp->m3ua;
}

uint32_t sccp_connection_count(const struct sccp *sccp)
{
	return sccp->connections.live;
}

uint32_t sccp_reference_mask(const struct sccp *sccp)
{
	return sccp->connections.index_mask;
}

sccp_connection_id sccp_last_sender(const struct sccp *sccp)
{
	return sccp->last_sender;
}

uint32_t sccp_user_of(const struct sccp *sccp, sccp_connection_id id, uint8_t ssn)
{
	const struct sccp_connection *connection = pool_find(&sccp->connections, id);

	return connection && connection->peer->ssn == ssn ? connection->user : 0;
}
