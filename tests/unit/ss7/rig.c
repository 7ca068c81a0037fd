#include "tests/unit/ss7/rig.h"

#include <stdio.h>

#include "control/inspect.h"

struct rig rig;

__attribute__((format(printf, 1, 2))) static void note(const char *format, ...)
{
	size_t used = strlen(rig.events);
	va_list arguments;

	if (used && used < sizeof(rig.events) - 1)
		rig.events[used++] = ' ';
	va_start(arguments, format);
	vsnprintf(rig.events + used, sizeof(rig.events) - used, format, arguments);
	va_end(arguments);
}

static void keep(struct bytes data)
{
	if (data.size)
		memcpy(rig.received, data.data, data.size);
}

static void reachability(void *owner, bool reachable)
{
	note("%s:%s", (char *)owner, reachable ? "up" : "down");
}

static void congested(void *owner)
{
	note("%s:congested", (char *)owner);
}

static void unitdata(void *owner, struct bytes data)
{
	keep(data);
	note("%s:unitdata:%zu", (char *)owner, data.size);
}

static void incoming(void *owner, sccp_connection_id id, struct bytes data)
{
	keep(data);
	note("%s:incoming:%zu", (char *)owner, data.size);
	if (rig.on_incoming)
		rig.on_incoming(id);
}

static void connection_data(void *owner, uint32_t user, struct bytes data)
{
	(void)owner;
	keep(data);
	note("data:%u:%zu", user, data.size);
	if (rig.on_data)
		rig.on_data();
}

static void ended(void *owner, uint32_t user, enum sccp_ending ending)
{
	static const char *const names[] = { "refused", "released", "failed" };

	(void)owner;
	note("ended:%u:%s", user, names[ending]);
}

static bool host_send(void *context, association_id association, uint32_t ppid, uint16_t stream,
		      struct bytes message)
{
	struct rig_link *link = &rig.links[association - 1];
	struct sent *sent = &link->sent[link->written % RIG_BACKLOG];
	struct m3ua_message parsed;

	(void)context;
	assert_int_equal(ppid, PPID_M3UA);
	assert_int_equal(m3ua_read(message, &parsed), M3UA_OK);
	assert_in_range(message.size, 1, sizeof(sent->data));
	if (link->refuses)
		return false;
	link->written++;
	sent->size = message.size;
	sent->stream = stream;
	memcpy(sent->data, message.data, message.size);
	return true;
}

static void host_close(void *context, association_id association)
{
	(void)context;
	rig.links[association - 1].closes++;
}

static void host_connect(void *context, unsigned link)
{
	(void)context;
	rig.links[link].dials++;
}

static void host_log(void *context, enum log_level level, enum log_topic topic, const char *line)
{
	(void)context;
	(void)level;
	(void)topic;
	(void)line;
}

void rig_use_links(unsigned count, enum link_role role)
{
	rig.settings.core.link_count = count;
	for (unsigned i = 0; i < count; i++)
		rig.settings.core.links[i] = (struct link_settings){
			.role = role,
			.has_routing_context = role == LINK_CONNECT,
			.routing_context = RIG_CONTEXT,
		};
}

int rig_set_up(void **state)
{
	(void)state;
	memset(&rig, 0, sizeof(rig));
	settings_init(&rig.settings);
	rig.settings.core.address.point_code = OWN_CODE;
	rig.msc_address.point_code = rig.origin = MSC_CODE;
	TIMER(M3UA_HEARTBEAT) = 0;
	TIMER(MAX_CONNECTIONS) = 64;
	TIMER(SS7_BUFFER) = 64;
	rig_use_links(1, LINK_CONNECT);
	return 0;
}

int rig_tear_down(void **state)
{
	(void)state;
	sccp_free(rig.sccp);
	/* A timer left on the wheel would now be a use after free. */
	advance(HOURS(1));
	return 0;
}

void rig_start(void)
{
	static const struct host_ports host = {
		.send = host_send,
		.close = host_close,
		.connect_link = host_connect,
		.log = host_log,
	};
	static const struct sccp_user user = {
		.reachability = reachability,
		.congested = congested,
		.unitdata = unitdata,
		.incoming = incoming,
		.data = connection_data,
		.ended = ended,
	};
	static char msc[] = "msc", sgsn[] = "sgsn";
	const struct sccp_node_address sgsn_address = { .point_code = SGSN_CODE };

	runtime_init(&rig.runtime, &rig.settings, &host, 1000, 1);
	rig.sccp = sccp_new(&rig.runtime);
	assert_non_null(rig.sccp);
	rig.m3ua = sccp_m3ua(rig.sccp);
	rig.msc = sccp_add_peer(rig.sccp, &rig.msc_address, SSN_RANAP, 128, &user, msc);
	rig.sgsn = sccp_add_peer(rig.sccp, &sgsn_address, SSN_RANAP, 250, &user, sgsn);
	m3ua_start(rig.m3ua);
}

void rig_start_active(void)
{
	rig_start();
	for (unsigned i = 0; i < rig.settings.core.link_count; i++)
		activate(i);
	rig.events[0] = '\0';
}

/* A timer fires up to a tick late, and may start another. */
void advance(uint64_t ms)
{
	timers_advance(&rig.runtime, rig.runtime.now_ms + ms + TIMER_TICK_MS);
}

struct bytes pattern(size_t size)
{
	static uint8_t octets[MESSAGE_MAX];

	for (size_t i = 0; i < size; i++)
		octets[i] = i % 251;
	return bytes_of(octets, size);
}

void expect_events(const char *events)
{
	assert_string_equal(rig.events, events);
	rig.events[0] = '\0';
}

void link_up(unsigned link)
{
	m3ua_link_up(rig.m3ua, link, link + 1, 4);
}

void activate(unsigned link)
{
	const struct link_settings *settings = &rig.settings.core.links[link];
	bool dials = settings->role == LINK_CONNECT;

	link_up(link);
	feed(link, dials ? M3UA_ASPUP_ACK : M3UA_ASPUP);
	feed(link, dials ? M3UA_ASPAC_ACK : M3UA_ASPAC);
	assert_string_equal(link_state(link), settings->standby ? "inactive" : "active");
	rig.links[link].read = rig.links[link].written;
}

const char *link_state(unsigned link)
{
	struct link_view view;

	m3ua_inspect_link(rig.m3ua, link, &view);
	return view.state;
}

void feed(unsigned link, enum m3ua_type type)
{
	uint8_t buffer[M3UA_HEADER_SIZE];
	struct m3ua_writer writer = m3ua_begin(buffer, sizeof(buffer), type);

	m3ua_link_message(rig.m3ua, link, m3ua_finish(&writer));
}

void feed_with(unsigned link, enum m3ua_type type, enum m3ua_tag tag, uint32_t value)
{
	uint8_t buffer[2 * M3UA_HEADER_SIZE];
	struct m3ua_writer writer = m3ua_begin(buffer, sizeof(buffer), type);

	m3ua_put_u32(&writer, tag, value);
	m3ua_link_message(rig.m3ua, link, m3ua_finish(&writer));
}

unsigned unread(unsigned link)
{
	return rig.links[link].written - rig.links[link].read;
}

struct bytes expect_m3ua(unsigned link, enum m3ua_type type)
{
	const struct sent *sent;
	struct m3ua_message message;

	assert_in_range(unread(link), 1, RIG_BACKLOG);
	sent = &rig.links[link].sent[rig.links[link].read++ % RIG_BACKLOG];
	m3ua_read(bytes_of(sent->data, sent->size), &message);
	assert_int_equal(message.type, type);
	assert_int_equal(sent->stream != 0, type == M3UA_DATA);
	return message.parameters;
}

uint32_t number_in(struct bytes parameters, enum m3ua_tag tag)
{
	uint32_t value = 0;

	assert_true(m3ua_find_u32(parameters, tag, &value));
	return value;
}

void expect_silence(void)
{
	for (unsigned i = 0; i < RIG_LINKS; i++)
		assert_int_equal(unread(i), 0);
}

void forget_output(void)
{
	rig.events[0] = '\0';
	for (unsigned i = 0; i < RIG_LINKS; i++)
		rig.links[i].read = rig.links[i].written;
}

void feed_payload(struct bytes payload)
{
	const struct m3ua_data data = { rig.origin, OWN_CODE, M3UA_SERVICE_SCCP,
					.payload = payload };
	uint8_t buffer[SCCP_MESSAGE_MAX + M3UA_DATA_OVERHEAD];

	m3ua_link_message(rig.m3ua, rig.link, m3ua_write_data(buffer, sizeof(buffer), NULL, &data));
}

struct bytes address_of(uint32_t point_code, const char *title, uint8_t ssn)
{
	static uint8_t buffers[8][SCCP_ADDRESS_MAX];
	static unsigned next;
	struct sccp_node_address node = { .point_code = point_code };

	snprintf(node.global_title, sizeof(node.global_title), "%s", title);
	return sccp_address_write(buffers[next++ % ARRAY_SIZE(buffers)], &node, ssn);
}

void feed_message(struct sccp_message message)
{
	uint8_t buffer[SCCP_MESSAGE_MAX];

	if (!message.called.size)
		message.called = address_of(OWN_CODE, "", SSN_RANAP);
	if (!message.calling.size)
		message.calling = address_of(rig.origin, "", SSN_RANAP);
	feed_payload(sccp_write(buffer, &message));
}

struct sccp_message expect_sccp(enum sccp_type type)
{
	const struct m3ua_message carrier = { M3UA_DATA, expect_m3ua(rig.link, M3UA_DATA) };
	struct sccp_message message;

	assert_int_equal(m3ua_read_data(&carrier, &rig.label), M3UA_OK);
	assert_int_equal(rig.label.origin, OWN_CODE);
	assert_true(sccp_read(rig.label.payload, &message));
	assert_int_equal(message.type, type);
	return message;
}

sccp_connection_id request(void)
{
	sccp_connection_id id = sccp_connect(rig.msc, USER, pattern(10));

	for (rig.link = 0; rig.link < RIG_LINKS - 1 && !unread(rig.link);)
		rig.link++;
	assert_int_equal(expect_sccp(SCCP_CR).source, id);
	return id;
}

void confirm(sccp_connection_id id)
{
	feed_sccp(.type = SCCP_CC, .destination = id, .source = REMOTE, .protocol_class = 2);
}

sccp_connection_id established(void)
{
	sccp_connection_id id = request();

	confirm(id);
	return id;
}
