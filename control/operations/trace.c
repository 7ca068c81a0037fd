#include "control/operations/trace.h"

#include <stdlib.h>

#include "control/iu/connection.h"
#include "control/m3ua/message.h"
#include "control/sccp/message.h"
#include "control/state.h"

#define NO_REFERENCE UINT32_MAX
#define BITS_BEFORE_IDENTITY_SIZE 2

enum choice {
	LEAVE,
	UNDECIDED,
	TAKE,
};

struct tracer {
	struct trace_filter filter;
	trace_sink *sink;
	void *context;
	size_t tbcd_size;
	uint8_t tbcd[IMSI_MAX_OCTETS];
	uint32_t applicant;	    /* the association that last gave the wanted identity */
	uint32_t offered_reference; /* the core's, of its last request that was taken */
	/* Local references, by their low bits: a release goes on after its UE has left it. */
	uint32_t followed_mask;
	sccp_connection_id followed[];
};

bool trace_start(struct gateway *gateway, const struct trace_filter *filter, trace_sink *sink,
		 void *context)
{
	uint32_t mask = sccp_reference_mask(gateway->sccp);
	struct tracer *tracer = calloc(1, sizeof(*tracer) + (mask + 1UL) * sizeof(uint32_t));

	if (!tracer)
		return false;
	tracer->filter = *filter;
	tracer->sink = sink;
	tracer->context = context;
	tracer->offered_reference = NO_REFERENCE;
	tracer->followed_mask = mask;
	if (filter->imsi)
		tracer->tbcd_size = imsi_to_tbcd(filter->imsi, tracer->tbcd);
	gateway->operations.tracer = tracer;
	return true;
}

void trace_stop(struct gateway *gateway)
{
	free(gateway->operations.tracer);
	gateway->operations.tracer = NULL;
}

static bool takes_all(const struct tracer *tracer)
{
	return !tracer->filter.imsi && !tracer->filter.identity_size;
}

static bool is_wanted_identity(const struct tracer *tracer, struct bytes identity)
{
	return identity.size && bytes_equal(identity, bytes_of(tracer->filter.identity,
							       tracer->filter.identity_size));
}

static bool is_wanted_cell(const struct tracer *tracer, const struct cell *cell)
{
	return cell->id == tracer->applicant || is_wanted_identity(tracer, cell_identity(cell));
}

/* Aligned PER starts an IMSI on an octet, in whichever protocol and at whichever depth. */
static bool names_imsi(const struct tracer *tracer, struct bytes bytes)
{
	return tracer->tbcd_size && bytes.size &&
	       memmem(bytes.data, bytes.size, tracer->tbcd, tracer->tbcd_size);
}

static enum choice choose_by_ue(const struct tracer *tracer, const struct ue *ue,
				struct traced_message *message)
{
	if (!ue)
		return LEAVE;
	message->context_id = ue->context_id;
	if (!tracer->filter.imsi)
		return is_wanted_cell(tracer, ue->cell) ? TAKE : LEAVE;
	if (!ue->imsi)
		return UNDECIDED;
	return ue->imsi == tracer->filter.imsi ? TAKE : LEAVE;
}

static void hand_on(const struct tracer *tracer, struct traced_message *message, enum choice choice)
{
	if (takes_all(tracer) || names_imsi(tracer, message->bytes))
		choice = TAKE;
	message->undecided = choice == UNDECIDED;
	if (choice != LEAVE)
		tracer->sink(tracer->context, message);
}

/* A cell that is rejected never has its identity, and its trace is wanted the most. */
static void note_applicant(struct tracer *tracer, const struct cell *cell, const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, HNBAP_IE_HNB_IDENTITY).value);

	per_read_bits(&in, BITS_BEFORE_IDENTITY_SIZE);
	if (is_wanted_identity(tracer, per_read_octets(&in, per_read_bits(&in, 8) + 1)))
		tracer->applicant = cell->id;
	else if (tracer->applicant == cell->id)
		tracer->applicant = 0;
}

static const struct ue *ue_named(const struct gateway *gateway, const struct pdu *pdu,
				 uint32_t ppid)
{
	uint16_t id = ppid == PPID_HNBAP ? HNBAP_IE_CONTEXT_ID : RUA_IE_CONTEXT_ID;
	struct per_reader in = per_reader(pdu_find(pdu, id).value);
	uint32_t context_id = per_read_fixed(&in, CONTEXT_ID_BITS);

	return in.failed ? NULL : pool_find(&gateway->registry.ues, context_id);
}

void trace_iuh(struct gateway *gateway, const struct cell *cell, bool sent, uint32_t ppid,
	       struct bytes bytes)
{
	struct tracer *tracer = gateway->operations.tracer;
	struct traced_message message = {
		sent, ppid, bytes, ACCESS_IUH, cell->peer, .local = cell->local,
	};
	enum choice choice = LEAVE;
	struct pdu pdu;

	if ((ppid == PPID_HNBAP || ppid == PPID_RUA) && pdu_read(&pdu, bytes)) {
		if (ppid == PPID_HNBAP && pdu.procedure == HNBAP_HNB_REGISTER && !sent)
			note_applicant(tracer, cell, &pdu);
		choice = choose_by_ue(tracer, ue_named(gateway, &pdu, ppid), &message);
	}
	hand_on(tracer, &message, is_wanted_cell(tracer, cell) ? TAKE : choice);
}

void trace_iurh(struct gateway *gateway, uint32_t peer_id, bool sent, uint32_t ppid,
		struct bytes bytes)
{
	const struct tracer *tracer = gateway->operations.tracer;
	const struct iurh_peer *peer = pool_find(&gateway->iurh.peers, peer_id);

	if (peer)
		hand_on(tracer,
			&(struct traced_message){ sent, ppid, bytes, ACCESS_IURH,
						  .peer = peer->endpoint },
			peer->cell && is_wanted_cell(tracer, peer->cell) ? TAKE : LEAVE);
}

static bool read_sccp(struct bytes bytes, struct sccp_message *sccp)
{
	struct m3ua_message m3ua;
	struct m3ua_data data;

	return m3ua_read(bytes, &m3ua) == M3UA_OK && m3ua.type == M3UA_DATA &&
	       m3ua_read_data(&m3ua, &data) == M3UA_OK && sccp_read(data.payload, sccp);
}

static sccp_connection_id local_reference(const struct gateway *gateway,
					  const struct sccp_message *sccp, bool sent)
{
	if (!sent)
		return sccp->destination;
	return sccp->type == SCCP_DT1 ? sccp_last_sender(gateway->sccp) : sccp->source;
}

static enum choice choose_by_connection(struct gateway *gateway, const struct sccp_message *sccp,
					struct traced_message *message)
{
	struct tracer *tracer = gateway->operations.tracer;
	sccp_connection_id id = local_reference(gateway, sccp, message->sent);
	sccp_connection_id *followed = &tracer->followed[id & tracer->followed_mask];
	const struct connection *connection =
		pool_find(&gateway->connections, sccp_user_of(gateway->sccp, id, SSN_RANAP));
	enum choice choice = choose_by_ue(tracer, connection ? connection->ue : NULL, message);
	bool answers_offer = message->sent && (sccp->type == SCCP_CC || sccp->type == SCCP_CREF) &&
			     sccp->destination == tracer->offered_reference;

	if (!message->sent && sccp->type == SCCP_CR)
		tracer->offered_reference =
			names_imsi(tracer, sccp->data) ? sccp->source : NO_REFERENCE;
	if (answers_offer || names_imsi(tracer, sccp->data))
		choice = TAKE;
	if (id && choice == TAKE)
		*followed = id;
	return id && *followed == id ? TAKE : choice;
}

void trace_core(struct gateway *gateway, struct traced_message *message)
{
	const struct tracer *tracer = gateway->operations.tracer;
	struct sccp_message sccp;

	hand_on(tracer, message,
		!takes_all(tracer) && read_sccp(message->bytes, &sccp)
			? choose_by_connection(gateway, &sccp, message)
			: LEAVE);
}
