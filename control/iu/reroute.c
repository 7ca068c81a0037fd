#include "control/iu/reroute.h"

#include "control/iu/initial_ue.h"
#include "control/ranap/build.h"
#include "control/state.h"

enum reject_cause {
	REJECT_PLMN_NOT_ALLOWED,
	REJECT_AREA_NOT_ALLOWED,
	REJECT_ROAMING_NOT_ALLOWED,
	REJECT_NO_SUITABLE_CELL,
	REJECT_NO_GPRS_IN_PLMN,
	REJECT_COORDINATION_REQUIRED,
	REJECT_ROOT_COUNT,
	REJECT_NETWORK_FAILURE = REJECT_ROOT_COUNT,
	REJECT_NOT_IN_CSG,
	REJECT_CAUSE_COUNT,
};

/* Of all the rejects, the UE gets the one that bars it from the least. */
static const uint8_t mildness[REJECT_CAUSE_COUNT] = {
	[REJECT_PLMN_NOT_ALLOWED] = 1, [REJECT_NO_GPRS_IN_PLMN] = 2,
	[REJECT_AREA_NOT_ALLOWED] = 3, [REJECT_ROAMING_NOT_ALLOWED] = 4,
	[REJECT_NO_SUITABLE_CELL] = 5, [REJECT_NOT_IN_CSG] = 6,
	[REJECT_NETWORK_FAILURE] = 7,
};

struct reroute {
	uint32_t id;
	operator_set refused;
	bool coordinated;
	struct queue initial_ue;
	struct queue mildest_reject; /* a NAS-PDU IE's value */
	uint8_t mildness;
};

struct redirection {
	struct initial_ue_changes changes;
	uint32_t cause;
};

bool reroutes_init(struct gateway *gateway)
{
	bool shared = gateway->runtime.settings->shared_plmns.count;

	return pool_init(&gateway->reroutes, sizeof(struct reroute),
			 shared ? TUNABLE(&gateway->runtime, MAX_CONNECTIONS) : 0, 32);
}

bool reroute_begin(struct gateway *gateway, struct connection *connection, struct bytes initial_ue)
{
	uint32_t id;

	connection->reroute = pool_take(&gateway->reroutes, &id);
	if (!connection->reroute)
		return false;
	connection->reroute->id = id;
	if (!queue_push(&gateway->queue_blocks, &connection->reroute->initial_ue, 0, initial_ue))
		reroute_end(gateway, connection);
	return connection->reroute != NULL;
}

void reroute_end(struct gateway *gateway, struct connection *connection)
{
	struct reroute *reroute = connection->reroute;

	if (!reroute)
		return;
	queue_clear(&gateway->queue_blocks, &reroute->initial_ue);
	queue_clear(&gateway->queue_blocks, &reroute->mildest_reject);
	pool_give_back(&gateway->reroutes, reroute->id);
	connection->reroute = NULL;
}

static bool read_redirection(const struct pdu *pdu, struct redirection *redirection)
{
	struct per_reader in = per_reader(pdu_find(pdu, RANAP_IE_REDIRECTION_INDICATION).value);
	struct ie ie;

	for (uint32_t left = ie_read_count(&in); left && ie_read(&in, &ie); left--) {
		struct per_reader value = per_reader(ie.open.value);

		if (ie.id == RANAP_IE_NAS_PDU)
			redirection->changes.nas = ie.open.value;
		else if (ie.id == RANAP_IE_REJECT_CAUSE)
			redirection->cause = per_read_enumerated(&value, REJECT_ROOT_COUNT);
		else if (ie.id == RANAP_IE_NAS_SEQUENCE_NUMBER)
			redirection->changes.sequence_number = ie.open.value;
		else if (ie.id == RANAP_IE_IMSI)
			redirection->changes.imsi = ie.open.value;
	}
	return !in.failed && redirection->changes.nas.size;
}

static void note_reject(struct gateway *gateway, struct reroute *reroute, uint32_t cause,
			const struct pdu *pdu)
{
	uint8_t rank = cause < REJECT_CAUSE_COUNT ? mildness[cause] : 0;

	if (reroute->mildest_reject.messages && rank <= reroute->mildness)
		return;
	reroute->mildness = rank;
	queue_clear(&gateway->queue_blocks, &reroute->mildest_reject);
	queue_push(&gateway->queue_blocks, &reroute->mildest_reject, 0,
		   pdu_find(pdu, RANAP_IE_NAS_PDU).value);
}

/* Both domains must reach the same operator, so the choice rests on the IMSI alone. */
static operator_set coordinated_operator(const struct settings *settings, struct bytes imsi_value)
{
	struct per_reader in = per_reader(imsi_value);

	return 1U << hash_mix(ranap_read_imsi(&in)) % (settings->shared_plmns.count + 1);
}

static struct node *next_node(struct gateway *gateway, struct connection *connection,
			      const struct redirection *redirection, const struct pdu *pdu)
{
	const struct settings *settings = gateway->runtime.settings;
	struct reroute *reroute = connection->reroute;
	struct selection selection = { .domain = connection->domain };
	struct node *node = NULL;
	bool throttled;

	if (redirection->cause == REJECT_COORDINATION_REQUIRED && !reroute->coordinated) {
		reroute->coordinated = true;
		selection.operators = coordinated_operator(settings, redirection->changes.imsi) &
				      ~reroute->refused;
		node = select_node(gateway, &selection, &throttled);
	} else {
		reroute->refused |= node_operators(connection->node);
		note_reject(gateway, reroute, redirection->cause, pdu);
	}
	selection.operators = all_operators(settings) & ~reroute->refused;
	return node ? node : select_node(gateway, &selection, &throttled);
}

static void try_node(struct gateway *gateway, struct connection *connection, struct node *node,
		     struct initial_ue_changes *changes)
{
	uint8_t kept[MESSAGE_MAX], buffer[MESSAGE_MAX];
	struct pdu initial_ue;

	COUNT(&gateway->runtime, REROUTES);
	pdu_read(&initial_ue,
		 queue_peek(&gateway->queue_blocks, &connection->reroute->initial_ue, kept));
	changes->signalling_id = connection->core_signalling_id;
	changes->rnc_id = gateway->runtime.settings->rnc_id;
	changes->redirect_attempt = true;

	/* The changes point into the old connection's message, so use them before it goes. */
	struct bytes attempt = initial_ue_edit(buffer, &initial_ue, changes);

	sccp_release(gateway->sccp, connection->relay.sccp);
	connection->known_to_core = false;
	connection_set_node(connection, node);
	connection_send(gateway, connection, TO_CORE, attempt);
}

static void give_up(struct gateway *gateway, struct connection *connection, const struct pdu *pdu)
{
	const struct queue *reject = &connection->reroute->mildest_reject;
	struct ie_cursor cursor = pdu_ies(pdu);
	uint8_t kept[MESSAGE_MAX], buffer[MESSAGE_MAX];
	struct pdu_writer out;
	struct ie ie;

	ranap_begin(&out, buffer, sizeof(buffer), PDU_INITIATING, RANAP_DIRECT_TRANSFER);
	while (pdu_next_ie(&cursor, &ie)) {
		if (ie.id == RANAP_IE_NAS_PDU && reject->messages)
			ie.open.value = queue_peek(&gateway->queue_blocks, reject, kept);
		if (ie.id != RANAP_IE_REDIRECTION_INDICATION)
			pdu_copy_ie(&out, &ie);
	}
	reroute_end(gateway, connection);
	connection_send(gateway, connection, TO_CELL, pdu_end(&out));
}

/*
 * A core may ask for the identity and authenticate before it decides, so only its verdict or the
 * end of the connection ends the rerouting.
 */
enum step reroute_take_answer(struct gateway *gateway, struct connection *connection,
			      const struct pdu *pdu)
{
	struct redirection redirection = { 0 };

	if (!connection->reroute)
		return STEP_FORWARD;
	if (ranap_has(pdu, RANAP_IE_REDIRECTION_COMPLETED))
		reroute_end(gateway, connection);
	if (!connection->reroute || !read_redirection(pdu, &redirection))
		return STEP_FORWARD;

	struct node *node = next_node(gateway, connection, &redirection, pdu);

	if (node)
		try_node(gateway, connection, node, &redirection.changes);
	else
		give_up(gateway, connection, pdu);
	return STEP_DONE;
}
