#include "control/hnbap/send.h"

#include "control/hnbap/ies.h"
#include "control/state.h"

#define MUX_PORT_LEAST 1024

struct pdu_writer *hnbap_begin(struct hnbap_draft *draft, enum pdu_kind kind,
			       enum hnbap_procedure procedure)
{
	/* The gateway starts only procedures of class 2, and answers only those of class 1. */
	pdu_begin(&draft->pdu, draft->buffer, sizeof(draft->buffer), kind, procedure,
		  kind == PDU_INITIATING ? CRITICALITY_IGNORE : CRITICALITY_REJECT);
	return &draft->pdu;
}

void hnbap_send(struct gateway *gateway, const struct cell *cell, struct pdu_writer *pdu)
{
	struct bytes message = pdu_end(pdu);

	if (message.size)
		cell_send(gateway, cell, PPID_HNBAP, message);
	else
		COUNT(&gateway->runtime, HNBAP_DROPPED);
}

static void add_cause(struct pdu_writer *pdu, struct cause cause)
{
	cause_write(pdu_add_ie(pdu, IE_CAUSE, CRITICALITY_IGNORE),
		    &hnbap_protocol.radio_network_causes, cause);
}

static void add_failure(struct pdu_writer *pdu, const struct reception *reception)
{
	add_cause(pdu, reception->cause);
	envelope_add_diagnostics(pdu, reception);
}

static void add_backoff(struct pdu_writer *pdu, struct cause cause, unsigned seconds)
{
	if (hnbap_is_overload(cause))
		per_write_range(pdu_add_ie(pdu, HNBAP_IE_BACKOFF, CRITICALITY_REJECT), seconds, 0,
				BACKOFF_MAX_SECONDS);
}

static void add_context_id(struct pdu_writer *pdu, uint32_t context_id)
{
	per_write_fixed(pdu_add_ie(pdu, HNBAP_IE_CONTEXT_ID, CRITICALITY_REJECT), context_id,
			CONTEXT_ID_BITS);
}

static void write_membership(struct per_writer *out, const struct ue *ue)
{
	per_write_enumerated(out, ue->access != ACCESS_MEMBER, 2);
}

void hnbap_send_hnb_accept(struct gateway *gateway, const struct cell *cell)
{
	const struct settings *settings = gateway->runtime.settings;
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_SUCCESSFUL, HNBAP_HNB_REGISTER);

	per_write_range(pdu_add_ie(pdu, HNBAP_IE_RNC_ID, CRITICALITY_REJECT), settings->rnc_id, 0,
			UINT16_MAX);
	if (settings->user_plane.anchored && settings->user_plane.mux_port >= MUX_PORT_LEAST)
		per_write_range(pdu_add_extension(pdu, HNBAP_IE_MUX_PORT, CRITICALITY_IGNORE),
				settings->user_plane.mux_port, MUX_PORT_LEAST, UINT16_MAX);
	if (settings->iurh_proxy)
		hnbap_write_address(
			pdu_add_extension(pdu, HNBAP_IE_IURH_ADDRESS, CRITICALITY_IGNORE),
			&cell->local);
	if (cell->lease)
		hnbap_write_prefix(pdu_add_extension(pdu, HNBAP_IE_PREFIX, CRITICALITY_IGNORE),
				   cell->lease->prefix);
	if (cell->broadcast_lac)
		per_write_fixed(pdu_add_extension(pdu, HNBAP_IE_BROADCAST_LAC, CRITICALITY_REJECT),
				cell->broadcast_lac, 16);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_hnb_reject(struct gateway *gateway, const struct cell *cell,
			   const struct reception *reception, unsigned backoff_s)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_UNSUCCESSFUL, HNBAP_HNB_REGISTER);

	add_failure(pdu, reception);
	add_backoff(pdu, reception->cause, backoff_s);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_hnb_deregister(struct gateway *gateway, const struct cell *cell, struct cause cause,
			       unsigned backoff_s)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_INITIATING, HNBAP_HNB_DEREGISTER);

	add_cause(pdu, cause);
	add_backoff(pdu, cause, backoff_s);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_ue_accept(struct gateway *gateway, const struct ue *ue,
			  struct bytes encoded_identity)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_SUCCESSFUL, HNBAP_UE_REGISTER);
	bool verified = ue->access == ACCESS_MEMBER || ue->access == ACCESS_NON_MEMBER;

	per_write_octets(pdu_add_ie(pdu, HNBAP_IE_UE_IDENTITY, CRITICALITY_REJECT),
			 encoded_identity);
	add_context_id(pdu, ue->context_id);
	/* A Release 8 cell would reject the status. The access mode came in the same release. */
	if (verified && ue->cell->states_mode && ue->cell->has_csg)
		write_membership(pdu_add_extension(pdu, HNBAP_IE_MEMBERSHIP, CRITICALITY_REJECT),
				 ue);
	hnbap_send(gateway, ue->cell, pdu);
}

void hnbap_send_ue_reject(struct gateway *gateway, const struct cell *cell,
			  struct bytes encoded_identity, const struct reception *reception)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_UNSUCCESSFUL, HNBAP_UE_REGISTER);

	per_write_octets(pdu_add_ie(pdu, HNBAP_IE_UE_IDENTITY, CRITICALITY_REJECT),
			 encoded_identity);
	add_failure(pdu, reception);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_ue_deregister(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			      struct cause cause)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_INITIATING, HNBAP_UE_DEREGISTER);

	add_context_id(pdu, context_id);
	add_cause(pdu, cause);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_membership_update(struct gateway *gateway, const struct ue *ue)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_INITIATING, HNBAP_MEMBERSHIP_UPDATE);

	add_context_id(pdu, ue->context_id);
	write_membership(pdu_add_ie(pdu, HNBAP_IE_MEMBERSHIP, CRITICALITY_REJECT), ue);
	hnbap_send(gateway, ue->cell, pdu);
}

void hnbap_send_tnl_response(struct gateway *gateway, const struct cell *cell, uint32_t context_id)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_SUCCESSFUL, HNBAP_TNL_UPDATE);

	add_context_id(pdu, context_id);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_tnl_rejection(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			      const struct reception *reception)
{
	struct hnbap_draft draft;
	struct pdu_writer *pdu = hnbap_begin(&draft, PDU_UNSUCCESSFUL, HNBAP_TNL_UPDATE);

	add_context_id(pdu, context_id);
	add_failure(pdu, reception);
	hnbap_send(gateway, cell, pdu);
}

void hnbap_send_tnl_failure(struct gateway *gateway, const struct cell *cell, uint32_t context_id,
			    struct cause cause)
{
	hnbap_send_tnl_rejection(gateway, cell, context_id, &(struct reception){ .cause = cause });
}

void hnbap_send_error_indication(struct gateway *gateway, const struct cell *cell,
				 const struct reception *reception)
{
	uint8_t buffer[ENVELOPE_ERROR_MAX];

	COUNT(&gateway->runtime, HNBAP_ERRORS_SENT);
	cell_send(gateway, cell, PPID_HNBAP,
		  envelope_error_indication(&hnbap_protocol, reception, buffer));
}
