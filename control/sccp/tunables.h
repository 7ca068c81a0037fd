#pragma once

#define SS7_TUNABLES(X)                                                                            \
	X(M3UA_RECONNECT, "timers.m3ua_reconnect", UNIT_MS, SECONDS(1), 10, MINUTES(10),           \
	  "Wait before dialling a link again, for the first ten attempts")                         \
	X(M3UA_RECONNECT_MAX, "timers.m3ua_reconnect_max", UNIT_MS, SECONDS(15), 10, HOURS(1),     \
	  "The longest wait, which later attempts reach by doubling")                              \
	X(M3UA_ACK, "timers.m3ua_ack", UNIT_MS, SECONDS(2), 10, MINUTES(1),                        \
	  "T(ack): wait before an M3UA request is repeated")                                       \
	X(M3UA_HEARTBEAT, "timers.m3ua_heartbeat", UNIT_MS, SECONDS(10), 0, HOURS(1),              \
	  "T(beat): time between heartbeats on a link; 0 sends none")                              \
	X(M3UA_RECOVERY, "timers.m3ua_recovery", UNIT_MS, SECONDS(2), 10, MINUTES(1),              \
	  "T(r): how long traffic waits for a standby link to take over")                          \
	X(M3UA_AUDIT, "timers.m3ua_audit", UNIT_MS, SECONDS(5), 10, HOURS(1),                      \
	  "Time between audits of a point code that is reported unavailable")                      \
	X(SCCP_CONNECT, "timers.sccp_connect", UNIT_MS, SECONDS(15), 10, MINUTES(2),               \
	  "T(conn est): wait for a connection to be confirmed")                                    \
	X(SCCP_SEND_INACTIVITY, "timers.sccp_send_inactivity", UNIT_MS, MINUTES(5), 10, HOURS(1),  \
	  "T(ias): idle time after which a connection sends an inactivity test")                   \
	X(SCCP_RECEIVE_INACTIVITY, "timers.sccp_receive_inactivity", UNIT_MS, MINUTES(21), 10,     \
	  HOURS(24), "T(iar): silence after which a connection is released")                       \
	X(SCCP_AWAIT_RELEASE, "timers.sccp_await_release", UNIT_MS, SECONDS(5), 10, MINUTES(2),    \
	  "Wait for the core to release a connection that the cell has ended")                     \
	X(SCCP_RELEASE, "timers.sccp_release", UNIT_MS, SECONDS(10), 10, MINUTES(1),               \
	  "T(rel): wait before a release is repeated")                                             \
	X(SCCP_RELEASE_TOTAL, "timers.sccp_release_total", UNIT_MS, MINUTES(1), 10, MINUTES(10),   \
	  "T(int): how long a release is repeated")                                                \
	X(SCCP_REASSEMBLY, "timers.sccp_reassembly", UNIT_MS, SECONDS(10), 10, MINUTES(1),         \
	  "T(reassembly): wait for all segments of a connectionless message")                      \
	X(SCCP_SUBSYSTEM_TEST, "timers.sccp_subsystem_test", UNIT_MS, SECONDS(5), 10, MINUTES(20), \
	  "T(stat.info): time between tests of a node that is out of service")                     \
	X(SCCP_WAITING_MESSAGES, "limits.sccp_waiting_messages", UNIT_NUMBER, 32, 1, 1024,         \
	  "Messages that one connection holds until it is confirmed")                              \
	X(SS7_BUFFER, "limits.ss7_buffer_kb", UNIT_CAPACITY, 16384, 64, 1048576,                   \
	  "Kilobytes each for unconfirmed connections, reassembly and link changeover")
