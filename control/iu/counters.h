/* Of the relay, RANAP, bearers, mobility and Iurh. */
#pragma once

/* clang-format off */
#define IU_COUNTERS(X) \
	X(UNKNOWN_PROTOCOL, "unknown_protocol", "Messages from cells with an unknown SCTP PPID") \
	X(RUA_ERRORS, "rua_errors", "RUA messages that broke the protocol's rules") \
	X(RUA_ERRORS_RECEIVED, "rua_error_indications", "RUA ERROR INDICATIONs from cells") \
	X(RUA_UNREGISTERED, "rua_unregistered", "RUA messages before registration, dropped") \
	X(RUA_UNKNOWN_CONTEXT, "rua_unknown_context", "RUA messages for no context of that cell") \
	X(RUA_LATE_DISCONNECTS, "rua_late_disconnects", "DISCONNECTs for connections already gone") \
	X(RUA_LATE_TRANSFERS, "rua_late_transfers", "Messages dropped as their UE had moved on") \
	X(CONNECTIONS, "connections", "Connections opened to or by the core") \
	X(CONNECTS_INVALID, "connects_invalid", "CONNECTs refused for their RANAP message") \
	X(CONNECTS_DENIED, "connects_denied", "CONNECTs refused by access control") \
	X(CONNECTS_NO_NODE, "connects_no_node", "CONNECTs refused for lack of a core node") \
	X(CONNECTS_THROTTLED, "connects_throttled", "CONNECTs refused for a node's overload") \
	X(CONNECTS_DRAINED, "connects_drained", "CONNECTs refused while the gateway drains") \
	X(CONNECTS_SHED, "connects_shed", "CONNECTs refused because the gateway was behind") \
	X(CONNECTS_NO_ROOM, "connects_no_room", "Connections refused for limits.connections") \
	X(CONNECTION_TIMEOUTS, "connection_timeouts", "Connections ended by a guard timer") \
	X(CONNECTION_OVERFLOWS, "connection_overflows", "Connections ended by a full queue") \
	X(RANAP_TO_CORE, "ranap_to_core", "RANAP messages sent to the core on connections") \
	X(RANAP_TO_CELL, "ranap_to_cell", "RANAP messages sent to cells on connections") \
	X(RANAP_ERRORS, "ranap_errors", "RANAP messages that were garbled or out of place") \
	X(RANAP_ERRORS_RECEIVED, "ranap_error_indications", "Connectionless ERROR INDICATIONs") \
	X(RANAP_TOO_LONG, "ranap_too_long", "RANAP messages too long to pass on") \
	X(RESETS_SENT, "resets_sent", "RESETs sent to core nodes") \
	X(RESETS_FROM_CORE, "resets_from_core", "RESETs from core nodes") \
	X(RESETS_FROM_CELLS, "resets_from_cells", "RESETs from cells") \
	X(RESOURCE_RESETS, "resource_resets", "RESET RESOURCE messages from either side") \
	X(OVERLOADS_FROM_CORE, "overloads_from_core", "OVERLOAD or congestion reports acted on") \
	X(OVERLOADS_FROM_CELLS, "overloads_from_cells", "OVERLOAD messages from cells") \
	X(OVERLOADS_SENT, "overloads_sent", "OVERLOAD messages to cells and core nodes") \
	X(REROUTES, "reroutes", "Registrations taken to another operator's core") \
	X(INFORMATION_UNDELIVERED, "information_undelivered", \
	  "Information transfers and exchanges with nobody to take them") \
	X(PAGINGS, "pagings", "PAGING messages from the core") \
	X(PAGINGS_TARGETED, "pagings_targeted", "Those sent only to the UE's last cell") \
	X(PAGINGS_NO_CELL, "pagings_no_cell", "Those that no cell was sent") \
	X(PAGINGS_SHED, "pagings_shed", "Those dropped because the gateway was behind") \
	X(PAGES_SENT, "pages_sent", "PAGING messages sent to cells") \
	X(BEARERS_ESTABLISHED, "bearers_established", "RABs that a cell has set up") \
	X(BEARERS_FAILED, "bearers_failed", "RABs that a cell failed to set up or modify") \
	X(BEARERS_REFUSED, "bearers_refused", "Requests failed for lack of a leg or a usable address") \
	X(LEGS_REFUSED, "legs_refused", "Legs that the back end could not open") \
	X(GTPU_ERRORS, "gtpu_error_indications", "Tunnels that a peer said it does not know") \
	X(IUUP_ERRORS, "iuup_errors", "Iu UP control frames that were garbled or refused") \
	X(IUUP_MAPPINGS, "iuup_mappings", "Handovers that needed an RFCI map") \
	X(IUUP_UNSENT, "iuup_unsent", "Iu UP control frames lost to a full ring") \
	X(RELOCATIONS_RNSAP, "relocations_rnsap", "RNSAP relocations completed") \
	X(RELOCATIONS_INBOUND, "relocations_inbound", "Relocations from the core completed") \
	X(RELOCATIONS_HIDDEN, "relocations_hidden", "Relocations completed without the core") \
	X(RELOCATIONS_REDIRECTED, "relocations_redirected", "Hidden relocations handed to the core") \
	X(RELOCATIONS_REFUSED, "relocations_refused", "Relocations that the gateway refused") \
	X(RELOCATIONS_ROLLED_BACK, "relocations_rolled_back", "Relocations prepared and then undone") \
	X(PUA_ERRORS, "pua_errors", "PUA messages that broke the protocol's rules") \
	X(PUA_ERRORS_RECEIVED, "pua_error_indications", "PUA ERROR INDICATIONs from cells") \
	X(PUA_NO_SAS, "pua_no_sas", "PUA messages for a SAS that is absent or unreachable") \
	X(PCAP_TO_SAS, "pcap_to_sas", "PCAP messages from cells") \
	X(PCAP_TO_CELL, "pcap_to_cell", "PCAP messages to cells") \
	X(PCAP_DROPPED, "pcap_dropped", "PCAP messages that were garbled or had no transaction") \
	X(PCAP_EXPIRED, "pcap_expired", "PCAP transactions forgotten without an answer") \
	X(RNSAP_TO_RNC, "rnsap_to_rnc", "RNSAP messages from cells to macro RNCs") \
	X(RNSAP_TO_CELL, "rnsap_to_cell", "RNSAP messages from macro RNCs to cells") \
	X(RNSAP_DROPPED, "rnsap_dropped", "RNSAP messages on Iur that were garbled or a RESET") \
	X(ADJUNCT_UNDELIVERED, "iupc_iur_undelivered", \
	  "Connections and messages from a SAS or RNC for no cell that can be reached") \
	X(RNA_RELAYED, "rna_relayed", "RNA messages passed between cells") \
	X(RNA_ERRORS, "rna_errors", "RNA messages that broke the protocol's rules") \
	X(RNA_ERRORS_RECEIVED, "rna_error_indications", "RNA ERROR INDICATIONs from cells") \
	X(RNA_FLOODS, "rna_floods", "Iurh associations closed for sending too many messages") \
	X(RNA_IMPERSONATIONS, "rna_impersonations", "RNA messages sent in another cell's name") \
	X(RNA_UNDELIVERED, "rna_undelivered", "RNA messages for a cell that can't be reached")
/* clang-format on */
