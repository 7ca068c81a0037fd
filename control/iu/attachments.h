/* What the Iu side keeps in each cell and UE context, and how the registry tells it of changes. */
#pragma once

#include "control/base/groups.h"
#include "control/base/identities.h"

#define PAGING_GROUPS_PER_CELL 4

struct cell;
struct connection;
struct gateway;
struct relocation;
struct ue;
struct ue_view;

struct cell_broadcast {
	struct service_area *area; /* NULL: cell broadcast is off */
	struct list_node in_area;
	struct list questions; /* that it has yet to answer, the newest first */
	bool has_failed;       /* by its own word */
	uint8_t reports;       /* relayed in that second */
	uint32_t report_second;
};

struct cell_attachments {
	struct membership paging_groups[PAGING_GROUPS_PER_CELL];
	struct membership ran_information; /* it has sent some, so it may be sent some */
	uint64_t overloaded_until_ms;
	struct list incoming_relocations; /* with this cell as their target */
	struct list_node by_address;	  /* for Iurh */
	struct list adjunct_connections, pcap_transactions;
	uint32_t adjunct_count, pcap_transaction_count;
	uint32_t told_overload_ms;
	uint32_t iurh_peer; /* its Iurh association, or 0 */
	struct cell_broadcast broadcast;
	struct policy_session *policy; /* or NULL */
};

struct ue_attachments {
	struct connection *connections[DOMAIN_COUNT];
	struct relocation *relocation; /* that it is the source or the target of */
};

static inline bool ue_is_connected(const struct ue_attachments *iu)
{
	return iu->connections[DOMAIN_CS] || iu->connections[DOMAIN_PS];
}

void iu_cell_registered(struct gateway *gateway, struct cell *cell);
/* After its UEs have gone. */
void iu_cell_unregistered(struct gateway *gateway, struct cell *cell);
/* Just before a context is freed: ends its connections, and says nothing to its cell. */
void iu_ue_removed(struct gateway *gateway, struct ue *ue);
void iu_inspect_ue(const struct ue *ue, struct ue_view *view);
