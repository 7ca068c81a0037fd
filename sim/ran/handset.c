#include "sim/ran/handset.h"

#include <stdio.h>

#include "sim/base/numbering.h"
#include "sim/ran/visit.h"

#define FIRST_IMEI "00100100000000" /* of a test type allocation code */

void handset_init(struct handset *handset, struct cell *cell, uint32_t index)
{
	handset->ran = cell->ran;
	handset->index = index;
	handset->imsi = numbering_imsi(cell->ran->sim->options, index);
	handset->serving = &handset->visits[0];
	handset->serving->cell = cell;
	for (size_t i = 0; i < ARRAY_SIZE(handset->visits); i++)
		handset->visits[i].handset = handset;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		handset->domains[domain].key_sequence = NAS_NO_KEY;
}

void handset_switch_off(struct handset *handset)
{
	for (size_t i = 0; i < ARRAY_SIZE(handset->visits); i++)
		visit_clear(&handset->visits[i]);
	timer_stop(&handset->ringing);
	timer_stop(&handset->pace);
	timer_stop(&handset->handover.radio_gap);
}

void handset_camp(struct handset *handset)
{
	visit_register(handset->serving);
}

bool handset_is_idle(const struct handset *handset, enum cn_domain domain)
{
	return !handset->domains[domain].awaited && !handset->serving->domains[domain].connected;
}

const char *handset_awaited(const struct handset *handset)
{
	if (handset->serving->state == VISIT_REGISTERING)
		return "UE REGISTER ACCEPT";
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		if (handset->domains[domain].awaited)
			return handset->domains[domain].awaited;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		if (handset->serving->domains[domain].connected)
			return "IU RELEASE COMMAND";
	return "PAGING";
}

static enum cn_domain domain_of(enum nas_protocol protocol)
{
	return protocol == NAS_GMM || protocol == NAS_SM ? DOMAIN_PS : DOMAIN_CS;
}

void handset_expect(struct handset *handset, enum cn_domain domain, const char *awaited)
{
	handset->domains[domain].awaited = awaited;
	if (!awaited &&
	    (domain == DOMAIN_CS ? handset->call == CALL_IDLE : handset->pdp == PDP_INACTIVE))
		visit_expect_release(handset->serving, domain);
}

void handset_send(struct handset *handset, struct nas_writer *message, const char *awaited)
{
	enum nas_protocol protocol = message->data[0] & 0xf;

	if (!handset->serving->domains[DOMAIN_CS].connected)
		handset->send_sequence = 0;
	if (protocol == NAS_MM || protocol == NAS_CC)
		message->data[1] |= handset->send_sequence++ << 6;
	visit_send_nas(handset->serving, domain_of(protocol), nas_written(message));
	handset_expect(handset, domain_of(protocol), awaited);
}

struct nas_identity handset_identity(const struct handset *handset, enum cn_domain domain,
				     enum nas_identity_type type)
{
	struct nas_identity identity = { .type = type, .tmsi = handset->domains[domain].tmsi };

	if (type == IDENTITY_IMEI || type == IDENTITY_IMEISV) {
		snprintf(identity.digits, sizeof(identity.digits), "%.14s%s",
			 numbering_digits(FIRST_IMEI, handset->index).text,
			 type == IDENTITY_IMEI ? "0" : "01");
	} else if (type != IDENTITY_TMSI || !identity.tmsi) {
		identity.type = IDENTITY_IMSI;
		snprintf(identity.digits, sizeof(identity.digits), "%.15s",
			 imsi_text(handset->imsi).text);
	}
	return identity;
}

bool handset_authenticate(struct handset *handset, enum cn_domain domain, uint8_t key_sequence,
			  struct bytes rand, struct bytes autn)
{
	struct aka_vector *keys = &handset->domains[domain].keys;

	if (rand.size != AKA_RAND_SIZE || autn.size != AKA_AUTN_SIZE)
		return HANDSET_FAIL(handset, "%s", "the core's challenge is not one for a USIM");
	memcpy(keys->rand, rand.data, rand.size);
	memcpy(keys->autn, autn.data, autn.size);
	handset->domains[domain].key_sequence = key_sequence & NAS_NO_KEY;
	return milenage_respond(&handset->ran->sim->options->secrets, keys) ||
	       HANDSET_FAIL(handset, "%s", "the core's challenge doesn't match --key and --opc");
}

void handset_on_identity_request(struct handset *handset, struct nas_reader *request)
{
	enum cn_domain domain = domain_of(nas_protocol_of(request->type));
	struct nas_identity identity =
		handset_identity(handset, domain, nas_take_octet(request) & 7);
	struct nas_writer response =
		nas_begin(domain == DOMAIN_CS ? MM_IDENTITY_RESPONSE : GMM_IDENTITY_RESPONSE, 0);

	nas_put_identity(&response, &identity);
	handset_send(handset, &response, handset->domains[domain].awaited);
}

void handset_on_refusal(struct handset *handset, struct nas_reader *refusal)
{
	if (refusal->rest.size)
		HANDSET_FAIL(handset, "received %s, cause %u", nas_name(refusal->type),
			     nas_take_octet(refusal));
	else
		HANDSET_FAIL(handset, "received %s", nas_name(refusal->type));
}

static const struct nas_handler *handlers_for(enum nas_protocol protocol)
{
	if (protocol == NAS_MM)
		return handset_mm_handlers;
	return domain_of(protocol) == DOMAIN_CS ? handset_cc_handlers : handset_gmm_handlers;
}

void handset_take_nas(struct handset *handset, enum cn_domain domain, struct bytes nas)
{
	struct nas_reader message = nas_open(nas);
	const struct nas_handler *handler = handlers_for(nas_protocol_of(message.type));

	while (handler->handle && handler->type != message.type)
		handler++;
	if (!handler->handle)
		return;
	if (domain_of(nas_protocol_of(message.type)) != domain)
		HANDSET_FAIL(handset, "%s came from the %s domain", nas_name(message.type),
			     domain_name(domain));
	handler->handle(handset, &message);
	if (message.failed)
		HANDSET_FAIL(handset, "received a malformed %s", nas_name(message.type));
}

void handset_served(struct handset *handset, enum cn_domain domain)
{
	if (domain == DOMAIN_CS)
		handset_cs_served(handset);
	else
		handset_ps_served(handset);
}

void handset_bearer_ready(struct handset *handset, enum cn_domain domain)
{
	if (domain == DOMAIN_CS && handset->call == CALL_OFFERED)
		handset_ring(handset);
}

void handset_released(struct handset *handset, enum cn_domain domain, const char *how)
{
	const char *awaited = handset->domains[domain].awaited;

	/* A core may end the connection without a last word on what was being ended anyway. */
	if (domain == DOMAIN_CS ? handset->call == CALL_CLEARING
				: handset->pdp == PDP_DEACTIVATING) {
		handset->domains[domain].awaited = NULL;
		if (domain == DOMAIN_CS)
			handset->call = CALL_IDLE;
		else
			handset->pdp = PDP_INACTIVE;
	} else if (awaited) {
		HANDSET_FAIL(handset, "%s came while it waited for %s", how, awaited);
	} else if (domain == DOMAIN_CS ? handset->call != CALL_IDLE
				       : handset->pdp != PDP_INACTIVE) {
		HANDSET_FAIL(handset, "%s cut off its %s", how,
			     domain == DOMAIN_CS ? "call" : "data session");
	}
}
