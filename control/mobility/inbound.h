/* The core relocates a UE to one of our cells (TS 25.467 5.1.4, 5.9a; TS 25.413 8.7). */
#pragma once

#include "control/iu/connection.h"

/* A node opens a connection, perhaps with its first message. */
void inbound_connection(struct node *node, sccp_connection_id id, struct bytes data);
/* The first message, which must be a RELOCATION REQUEST that we can place. */
enum step inbound_take_first(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu);

enum step inbound_take_request(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu);
void inbound_forward_request(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu);
enum step inbound_take_acknowledge(struct gateway *gateway, struct connection *connection,
				   const struct pdu *pdu);
void inbound_forward_acknowledge(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu);
enum step inbound_take_failure(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu);
enum step inbound_take_complete(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu);

/* The cell that a relocation's Target Cell ID means, or NULL. */
struct cell *inbound_target_cell(const struct gateway *gateway, plmn_id plmn, uint32_t cell_id);
/* The same, in whichever PLMN it has registered. */
struct cell *inbound_find_target(const struct gateway *gateway, uint32_t cell_id);
/* A context for the subscriber that is free in that domain, made if need be; NULL if no room. */
struct ue *inbound_context(struct gateway *gateway, struct cell *cell, imsi_id imsi,
			   enum cn_domain domain, bool csg_capable);
/* The source may be one of our cells, whose context goes once the core has released it. */
void inbound_leave_other_contexts(struct gateway *gateway, const struct ue *ue);
