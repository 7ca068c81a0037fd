/* The HNBAP messages that the gateway sends, but for those of neighbours.h. */
#pragma once

#include "control/hnbap/messages.h"
#include "control/hnbap/ue.h"

void hnbap_send_hnb_accept(struct gateway *gateway, const struct cell *cell);
/* The back-off is sent with the cause "overload" only. */
void hnbap_send_hnb_reject(struct gateway *gateway, const struct cell *cell,
			   const struct reception *reception, unsigned backoff_s);
void hnbap_send_hnb_deregister(struct gateway *gateway, const struct cell *cell, struct cause cause,
			       unsigned backoff_s);

void hnbap_send_ue_accept(struct gateway *gateway, const struct ue *ue,
			  struct bytes encoded_identity);
void hnbap_send_ue_reject(struct gateway *gateway, const struct cell *cell,
			  struct bytes encoded_identity, const struct reception *reception);
void hnbap_send_ue_deregister(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			      struct cause cause);
void hnbap_send_membership_update(struct gateway *gateway, const struct ue *ue);

void hnbap_send_tnl_response(struct gateway *gateway, const struct cell *cell, uint32_t context_id);
void hnbap_send_tnl_failure(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			    struct cause cause);
/* The same for a request that broke the rules of clause 10. */
void hnbap_send_tnl_rejection(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			      const struct reception *reception);

void hnbap_send_error_indication(struct gateway *gateway, const struct cell *cell,
				 const struct reception *reception);

/* A message in the making. */
struct hnbap_draft {
	struct pdu_writer pdu;
	uint8_t buffer[MESSAGE_MAX];
};

struct pdu_writer *hnbap_begin(struct hnbap_draft *draft, enum pdu_kind kind,
			       enum hnbap_procedure procedure);
void hnbap_send(struct gateway *gateway, const struct cell *cell, struct pdu_writer *pdu);
