/* An MSC and an SGSN that keep no state: each message has its answer. */
#include "sim/load/load.h"

static void send_ranap(struct iu_connection *connection, struct message ranap)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	ranap.domain = connection->domain;
	iu_send(connection, message_write(&ranap, buffer, sizeof(buffer)));
}

static void send_nas(struct iu_connection *connection, enum nas_type type)
{
	struct nas_writer nas = nas_begin(type, 0);

	send_ranap(connection,
		   (struct message){ .type = IU_DIRECT_TRANSFER, .payload = nas_written(&nas) });
}

static void assign_bearer(struct iu_connection *connection)
{
	struct transport end = { connection->server->stp.sim->options->core_address,
				 load_rtp_port(connection->local), false };

	send_ranap(connection, (struct message){ .type = IU_RAB_REQUEST,
						 .rabs[DOMAIN_CS] = { LOAD_RAB_ID, end } });
}

static void release(struct iu_connection *connection)
{
	send_ranap(connection, (struct message){ .type = IU_RELEASE_COMMAND,
						 .iu_cause = RANAP_CAUSE_NORMAL_RELEASE });
}

static void on_nas(struct iu_connection *connection, enum nas_type type)
{
	if (type == MM_SERVICE_REQUEST)
		send_nas(connection, MM_SERVICE_ACCEPT);
	else if (type == GMM_SERVICE_REQUEST)
		send_nas(connection, GMM_SERVICE_ACCEPT);
	else if (type == SM_DEACTIVATE_REQUEST)
		send_nas(connection, SM_DEACTIVATE_ACCEPT);
	else if (type == CC_SETUP || type == RR_PAGING_RESPONSE)
		assign_bearer(connection);
	else if (type == CC_DISCONNECT)
		release(connection);
}

static void on_message(struct iu_connection *connection, struct bytes bytes)
{
	struct message ranap;

	if (!message_read(SPEAKS_RANAP, bytes, &ranap))
		sim_fail(connection->server->stp.sim, "the gateway sent a malformed RANAP %s",
			 message_name(ranap.type));
	else if (ranap.type == IU_INITIAL_MESSAGE || ranap.type == IU_DIRECT_TRANSFER)
		on_nas(connection, nas_open(ranap.payload).type);
	else if (ranap.type == IU_RAB_RESPONSE && ranap.rabs[DOMAIN_CS].id)
		send_nas(connection, CC_CONNECT);
	else if (ranap.type == IU_RAB_RESPONSE || ranap.type == IU_RELEASE_REQUEST)
		release(connection);
	else if (ranap.type == IU_RELEASE_COMPLETE)
		iu_release(connection);
}

/* No connection gets a user, so none is told of its end. */
const struct iu_user load_core_user = { .message = on_message };

void load_core_page(struct load *load, imsi_id imsi, struct area area)
{
	struct message paging = {
		.type = IU_PAGING, .domain = DOMAIN_CS, .imsi = imsi, .area = area
	};
	uint8_t buffer[SIM_MESSAGE_MAX];

	iu_send_connectionless(&load->core, DOMAIN_CS,
			       message_write(&paging, buffer, sizeof(buffer)));
}
