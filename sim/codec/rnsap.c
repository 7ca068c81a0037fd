#include "sim/codec/rnsap.h"

#include "control/ranap/values.h"
#include "sim/codec/layout.h"

#define MODE_COMMON 2
#define RADIO_CAUSE_COUNT 27
#define RADIO_CAUSE_UNSPECIFIED 14
#define RNTI_MAX 1048575

enum rnsap_ie {
	RNSAP_IE_CAUSE = 11,
	RNSAP_IE_UE_IDENTITY = 17,
	RNSAP_IE_S_RNTI = 155,
	RNSAP_IE_RANAP_REQUEST = 750,
	RNSAP_IE_RANAP_RESPONSE = 751,
};

static const struct {
	enum pdu_kind kind;
	uint8_t procedure;
	enum criticality criticality;
	uint8_t ie_count;
	const char *name;
} steps[] = {
	[RNSAP_STEP_REQUEST] = { PDU_INITIATING, 49, REJECT, 4, "ENHANCED RELOCATION REQUEST" },
	[RNSAP_STEP_RESPONSE] = { PDU_SUCCESSFUL, 49, REJECT, 1, "ENHANCED RELOCATION RESPONSE" },
	[RNSAP_STEP_COMMIT] = { PDU_INITIATING, 20, IGNORE, 0, "RELOCATION COMMIT" },
};

/* As a BIT STRING. */
static void write_ranap(struct per_writer *out, enum rnsap_ie id, enum criticality criticality,
			const struct message *ranap)
{
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct bytes encoded = message_write(ranap, buffer, sizeof(buffer));
	uint32_t mark = ie_begin(out, id, criticality);

	per_write_length(out, encoded.size * 8);
	per_write_octets(out, encoded);
	per_end_open(out, mark);
}

static void write_request(struct per_writer *out, const struct message *ranap)
{
	uint32_t mark = ie_begin(out, RNSAP_IE_CAUSE, REJECT);

	per_write_enumerated(out, CAUSE_RADIO_NETWORK, CAUSE_GROUP_COUNT);
	per_write_enumerated(out, RADIO_CAUSE_UNSPECIFIED, RADIO_CAUSE_COUNT);
	per_end_open(out, mark);

	mark = ie_begin(out, RNSAP_IE_UE_IDENTITY, REJECT);
	ranap_write_imsi(out, ranap->imsi); /* RNSAP has the same type */
	per_end_open(out, mark);

	mark = ie_begin(out, RNSAP_IE_S_RNTI, REJECT);
	per_write_range(out, ranap->connection_id & RNTI_MAX, 0, RNTI_MAX);
	per_end_open(out, mark);

	write_ranap(out, RNSAP_IE_RANAP_REQUEST, REJECT, ranap);
}

struct bytes sim_rnsap_write(enum rnsap_step step, const struct message *ranap, uint8_t *buffer,
			     size_t size)
{
	struct per_writer out = per_writer(buffer, size);
	uint32_t body;

	per_write_enumerated(&out, steps[step].kind, 4);
	per_write_range(&out, steps[step].procedure, 0, 255);
	per_write_enumerated(&out, MODE_COMMON, 3);
	per_write_range(&out, steps[step].criticality, 0, 2);
	per_write_bits(&out, 0, 8); /* short transaction id 0 */
	body = per_begin_open(&out);
	per_write_bits(&out, 0, 2);
	per_write_range(&out, steps[step].ie_count, 0, UINT16_MAX);
	if (step == RNSAP_STEP_REQUEST)
		write_request(&out, ranap);
	else if (step == RNSAP_STEP_RESPONSE)
		write_ranap(&out, RNSAP_IE_RANAP_RESPONSE, IGNORE, ranap);
	per_end_open(&out, body);
	return per_written(&out);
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
