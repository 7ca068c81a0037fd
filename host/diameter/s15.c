#include "host/diameter/s15.h"

#include <inttypes.h>

#include "host/diameter/avps.h"

#define S15_APPLICATION 16777318
#define CREDIT_CONTROL 272
#define RE_AUTH 258
#define RESULT_UNKNOWN_SESSION 5002
#define NAME_TEXT_SIZE (DIAMETER_NAME_SIZE + 48)

enum request_type {
	INITIAL_REQUEST = 1,
	UPDATE_REQUEST,
	TERMINATION_REQUEST
};
enum qos_operation {
	OPERATION_DELETION,
	OPERATION_MODIFICATION
};
enum address_family {
	FAMILY_IPV4 = 1,
	FAMILY_IPV6
};

static struct {
	struct dict_object *credit_control_request;
	const char *pcrf_realm;
	/* Of every name that we make. It sets them apart from those of an earlier run. */
	char prefix[NAME_TEXT_SIZE - 24];
} s15;

static bool define_command(struct dict_object *application, const char *name, uint8_t flags,
			   struct dict_object **command)
{
	struct dict_cmd_data data = { CREDIT_CONTROL, (char *)name, CMD_FLAG_REQUEST,
				      flags | CMD_FLAG_PROXIABLE };

	return fd_dict_new(fd_g_config->cnf_dict, DICT_COMMAND, &data, application, command) == 0;
}

bool s15_define(const struct diameter_config *config, struct disp_when *reauthorisations)
{
	struct dictionary *dictionary = fd_g_config->cnf_dict;
	struct dict_vendor_data vendor_data = { VENDOR_3GPP, (char *)"3GPP" };
	struct dict_application_data application_data = { S15_APPLICATION, (char *)"S15" };
	struct dict_object *vendor, **application = &reauthorisations->app;
	command_code_t re_auth = RE_AUTH;
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	snprintf(s15.prefix, sizeof(s15.prefix), "%s;%" PRIu32 ";%" PRIu32 ";",
		 config->own.identity, (uint32_t)now.tv_sec, (uint32_t)now.tv_nsec / 1000);
	s15.pcrf_realm = config->pcrf.realm;
	return fd_dict_new(dictionary, DICT_VENDOR, &vendor_data, NULL, &vendor) == 0 &&
	       fd_dict_new(dictionary, DICT_APPLICATION, &application_data, vendor, application) ==
		       0 &&
	       avps_define() &&
	       define_command(*application, "CC-Request", CMD_FLAG_REQUEST,
			      &s15.credit_control_request) &&
	       define_command(*application, "CC-Answer", 0, NULL) &&
	       fd_dict_search(dictionary, DICT_COMMAND, CMD_BY_CODE_R, &re_auth,
			      &reauthorisations->command, ENOENT) == 0 &&
	       fd_disp_app_support(*application, vendor, 1, 0) == 0;
}

/* Sessions and bearers alike are named by the prefix and a number. */
static struct bytes name_text(uint64_t number, char text[NAME_TEXT_SIZE])
{
	return bytes_of(text, snprintf(text, NAME_TEXT_SIZE, "%s%" PRIx64, s15.prefix, number));
}

/* 0 for a name that is not ours. */
static uint64_t name_number(struct avp *avp)
{
	struct bytes name = avp_octets(avp);
	char text[NAME_TEXT_SIZE] = "";
	size_t prefix_size = strlen(s15.prefix);

	if (name.size <= prefix_size || name.size >= sizeof(text))
		return 0;
	memcpy(text, name.data, name.size);

	uint64_t number = strtoull(text + prefix_size, NULL, 16);

	return bytes_equal(name, name_text(number, text)) ? number : 0;
}

static bool add_name(msg_or_avp *parent, enum avp_kind kind, uint64_t number)
{
	char text[NAME_TEXT_SIZE];

	return avp_add_octets(parent, kind, name_text(number, text));
}

static bool add_tunnel(struct msg *message, const struct endpoint *tunnel)
{
	bool is_v4 = ip_is_v4(&tunnel->address);
	size_t size = is_v4 ? sizeof(struct in_addr) : sizeof(struct in6_addr);
	uint8_t address[2 + sizeof(struct in6_addr)] = { 0, is_v4 ? FAMILY_IPV4 : FAMILY_IPV6 };

	memcpy(address + 2, tunnel->address.octets + sizeof(tunnel->address.octets) - size, size);
	return avp_add_octets(message, AVP_LOCAL_ADDRESS, bytes_of(address, 2 + size)) &&
	       (!tunnel->port || avp_add_number(message, AVP_SOURCE_PORT, tunnel->port));
}

/* In the last two, 0 means "enabled". */
static bool add_priority(struct avp *parent, const struct policy_qos *qos)
{
	struct avp *group = avp_add_group(parent, AVP_RETENTION_PRIORITY);

	return group && avp_add_number(group, AVP_PRIORITY_LEVEL, qos->priority) &&
	       avp_add_number(group, AVP_PRE_EMPTION_CAPABILITY, !qos->may_pre_empt) &&
	       avp_add_number(group, AVP_PRE_EMPTION_VULNERABILITY, !qos->may_be_pre_empted);
}

static bool add_qos(struct msg *message, const struct policy_qos *qos)
{
	struct avp *group = avp_add_group(message, AVP_QOS_INFORMATION);

	return group && avp_add_number(group, AVP_QCI, qos->qci) &&
	       avp_add_number(group, AVP_MAX_UPLINK, qos->max_uplink) &&
	       avp_add_number(group, AVP_MAX_DOWNLINK, qos->max_downlink) &&
	       avp_add_number(group, AVP_GUARANTEED_UPLINK, qos->guaranteed_uplink) &&
	       avp_add_number(group, AVP_GUARANTEED_DOWNLINK, qos->guaranteed_downlink) &&
	       add_priority(group, qos);
}

static bool add_head(struct msg *message, const struct pcrf_request *request,
		     enum request_type type)
{
	return add_name(message, AVP_SESSION_ID, request->session) &&
	       avp_add_number(message, AVP_APPLICATION, S15_APPLICATION) &&
	       fd_msg_add_origin(message, 1) == 0 &&
	       avp_add_octets(message, AVP_DESTINATION_REALM,
			      bytes_of(s15.pcrf_realm, strlen(s15.pcrf_realm))) &&
	       avp_add_number(message, AVP_REQUEST_TYPE, type) &&
	       avp_add_number(message, AVP_REQUEST_NUMBER, request->number);
}

static bool fill_request(struct msg *message, const struct pcrf_request *request)
{
	if (request->operation == PCRF_OPEN_SESSION)
		return add_head(message, request, INITIAL_REQUEST) &&
		       add_tunnel(message, &request->tunnel);
	if (request->operation == PCRF_CLOSE_SESSION)
		return add_head(message, request, TERMINATION_REQUEST);
	if (!add_head(message, request, UPDATE_REQUEST) ||
	    !add_name(message, AVP_QOS_REQUEST_ID, request->bearer))
		return false;
	if (request->operation == PCRF_DELETE_BEARER)
		return avp_add_number(message, AVP_QOS_OPERATION, OPERATION_DELETION);
	return (request->operation == PCRF_ADD_BEARER ||
		avp_add_number(message, AVP_QOS_OPERATION, OPERATION_MODIFICATION)) &&
	       add_qos(message, &request->qos);
}

struct msg *s15_build_request(const struct pcrf_request *request)
{
	struct msg *message;

	if (fd_msg_new(s15.credit_control_request, MSGFL_ALLOC_ETEID, &message) != 0)
		return NULL;
	if (fill_request(message, request))
		return message;
	fd_msg_free(message);
	return NULL;
}

/* By the classes of RFC 6733 7.1. A protocol error means that no PCRF has looked at it. */
static enum pcrf_result result_of(struct msg *answer)
{
	uint32_t base = avp_number(avp_find(answer, AVP_RESULT), 0);
	struct avp *experimental = avp_find(answer, AVP_EXPERIMENTAL_RESULT);
	uint32_t code = base ? base : avp_number(avp_find(experimental, AVP_EXPERIMENTAL_CODE), 0);

	if (base == RESULT_UNKNOWN_SESSION)
		return PCRF_UNKNOWN_SESSION;
	if (code / 1000 == 2)
		return PCRF_GRANTED;
	return code < 4000 ? PCRF_UNAVAILABLE : PCRF_REFUSED;
}

/* An answer from a relay repeats little, so the request says what it is about. */
void s15_read_answer(struct msg *answer, event_sink *emit)
{
	struct msg *request = NULL;

	fd_msg_answ_getq(answer, &request);
	emit(&(struct diameter_event){
		.kind = DIAMETER_ANSWER,
		.session = name_number(avp_find(request, AVP_SESSION_ID)),
		.number = avp_number(avp_find(request, AVP_REQUEST_NUMBER), 0),
		.result = result_of(answer),
	});
}

static void read_report(struct avp *report, policy_session_name session, event_sink *emit)
{
	if (avp_number(avp_find(report, AVP_RESULT_OPERATION), OPERATION_DELETION) !=
	    OPERATION_DELETION)
		return;
	for (struct avp *id = avp_find(report, AVP_QOS_REQUEST_ID); id; id = avp_find_next(id)) {
		uint64_t bearer = name_number(id);

		if (bearer <= UINT32_MAX)
			emit(&(struct diameter_event){ DIAMETER_RELEASE, .session = session,
						       .bearer = bearer });
	}
}

void s15_read_reauthorisation(struct msg *request, event_sink *emit)
{
	policy_session_name session = name_number(avp_find(request, AVP_SESSION_ID));

	for (struct avp *report = avp_find(request, AVP_RESOURCE_REPORT); report;
	     report = avp_find_next(report))
		read_report(report, session, emit);
	emit(&(struct diameter_event){ DIAMETER_REAUTHORISATION, .session = session,
				       .reauthorisation = request });
}

bool s15_answer_reauthorisation(struct msg **message, bool session_is_known)
{
	const char *result = session_is_known ? "DIAMETER_SUCCESS" : "DIAMETER_UNKNOWN_SESSION_ID";

	return fd_msg_new_answer_from_req(fd_g_config->cnf_dict, message, 0) == 0 &&
	       fd_msg_rescode_set(*message, (char *)result, NULL, NULL, 1) == 0;
}
