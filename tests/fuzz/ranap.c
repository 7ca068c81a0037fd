/* RANAP, wherever the gateway reads it without state, and the NAS inside. */
#include "control/ranap/relocation.h"

#include "control/base/runtime.h"
#include "control/ranap/build.h"
#include "control/ranap/connectionless.h"
#include "control/ranap/nas.h"
#include "control/ranap/rab_list.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

static void answer_connectionless(struct bytes input, uint8_t *buffer)
{
	const struct rnc_identity rnc = { .id = 23 };
	struct ranap_connectionless message = { 0 };
	struct reception reception;
	enum ruling ruling =
		envelope_receive(&ranap_connectionless_protocol, input, &message, &reception);

	if (ruling == RULING_FAIL || ruling == RULING_INDICATE)
		touch(ranap_build_refusal(buffer, &rnc, &message, &reception, ruling));
	else if (ruling != RULING_DROP && reception.rules->class != NO_RESPONSE)
		touch(ranap_build_answer(buffer, &rnc, &message, &reception));
}

static bool move_to_ipv6(void *context, const struct rab_item *item, struct transport *transport)
{
	(void)context;
	(void)item;
	*transport = (struct transport){ .id = 2 };
	memset(&transport->address, 0x20, sizeof(transport->address));
	return true;
}

static void read_values(const struct pdu *pdu)
{
	struct relocation_target target;
	plmn_id plmn;
	uint16_t rnc_id;

	ranap_find_relocation_target(pdu, &target);
	ranap_find_target_rnc(pdu, &plmn, &rnc_id);
	ranap_find_imsi(pdu);
	ranap_find_cause(pdu);
}

void fuzz_ranap(struct bytes input)
{
	uint8_t buffer[MESSAGE_MAX];
	struct pdu pdu;

	nas_summarise(input);
	answer_connectionless(input, buffer);
	if (!pdu_read(&pdu, input) || !pdu_is_well_formed(&pdu))
		return;
	read_values(&pdu);
	touch(ranap_replace_signalling_id(buffer, &pdu, RANAP_IE_SIGNALLING_ID, 1));
	touch(ranap_build_assignment_failure(buffer, &pdu, RANAP_CAUSE_NO_RESOURCE));
	for (enum rab_list_kind kind = 0; kind <= RABS_ENHANCED_INFORMATION; kind++) {
		if (rab_list_is_sound(&pdu, kind))
			touch(rab_readdress(&pdu, kind, ADDRESS_NSAP, move_to_ipv6, NULL, buffer));
	}
}
