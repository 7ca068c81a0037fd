#include "control/rna/iur.h"

#include "control/hnbap/neighbours.h"
#include "control/iu/selection.h"
#include "control/mobility/inbound.h"
#include "control/mobility/macro.h"
#include "control/rna/rnsap.h"
#include "control/state.h"

static struct rnl_identity identity_of(const struct adjunct *rnc)
{
	return (struct rnl_identity){ RNL_RNC, rnc->gateway->runtime.settings->plmn,
				      rnc->settings->rnc_id };
}

static bool say(const struct adjunct *rnc, const struct cell *cell, struct rna_message message)
{
	const struct iurh_peer *peer = iurh_peer_of(rnc->gateway, cell);
	uint8_t buffer[MESSAGE_MAX];

	if (!peer)
		return false;
	message.sender = identity_of(rnc);
	message.receiver = rnl_identity_of(cell);

	struct bytes bytes = rna_write(&message, NULL, buffer, sizeof(buffer));

	if (bytes.size)
		iurh_send(rnc->gateway, peer, bytes);
	return bytes.size != 0;
}

static bool send_on(const struct adjunct_connection *connection, enum carrier carrier,
		    struct bytes rnsap, enum relay_ending ending)
{
	static const enum rna_procedure procedures[] = {
		[CARRIER_CONNECT] = RNA_CONNECT,
		[CARRIER_TRANSFER] = RNA_DIRECT_TRANSFER,
		[CARRIER_DISCONNECT] = RNA_DISCONNECT,
	};
	static const enum rna_cause causes[] = {
		[ENDING_REFUSED] = RNA_CONNECT_FAILED,
		[ENDING_RELEASED] = RNA_NETWORK_RELEASE,
		[ENDING_FAILED] = RNA_PEER_RNC_UNAVAILABLE,
	};

	return say(connection->node, connection->cell,
		   (struct rna_message){ .procedure = procedures[carrier],
					 .has_context_id = true,
					 .context_id = connection->context_id,
					 .rnsap = rnsap,
					 .cause = CAUSE(RADIO_NETWORK, causes[ending]) });
}

static struct rnsap_addressee addressee_of(struct bytes rnsap)
{
	struct pdu pdu;

	return rnsap_read(&pdu, rnsap) ? rnsap_addressee(&pdu) : (struct rnsap_addressee){ 0 };
}

/* Only a cell that has set up Iurh can be reached. */
static struct cell *find_cell(const struct adjunct *rnc, struct bytes rnsap)
{
	const struct gateway *gateway = rnc->gateway;
	uint32_t rnc_id = gateway->runtime.settings->rnc_id;
	/* A long RNC id takes four bits from both the cell id and the S-RNTI. */
	unsigned taken = rnc_id > RNC_ID_MAX_PLAIN ? 4 : 0;
	struct rnsap_addressee addressee = addressee_of(rnsap);
	struct cell *cell = NULL;

	if (addressee.kind == ADDRESSEE_CELL_ID)
		cell = inbound_find_target(gateway, addressee.value);
	else if (addressee.kind == ADDRESSEE_LOCAL_CELL_ID)
		cell = inbound_find_target(gateway, rnc_id << (16 - taken) | addressee.value);
	else if (addressee.kind == ADDRESSEE_RNTI)
		cell = neighbours_find_by_urnti(gateway, NULL,
						rnc_id << (20 - taken) | addressee.value);
	return iurh_peer_of(gateway, cell) ? cell : NULL;
}

/* To an RNC the gateway is one RNC, so a cell's RESET would clear every cell's contexts there. */
static bool may_cross(struct runtime *runtime, struct pdu *pdu, enum direction direction,
		      struct bytes rnsap)
{
	if (!rnsap_read(pdu, rnsap) || pdu->procedure == RNSAP_RESET) {
		COUNT(runtime, RNSAP_DROPPED);
		return false;
	}
	runtime->counters[direction == TO_CORE ? COUNTER_RNSAP_TO_RNC : COUNTER_RNSAP_TO_CELL]++;
	return true;
}

static bool prepare(struct adjunct_connection *connection, enum direction direction,
		    struct bytes rnsap)
{
	struct pdu pdu, information;

	return direction == TO_CELL && rnsap_read(&pdu, rnsap) &&
	       rnsap_find_relocation_information(&pdu, &information) &&
	       macro_open_bearers(connection->node->gateway, connection->cell, &information);
}

static struct bytes translate(struct adjunct_connection *connection, enum direction direction,
			      struct bytes rnsap, uint8_t *buffer)
{
	struct gateway *gateway = connection->node->gateway;
	uint8_t ranap[MESSAGE_MAX];
	struct pdu pdu, information;

	if (!may_cross(&gateway->runtime, &pdu, direction, rnsap))
		return NO_BYTES;
	if (!rnsap_find_relocation_information(&pdu, &information))
		return rnsap;
	return rnsap_replace_relocation_information(
		&pdu,
		(direction == TO_CORE ? macro_describe_outbound : macro_describe_inbound)(
			gateway, connection->cell, &information, ranap),
		buffer);
}

static bool deliver(const struct adjunct *rnc, const struct cell *cell, struct bytes rnsap)
{
	struct pdu pdu;

	return iurh_peer_of(rnc->gateway, cell) &&
	       may_cross(&rnc->gateway->runtime, &pdu, TO_CELL, rnsap) &&
	       say(rnc, cell,
		   (struct rna_message){ .procedure = RNA_CONNECTIONLESS, .rnsap = rnsap });
}

static bool page_ura(const struct adjunct *rnc, uint32_t id, struct bytes rnsap)
{
	const struct ura *ura = uras_find(&rnc->gateway->registry.prefixes.uras, id);
	bool delivered = false;

	if (!ura)
		return false;
	list_for_each(place, &ura->places, struct ura_place, in_ura)
		delivered |= deliver(rnc, place->lease->cell, rnsap);
	return delivered;
}

static void take_unitdata(struct adjunct *rnc, struct bytes rnsap)
{
	struct rnsap_addressee addressee = addressee_of(rnsap);
	bool delivered = addressee.kind == ADDRESSEE_URA
				 ? page_ura(rnc, addressee.value, rnsap)
				 : deliver(rnc, find_cell(rnc, rnsap), rnsap);

	if (!delivered)
		COUNT(&rnc->gateway->runtime, ADJUNCT_UNDELIVERED);
}

static const struct adjunct_protocol iur = {
	.kind = ADJUNCT_RNC,
	.ssn = SSN_RNSAP,
	.send = send_on,
	.translate = translate,
	.unitdata = take_unitdata,
	.find_cell = find_cell,
	.prepare = prepare,
};

/* Without the proxy no cell can reach an RNC, which then only serves U-RNTI Query. */
bool iur_init(struct gateway *gateway)
{
	const struct settings *settings = gateway->runtime.settings;

	return !settings->iurh_proxy || adjuncts_add(gateway, &iur, &settings->core.rncs);
}

struct adjunct *iur_rnc_named(struct gateway *gateway, const struct rnl_identity *identity)
{
	for (unsigned i = 0; i < gateway->adjuncts.of[ADJUNCT_RNC].count; i++) {
		struct adjunct *rnc = &gateway->adjuncts.of[ADJUNCT_RNC].nodes[i];

		if (identity->kind == RNL_RNC && identity->id == rnc->settings->rnc_id &&
		    operator_of(gateway->runtime.settings, identity->plmn))
			return rnc;
	}
	return NULL;
}

bool iur_send_connectionless(struct adjunct *rnc, struct bytes rnsap)
{
	struct pdu pdu;

	return may_cross(&rnc->gateway->runtime, &pdu, TO_CORE, rnsap) &&
	       sccp_send_unitdata(rnc->peer, rnsap);
}
