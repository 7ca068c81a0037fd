#pragma once

#define SS7_COUNTERS(X)                                                                           \
	X(M3UA_LINKS_LOST, "m3ua_links_lost", "Associations of M3UA links that ended")            \
	X(M3UA_TIMEOUTS, "m3ua_timeouts",                                                         \
	  "Links closed for want of an acknowledgement or a heartbeat")                           \
	X(M3UA_REJECTED, "m3ua_rejected", "Malformed, unknown or unexpected M3UA messages")       \
	X(M3UA_ERRORS_RECEIVED, "m3ua_errors_received",                                           \
	  "M3UA ERR messages and refused routing keys")                                           \
	X(M3UA_MISROUTED, "m3ua_misrouted", "DATA for another point code, or not for SCCP")       \
	X(M3UA_UNSENT, "m3ua_unsent", "Messages dropped because no link could take them")         \
	X(M3UA_CONGESTION, "m3ua_congestion", "Reports of congestion towards a node")             \
	X(SCCP_MALFORMED, "sccp_malformed", "Malformed or unsupported SCCP messages")             \
	X(SCCP_UNDELIVERABLE, "sccp_undeliverable",                                               \
	  "Messages from unknown nodes or for unknown subsystems")                                \
	X(SCCP_RETURNED, "sccp_returned", "Connectionless messages that the network sent back")   \
	X(SCCP_UNKNOWN_REFERENCE, "sccp_unknown_reference", "Messages for no connection")         \
	X(SCCP_WRONG_PEER, "sccp_wrong_peer",                                                     \
	  "Messages for a connection that belongs to another peer")                               \
	X(SCCP_UNEXPECTED, "sccp_unexpected", "Messages that don't fit their connection's state") \
	X(SCCP_ERRORS_RECEIVED, "sccp_errors_received", "Connections ended by an SCCP ERR")       \
	X(SCCP_REFUSALS, "sccp_refusals", "Connection requests that a node refused")              \
	X(SCCP_CONNECT_TIMEOUTS, "sccp_connect_timeouts",                                         \
	  "Connection requests that got no answer")                                               \
	X(SCCP_INACTIVITY_TIMEOUTS, "sccp_inactivity_timeouts",                                   \
	  "Connections released because the node fell silent")                                    \
	X(SCCP_RELEASE_TIMEOUTS, "sccp_release_timeouts", "Releases that were never completed")   \
	X(SCCP_REASSEMBLY_FAILURES, "sccp_reassembly_failures",                                   \
	  "Segmented messages that couldn't be put together")                                     \
	X(SCCP_OVERFLOWS, "sccp_overflows", "Connections and messages for which there was no room")
