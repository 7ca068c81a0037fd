/* The AVPs that S15 uses, and plain ways to write and find them. */
#pragma once

#include "host/diameter/s15.h"

#define VENDOR_3GPP 10415

enum avp_kind {
	AVP_SESSION_ID,
	AVP_APPLICATION,
	AVP_DESTINATION_REALM,
	AVP_RESULT,
	AVP_EXPERIMENTAL_RESULT,
	AVP_EXPERIMENTAL_CODE,
	AVP_REQUEST_NUMBER,
	AVP_REQUEST_TYPE,
	AVP_MAX_DOWNLINK,
	AVP_MAX_UPLINK,
	AVP_SUPPORTED_FEATURES,
	AVP_FEATURE_LIST_ID,
	AVP_FEATURE_LIST,
	AVP_QOS_INFORMATION,
	AVP_GUARANTEED_DOWNLINK,
	AVP_GUARANTEED_UPLINK,
	AVP_QCI,
	AVP_RETENTION_PRIORITY,
	AVP_PRIORITY_LEVEL,
	AVP_PRE_EMPTION_CAPABILITY,
	AVP_PRE_EMPTION_VULNERABILITY,
	AVP_LOCAL_ADDRESS,
	AVP_SOURCE_PORT,
	AVP_QOS_REQUEST_ID,
	AVP_QOS_OPERATION,
	AVP_RESOURCE_REPORT,
	AVP_FAILURE_CAUSE,
	AVP_RESULT_OPERATION,
	AVP_KIND_COUNT,
};

bool avps_define(void);
/* freeDiameter aborts on an AVP with Session-Id's code that has the V flag and vendor 0. */
void avps_drop_false_session_ids(struct msg *message);

/* These fail only if memory is short. */
struct avp *avp_add_group(msg_or_avp *parent, enum avp_kind kind);
bool avp_add_number(msg_or_avp *parent, enum avp_kind kind, uint32_t number);
bool avp_add_octets(msg_or_avp *parent, enum avp_kind kind, struct bytes octets);

/* Among the children of a message or group. Each of the rest takes NULL as "there is none". */
struct avp *avp_find(msg_or_avp *parent, enum avp_kind kind);
struct avp *avp_find_next(struct avp *like);
uint32_t avp_number(struct avp *avp, uint32_t if_absent);
struct bytes avp_octets(struct avp *avp);
