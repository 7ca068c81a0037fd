#include "control/base/runtime.h"
#include "control/base/text.h"
#include "control/ranap/build.h"
#include "control/ranap/connectionless.h"
#include "control/ranap/nas.h"
#include "control/ranap/rab_list.h"
#include "control/ranap/relocation.h"
#include "tests/codec/probe.h"

static uint8_t buffer[MESSAGE_MAX];

static void say_imsi(imsi_id imsi)
{
	if (imsi)
		say_text("imsi", imsi_text(imsi).text);
}

static void say_paging(const struct ranap_connectionless *message)
{
	say_imsi(message->imsi);
	if (message->has_tmsi)
		say("tmsi", message->tmsi);
	if (message->area_kind != AREA_WHOLE_RNC) {
		say("area", message->area.plmn);
		say("area", message->area.lac);
	}
	if (message->area_kind == AREA_ROUTING)
		say("area", message->rac);
	for (unsigned i = 0; i < message->csg_count; i++)
		say("csgs", message->csgs[i]);
}

/* Numbers: the PLMN and id of the RNC that answers. */
void probe_connectionless(const struct probe_request *request)
{
	struct rnc_identity rnc = { request->numbers[0], request->numbers[1] };
	struct ranap_connectionless message = { 0 };
	struct reception reception;
	enum ruling ruling = envelope_receive(&ranap_connectionless_protocol, request->bytes,
					      &message, &reception);

	say_ruling(ruling, &reception);
	if (ruling == RULING_FAIL || ruling == RULING_INDICATE)
		say_bytes("refusal",
			  ranap_build_refusal(buffer, &rnc, &message, &reception, ruling));
	if (ruling != RULING_ACCEPT)
		return;
	say("domain", message.domain);
	say("cause", message.cause);
	say("transaction", message.transaction_id);
	say("steps", message.overload_steps);
	say_paging(&message);
	for (unsigned i = 0; i < message.range_count; i++) {
		say("ranges", message.ranges[i].first);
		say("ranges", message.ranges[i].last);
	}
	if (reception.rules->class != NO_RESPONSE &&
	    reception.pdu.procedure != RANAP_UPLINK_INFORMATION_EXCHANGE)
		say_bytes("answer", ranap_build_answer(buffer, &rnc, &message, &reception));
}

/* Numbers: PLMN, RNC id, domain, cause. Bytes: an IMSI. */
void probe_ranap_build(const struct probe_request *request)
{
	const uint32_t *numbers = request->numbers;
	struct rnc_identity rnc = { numbers[0], numbers[1] };
	struct per_writer out = per_writer(buffer, sizeof(buffer));

	ranap_write_imsi(&out, imsi_from_tbcd(request->bytes));
	say_bytes("imsi", per_written(&out));
	say_bytes("reset", ranap_build_reset(buffer, &rnc, numbers[2], numbers[3]));
	say_bytes("release",
		  ranap_build_short(buffer, PDU_INITIATING, RANAP_IU_RELEASE, numbers[3]));
}

/* Numbers: another Iu signalling connection id. */
void probe_initial_ue(const struct probe_request *request)
{
	struct pdu pdu;
	uint32_t id;

	if (!pdu_read(&pdu, request->bytes) ||
	    !ranap_find_bits(&pdu, RANAP_IE_SIGNALLING_ID, SIGNALLING_ID_BITS, &id))
		return;

	struct per_reader in = per_reader(pdu_find(&pdu, RANAP_IE_LAI).value);
	struct location_area area = ranap_read_lai(&in);

	say("id", id);
	say("area", area.plmn);
	say("area", area.lac);
	say_bytes("written", ranap_replace_signalling_id(buffer, &pdu, RANAP_IE_SIGNALLING_ID,
							 request->numbers[0]));
}

static bool readdress(void *context, const struct rab_item *item, struct transport *transport)
{
	const struct probe_request *request = context;
	uint8_t octets[16] = { 0x20, 1, 0xd, 0xb8, [15] = item->id };

	*transport = (struct transport){
		.address = request->numbers[2] ? ip_from_v6(octets) : ip_from_v4(octets),
		.id = request->numbers[3],
		.is_tunnel = request->numbers[3] > UINT16_MAX,
	};
	return ip_is_set(&item->transport.address) && rab_has(item, RAB_ASSOCIATION);
}

static void say_copy(const char *name, const struct rab_item *item, enum rab_field field)
{
	struct per_writer out = per_writer(buffer, sizeof(buffer));
	struct per_reader in = item->at[field];

	if (!rab_has(item, field))
		return;
	rab_copy_field(field, (struct per_copy){ &in, &out });
	say_bytes(name, per_written(&out));
}

/* By the IE id of the list. */
static const enum rab_list_kind list_kinds[] = {
	[RANAP_IE_ASSIGN_LIST] = RABS_TO_ASSIGN,
	[RANAP_IE_RELEASE_LIST] = RABS_TO_RELEASE,
	[RANAP_IE_ASSIGNED_LIST] = RABS_ASSIGNED,
	[RANAP_IE_RELEASED_LIST] = RABS_RELEASED,
	[RANAP_IE_FAILED_LIST] = RABS_FAILED,
	[RANAP_IE_RELEASE_FAILED_LIST] = RABS_NOT_RELEASED,
	[RANAP_IE_RELOCATION_SETUP_LIST] = RABS_TO_RELOCATE,
	[RANAP_IE_RELOCATION_ACK_LIST] = RABS_RELOCATED,
	[RANAP_IE_FORWARDING_LIST] = RABS_TO_FORWARD,
	[RANAP_IE_ENHANCED_REQUEST_LIST] = RABS_ENHANCED_REQUEST,
	[RANAP_IE_ENHANCED_RESPONSE_LIST] = RABS_ENHANCED_RESPONSE,
	[RANAP_IE_ENHANCED_RELEASE_LIST] = RABS_ENHANCED_RELEASE,
	[RANAP_IE_VOLUME_LIST] = RABS_WITH_VOLUMES,
};

/* Numbers: the list's id, then for the new transports their form, IPv6 or not, port or TEID. */
void probe_rabs(const struct probe_request *request)
{
	enum rab_list_kind kind = list_kinds[request->numbers[0]];
	struct probe_request context = *request;
	struct rab_item item;
	struct pdu pdu;

	if (!pdu_read(&pdu, request->bytes))
		return;

	struct rab_cursor cursor = rab_list(&pdu, kind);

	while (rab_next(&cursor, &item)) {
		say("ids", item.id);
		say("priorities", item.priority);
		say("support_modes", item.support_mode);
		say_address("transports", &item.transport.address);
		say("transports", item.transport.is_tunnel);
		say("transports", item.transport.id);
		say_copy("parameters", &item, RAB_PARAMETERS);
		say_copy("user_planes", &item, RAB_USER_PLANE);
		say_copy("volumes", &item, RAB_VOLUMES);
		say_copy("pdp_types", &item, RAB_PDP_TYPES);
	}
	say("failed", cursor.in.failed);
	say_bytes("written",
		  rab_readdress(&pdu, kind, request->numbers[1], readdress, &context, buffer));
	if (kind == RABS_TO_ASSIGN)
		say_bytes("failure",
			  ranap_build_assignment_failure(buffer, &pdu, RANAP_CAUSE_NO_RESOURCE));
}

void probe_relocation(const struct probe_request *request)
{
	struct relocation_target target;
	struct pdu pdu;
	uint16_t rnc_id;
	plmn_id plmn;

	if (!pdu_read(&pdu, request->bytes))
		return;
	if (ranap_find_relocation_target(&pdu, &target)) {
		say("cell_id", target.cell_id);
		say("instances", target.instances);
	}
	if (ranap_find_target_rnc(&pdu, &plmn, &rnc_id)) {
		say("rnc", plmn);
		say("rnc", rnc_id);
	}
}

void probe_nas(const struct probe_request *request)
{
	struct nas_summary summary = nas_summarise(request->bytes);

	say("registration", summary.is_registration);
	say("paging_response", summary.is_paging_response);
	say("emergency", summary.is_emergency);
	say("old_plmn", summary.old_plmn);
	say_imsi(summary.imsi);
	if (summary.has_tmsi)
		say("tmsi", summary.tmsi);
}
