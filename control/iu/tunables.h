/* Of the relay, RANAP, bearers, mobility and Iurh. */
#pragma once

/* clang-format off */
#define IU_TUNABLES(X) \
	X(MAX_CONNECTIONS, "limits.connections", UNIT_CAPACITY, 262144, 1, 4000000, \
	  "Signalling connections to the core") \
	X(EMERGENCY_RESERVE, "limits.emergency_reserve", UNIT_CAPACITY, 64, 0, 65535, \
	  "UE contexts and connections beyond their limits, and voice ports, kept for emergencies") \
	X(MAX_TUNNELS, "limits.tunnels", UNIT_CAPACITY, 32767, 1, 4000000, \
	  "Packet bearers and forwarding tunnels") \
	X(MAX_PAGINGS, "limits.pagings", UNIT_CAPACITY, 131072, 1, 4000000, \
	  "Unanswered pagings that are remembered; beyond it, whole areas are paged") \
	X(MAX_RELOCATIONS, "limits.relocations", UNIT_CAPACITY, 16384, 1, 1000000, \
	  "Handovers between cells under way at once") \
	X(MAX_IURH_CONNECTIONS, "limits.iurh_connections", UNIT_CAPACITY, 65536, 1, 4000000, \
	  "Iurh signalling connections through the gateway") \
	X(MAX_ADJUNCT_CONNECTIONS, "limits.iupc_iur_connections", UNIT_CAPACITY, 65536, 1, 4000000, \
	  "Connections to positioning servers and macro RNCs") \
	X(ADJUNCT_CONNECTIONS_PER_CELL, "limits.iupc_iur_connections_per_cell", UNIT_NUMBER, 256, \
	  1, 1000000, "Those of one cell") \
	X(HELD_KILOBYTES, "limits.held_kilobytes", UNIT_CAPACITY, 65536, 64, 4000000, \
	  "Memory for messages that wait for the user plane, a handover or a reroute") \
	X(HELD_MESSAGES, "limits.held_messages", UNIT_NUMBER, 64, 1, 4096, \
	  "Such messages on one connection; one more ends it") \
	X(BEARERS_PER_CONNECTION, "limits.bearers_per_connection", UNIT_NUMBER, 32, 1, 256, \
	  "Bearers and forwarding tunnels on one connection") \
	X(IURH_CONNECTIONS_PER_CELL, "limits.iurh_connections_per_cell", UNIT_NUMBER, 1024, 1, \
	  1000000, "Iurh signalling connections that one cell may open") \
	X(RESET_REPEAT, "timers.reset_repeat", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "Between RESETs to a node that doesn't answer (TRafC)") \
	X(RESET_GUARD, "timers.reset_guard", UNIT_MS, 0, 0, MINUTES(1), \
	  "Before a node's RESET is acknowledged (TRatC)") \
	X(OVERLOAD_IGNORE, "timers.overload_ignore", UNIT_MS, SECONDS(1), 0, MINUTES(10), \
	  "After an OVERLOAD, further ones are ignored (TigOR)") \
	X(OVERLOAD_RECOVER, "timers.overload_recover", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "Between steps back up after an OVERLOAD (TinTR), and a cell's rest from area paging") \
	X(OVERLOAD_LAG, "timers.overload_lag", UNIT_MS, 100, 0, MINUTES(1), \
	  "Without catching up with its input, before the gateway refuses new work; 0 for never") \
	X(PAGING_MEMORY, "timers.paging_memory", UNIT_MS, SECONDS(15), 100, MINUTES(10), \
	  "A paging is remembered, to route its response and to know a repeat") \
	X(FIRST_MESSAGE, "timers.first_message", UNIT_MS, SECONDS(10), 100, MINUTES(10), \
	  "For the first message on a connection that the core opened empty") \
	X(RELEASE_GUARD, "timers.release_guard", UNIT_MS, SECONDS(15), 100, MINUTES(10), \
	  "For a cell to disconnect after IU RELEASE COMMAND") \
	X(LEG_SETUP, "timers.leg_setup", UNIT_MS, SECONDS(5), 100, MINUTES(1), \
	  "For the user plane to confirm a bearer") \
	X(INFORMATION_EXCHANGE, "timers.information_exchange", UNIT_MS, SECONDS(15), 100, \
	  MINUTES(10), "For the core to answer a cell's UPLINK INFORMATION EXCHANGE REQUEST") \
	X(RELOCATION, "timers.relocation", UNIT_MS, SECONDS(10), 100, MINUTES(10), \
	  "For a handover to complete before it is rolled back") \
	X(DATA_FORWARDING, "timers.data_forwarding", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "After an inbound relocation, its tunnels still take data from the source RNC") \
	X(IURH_SETUP, "timers.iurh_setup", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "For a cell to answer IURH SETUP REQUEST") \
	X(PCAP_TRANSACTION, "timers.pcap_transaction", UNIT_MS, SECONDS(60), 100, MINUTES(10), \
	  "For a positioning server to answer a connectionless request") \
	X(DSCP_VOICE, "user_plane.dscp_voice", UNIT_NUMBER, 46, 0, 63, "DSCP of RTP and RTCP") \
	X(DSCP_DATA, "user_plane.dscp_data", UNIT_NUMBER, 0, 0, 63, "DSCP of GTP-U") \
	X(EMERGENCY_PRIORITY, "mobility.emergency_priority", UNIT_NUMBER, 1, 1, 14, \
	  "The allocation and retention priority that marks an emergency bearer in a relocation")
/* clang-format on */
