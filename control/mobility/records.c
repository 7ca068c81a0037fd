/* The records of a connection. */
#include "control/mobility/records.h"

#include "control/state.h"

/* Event (TS 25.413 9.2.1.16), whose last three are extensions. */
enum location_event {
	STOP_WATCHING_AREA,
	REPORT_ONCE,
	WATCH_AREA,
	STOP_REPORTING_ONCE,
	REPORT_PERIODICALLY,
	STOP_REPORTING_PERIODICALLY,
};

static enum location_event event_of(const struct pdu *control)
{
	struct per_reader in = per_reader(pdu_find(control, RANAP_IE_REQUEST_TYPE).value);

	per_read_bits(&in, 2);

	uint32_t event = per_read_enumerated(&in, STOP_REPORTING_ONCE);

	return in.failed ? REPORT_ONCE : event;
}

/* With no message, forgets. A call with a record missing is relocated by the core. */
static void keep(struct gateway *gateway, struct connection *connection, enum call_record record,
		 const struct pdu *pdu)
{
	struct pool *blocks = &gateway->mobility.record_blocks;

	queue_clear(blocks, &connection->records[record]);
	if (pdu && !queue_push(blocks, &connection->records[record], 0, pdu->whole))
		connection->records_are_incomplete = true;
}

static void observe_location_control(struct gateway *gateway, struct connection *connection,
				     const struct pdu *pdu)
{
	enum location_event event = event_of(pdu);

	if (event == WATCH_AREA || event == STOP_WATCHING_AREA)
		keep(gateway, connection, RECORD_AREA_WATCH, event == WATCH_AREA ? pdu : NULL);
	else if (event == REPORT_PERIODICALLY || event == STOP_REPORTING_PERIODICALLY)
		keep(gateway, connection, RECORD_PERIODIC_REPORT,
		     event == REPORT_PERIODICALLY ? pdu : NULL);
}

static void observe_core(struct gateway *gateway, struct connection *connection,
			 const struct pdu *pdu)
{
	if (pdu->procedure != RANAP_DIRECT_TRANSFER && ranap_has(pdu, RANAP_IE_AGGREGATE_BIT_RATE))
		keep(gateway, connection, RECORD_RATE_LIMIT, pdu);
	switch (pdu->procedure) {
	case RANAP_SECURITY_MODE:
		keep(gateway, connection, RECORD_OFFERED_SECURITY, pdu);
		break;
	case RANAP_RELOCATION_ALLOCATION:
		keep(gateway, connection, RECORD_SECURITY, pdu);
		keep(gateway, connection, RECORD_SUBSCRIBER, pdu);
		break;
	case RANAP_COMMON_ID:
		keep(gateway, connection, RECORD_SUBSCRIBER, pdu);
		break;
	case RANAP_INVOKE_TRACE:
		keep(gateway, connection, RECORD_TRACE, pdu);
		break;
	case RANAP_DEACTIVATE_TRACE:
		keep(gateway, connection, RECORD_TRACE, NULL);
		break;
	case RANAP_LOCATION_REPORTING_CONTROL:
		observe_location_control(gateway, connection, pdu);
		break;
	default:
		break;
	}
}

static void conclude_security(struct gateway *gateway, struct connection *connection, bool accepted)
{
	struct queue *offered = &connection->records[RECORD_OFFERED_SECURITY];

	if (accepted && offered->messages) {
		keep(gateway, connection, RECORD_SECURITY, NULL);
		connection->records[RECORD_SECURITY] = *offered;
		*offered = (struct queue){ 0 };
	}
	keep(gateway, connection, RECORD_OFFERED_SECURITY, NULL);
}

void records_observe(struct gateway *gateway, struct connection *connection,
		     enum direction direction, const struct pdu *pdu)
{
	if (!gateway->runtime.settings->hide_relocation || !connection->node)
		return;
	if (direction == TO_CELL && pdu->kind == PDU_INITIATING)
		observe_core(gateway, connection, pdu);
	else if (direction == TO_CORE && pdu->procedure == RANAP_SECURITY_MODE)
		conclude_security(gateway, connection, pdu->kind == PDU_SUCCESSFUL);
	else if (direction == TO_CORE && pdu->procedure == RANAP_ENHANCED_RELOCATION_COMPLETE)
		connection->records_are_incomplete = true; /* its keys went from cell to cell */
}

bool records_recall(const struct gateway *gateway, const struct connection *connection,
		    enum call_record record, uint8_t *buffer, struct pdu *pdu)
{
	return pdu_read(pdu, queue_peek(&gateway->mobility.record_blocks,
					&connection->records[record], buffer));
}

void call_records_free(struct gateway *gateway, struct connection *connection)
{
	for (unsigned record = 0; record < CALL_RECORD_COUNT; record++)
		keep(gateway, connection, record, NULL);
}
