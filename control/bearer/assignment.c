#include "control/bearer/assignment.h"

#include "control/base/text.h"
#include "control/bearer/addresses.h"
#include "control/mobility/records.h"
#include "control/mobility/volumes.h"
#include "control/operations/causes.h"
#include "control/ranap/build.h"
#include "control/state.h"

enum step assignment_wait(const struct connection *connection)
{
	for_each_bearer(bearer, connection) {
		if (list_is_linked(&bearer->unwritten))
			return STEP_WAIT_FOR_LEGS;
	}
	return STEP_FORWARD;
}

static void close_new_bearers(struct gateway *gateway, struct connection *connection)
{
	COUNT(&gateway->runtime, BEARERS_REFUSED);
	for_each_bearer(bearer, connection) {
		if (!bearer->announced)
			bearer_close(gateway, bearer);
	}
}

bool assignment_open_bearers(struct gateway *gateway, struct connection *connection,
			     const struct pdu *pdu, enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		if (!rab_has(&item, RAB_ADDRESS))
			continue;

		struct bearer *bearer = bearer_find(connection, item.id, false);

		if (!bearer)
			bearer = bearer_open(gateway, connection, item.id, &item.transport);
		if (bearer && bearer_can_reach(gateway, bearer, &bearer->core, &item.transport))
			continue;
		LOG(&gateway->runtime, WARNING, BEARER,
		    "%s: RAB %u to %s has no free leg, or no local address that reaches it",
		    connection_name(connection).text, item.id,
		    ip_text(&item.transport.address).text);
		close_new_bearers(gateway, connection);
		return false;
	}
	return true;
}

bool assignment_bearers_are_open(struct gateway *gateway, struct connection *connection)
{
	for_each_bearer(bearer, connection) {
		if (bearer->broken) {
			close_new_bearers(gateway, connection);
			return false;
		}
	}
	return true;
}

/* The new peer is used at once, since the cell initialises Iu UP towards it before it answers. */
static void take_requested(struct gateway *gateway, struct bearer *bearer,
			   const struct rab_item *item)
{
	bearer->requests++;
	if (rab_has(item, RAB_ADDRESS) && !transport_equal(&bearer->peer, &item->transport)) {
		if (bearer->established && !ip_is_set(&bearer->former_peer.address))
			bearer->former_peer = bearer->peer;
		bearer->peer = item->transport;
		bearer_changed(gateway, bearer);
	}
	rab_record_request(gateway, bearer, item);
	policy_bearer_requested(gateway, bearer, item);
}

void assignment_note_requests(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu, enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		struct bearer *bearer = bearer_find(connection, item.id, false);

		if (bearer)
			take_requested(gateway, bearer, &item);
	}
}

static void conclude_request(struct gateway *gateway, struct bearer *bearer, bool succeeded)
{
	if (!bearer->requests)
		return;
	bearer->requests--;
	/* A request that a later one superseded fails, and the later one goes on (8.2.2). */
	if (!succeeded && bearer->requests)
		return;
	rab_record_conclude(gateway, bearer, succeeded);
	policy_bearer_concluded(gateway, bearer, succeeded);
	if (!succeeded && !bearer->established) {
		bearer_close(gateway, bearer);
	} else if (ip_is_set(&bearer->former_peer.address)) {
		if (!succeeded)
			bearer->peer = bearer->former_peer;
		bearer->former_peer = (struct transport){ 0 };
		bearer_changed(gateway, bearer);
	}
}

static void conclude_requests(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu, enum rab_list_kind kind, bool succeeded)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		struct bearer *bearer = bearer_find(connection, item.id, false);

		if (kind == RABS_FAILED)
			COUNT(&gateway->runtime, BEARERS_FAILED);
		if (bearer)
			conclude_request(gateway, bearer, succeeded);
	}
}

/* The core gets one answer to one request, so it fails as a whole. */
static void fail_request(struct gateway *gateway, struct connection *connection,
			 const struct pdu *pdu, enum ranap_cause cause)
{
	uint8_t buffer[MESSAGE_MAX];

	JOURNAL(gateway, BEARER_FAILED, ranap_cause_words(cause),
		cause == RANAP_CAUSE_NO_RESOURCE
			? "the PCRF refuses it, or is unavailable"
			: "no free port or tunnel, or no address that reaches the core's",
		.connection = connection);
	connection_send(gateway, connection, TO_CORE,
			ranap_build_assignment_failure(buffer, pdu, cause));
}

enum step assignment_take_request(struct gateway *gateway, struct connection *connection,
				  const struct pdu *pdu)
{
	if (!rab_list_is_sound(pdu, RABS_TO_ASSIGN) || !rab_list_is_sound(pdu, RABS_TO_RELEASE))
		return connection_reject(gateway, connection, TO_CELL, RANAP_CAUSE_TRANSFER_SYNTAX);
	if (!assignment_open_bearers(gateway, connection, pdu, RABS_TO_ASSIGN)) {
		fail_request(gateway, connection, pdu, RANAP_CAUSE_TRANSPORT_FAILED);
		return STEP_DONE;
	}
	assignment_note_requests(gateway, connection, pdu, RABS_TO_ASSIGN);
	policy_hold_request(gateway, connection);
	return policy_is_holding(connection) ? STEP_WAIT_FOR_LEGS : assignment_wait(connection);
}

void assignment_forward_request(struct gateway *gateway, struct connection *connection,
				const struct pdu *pdu)
{
	bool is_admitted = policy_take_verdict(connection);

	if (assignment_bearers_are_open(gateway, connection) && is_admitted) {
		bearers_announce(gateway, connection, TO_CELL, pdu, RABS_TO_ASSIGN);
		return;
	}
	conclude_requests(gateway, connection, pdu, RABS_TO_ASSIGN, false);
	fail_request(gateway, connection, pdu,
		     is_admitted ? RANAP_CAUSE_TRANSPORT_FAILED : RANAP_CAUSE_NO_RESOURCE);
}

/* The core would send to whatever address stood in an item that we had no bearer for. */
static bool names_only_own_bearers(const struct connection *connection, const struct pdu *pdu,
				   enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		bool has_transport = rab_has(&item, RAB_ADDRESS) ||
				     rab_has(&item, RAB_ASSOCIATION) ||
				     item.alternative_address.length_at;

		if (has_transport && !bearer_find(connection, item.id, false))
			return false;
	}
	return true;
}

bool assignment_take_cell_ends(struct gateway *gateway, struct connection *connection,
			       const struct pdu *pdu, enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	if (!rab_list_is_sound(pdu, kind) || !rab_list_is_sound(pdu, RABS_FAILED)) {
		connection_reject(gateway, connection, TO_CORE, RANAP_CAUSE_TRANSFER_SYNTAX);
		return false;
	}
	if (!names_only_own_bearers(connection, pdu, kind)) {
		connection_reject(gateway, connection, TO_CORE, RANAP_CAUSE_SEMANTIC);
		return false;
	}
	while (rab_next(&cursor, &item)) {
		struct bearer *bearer = bearer_find(connection, item.id, false);

		if (!bearer)
			continue;
		if (!bearer_take_cell(gateway, bearer, &item)) {
			COUNT(&gateway->runtime, BEARERS_REFUSED);
			LOG(&gateway->runtime, WARNING, BEARER, "%s: can't send RAB %u to %s",
			    connection_name(connection).text, item.id,
			    ip_text(&item.transport.address).text);
			relay_abort(gateway, &connection->relay, ENDING_FAILED);
			return false;
		}
		if (!bearer->established)
			COUNT(&gateway->runtime, BEARERS_ESTABLISHED);
		bearer->established = true;
	}
	conclude_requests(gateway, connection, pdu, kind, true);
	conclude_requests(gateway, connection, pdu, RABS_FAILED, false);
	return true;
}

void assignment_close_bearers(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu, enum rab_list_kind kind)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		struct bearer *bearer = bearer_find(connection, item.id, false);

		/* A cell can't release a RAB that it didn't take over, but that one is gone too. */
		if (bearer && (kind != RABS_NOT_RELEASED || !ip_is_set(&bearer->cell.address)))
			bearer_close(gateway, bearer);
	}
}

enum step assignment_take_response(struct gateway *gateway, struct connection *connection,
				   const struct pdu *pdu)
{
	if (!assignment_take_cell_ends(gateway, connection, pdu, RABS_ASSIGNED))
		return STEP_DONE;
	return assignment_wait(connection);
}

void assignment_forward_response(struct gateway *gateway, struct connection *connection,
				 const struct pdu *pdu)
{
	uint8_t summed[MESSAGE_MAX], buffer[MESSAGE_MAX];
	struct pdu response = volumes_add(connection, pdu, RABS_RELEASED, summed);
	struct bytes readdressed =
		bearers_readdress(gateway, connection, TO_CORE, &response, RABS_ASSIGNED, buffer);

	assignment_close_bearers(gateway, connection, pdu, RABS_RELEASED);
	assignment_close_bearers(gateway, connection, pdu, RABS_NOT_RELEASED);
	connection_send(gateway, connection, TO_CORE, readdressed);
}
