/* A cell has taken a UE over by enhanced relocation, and tells the core (TS 25.413 8.45). */
#pragma once

#include "control/iu/connection.h"

/* If that is such a request and the source was one of our cells: the node of the old connection. */
struct node *enhanced_old_node(const struct gateway *gateway, const struct ue *ue,
			       enum cn_domain domain, const struct pdu *pdu);

enum step enhanced_take_request(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu);
void enhanced_forward_request(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu);
enum step enhanced_take_response(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu);
void enhanced_forward_response(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu);
