#pragma once

#define HNBAP_COUNTERS(X)                                                                         \
	X(HNBAP_RECEIVED, "hnbap_received", "HNBAP messages from cells")                          \
	X(HNBAP_DROPPED, "hnbap_dropped", "HNBAP messages that were ignored without an answer")   \
	X(HNBAP_ERRORS_SENT, "hnbap_errors_sent", "HNBAP error indications sent to cells")        \
	X(HNBAP_ERRORS_RECEIVED, "hnbap_errors_received", "HNBAP error indications from cells")   \
	X(HNB_REGISTRATIONS, "hnb_registrations", "Cell registrations accepted")                  \
	X(HNB_REJECTIONS, "hnb_rejections", "Cell registrations rejected, for any cause")         \
	X(HNB_OVERLOADS, "hnb_rejections_overload", "Cell registrations rejected for overload")   \
	X(HNB_REPLACED, "hnb_replaced", "Registrations replaced by a newer one of the same cell") \
	X(HNB_DEREGISTRATIONS, "hnb_deregistrations", "Cell registrations that ended")            \
	X(IUH_EXPIRED, "iuh_associations_expired", "Associations closed for not registering")     \
	X(IUH_REFUSED, "iuh_associations_refused", "Associations refused for lack of room")       \
	X(IUH_CAPPED, "iuh_associations_capped", "Associations refused by the cap per address")   \
	X(IUH_FLOOD_DROPS, "iuh_flood_drops", "Messages dropped from cells that sent too many")   \
	X(UE_REGISTRATIONS, "ue_registrations", "UE registrations accepted")                      \
	X(UE_REJECTIONS, "ue_rejections", "UE registrations rejected, for any cause")             \
	X(UE_ACCESS_DENIED, "ue_access_denied", "UEs refused by access control")                  \
	X(UE_CHANGED_CELL, "ue_changed_cell", "Contexts ended by a registration at another cell") \
	X(UE_EXPIRED, "ue_expired", "Idle contexts that timed out or made room")                  \
	X(UE_IMSI_MISMATCHES, "ue_imsi_mismatches", "UEs that the core knew by another IMSI")     \
	X(MEMBERSHIP_UPDATES, "csg_membership_updates", "Changes of membership told to cells")    \
	X(CONFIG_TRANSFERS, "hnb_configuration_transfers", "Requests for neighbours answered")    \
	X(URNTI_QUERIES, "urnti_queries", "U-RNTI queries answered")                              \
	X(PREFIXES_EXHAUSTED, "srnti_prefixes_exhausted", "Cells left without an S-RNTI prefix")
