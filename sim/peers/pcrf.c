/* A PCRF on S15 that grants everything, and then takes one bearer back. */
#include "sim/peers/diameter.h"
#include "sim/peers/peers.h"
#include "sim/peers/tcp_peer.h"

#define DIAMETER_PORT 3868
#define S15_APPLICATION 16777318
#define SUCCESS 2001
#define MESSAGE_SIZE 2048

enum diameter_command {
	CAPABILITIES = 257,
	RE_AUTH = 258,
	CREDIT_CONTROL = 272
};
enum request_type {
	INITIAL_REQUEST = 1,
	UPDATE_REQUEST
};

enum avp_code {
	HOST_ADDRESS = 257,
	APPLICATION = 258,
	VENDOR_APPLICATION = 260,
	SESSION_ID = 263,
	ORIGIN_HOST = 264,
	VENDOR = 266,
	RESULT = 268,
	PRODUCT = 269,
	DESTINATION_REALM = 283,
	RE_AUTH_TYPE = 285,
	DESTINATION_HOST = 293,
	ORIGIN_REALM = 296,
	REQUEST_NUMBER = 415,
	REQUEST_TYPE = 416,
	BEARER_ID = 2807,
	BEARER_OPERATION = 2808,
	RESOURCE_REPORT = 2813,
	RESULT_OPERATION = 2815,
};

struct pcrf {
	struct tcp_peer tcp;
	uint32_t sessions, granted, deleted, re_auth_result;
	uint8_t last_grant[MESSAGE_SIZE]; /* the request for it */
	size_t last_grant_size;
};

static void add_origin(struct per_writer *out, const struct pcrf *pcrf)
{
	const char *identity = pcrf->tcp.sim->options->pcrf_identity;
	const char *dot = strchr(identity, '.');

	diameter_add_text(out, ORIGIN_HOST, identity);
	diameter_add_text(out, ORIGIN_REALM, dot ? dot + 1 : identity);
}

static void add_capabilities(struct per_writer *out, const struct ip_address *own)
{
	size_t size = ip_is_v4(own) ? 4 : sizeof(own->octets);
	uint8_t address[2 + sizeof(own->octets)] = { 0, ip_is_v4(own) ? 1 : 2 }, buffer[32];
	struct per_writer group = per_writer(buffer, sizeof(buffer));

	memcpy(address + 2, own->octets + sizeof(own->octets) - size, size);
	diameter_add(out, HOST_ADDRESS, bytes_of(address, 2 + size));
	diameter_add_number(out, VENDOR, 0);
	diameter_add_text(out, PRODUCT, "hnbgw-sim");
	diameter_add_number(&group, VENDOR, VENDOR_3GPP);
	diameter_add_number(&group, APPLICATION, S15_APPLICATION);
	diameter_add(out, VENDOR_APPLICATION, per_written(&group));
}

static void echo(struct per_writer *out, struct bytes request, enum avp_code code)
{
	struct bytes value = diameter_find(request, code);

	if (value.data)
		diameter_add(out, code, value);
}

static void answer(struct pcrf *pcrf, struct bytes request, uint32_t command)
{
	uint8_t buffer[MESSAGE_SIZE];
	struct per_writer out = per_writer(buffer, sizeof(buffer));

	per_write_octets(&out, bytes_of(request.data, DIAMETER_HEADER_SIZE));
	buffer[4] &= DIAMETER_IS_PROXIABLE;
	echo(&out, request, SESSION_ID);
	diameter_add_number(&out, RESULT, SUCCESS);
	add_origin(&out, pcrf);
	if (command == CAPABILITIES) {
		add_capabilities(&out, &pcrf->tcp.sim->options->core_address);
	} else if (command == CREDIT_CONTROL) {
		echo(&out, request, APPLICATION);
		echo(&out, request, REQUEST_TYPE);
		echo(&out, request, REQUEST_NUMBER);
	}
	tcp_send(&pcrf->tcp.stream, diameter_finish(&out));
}

/* Returns its name. */
static const char *note_request(struct pcrf *pcrf, struct bytes request)
{
	uint32_t type = diameter_number(request, REQUEST_TYPE, 0);

	pcrf->sessions += type == INITIAL_REQUEST;
	if (type != UPDATE_REQUEST)
		return type == INITIAL_REQUEST ? "CC-Request, initial" : "CC-Request, termination";
	if (diameter_number(request, BEARER_OPERATION, 1) == 0) {
		pcrf->deleted++;
		return "CC-Request, deletion";
	}
	pcrf->granted++;
	if (request.size <= sizeof(pcrf->last_grant)) {
		memcpy(pcrf->last_grant, request.data, request.size);
		pcrf->last_grant_size = request.size;
	}
	return "CC-Request, new bearer";
}

static size_t take(struct tcp_peer *tcp, struct bytes stream)
{
	struct pcrf *pcrf = container_of(tcp, struct pcrf, tcp);
	struct bytes message = bytes_of(stream.data, diameter_size(stream));

	if (!message.size)
		return 0;

	uint32_t command = load_be24(message.data + 5);

	if (command == CREDIT_CONTROL) {
		ladder_note(tcp->sim, LANE_PEER, FROM_GATEWAY, "S15", note_request(pcrf, message));
		ladder_note(tcp->sim, LANE_PEER, TO_GATEWAY, "S15", "CC-Answer");
	} else if (command == RE_AUTH) {
		ladder_note(tcp->sim, LANE_PEER, FROM_GATEWAY, "S15", "Re-Auth-Answer");
		pcrf->re_auth_result = diameter_number(message, RESULT, 0);
	}
	if (message.data[4] & DIAMETER_IS_REQUEST)
		answer(pcrf, message, command);
	return message.size;
}

static void release_last_grant(struct pcrf *pcrf)
{
	struct bytes grant = bytes_of(pcrf->last_grant, pcrf->last_grant_size);
	uint8_t buffer[MESSAGE_SIZE], report_buffer[MESSAGE_SIZE];
	struct per_writer out = per_writer(buffer, sizeof(buffer));
	struct per_writer report = per_writer(report_buffer, sizeof(report_buffer));
	uint32_t identifier = sim_clock_us();

	per_write_bits(&out, 1U << 24, 32); /* the version */
	per_write_bits(&out, DIAMETER_IS_REQUEST | DIAMETER_IS_PROXIABLE, 8);
	per_write_bits(&out, RE_AUTH, 24);
	per_write_bits(&out, S15_APPLICATION, 32);
	per_write_bits(&out, identifier, 32);
	per_write_bits(&out, identifier, 32);
	echo(&out, grant, SESSION_ID);
	echo(&out, grant, APPLICATION);
	add_origin(&out, pcrf);
	diameter_add(&out, DESTINATION_REALM, diameter_find(grant, ORIGIN_REALM));
	diameter_add(&out, DESTINATION_HOST, diameter_find(grant, ORIGIN_HOST));
	diameter_add_number(&out, RE_AUTH_TYPE, 0);
	echo(&report, grant, BEARER_ID);
	diameter_add_number(&report, RESULT_OPERATION, 0);
	diameter_add(&out, RESOURCE_REPORT, per_written(&report));
	ladder_note(pcrf->tcp.sim, LANE_PEER, TO_GATEWAY, "S15", "Re-Auth-Request, release");
	tcp_send(&pcrf->tcp.stream, diameter_finish(&out));
}

static bool run(struct stage *stage, struct pcrf *pcrf)
{
	struct sim *sim = stage->sim;
	uint32_t bearers = sim->options->handset_count;

	if (!tcp_peer_await(&pcrf->tcp, DIAMETER_PORT, "broadband_policy.pcrf"))
		return false;
	if (!SIM_AWAIT(sim, pcrf->sessions >= sim->options->cell_count))
		return sim_fail(sim, "the PCRF: timed out waiting for a session for each cell");
	if (!step_register_in(stage, DOMAIN_CS) || !step_place_calls(stage))
		return false;
	if (pcrf->granted != bearers)
		return sim_fail(sim, "the PCRF: was asked for %u of %u bearers", pcrf->granted,
				bearers);
	stage->core->rab_release_requests = 0;
	release_last_grant(pcrf);
	if (!SIM_AWAIT(sim, pcrf->re_auth_result == SUCCESS && stage->core->rab_release_requests))
		return sim_fail(sim, "the PCRF: timed out waiting for a bearer to be released");
	return step_clear_calls(stage) &&
	       (SIM_AWAIT(sim, pcrf->deleted == bearers - 1) ||
		sim_fail(sim, "the PCRF: timed out waiting for the other bearers to be deleted"));
}

bool flow_policy(struct stage *stage)
{
	struct pcrf pcrf = { .tcp = { stage->sim, "the PCRF", take } };
	bool passed = run(stage, &pcrf);

	result_add(&stage->result, NULL, "sessions", pcrf.sessions);
	result_add(&stage->result, "bearers", "granted", pcrf.granted);
	result_add(&stage->result, "bearers", "released", stage->core->rab_release_requests);
	result_add(&stage->result, "bearers", "deleted", pcrf.deleted);
	tcp_peer_close(&pcrf.tcp);
	return passed;
}
