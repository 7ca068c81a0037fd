#pragma once

/* clang-format off */
#define S15_COUNTERS(X) \
	X(S15_REQUESTS, "s15_requests", "Credit-control requests to the PCRF") \
	X(S15_UNANSWERED, "s15_unanswered", "Of those, not answered in time or not delivered") \
	X(S15_SESSIONS_OPENED, "s15_sessions_opened", "Sessions that the PCRF accepted") \
	X(S15_SESSIONS_REFUSED, "s15_sessions_refused", "Sessions that the PCRF refused") \
	X(S15_SESSIONS_LOST, "s15_sessions_lost", "Sessions that the PCRF no longer knew") \
	X(S15_BEARERS_GRANTED, "s15_bearers_granted", "New or changed bearers that the PCRF granted") \
	X(S15_BEARERS_REFUSED, "s15_bearers_refused", "New or changed bearers that the PCRF refused") \
	X(S15_BEARERS_RELEASED, "s15_bearers_released", "Bearers whose resources the PCRF took back") \
	X(S15_BEARERS_UNDECIDED, "s15_bearers_undecided", \
	  "Bearers that broadband_policy.when_unavailable decided on")
/* clang-format on */
