#include "sim/ran/handover.h"

#include "sim/codec/rnsap.h"
#include "sim/ran/cell.h"
#include "sim/ran/handset.h"
#include "sim/ran/traffic.h"
#include "sim/ran/visit.h"

#define BIT(domain) (1 << (domain))

static bool moves(const struct handover *handover, enum cn_domain domain)
{
	return handover->domains & BIT(domain);
}

static uint64_t digest(const struct handset *handset, struct bytes rnsap)
{
	return hash_bytes(&handset->ran->visits, rnsap);
}

/* The Iurh context id is the one on Iuh (TS 25.471 9.2.5). */
static void send_rna(struct handset *handset, bool from_source, enum message_type type,
		     struct bytes rnsap)
{
	struct cell *source = handset->handover.source->cell;
	struct cell *target = handset->handover.target->cell;

	cell_send(from_source ? source : target,
		  &(struct message){ .type = type,
				     .context_id = handset->handover.source->context_id,
				     .cell_id = cell_identity(from_source ? target : source),
				     .cause = RELEASE_CAUSE_NORMAL,
				     .payload = rnsap });
}

/* Both cells are in this process, so the receiver only checks that the octets crossed. */
static void send_rnsap(struct handset *handset, enum rnsap_step step)
{
	struct handover *handover = &handset->handover;
	struct message ranap = { .type = step == RNSAP_STEP_REQUEST
						 ? IU_ENHANCED_RELOCATION_REQUEST
						 : IU_ENHANCED_RELOCATION_RESPONSE,
				 .from_rnc = true,
				 .imsi = handset->imsi,
				 .connection_id = handover->source->context_id,
				 .cell_id = cell_identity(handover->target->cell),
				 .iu_instances = __builtin_popcount(handover->domains) };
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct bytes rnsap;

	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		ranap.rabs[domain] = visit_far_end(handover->source, domain);
	rnsap = sim_rnsap_write(step, &ranap, buffer);
	handover->rnsap_digests[step] = digest(handset, rnsap);
	send_rna(handset, step != RNSAP_STEP_RESPONSE,
		 step == RNSAP_STEP_REQUEST ? IURH_CONNECT : IURH_DIRECT_TRANSFER, rnsap);
}

static void send_in_each_domain(struct visit *visit, const struct message *message)
{
	struct message copy = *message;

	for (copy.domain = 0; copy.domain < DOMAIN_COUNT; copy.domain++)
		if (moves(&visit->handset->handover, copy.domain))
			visit_send_ranap(visit, &copy);
}

static void require_relocation(struct handover *handover)
{
	const struct cell *target = handover->target->cell;
	uint16_t other_rnc_id = target->ran->sim->options->target_rnc_id;
	struct message required = { .type = IU_RELOCATION_REQUIRED,
				    .iu_cause = IU_CAUSE_RADIO_REASONS,
				    .cell_id = cell_identity(target),
				    .target_rnc_id = target->rnc_id,
				    .iu_instances = __builtin_popcount(handover->domains) };

	if (handover->route == ROUTE_THROUGH_CORE && other_rnc_id)
		required.target_rnc_id = other_rnc_id;
	send_in_each_domain(handover->source, &required);
}

void handover_start(struct handset *handset, struct cell *target, enum handover_route route)
{
	struct handover *handover = &handset->handover;

	*handover =
		(struct handover){ .is_under_way = true,
				   .route = route,
				   .source = handset->serving,
				   .target = &handset->visits[handset->serving == handset->visits],
				   .started_us = sim_clock_us() };
	visit_clear(handover->target);
	handover->target->cell = target;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		if (handover->source->domains[domain].connected)
			handover->domains |= BIT(domain);
	if (route == ROUTE_OVER_IURH)
		send_rnsap(handset, RNSAP_STEP_REQUEST);
	else
		require_relocation(handover);
}

static void report_arrival(struct runtime *runtime, struct timer *timer)
{
	struct handover *handover = container_of(timer, struct handover, radio_gap);
	struct visit *target = handover->target;

	(void)runtime;
	handover->completed_us = sim_clock_us();
	if (handover->route == ROUTE_OVER_IURH) {
		cell_send(target->cell, &(struct message){ .type = HNB_RELOCATION_COMPLETE,
							   .context_id = target->context_id });
		return;
	}
	send_in_each_domain(target, &(struct message){ .type = IU_RELOCATION_DETECT });
	send_in_each_domain(target, &(struct message){ .type = IU_RELOCATION_COMPLETE });
}

/* From now on it talks and listens through the target, and the gateway is yet to be told. */
static void move(struct handset *handset)
{
	struct handover *handover = &handset->handover;
	struct sim *sim = handset->ran->sim;

	handover->prepared_us = sim_clock_us();
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		handover->source->domains[domain].left_at = traffic_towards(handset, domain)->next;
	handover->source->state = VISIT_LEFT;
	handover->target->state = VISIT_SERVING;
	handset->serving = handover->target;
	timer_start(&sim->runtime, &handover->radio_gap, sim->options->radio_gap_ms,
		    report_arrival);
}

void handover_source_released(struct visit *source, enum cn_domain domain)
{
	struct handset *handset = source->handset;
	struct handover *handover = &handset->handover;

	source->domains[domain].released_at = traffic_towards(handset, domain)->next;
	handover->released |= BIT(domain);
	if (!handover->completed_us)
		HANDSET_FAIL(handset, "%s", "its source cell was released before it had arrived");
	if (handover->released != handover->domains)
		return;
	handover->switched_us = sim_clock_us();
	if (handover->route == ROUTE_OVER_IURH)
		send_rna(handset, true, IURH_DISCONNECT, NO_BYTES);
	else
		handover->is_under_way = false;
}

/* The target carries on with the source's context id, uplink addresses and RFCIs (5.7.2.2). */
static void prepare_over_iurh(struct handset *handset)
{
	struct visit *source = handset->handover.source, *target = handset->handover.target;
	struct message update = { .type = TNL_UPDATE_REQUEST, .context_id = source->context_id };

	visit_adopt(target, source->context_id, VISIT_EXPECTED);
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct rab_end rab = visit_far_end(source, domain);

		target->domains[domain].connected = source->domains[domain].connected;
		update.old_transports[domain] = rab.transport;
		if (rab.id && visit_open_bearer(target, domain, &rab))
			update.rabs[domain] = visit_own_end(target, domain);
	}
	target->voice.rfcis = source->voice.rfcis;
	cell_send(target->cell, &update);
}

void handover_transport_updated(struct handset *handset)
{
	send_rnsap(handset, RNSAP_STEP_RESPONSE);
}

static void take_rnsap(struct handset *handset, struct cell *cell, struct bytes rnsap)
{
	struct handover *handover = &handset->handover;
	enum rnsap_step step = handover->rnsap_steps_seen++;
	struct visit *receiver = step == RNSAP_STEP_RESPONSE ? handover->source : handover->target;

	if (step > RNSAP_STEP_COMMIT || cell != receiver->cell ||
	    digest(handset, rnsap) != handover->rnsap_digests[step]) {
		HANDSET_FAIL(handset, "cell %u received an RNSAP message that was not sent to it",
			     cell->index + 1);
	} else if (step == RNSAP_STEP_REQUEST) {
		prepare_over_iurh(handset);
	} else if (step == RNSAP_STEP_RESPONSE) {
		send_rnsap(handset, RNSAP_STEP_COMMIT);
		move(handset);
	}
}

void handover_take_rna(struct cell *cell, const struct message *rna)
{
	struct ran *ran = cell->ran;
	uint32_t sender = rna->sender_cell_id - ran->sim->options->first_cell_id;
	bool is_new = rna->type == IURH_CONNECT && sender < ran->sim->options->cell_count;
	struct visit *visit = visit_find(is_new ? &ran->cells[sender] : cell, rna->context_id);
	struct handset *handset = visit ? visit->handset : NULL;

	if (!handset || !handset->handover.is_under_way)
		sim_fail(ran->sim, "cell %u: RNA %s for Iurh context %u, which it lacks",
			 cell->index + 1, message_name(rna->type), rna->context_id);
	else if (rna->type != IURH_DISCONNECT)
		take_rnsap(handset, cell, rna->payload);
	else if (handset->handover.switched_us)
		handset->handover.is_under_way = false;
	else
		HANDSET_FAIL(handset, "RNA DISCONNECT ended its handover: %s",
			     message_cause_name(rna));
}

/* Not before every domain has asked (TS 25.413 8.7.5), nor before Iu UP is initialised. */
static void acknowledge_if_ready(struct handover *handover)
{
	if (handover->requested != handover->domains || handover->awaits_speech)
		return;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		struct message acknowledge = { .type = IU_RELOCATION_ACKNOWLEDGE,
					       .domain = domain };

		if (handover->target->domains[domain].rab_id)
			acknowledge.rabs[domain] = visit_own_end(handover->target, domain);
		if (moves(handover, domain))
			visit_send_ranap(handover->target, &acknowledge);
	}
}

void handover_speech_ready(struct handset *handset)
{
	handset->handover.awaits_speech = false;
	acknowledge_if_ready(&handset->handover);
}

/* The two cells number their RFCIs differently, as two makes of cell might. */
static void initialise_speech(struct handover *handover)
{
	int speech_rfci = rfci_find(&handover->source->voice.rfcis, &amr_formats[AMR_SPEECH]);

	handover->target->voice.rfcis = rfci_set_from(speech_rfci == 0 ? 1 : 0);
	handover->awaits_speech = true;
	voice_initialise(&handover->target->voice);
}

void handover_take_request(struct cell *cell, uint32_t context_id, const struct message *request)
{
	struct handset *handset = ran_find_handset(cell->ran, request->imsi);
	struct handover *handover = handset ? &handset->handover : NULL;
	enum cn_domain domain = request->domain;
	const struct rab_end *rab = &request->rabs[domain];

	if (!handover || !handover->is_under_way || handover->target->cell != cell) {
		sim_fail(cell->ran->sim, "cell %u: RELOCATION REQUEST for no handset on its way",
			 cell->index + 1);
		return;
	}
	if (handover->requested && handover->target->context_id != context_id)
		HANDSET_FAIL(handset, "%s", "its two domains were relocated under two context ids");
	if (rab->id != handover->source->domains[domain].rab_id)
		HANDSET_FAIL(handset, "RELOCATION REQUEST lacks its %s bearer",
			     domain_name(domain));
	visit_adopt(handover->target, context_id, VISIT_EXPECTED);
	handover->target->domains[domain].connected = true;
	handover->requested |= BIT(domain);
	if (rab->id && visit_open_bearer(handover->target, domain, rab) && domain == DOMAIN_CS)
		initialise_speech(handover);
	acknowledge_if_ready(handover);
}

void handover_take_command(struct visit *source, enum cn_domain domain)
{
	struct handover *handover = &source->handset->handover;

	if (!handover->is_under_way || source != handover->source ||
	    handover->commanded & BIT(domain) || handover->requested != handover->domains) {
		HANDSET_FAIL(source->handset, "%s", "RELOCATION COMMAND came out of turn");
		return;
	}
	handover->commanded |= BIT(domain);
	if (handover->commanded == handover->domains)
		move(source->handset);
}

const char *handover_awaited(const struct handover *handover)
{
	if (handover->route != ROUTE_OVER_IURH) {
		if (handover->requested != handover->domains)
			return "RELOCATION REQUEST";
		return handover->prepared_us ? "IU RELEASE COMMAND at the source"
					     : "RELOCATION COMMAND";
	}
	if (handover->switched_us)
		return "RNA DISCONNECT";
	if (handover->prepared_us)
		return "UE DE-REGISTER at the source";
	if (handover->rnsap_steps_seen && !handover->rnsap_digests[RNSAP_STEP_RESPONSE])
		return "TNL UPDATE RESPONSE";
	return sim_rnsap_name(handover->rnsap_steps_seen);
}
