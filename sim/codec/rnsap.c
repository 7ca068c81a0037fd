#include "sim/codec/rnsap.h"

#include "control/ranap/values.h"
#include "sim/codec/layout.h"

#define RADIO_CAUSE_COUNT 27
#define RADIO_CAUSE_UNSPECIFIED 14

static const struct {
	enum pdu_kind kind;
	uint8_t procedure;
	enum criticality criticality;
	const char *name;
} steps[] = {
	[RNSAP_STEP_REQUEST] = { PDU_INITIATING, 49, REJECT, "ENHANCED RELOCATION REQUEST" },
	[RNSAP_STEP_RESPONSE] = { PDU_SUCCESSFUL, 49, REJECT, "ENHANCED RELOCATION RESPONSE" },
	[RNSAP_STEP_COMMIT] = { PDU_INITIATING, 20, IGNORE, "RELOCATION COMMIT" },
};

void sim_rnsap_add_cause(struct pdu_writer *pdu, enum criticality criticality)
{
	struct per_writer *out = pdu_add_ie(pdu, RNSAP_IE_CAUSE, criticality);

	per_write_enumerated(out, CAUSE_RADIO_NETWORK, CAUSE_GROUP_COUNT);
	per_write_enumerated(out, RADIO_CAUSE_UNSPECIFIED, RADIO_CAUSE_COUNT);
}

/* As a BIT STRING. */
static void write_ranap(struct per_writer *out, const struct message *ranap)
{
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct bytes encoded = message_write(ranap, buffer, sizeof(buffer));

	per_write_length(out, encoded.size * 8);
	per_write_octets(out, encoded);
}

static void add_request(struct pdu_writer *pdu, const struct message *ranap)
{
	sim_rnsap_add_cause(pdu, REJECT);
	/* RNSAP's IMSI is of RANAP's type. */
	ranap_write_imsi(pdu_add_ie(pdu, RNSAP_IE_UE_IDENTITY, REJECT), ranap->imsi);
	per_write_range(pdu_add_ie(pdu, RNSAP_IE_S_RNTI, REJECT), ranap->connection_id & RNTI_MAX,
			0, RNTI_MAX);
	write_ranap(pdu_add_ie(pdu, RNSAP_IE_RANAP_REQUEST, REJECT), ranap);
}

struct bytes sim_rnsap_write(enum rnsap_step step, const struct message *ranap,
			     uint8_t buffer[SIM_MESSAGE_MAX])
{
	struct pdu_writer pdu;

	numbered_pdu_begin(&pdu, buffer,
			   (struct numbered_header){ steps[step].kind, steps[step].procedure,
						     steps[step].criticality,
						     .mode = DUPLEX_COMMON });
	if (step == RNSAP_STEP_REQUEST)
		add_request(&pdu, ranap);
	else if (step == RNSAP_STEP_RESPONSE)
		write_ranap(pdu_add_ie(&pdu, RNSAP_IE_RANAP_RESPONSE, IGNORE), ranap);
	return pdu_end(&pdu);
}

const char *sim_rnsap_name(enum rnsap_step step)
{
	return steps[step].name;
}

const char *sim_rnsap_name_of(struct bytes rnsap)
{
	struct per_reader in = per_reader(rnsap);
	enum pdu_kind kind = per_read_choice(&in, 4);
	uint8_t procedure = per_read_range(&in, 0, 255);

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		if (steps[i].kind == kind && steps[i].procedure == procedure)
			return steps[i].name;
	return NULL;
}
