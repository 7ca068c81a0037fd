#include "host/diameter/avps.h"

/* clang-format off */
#define IN_BASE(code) { .avp_code = (code) }
#define DEFINED(code, vendor, name, flags, type) \
	{ code, vendor, (char *)(name), AVP_FLAG_VENDOR, flags, AVP_TYPE_##type }
#define IETF(code, name, type) DEFINED(code, 0, name, AVP_FLAG_MANDATORY, type)
#define V(code, name, type) DEFINED(code, VENDOR_3GPP, name, AVP_FLAG_VENDOR, type)
#define VM(code, name, type) \
	DEFINED(code, VENDOR_3GPP, name, AVP_FLAG_VENDOR | AVP_FLAG_MANDATORY, type)

/* An Enumerated is a number like any other here, since none is negative. */
static const struct dict_avp_data definitions[AVP_KIND_COUNT] = {
	[AVP_SESSION_ID] = IN_BASE(263),
	[AVP_APPLICATION] = IN_BASE(258),
	[AVP_DESTINATION_REALM] = IN_BASE(283),
	[AVP_RESULT] = IN_BASE(268),
	[AVP_EXPERIMENTAL_RESULT] = IN_BASE(297),
	[AVP_EXPERIMENTAL_CODE] = IN_BASE(298),
	[AVP_REQUEST_NUMBER] = IETF(415, "CC-Request-Number", UNSIGNED32),
	[AVP_REQUEST_TYPE] = IETF(416, "CC-Request-Type", UNSIGNED32),
	[AVP_MAX_DOWNLINK] = VM(515, "Max-Requested-Bandwidth-DL", UNSIGNED32),
	[AVP_MAX_UPLINK] = VM(516, "Max-Requested-Bandwidth-UL", UNSIGNED32),
	[AVP_SUPPORTED_FEATURES] = V(628, "Supported-Features", GROUPED),
	[AVP_FEATURE_LIST_ID] = V(629, "Feature-List-ID", UNSIGNED32),
	[AVP_FEATURE_LIST] = V(630, "Feature-List", UNSIGNED32),
	[AVP_QOS_INFORMATION] = VM(1016, "QoS-Information", GROUPED),
	[AVP_GUARANTEED_DOWNLINK] = VM(1025, "Guaranteed-Bitrate-DL", UNSIGNED32),
	[AVP_GUARANTEED_UPLINK] = VM(1026, "Guaranteed-Bitrate-UL", UNSIGNED32),
	[AVP_QCI] = VM(1028, "QoS-Class-Identifier", UNSIGNED32),
	[AVP_RETENTION_PRIORITY] = V(1034, "Allocation-Retention-Priority", GROUPED),
	[AVP_PRIORITY_LEVEL] = V(1046, "Priority-Level", UNSIGNED32),
	[AVP_PRE_EMPTION_CAPABILITY] = V(1047, "Pre-emption-Capability", UNSIGNED32),
	[AVP_PRE_EMPTION_VULNERABILITY] = V(1048, "Pre-emption-Vulnerability", UNSIGNED32),
	[AVP_LOCAL_ADDRESS] = V(2804, "HeNB-Local-IP-Address", OCTETSTRING),
	[AVP_SOURCE_PORT] = V(2806, "UDP-Source-Port", UNSIGNED32),
	[AVP_QOS_REQUEST_ID] = VM(2807, "CS-Service-QoS-Request-Identifier", OCTETSTRING),
	[AVP_QOS_OPERATION] = VM(2808, "CS-Service-QoS-Request-Operation", UNSIGNED32),
	[AVP_RESOURCE_REPORT] = VM(2813, "CS-Service-Resource-Report", GROUPED),
	[AVP_FAILURE_CAUSE] = VM(2814, "CS-Service-Resource-Failure-Cause", UNSIGNED32),
	[AVP_RESULT_OPERATION] = VM(2815, "CS-Service-Resource-Result-Operation", UNSIGNED32),
};
/* clang-format on */

static struct dict_object *models[AVP_KIND_COUNT];

bool avps_define(void)
{
	struct dictionary *dictionary = fd_g_config->cnf_dict;

	for (enum avp_kind kind = 0; kind < AVP_KIND_COUNT; kind++) {
		struct dict_avp_data data = definitions[kind];

		if (data.avp_name ? fd_dict_new(dictionary, DICT_AVP, &data, NULL, &models[kind])
				  : fd_dict_search(dictionary, DICT_AVP, AVP_BY_CODE,
						   &data.avp_code, &models[kind], ENOENT))
			return false;
	}
	return true;
}

void avps_drop_false_session_ids(struct msg *message)
{
	struct avp *avp = NULL, *next = NULL;
	struct avp_hdr *header;

	for (fd_msg_browse(message, MSG_BRW_FIRST_CHILD, &avp, NULL); avp; avp = next) {
		fd_msg_browse(avp, MSG_BRW_NEXT, &next, NULL);
		if (fd_msg_avp_hdr(avp, &header) == 0 && header->avp_flags & AVP_FLAG_VENDOR &&
		    !header->avp_vendor && header->avp_code == definitions[AVP_SESSION_ID].avp_code)
			fd_msg_free(avp);
	}
}

static struct avp *add(msg_or_avp *parent, enum avp_kind kind, union avp_value *value)
{
	struct avp *avp;

	if (fd_msg_avp_new(models[kind], 0, &avp) != 0)
		return NULL;
	if ((!value || fd_msg_avp_setvalue(avp, value) == 0) &&
	    fd_msg_avp_add(parent, MSG_BRW_LAST_CHILD, avp) == 0)
		return avp;
	fd_msg_free(avp);
	return NULL;
}

struct avp *avp_add_group(msg_or_avp *parent, enum avp_kind kind)
{
	return add(parent, kind, NULL);
}

bool avp_add_number(msg_or_avp *parent, enum avp_kind kind, uint32_t number)
{
	return add(parent, kind, &(union avp_value){ .u32 = number });
}

bool avp_add_octets(msg_or_avp *parent, enum avp_kind kind, struct bytes octets)
{
	return add(parent, kind,
		   &(union avp_value){ .os = { (uint8_t *)octets.data, octets.size } });
}

static struct dict_object *model_of(struct avp *avp)
{
	struct dict_object *model = NULL;

	fd_msg_model(avp, &model);
	return model;
}

static struct avp *search(msg_or_avp *from, enum msg_brw_dir first_step, struct dict_object *model)
{
	struct avp *avp = NULL;

	if (from)
		fd_msg_browse(from, first_step, &avp, NULL);
	while (avp && model_of(avp) != model)
		fd_msg_browse(avp, MSG_BRW_NEXT, &avp, NULL);
	return avp;
}

struct avp *avp_find(msg_or_avp *parent, enum avp_kind kind)
{
	return search(parent, MSG_BRW_FIRST_CHILD, models[kind]);
}

struct avp *avp_find_next(struct avp *like)
{
	return search(like, MSG_BRW_NEXT, model_of(like));
}

static const union avp_value *value_of(struct avp *avp)
{
	struct avp_hdr *header;

	return avp && fd_msg_avp_hdr(avp, &header) == 0 ? header->avp_value : NULL;
}

uint32_t avp_number(struct avp *avp, uint32_t if_absent)
{
	const union avp_value *value = value_of(avp);

	return value ? value->u32 : if_absent;
}

struct bytes avp_octets(struct avp *avp)
{
	const union avp_value *value = value_of(avp);

	return value ? bytes_of(value->os.data, value->os.len) : NO_BYTES;
}
