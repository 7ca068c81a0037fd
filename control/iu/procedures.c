#include "control/iu/procedures.h"

#include "control/bearer/assignment.h"
#include "control/iu/reroute.h"
#include "control/mobility/enhanced.h"
#include "control/mobility/forwarding.h"
#include "control/mobility/hidden.h"
#include "control/mobility/inbound.h"
#include "control/mobility/records.h"
#include "control/mobility/volumes.h"
#include "control/operations/outcomes.h"
#include "control/state.h"

/* Without prepare a message goes straight to forward, and without forward it crosses unchanged. */
struct interception {
	enum step (*prepare)(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu);
	void (*forward)(struct gateway *gateway, struct connection *connection,
			const struct pdu *pdu);
};

/* These speak for the whole RNC, so a cell must not get them to the core on a connection. */
static enum step refuse_from_cell(struct gateway *gateway, struct connection *connection,
				  const struct pdu *pdu)
{
	(void)pdu;
	return connection_reject(gateway, connection, TO_CORE, RANAP_CAUSE_WRONG_STATE);
}

static enum step check_common_id(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu)
{
	imsi_id imsi = ranap_find_imsi(pdu);

	return !imsi || ue_identified(gateway, connection->ue, imsi) ? STEP_FORWARD : STEP_DONE;
}

static void forward_release_command(struct gateway *gateway, struct connection *connection,
				    const struct pdu *pdu)
{
	connection_send(gateway, connection, TO_CELL, pdu->whole);
	relay_expect_disconnect(gateway, &connection->relay);
}

#define REFUSED                        \
	{                              \
		refuse_from_cell, NULL \
	}

static const struct interception to_core[RANAP_PROCEDURE_LIMIT][PDU_OUTCOME + 1] = {
	[RANAP_RAB_ASSIGNMENT][PDU_OUTCOME] = { assignment_take_response,
						assignment_forward_response },
	[RANAP_IU_RELEASE][PDU_SUCCESSFUL] = { NULL, volumes_forward_report },
	[RANAP_DATA_VOLUME_REPORT][PDU_SUCCESSFUL] = { NULL, volumes_forward_report },
	[RANAP_RELOCATION_PREPARATION][PDU_INITIATING] = { hidden_take_required, NULL },
	[RANAP_RELOCATION_ALLOCATION][PDU_SUCCESSFUL] = { inbound_take_acknowledge,
							  inbound_forward_acknowledge },
	[RANAP_RELOCATION_ALLOCATION][PDU_UNSUCCESSFUL] = { inbound_take_failure, NULL },
	[RANAP_RELOCATION_CANCEL][PDU_INITIATING] = { hidden_take_cancel, NULL },
	[RANAP_RELOCATION_COMPLETE][PDU_INITIATING] = { inbound_take_complete, NULL },
	[RANAP_ENHANCED_RELOCATION_COMPLETE][PDU_INITIATING] = { enhanced_take_request,
								 enhanced_forward_request },
	[RANAP_INITIAL_UE][PDU_INITIATING] = REFUSED,
	[RANAP_RESET] = { REFUSED, REFUSED, REFUSED, REFUSED },
	[RANAP_RESET_RESOURCE] = { REFUSED, REFUSED, REFUSED, REFUSED },
	[RANAP_OVERLOAD] = { REFUSED, REFUSED, REFUSED, REFUSED },
};

static const struct interception to_cell[RANAP_PROCEDURE_LIMIT][PDU_OUTCOME + 1] = {
	[RANAP_DIRECT_TRANSFER][PDU_INITIATING] = { reroute_take_answer, NULL },
	[RANAP_COMMON_ID][PDU_INITIATING] = { check_common_id, NULL },
	[RANAP_RAB_ASSIGNMENT][PDU_INITIATING] = { assignment_take_request,
						   assignment_forward_request },
	[RANAP_IU_RELEASE][PDU_INITIATING] = { NULL, forward_release_command },
	[RANAP_RELOCATION_ALLOCATION][PDU_INITIATING] = { inbound_take_request,
							  inbound_forward_request },
	[RANAP_RELOCATION_PREPARATION][PDU_SUCCESSFUL] = { forwarding_take_command,
							   forwarding_forward_command },
	[RANAP_RELOCATION_PREPARATION][PDU_UNSUCCESSFUL] = { forwarding_take_cancellation, NULL },
	[RANAP_RELOCATION_CANCEL][PDU_SUCCESSFUL] = { forwarding_take_cancellation, NULL },
	[RANAP_SRNS_DATA_FORWARD][PDU_INITIATING] = { forwarding_take_command,
						      forwarding_forward_command },
	[RANAP_ENHANCED_RELOCATION_COMPLETE][PDU_SUCCESSFUL] = { enhanced_take_response,
								 enhanced_forward_response },
};

static enum step first_look(struct gateway *gateway, struct connection *connection,
			    enum direction direction, const struct pdu *pdu,
			    const struct interception *interception)
{
	if (!connection->ue)
		return inbound_take_first(gateway, connection, pdu);
	if (connection->ue->iu.relocation && hidden_takes(gateway, connection, direction, pdu))
		return STEP_DONE;
	if (relay_is_closed(&connection->relay))
		return STEP_DONE;
	outcomes_observe(gateway, connection, direction, pdu);
	records_observe(gateway, connection, direction, pdu);
	return interception->prepare ? interception->prepare(gateway, connection, pdu)
				     : STEP_FORWARD;
}

bool procedures_pass(struct gateway *gateway, struct connection *connection,
		     enum direction direction, struct bytes message, bool prepared)
{
	static const struct interception none;
	const struct interception *interception = &none;
	struct pdu pdu;

	if (!pdu_read(&pdu, message)) {
		connection_reject(gateway, connection, direction, RANAP_CAUSE_TRANSFER_SYNTAX);
		if (!connection->ue)
			relay_abort(gateway, &connection->relay, ENDING_FAILED);
		return false;
	}
	if (pdu.procedure < RANAP_PROCEDURE_LIMIT)
		interception = &(direction == TO_CORE ? to_core : to_cell)[pdu.procedure][pdu.kind];

	enum step step = prepared ? STEP_FORWARD
				  : first_look(gateway, connection, direction, &pdu, interception);

	if (step != STEP_FORWARD || relay_is_closed(&connection->relay))
		return step == STEP_WAIT_FOR_LEGS;
	if (interception->forward)
		interception->forward(gateway, connection, &pdu);
	else
		connection_send(gateway, connection, direction, message);
	return false;
}
