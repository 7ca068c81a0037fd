#include "control/operations/outcomes.h"

#include "control/operations/causes.h"
#include "control/ranap/rab_list.h"
#include "control/state.h"

/* In an item of a list of failed RABs: two flags and the RAB ID. */
#define BITS_BEFORE_RAB_CAUSE 10

static void read_nas(struct gateway *gateway, struct connection *connection, const struct pdu *pdu)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_NAS_PDU).value);
	struct nas_rejection rejection = nas_read_rejection(per_read_open(&in).value);

	connection->nas_answers++;
	if (rejection.request)
		JOURNAL(gateway, CORE_REJECTED, rejection.cause, rejection.request,
			.connection = connection);
}

static void read_failed_bearers(struct gateway *gateway, const struct connection *connection,
				const struct pdu *pdu)
{
	struct rab_cursor cursor = rab_list(pdu, RABS_FAILED);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		struct per_reader in = per_reader(item.open.value);

		per_read_bits(&in, BITS_BEFORE_RAB_CAUSE);
		JOURNAL(gateway, BEARER_FAILED, ranap_cause_words(ranap_read_cause(&in)),
			"by the cell", .connection = connection);
	}
}

static void stop_clock(struct gateway *gateway, enum latency latency, uint64_t *since_ms)
{
	if (*since_ms)
		latency_add(gateway, latency, *since_ms);
	*since_ms = 0;
}

static void read_from_core(struct gateway *gateway, struct connection *connection,
			   const struct pdu *pdu)
{
	stop_clock(gateway, LATENCY_CONNECTION_SETUP, &connection->opened_ms);
	if (pdu->procedure == RANAP_DIRECT_TRANSFER)
		read_nas(gateway, connection, pdu);
	else if (pdu->procedure == RANAP_RAB_ASSIGNMENT && ranap_has(pdu, RANAP_IE_ASSIGN_LIST))
		connection->assigned_ms = gateway->runtime.now_ms;
	else if (pdu->procedure == RANAP_IU_RELEASE)
		JOURNAL(gateway, RELEASED, ranap_cause_words(ranap_find_cause(pdu)), NULL,
			.connection = connection);
	else if (pdu->procedure == RANAP_RELOCATION_PREPARATION && pdu->kind == PDU_UNSUCCESSFUL)
		JOURNAL(gateway, HANDOVER_FAILED, ranap_cause_words(ranap_find_cause(pdu)),
			"outbound, refused by the core", .connection = connection);
}

static void read_from_cell(struct gateway *gateway, struct connection *connection,
			   const struct pdu *pdu)
{
	if (pdu->procedure == RANAP_RAB_ASSIGNMENT) {
		stop_clock(gateway, LATENCY_BEARER_SETUP, &connection->assigned_ms);
		read_failed_bearers(gateway, connection, pdu);
	} else if (pdu->procedure == RANAP_IU_RELEASE_REQUEST) {
		JOURNAL(gateway, RELEASE_REQUESTED, ranap_cause_words(ranap_find_cause(pdu)), NULL,
			.connection = connection);
	} else if (pdu->procedure == RANAP_RELOCATION_ALLOCATION && pdu->kind == PDU_UNSUCCESSFUL) {
		JOURNAL(gateway, HANDOVER_FAILED, ranap_cause_words(ranap_find_cause(pdu)),
			"inbound, refused by the cell", .connection = connection);
	}
}

void outcomes_read(struct gateway *gateway, struct connection *connection, enum direction direction,
		   const struct pdu *pdu)
{
	(direction == TO_CELL ? read_from_core : read_from_cell)(gateway, connection, pdu);
}

void outcomes_cut_off(struct gateway *gateway, const struct connection *connection,
		      enum relay_ending ending)
{
	if (connection->relay.state == RELAY_RELEASING && ending != ENDING_FAILED)
		return;
	if (ending == ENDING_REFUSED)
		JOURNAL(gateway, CONNECTION_REFUSED, "the core refused it or did not answer", NULL,
			.connection = connection);
	else
		JOURNAL(gateway, CONNECTION_LOST,
			ending == ENDING_FAILED ? "timed out, or a message could not be passed on"
						: "reset, or released beneath RANAP",
			NULL, .connection = connection);
}
