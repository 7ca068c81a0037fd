#include "sim/core/stp.h"

#include "control/sccp/address.h"

#define QUEUE_MESSAGES 65536
#define REGISTERED_CONTEXT 1
#define REPLY_MAX (SCCP_MESSAGE_MAX + M3UA_DATA_OVERHEAD)

static const struct stp_link *active_link(const struct stp *stp)
{
	for (size_t i = 0; i < STP_MAX_LINKS; i++)
		if (stp->links[i].is_active)
			return &stp->links[i];
	return NULL;
}

bool stp_is_connected(const struct stp *stp)
{
	return active_link(stp) != NULL;
}

static void send_data(struct stp *stp, uint32_t point_code, struct bytes sccp)
{
	const struct stp_link *link = active_link(stp);
	struct m3ua_data data = { .origin = point_code,
				  .destination = stp->rnc_point_code,
				  .service = M3UA_SERVICE_SCCP,
				  .network_indicator = stp->network_indicator,
				  .payload = sccp };
	uint8_t buffer[REPLY_MAX];

	if (link)
		transport_send(
			stp->sim->sctp, link->association, PPID_M3UA, 1,
			m3ua_write_data(buffer, sizeof(buffer),
					link->has_routing_context ? &link->routing_context : NULL,
					&data));
}

void stp_send(struct stp *stp, uint32_t point_code, uint8_t ssn, struct sccp_message message)
{
	const struct sccp_node_address own = { .point_code = point_code };
	const struct sccp_node_address rnc = { .point_code = stp->rnc_point_code };
	uint8_t buffer[SCCP_MESSAGE_MAX], called[SCCP_ADDRESS_MAX], calling[SCCP_ADDRESS_MAX];

	if (message.type == SCCP_CR || message.type == SCCP_UDT) {
		message.called = sccp_address_write(called, &rnc, ssn);
		message.calling = sccp_address_write(calling, &own, ssn);
	}
	send_data(stp, point_code, sccp_write(buffer, &message));
}

static void on_data(struct stp *stp, const struct m3ua_message *message)
{
	struct m3ua_data data;

	if (m3ua_read_data(message, &data) != M3UA_OK || data.service != M3UA_SERVICE_SCCP)
		return;
	if (stp->guest && data.destination == stp->guest->point_code)
		stp->guest->deliver(stp->guest, data.payload);
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (data.destination != stp->sim->options->point_codes[domain])
			continue;
		stp->rnc_point_code = data.origin;
		stp->network_indicator = data.network_indicator;
		stp->deliver(stp, domain, data.payload);
	}
}

static void set_active(struct stp *stp, struct stp_link *link, bool is_active)
{
	bool was_connected = stp_is_connected(stp);

	link->is_active = is_active;
	if (was_connected && !stp_is_connected(stp))
		stp->isolated(stp);
}

static void echo(struct m3ua_writer *reply, const struct m3ua_message *request, enum m3ua_tag tag)
{
	struct bytes value = m3ua_find(request->parameters, tag);

	if (value.data)
		m3ua_put(reply, tag, value);
}

static void write_registration(struct m3ua_writer *reply, const struct m3ua_message *request)
{
	size_t result = m3ua_open_group(reply, M3UA_TAG_REGISTRATION_RESULT);
	uint32_t key_id = 0;

	m3ua_find_u32(m3ua_find(request->parameters, M3UA_TAG_ROUTING_KEY), M3UA_TAG_LOCAL_KEY_ID,
		      &key_id);
	m3ua_put_u32(reply, M3UA_TAG_LOCAL_KEY_ID, key_id);
	m3ua_put_u32(reply, M3UA_TAG_REGISTRATION_STATUS, M3UA_KEY_OK);
	m3ua_put_u32(reply, M3UA_TAG_ROUTING_CONTEXT, REGISTERED_CONTEXT);
	m3ua_close_group(reply, result);
}

static void write_deregistration(struct m3ua_writer *reply, const struct m3ua_message *request)
{
	size_t result = m3ua_open_group(reply, M3UA_TAG_DEREGISTRATION_RESULT);

	echo(reply, request, M3UA_TAG_ROUTING_CONTEXT);
	m3ua_put_u32(reply, M3UA_TAG_DEREGISTRATION_STATUS, M3UA_KEY_OK);
	m3ua_close_group(reply, result);
}

static void write_echo(struct m3ua_writer *reply, const struct m3ua_message *request)
{
	echo(reply, request, M3UA_TAG_TRAFFIC_MODE);
	echo(reply, request, M3UA_TAG_ROUTING_CONTEXT);
	echo(reply, request, M3UA_TAG_AFFECTED_POINT_CODE);
	echo(reply, request, M3UA_TAG_HEARTBEAT_DATA);
}

/* Everything is granted. The names are for the ladder, which leaves out heartbeats. */
static const struct exchange {
	enum m3ua_type request, reply;
	void (*write)(struct m3ua_writer *reply, const struct m3ua_message *request);
	const char *request_name, *reply_name;
} exchanges[] = {
	{ M3UA_ASPUP, M3UA_ASPUP_ACK, write_echo, "ASP Up", "ASP Up Ack" },
	{ M3UA_ASPDN, M3UA_ASPDN_ACK, write_echo, "ASP Down", "ASP Down Ack" },
	{ M3UA_ASPAC, M3UA_ASPAC_ACK, write_echo, "ASP Active", "ASP Active Ack" },
	{ M3UA_ASPIA, M3UA_ASPIA_ACK, write_echo, "ASP Inactive", "ASP Inactive Ack" },
	{ M3UA_REG_REQ, M3UA_REG_RSP, write_registration, "Registration Request",
	  "Registration Response" },
	{ M3UA_DEREG_REQ, M3UA_DEREG_RSP, write_deregistration, "Deregistration Request",
	  "Deregistration Response" },
	{ M3UA_DAUD, M3UA_DAVA, write_echo, "Destination State Audit", "Destination Available" },
	{ M3UA_BEAT, M3UA_BEAT_ACK, write_echo, NULL, NULL },
};

static void answer(struct stp *stp, struct stp_link *link, const struct exchange *exchange,
		   const struct m3ua_message *request)
{
	uint8_t buffer[REPLY_MAX];
	struct m3ua_writer reply = m3ua_begin(buffer, sizeof(buffer), exchange->reply);

	if (exchange->request_name) {
		ladder_note(stp->sim, LANE_STP, FROM_GATEWAY, "M3UA", exchange->request_name);
		ladder_note(stp->sim, LANE_STP, TO_GATEWAY, "M3UA", exchange->reply_name);
	}
	exchange->write(&reply, request);
	transport_send(stp->sim->sctp, link->association, PPID_M3UA, 0, m3ua_finish(&reply));
}

static void notify(struct stp *stp, struct stp_link *link, enum m3ua_status status)
{
	uint8_t buffer[REPLY_MAX];
	struct m3ua_writer notice = m3ua_begin(buffer, sizeof(buffer), M3UA_NTFY);

	m3ua_put_u32(&notice, M3UA_TAG_STATUS, status);
	if (link->has_routing_context)
		m3ua_put_u32(&notice, M3UA_TAG_ROUTING_CONTEXT, link->routing_context);
	transport_send(stp->sim->sctp, link->association, PPID_M3UA, 0, m3ua_finish(&notice));
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes bytes)
{
	struct stp *stp = context;
	struct stp_link *link = &stp->links[tag];
	struct m3ua_message message;

	(void)ppid, (void)stream;
	if (m3ua_read(bytes, &message) != M3UA_OK)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(exchanges); i++)
		if (exchanges[i].request == message.type)
			answer(stp, link, &exchanges[i], &message);

	if (message.type == M3UA_DATA && link->is_active) {
		on_data(stp, &message);
	} else if (message.type == M3UA_ASPUP) {
		notify(stp, link, M3UA_AS_INACTIVE);
	} else if (message.type == M3UA_ASPAC) {
		link->has_routing_context = m3ua_find_u32(
			message.parameters, M3UA_TAG_ROUTING_CONTEXT, &link->routing_context);
		set_active(stp, link, true);
		notify(stp, link, M3UA_AS_ACTIVE);
	} else if (message.type == M3UA_ASPIA || message.type == M3UA_ASPDN) {
		set_active(stp, link, false);
	}
}

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct stp *stp = context;

	for (*tag = 0; *tag < STP_MAX_LINKS; ++*tag) {
		if (!stp->links[*tag].association) {
			stp->links[*tag] = (struct stp_link){ .association = info->id };
			return true;
		}
	}
	return false;
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct stp *stp = context;

	(void)end;
	stp->links[tag].association = 0;
	set_active(stp, &stp->links[tag], false);
}

bool stp_open(struct stp *stp, struct sim *sim)
{
	struct address_list addresses = { 1, { sim->options->core_address } };
	struct error error;

	stp->sim = sim;
	stp->user = (struct transport_user){ stp,	 16,	  QUEUE_MESSAGES, on_up,
					     on_message, on_down, .is_busy = true };
	return transport_listen(sim->sctp, &addresses, sim->options->m3ua_port, &stp->user,
				&error) ||
	       sim_fail(sim, "the STP: %s", error.text);
}
