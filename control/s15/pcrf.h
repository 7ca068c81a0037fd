/* What the control plane and the PCRF say to each other. Diameter itself is the host's. */
#pragma once

#include "control/base/identities.h"

/* QoS-Information (TS 29.212 5.3.16). Rates are in bits a second. It has no padding. */
struct policy_qos {
	uint32_t max_downlink, max_uplink, guaranteed_downlink, guaranteed_uplink;
	uint8_t qci, priority;
	bool may_pre_empt, may_be_pre_empted;
};

enum pcrf_operation {
	PCRF_OPEN_SESSION,
	PCRF_CLOSE_SESSION,
	PCRF_ADD_BEARER,
	PCRF_MODIFY_BEARER,
	PCRF_DELETE_BEARER,
	PCRF_OPERATION_COUNT,
};

/* Never the same twice while the gateway runs. */
typedef uint64_t policy_session_name;

struct pcrf_request {
	enum pcrf_operation operation;
	policy_session_name session;
	uint32_t number;	/* within the session */
	struct endpoint tunnel; /* port 0: there is no NAT */
	uint32_t bearer;
	struct policy_qos qos;
};

enum pcrf_result {
	PCRF_GRANTED,
	PCRF_REFUSED,
	PCRF_UNKNOWN_SESSION,
	PCRF_UNAVAILABLE,
	PCRF_RESULT_COUNT,
};
