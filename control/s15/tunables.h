#pragma once

/* clang-format off */
#define S15_TUNABLES(X) \
	X(POLICY_ANSWER, "timers.policy_answer", UNIT_MS, SECONDS(2), 100, SECONDS(50), \
	  "For the PCRF to answer, and the longest that a call waits for it") \
	X(POLICY_RETRY, "timers.policy_retry", UNIT_MS, SECONDS(10), 100, MINUTES(10), \
	  "Before the PCRF is dialled again (Tc), or asked again what it did not answer")
/* clang-format on */
