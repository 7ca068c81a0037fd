#include "sim/core/iu_server.h"

#include "control/base/text.h"
#include "control/sccp/address.h"
#include "control/sccp/message.h"
#include "control/sccp/sccp.h"

#define REFERENCE_BITS 24
#define CONNECTIONS_PER_HANDSET 6 /* two domains, each with one ending and one relocating */
#define SPARE_CONNECTIONS 1024
#define QUEUE_KILOBYTES 4096

/* Subsystem management (Q.713 5.1) */
#define SUBSYSTEM_ALLOWED 1
#define SUBSYSTEM_TEST 3
#define MANAGEMENT_SIZE 5

static struct sim *sim_of_server(const struct iu_server *server)
{
	return server->stp.sim;
}

static void transmit(struct iu_server *server, enum cn_domain domain, uint8_t ssn,
		     struct sccp_message message)
{
	stp_send(&server->stp, sim_of_server(server)->options->point_codes[domain], ssn, message);
}

static void transmit_on(struct iu_connection *connection, struct sccp_message message)
{
	message.protocol_class = 2;
	message.source = connection->local;
	message.destination = connection->remote;
	transmit(connection->server, connection->domain, SSN_RANAP, message);
}

static void show(const struct iu_server *server, enum cn_domain domain, enum heading heading,
		 struct bytes ranap)
{
	ladder_message(sim_of_server(server), iu_lane(domain), heading, SPEAKS_RANAP, ranap);
}

void iu_send_connectionless(struct iu_server *server, enum cn_domain domain, struct bytes ranap)
{
	show(server, domain, TO_GATEWAY, ranap);
	transmit(server, domain, SSN_RANAP,
		 (struct sccp_message){ .type = SCCP_UDT, .data = ranap });
}

static void send_segments(struct iu_connection *connection, struct bytes ranap)
{
	for (size_t sent = 0; sent < ranap.size; sent += SCCP_DATA_MAX) {
		bool more = ranap.size - sent > SCCP_DATA_MAX;

		transmit_on(connection,
			    (struct sccp_message){
				    .type = SCCP_DT1,
				    .more = more,
				    .data = bytes_of(ranap.data + sent,
						     more ? SCCP_DATA_MAX : ranap.size - sent) });
	}
}

void iu_send(struct iu_connection *connection, struct bytes ranap)
{
	show(connection->server, connection->domain, TO_GATEWAY, ranap);
	if (connection->is_confirmed)
		send_segments(connection, ranap);
	else
		queue_push(&connection->server->blocks, &connection->waiting, 0, ranap);
}

static struct iu_connection *take(struct iu_server *server, enum cn_domain domain)
{
	uint32_t id;
	struct iu_connection *connection = pool_take(&server->connections, &id);

	if (connection)
		*connection =
			(struct iu_connection){ .server = server, .domain = domain, .local = id };
	return connection;
}

static void give_back(struct iu_connection *connection)
{
	struct iu_server *server = connection->server;

	queue_clear(&server->blocks, &connection->waiting);
	queue_clear(&server->blocks, &connection->segments);
	pool_give_back(&server->connections, connection->local);
}

struct iu_connection *iu_connect(struct iu_server *server, enum cn_domain domain,
				 struct bytes ranap)
{
	struct iu_connection *connection = take(server, domain);
	bool fits = ranap.size <= SCCP_OPTIONAL_DATA_MAX;

	if (!connection)
		return NULL;
	transmit_on(connection,
		    (struct sccp_message){ .type = SCCP_CR, .data = fits ? ranap : NO_BYTES });
	if (fits)
		show(server, domain, TO_GATEWAY, ranap);
	else
		iu_send(connection, ranap);
	return connection;
}

/* A confirmation that comes later finds no connection, and is answered with a release then. */
void iu_release(struct iu_connection *connection)
{
	if (connection->is_confirmed)
		transmit_on(connection,
			    (struct sccp_message){ .type = SCCP_RLSD,
						   .cause = SCCP_RELEASE_USER_ORIGINATED });
	give_back(connection);
}

static void end(struct iu_connection *connection)
{
	if (connection->user)
		connection->server->user->ended(connection);
	give_back(connection);
}

static void end_domain(struct iu_server *server, enum cn_domain domain)
{
	struct iu_connection *connection;
	uint32_t cursor = 0;

	while ((connection = pool_next(&server->connections, &cursor)))
		if (connection->domain == domain)
			end(connection);
}

static void deliver(struct iu_connection *connection, struct bytes ranap)
{
	if (!ranap.size)
		return;
	show(connection->server, connection->domain, FROM_GATEWAY, ranap);
	connection->server->user->message(connection, ranap);
}

static void on_segment(struct iu_connection *connection, const struct sccp_message *segment)
{
	static uint8_t whole[2 * MESSAGE_MAX];
	struct pool *blocks = &connection->server->blocks;
	size_t size = 0;
	uint8_t tag;

	queue_push(blocks, &connection->segments, 0, segment->data);
	if (segment->more)
		return;
	while (connection->segments.messages && size < MESSAGE_MAX)
		size += queue_pop(blocks, &connection->segments, &tag, whole + size).size;
	queue_clear(blocks, &connection->segments);
	deliver(connection, bytes_of(whole, size));
}

static void on_request(struct iu_server *server, enum cn_domain domain,
		       const struct sccp_message *request)
{
	struct iu_connection *connection = take(server, domain);

	if (!connection) {
		transmit(server, domain, SSN_RANAP,
			 (struct sccp_message){ .type = SCCP_CREF,
						.destination = request->source,
						.cause = SCCP_REFUSAL_NO_RESOURCES });
		return;
	}
	connection->remote = request->source;
	connection->is_confirmed = true;
	transmit_on(connection, (struct sccp_message){ .type = SCCP_CC });
	deliver(connection, request->data);
}

static void on_confirmed(struct iu_connection *connection, const struct sccp_message *confirm)
{
	static uint8_t buffer[MESSAGE_MAX];
	uint8_t tag;

	connection->remote = confirm->source;
	connection->is_confirmed = true;
	while (connection->waiting.messages)
		send_segments(connection, queue_pop(&connection->server->blocks,
						    &connection->waiting, &tag, buffer));
	deliver(connection, confirm->data);
}

static void on_released(struct iu_connection *connection, const struct sccp_message *release)
{
	struct iu_server *server = connection->server;
	uint32_t id = connection->local;

	connection->is_confirmed = false;
	deliver(connection, release->data);
	if (pool_find(&server->connections, id))
		end(connection);
}

static void on_management(struct iu_server *server, enum cn_domain domain, struct bytes data)
{
	uint8_t reply[MANAGEMENT_SIZE];

	if (data.size != MANAGEMENT_SIZE || data.data[0] != SUBSYSTEM_TEST)
		return;
	memcpy(reply, data.data, sizeof(reply));
	reply[0] = SUBSYSTEM_ALLOWED;
	transmit(server, domain, SSN_MANAGEMENT,
		 (struct sccp_message){ .type = SCCP_UDT, .data = bytes_of(reply, sizeof(reply)) });
}

static void on_unitdata(struct iu_server *server, enum cn_domain domain,
			const struct sccp_message *unitdata)
{
	struct message acknowledge = { .type = IU_RESET_ACKNOWLEDGE, .domain = domain }, ranap;
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct sccp_address called;

	if (sccp_address_read(unitdata->called, &called) && called.ssn == SSN_MANAGEMENT) {
		on_management(server, domain, unitdata->data);
		return;
	}
	show(server, domain, FROM_GATEWAY, unitdata->data);
	if (message_read(SPEAKS_RANAP, unitdata->data, &ranap) && ranap.type == IU_RESET) {
		end_domain(server, domain);
		iu_send_connectionless(server, domain,
				       message_write(&acknowledge, buffer, sizeof(buffer)));
		server->reset_domains |= 1 << domain;
	}
	if (server->user->connectionless)
		server->user->connectionless(server, domain, unitdata->data);
}

static void on_sccp(struct stp *stp, enum cn_domain domain, struct bytes bytes)
{
	struct iu_server *server = container_of(stp, struct iu_server, stp);
	struct iu_connection *connection;
	struct sccp_message in;

	if (!sccp_read(bytes, &in))
		return;
	connection = pool_find(&server->connections, in.destination);
	if (in.type == SCCP_RLSD || (in.type == SCCP_CC && !connection))
		transmit(server, domain, SSN_RANAP,
			 (struct sccp_message){ .type = in.type == SCCP_CC ? SCCP_RLSD : SCCP_RLC,
						.source = in.destination,
						.destination = in.source });

	if (in.type == SCCP_UDT || in.type == SCCP_XUDT)
		on_unitdata(server, domain, &in);
	else if (in.type == SCCP_CR)
		on_request(server, domain, &in);
	else if (!connection || connection->domain != domain)
		return;
	else if (in.type == SCCP_CC)
		on_confirmed(connection, &in);
	else if (in.type == SCCP_DT1)
		on_segment(connection, &in);
	else if (in.type == SCCP_IT)
		transmit_on(connection, (struct sccp_message){ .type = SCCP_IT });
	else if (in.type == SCCP_RLSD || in.type == SCCP_CREF || in.type == SCCP_ERR)
		on_released(connection, &in);
}

static void on_isolated(struct stp *stp)
{
	struct iu_server *server = container_of(stp, struct iu_server, stp);

	server->reset_domains = 0;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		end_domain(server, domain);
}

bool iu_server_open(struct iu_server *server, struct sim *sim, const struct iu_user *user)
{
	uint32_t capacity =
		CONNECTIONS_PER_HANDSET * sim->options->handset_count + SPARE_CONNECTIONS;

	*server = (struct iu_server){
		.user = user, .stp = { .sim = sim, .deliver = on_sccp, .isolated = on_isolated }
	};
	if (!pool_init(&server->connections, sizeof(struct iu_connection), capacity,
		       REFERENCE_BITS) ||
	    !queue_pool_init(&server->blocks, QUEUE_KILOBYTES))
		return sim_fail(sim, "out of memory");
	return stp_open(&server->stp, sim);
}

void iu_server_close(struct iu_server *server)
{
	sim_close_sctp(sim_of_server(server));
	memset(server->stp.links, 0, sizeof(server->stp.links));
	if (server->connections.live)
		on_isolated(&server->stp);
	pool_free(&server->connections);
	pool_free(&server->blocks);
}

bool iu_server_await_gateway(struct iu_server *server)
{
	struct sim *sim = sim_of_server(server);
	const struct options *options = sim->options;
	enum cn_domain missing;

	if (SIM_AWAIT(sim, server->reset_domains == (1 << DOMAIN_COUNT) - 1))
		return true;
	if (!stp_is_connected(&server->stp))
		return sim_fail(sim, "no gateway brought up an M3UA link to %s",
				endpoint_text(&(struct endpoint){ options->core_address,
								  options->m3ua_port })
					.text);
	missing = server->reset_domains & 1 << DOMAIN_CS ? DOMAIN_PS : DOMAIN_CS;
	return sim_fail(sim, "the gateway sent no RESET to the %s at point code %s",
			missing == DOMAIN_CS ? "MSC" : "SGSN",
			point_code_text(options->point_codes[missing]).text);
}
