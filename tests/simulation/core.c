/* Two links to two MSCs and two SGSNs, which restart, release and relocate at random. */
#include <stdio.h>

#include "control/m3ua/message.h"
#include "control/sccp/address.h"
#include "tests/simulation/world.h"

#define NODES (DOMAIN_COUNT * NODES_PER_DOMAIN)
#define GATEWAY_POINT_CODE 100
#define FIRST_POINT_CODE 1
#define ROUTING_CONTEXT 1
#define STREAMS 4

void core_configure(struct settings *settings)
{
	settings->core.address.point_code = GATEWAY_POINT_CODE;
	settings->core.link_count = LINKS;
	for (unsigned i = 0; i < LINKS; i++) {
		settings->core.links[i].has_routing_context = true;
		settings->core.links[i].routing_context = ROUTING_CONTEXT;
	}
	for (unsigned i = 0; i < NODES; i++) {
		struct pool_settings *pool = &settings->core.pools[i / NODES_PER_DOMAIN];
		struct node_settings *node = &pool->nodes[pool->count++];

		node_settings_init(node, i / NODES_PER_DOMAIN);
		snprintf(node->name, sizeof(node->name), "node%u", i);
		node->address.point_code = FIRST_POINT_CODE + i;
		node->max_connect_data = i % 2 ? 0 : node->max_connect_data;
	}
}

static enum cn_domain domain_of(unsigned node)
{
	return node / NODES_PER_DOMAIN;
}

void core_sends_sccp(struct world *world, unsigned link, uint32_t point_code, uint8_t ssn,
		     struct sccp_message message)
{
	const struct sccp_node_address own = { .point_code = point_code };
	uint8_t called[SCCP_ADDRESS_MAX], calling[SCCP_ADDRESS_MAX];
	uint8_t payload[SCCP_MESSAGE_MAX], buffer[SCCP_MESSAGE_MAX + M3UA_DATA_OVERHEAD];
	const uint32_t context = ROUTING_CONTEXT;

	message.called = sccp_address_write(called, &world->settings->core.address, ssn);
	message.calling = sccp_address_write(calling, &own, ssn);
	message.protocol_class = message.type == SCCP_UDT ? 0 : 2;

	const struct m3ua_data data = {
		.origin = own.point_code,
		.destination = GATEWAY_POINT_CODE,
		.service = M3UA_SERVICE_SCCP,
		.payload = sccp_write(payload, &message),
	};

	if (!world->links[link].association)
		link = (link + 1) % LINKS;
	wire_send(world, &world->links[link], PPID_M3UA,
		  m3ua_write_data(buffer, sizeof(buffer), &context, &data));
}

static void send_sccp(struct world *world, unsigned link, unsigned node,
		      struct sccp_message message)
{
	core_sends_sccp(world, link, FIRST_POINT_CODE + node, SSN_RANAP, message);
}

static void send_on(struct world *world, const struct model_connection *connection,
		    enum sccp_type type, struct bytes data)
{
	send_sccp(world, connection->link, connection->node,
		  (struct sccp_message){ .type = type,
					 .source = connection->reference,
					 .destination = connection->gateway_reference,
					 .data = data });
}

static struct message about(const struct world *world, unsigned node, unsigned subscriber,
			    enum message_type type)
{
	const uint8_t peer_octets[] = { 198, 19, 0, 20 + world->step % 2 };
	struct message message = {
		.type = type,
		.domain = domain_of(node),
		.imsi = subscriber_imsi(subscriber),
		.area = { world->settings->plmn, 1 + subscriber % 3, 1 },
		.iu_cause = RANAP_CAUSE_NORMAL_RELEASE,
		.iu_instances = 1,
	};

	message.rabs[message.domain] = (struct rab_end){
		RAB_ID,
		subscriber_transport(subscriber, message.domain, ip_from_v4(peer_octets)),
	};
	return message;
}

static void say(struct world *world, const struct model_connection *connection,
		enum message_type type)
{
	struct message message = about(world, connection->node, connection->subscriber, type);
	uint8_t buffer[SIM_MESSAGE_MAX], nas[4];

	message.payload = subscriber_nas(connection->subscriber, nas);
	send_on(world, connection, SCCP_DT1, message_write(&message, buffer, sizeof(buffer)));
}

static void announce(struct world *world, unsigned node, enum message_type type)
{
	struct message message = about(world, node, 1 + below(world, SUBSCRIBERS), type);
	uint8_t buffer[SIM_MESSAGE_MAX];

	send_sccp(world, below(world, LINKS), node,
		  (struct sccp_message){ .type = SCCP_UDT,
					 .data = message_write(&message, buffer, sizeof(buffer)) });
}

/* When all are in use the oldest is forgotten, and the gateway's inactivity timer must find it. */
static struct model_connection *new_connection(struct world *world, unsigned node, unsigned link)
{
	struct model_connection *connection =
		&world->connections[++world->references % CORE_CONNECTIONS];

	*connection = (struct model_connection){ .reference = world->references,
						 .node = node,
						 .link = link };
	return connection;
}

static void forget_node(struct world *world, unsigned node)
{
	for (unsigned i = 0; i < CORE_CONNECTIONS; i++) {
		if (world->connections[i].node == node)
			world->connections[i].reference = 0;
	}
}

static void release(struct world *world, struct model_connection *connection)
{
	send_on(world, connection, SCCP_RLSD, NO_BYTES);
	connection->reference = 0;
}

static void relocate_in(struct world *world, unsigned node, unsigned subscriber)
{
	struct model_connection *connection = new_connection(world, node, below(world, LINKS));
	struct message request = about(world, node, subscriber, IU_RELOCATION_REQUEST);
	uint8_t buffer[SIM_MESSAGE_MAX];

	connection->subscriber = subscriber;
	request.cell_id = cell_identity_of(pick_cell(world));
	request.connection_id = SIGNALLING_ID_FROM_CORE | connection->reference;
	send_on(world, connection, SCCP_CR,
		percent(world, 10) ? NO_BYTES : message_write(&request, buffer, sizeof(buffer)));
}

static void say_route(struct world *world, unsigned node, enum m3ua_type type)
{
	uint8_t buffer[32];

	for (unsigned link = 0; link < LINKS; link++) {
		struct m3ua_writer writer = m3ua_begin(buffer, sizeof(buffer), type);

		m3ua_put_u32(&writer, M3UA_TAG_AFFECTED_POINT_CODE, FIRST_POINT_CODE + node);
		wire_send(world, &world->links[link], PPID_M3UA, m3ua_finish(&writer));
	}
}

static void have_a_fault(struct world *world, unsigned node)
{
	unsigned fault = below(world, 4);

	if (fault == 0) {
		core_loses_link(world, below(world, LINKS));
		return;
	}
	forget_node(world, node);
	if (fault == 1) {
		announce(world, node, IU_RESET);
	} else if (fault == 2) {
		say_route(world, node, M3UA_DUNA);
		say_route(world, node, M3UA_DAVA);
	}
}

static struct model_connection *pick_connection(struct world *world)
{
	unsigned start = below(world, CORE_CONNECTIONS);

	for (unsigned i = 0; i < CORE_CONNECTIONS; i++) {
		struct model_connection *connection =
			&world->connections[(start + i * 37) % CORE_CONNECTIONS];

		if (connection->reference && connection->gateway_reference &&
		    connection->subscriber)
			return connection;
	}
	return NULL;
}

void core_acts(struct world *world)
{
	struct model_connection *connection = pick_connection(world);
	unsigned node = below(world, NODES);
	unsigned choice = below(world, 100);

	if (choice < 1)
		have_a_fault(world, node);
	else if (choice < 10)
		announce(world, node, IU_PAGING);
	else if (choice < 16 || !connection)
		relocate_in(world, node, 1 + below(world, SUBSCRIBERS));
	else if (choice < 20)
		relocate_in(world, node, connection->subscriber);
	else if (choice < 24)
		release(world, connection);
	else if (choice < 34)
		say(world, connection, IU_RELEASE_COMMAND);
	else if (choice < 40)
		say(world, connection, IU_COMMON_ID);
	else if (choice < 55)
		say(world, connection, IU_RAB_REQUEST);
	else
		say(world, connection, IU_DIRECT_TRANSFER);
}

void core_says(struct world *world, struct bytes ranap)
{
	const struct model_connection *connection = pick_connection(world);
	bool opens = !connection || percent(world, 20);

	if (opens) {
		unsigned node = below(world, NODES);

		connection = new_connection(world, node, below(world, LINKS));
	}
	send_on(world, connection, opens ? SCCP_CR : SCCP_DT1, ranap);
}

static void take_ranap(struct world *world, struct model_connection *connection, struct bytes bytes)
{
	struct message message = { .domain = domain_of(connection->node) };

	if (!message_read(SPEAKS_RANAP, bytes, &message)) {
		FAIL_IF_UNTOUCHED(world, "the core got RANAP that it can't read");
		return;
	}
	switch (message.type) {
	case IU_INITIAL_MESSAGE:
		connection->subscriber = subscriber_of_nas(message.payload);
		if (percent(world, 60))
			say(world, connection, IU_RAB_REQUEST);
		break;
	case IU_DIRECT_TRANSFER:
		if (connection->subscriber &&
		    subscriber_of_nas(message.payload) != connection->subscriber)
			FAIL_IF_UNTOUCHED(
				world, "a message from subscriber %u came as from subscriber %u",
				subscriber_of_nas(message.payload), connection->subscriber);
		break;
	case IU_RELOCATION_REQUIRED:
		say(world, connection, IU_RELOCATION_PREPARATION_FAILURE);
		break;
	case IU_RELEASE_COMPLETE:
	case IU_RELOCATION_FAILURE:
		if (percent(world, 95))
			release(world, connection);
		break;
	default:
		break;
	}
}

static void take_request(struct world *world, unsigned link, unsigned node,
			 const struct sccp_message *request)
{
	struct model_connection *connection = new_connection(world, node, link);
	unsigned choice = below(world, 100);

	connection->gateway_reference = request->source;
	if (choice >= 2)
		send_on(world, connection, choice < 5 ? SCCP_CREF : SCCP_CC, NO_BYTES);
	if (choice < 5)
		connection->reference = 0;
	else if (request->data.size)
		take_ranap(world, connection, request->data);
}

static void take_unitdata(struct world *world, unsigned node, struct bytes data)
{
	struct message message = { 0 };

	if (message_read(SPEAKS_RANAP, data, &message) && message.type == IU_RESET) {
		forget_node(world, node);
		announce(world, node, IU_RESET_ACKNOWLEDGE);
	}
}

static void take_sccp(struct world *world, unsigned link, unsigned node, struct bytes bytes)
{
	struct sccp_message message;

	if (node >= NODES || !sccp_read(bytes, &message)) {
		FAIL_IF_UNTOUCHED(world, "the core got SCCP that it can't read, or for no node");
		return;
	}

	struct model_connection *connection =
		&world->connections[message.destination % CORE_CONNECTIONS];
	bool is_known = message.destination && connection->reference == message.destination;

	if (message.type == SCCP_CR)
		take_request(world, link, node, &message);
	else if (message.type == SCCP_UDT)
		take_unitdata(world, node, message.data);
	else if (message.type == SCCP_RLSD)
		send_on(world,
			&(struct model_connection){ message.destination, message.source, node, link,
						    0 },
			SCCP_RLC, NO_BYTES);
	if (!is_known)
		return;
	if (connection->node != node)
		FAIL_IF_UNTOUCHED(world, "node %u got a message for a connection of node %u", node,
				  connection->node);
	if (message.type == SCCP_CC)
		connection->gateway_reference = message.source;
	else if (message.type == SCCP_DT1)
		take_ranap(world, connection, message.data);
	else if (message.type == SCCP_RLSD || message.type == SCCP_CREF)
		connection->reference = 0;
}

void core_receives(struct world *world, unsigned link, struct bytes bytes)
{
	static const uint16_t answers[][2] = {
		{ M3UA_ASPUP, M3UA_ASPUP_ACK },
		{ M3UA_ASPAC, M3UA_ASPAC_ACK },
		{ M3UA_BEAT, M3UA_BEAT_ACK },
		{ M3UA_DAUD, M3UA_DAVA },
	};
	struct m3ua_message message;
	struct m3ua_data data;
	uint8_t echo[MESSAGE_MAX];

	if (m3ua_read(bytes, &message) != M3UA_OK)
		fail(world, "the core got M3UA that it can't read");
	if (message.type == M3UA_DATA && m3ua_read_data(&message, &data) == M3UA_OK)
		take_sccp(world, link, data.destination - FIRST_POINT_CODE, data.payload);
	for (size_t i = 0; i < ARRAY_SIZE(answers); i++) {
		if (message.type != answers[i][0])
			continue;
		memcpy(echo, bytes.data, bytes.size);
		store_be16(echo + 2, answers[i][1]);
		wire_send(world, &world->links[link], PPID_M3UA, bytes_of(echo, bytes.size));
	}
}

void core_answers_dials(struct world *world)
{
	for (unsigned link = 0; link < LINKS; link++) {
		if (!world->link_is_dialled[link])
			continue;
		world->link_is_dialled[link] = false;
		wire_cut(&world->links[link]);
		world->links[link].association =
			wire_new_association(world, world->cell_count + link);
		gateway_link_up(world->gateway, link, world->links[link].association, STREAMS);
	}
}

void core_loses_link(struct world *world, unsigned link)
{
	if (!world->links[link].association)
		return;
	wire_cut(&world->links[link]);
	gateway_link_down(world->gateway, link);
}

void core_releases_all(struct world *world)
{
	for (unsigned i = 0; i < CORE_CONNECTIONS; i++) {
		if (world->connections[i].reference && world->connections[i].gateway_reference)
			release(world, &world->connections[i]);
	}
}
