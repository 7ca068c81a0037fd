#include "sim/ran/visit.h"

#include "sim/ran/cell.h"
#include "sim/ran/handover.h"
#include "sim/ran/handset.h"
#include "sim/ran/traffic.h"

#define INACTIVITY_MS 2000
#define CONNECTION_ID_MASK 0x7fffff /* the top bit is for ids that the core chooses */

static uint64_t key_of(const struct cell *cell, uint32_t context_id)
{
	return (uint64_t)cell->index << 32 | context_id;
}

struct visit *visit_find(struct cell *cell, uint32_t context_id)
{
	hash_for_each(visit, &cell->ran->visits, key_of(cell, context_id), struct visit, by_context)
		if (visit->cell == cell && visit->context_id == context_id)
			return visit;
	return NULL;
}

void visit_register(struct visit *visit)
{
	visit->state = VISIT_REGISTERING;
	cell_send(visit->cell,
		  &(struct message){ .type = UE_REGISTER_REQUEST, .imsi = visit->handset->imsi });
}

void visit_adopt(struct visit *visit, uint32_t context_id, enum visit_state state)
{
	list_remove(&visit->by_context);
	visit->context_id = context_id;
	visit->state = state;
	hash_add(&visit->cell->ran->visits, key_of(visit->cell, context_id), &visit->by_context);
}

static void close_bearer(struct visit *visit, enum cn_domain domain)
{
	visit->domains[domain].rab_id = 0;
	if (domain == DOMAIN_CS)
		voice_close(&visit->voice);
	else
		tunnel_close(&visit->tunnel);
}

void visit_clear(struct visit *visit)
{
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++) {
		close_bearer(visit, domain);
		timer_stop(&visit->domains[domain].inactivity);
		visit->domains[domain].connected = false;
	}
	list_remove(&visit->by_context);
	visit->state = VISIT_NONE;
}

void visit_send_ranap(struct visit *visit, const struct message *ranap)
{
	cell_send_ranap(visit->cell, IUH_DIRECT_TRANSFER, visit->context_id, ranap);
}

void visit_send_nas(struct visit *visit, enum cn_domain domain, struct bytes nas)
{
	struct message ranap = { .type = IU_DIRECT_TRANSFER, .domain = domain, .payload = nas };

	timer_stop(&visit->domains[domain].inactivity);
	if (visit->domains[domain].connected) {
		visit_send_ranap(visit, &ranap);
		return;
	}
	visit->domains[domain].connected = true;
	ranap.type = IU_INITIAL_MESSAGE;
	ranap.connection_id = visit->cell->next_connection_id++ & CONNECTION_ID_MASK;
	cell_send_ranap(visit->cell, IUH_CONNECT, visit->context_id, &ranap);
}

static void request_release(struct visit *visit, enum cn_domain domain)
{
	visit_send_ranap(visit, &(struct message){ .type = IU_RELEASE_REQUEST,
						   .domain = domain,
						   .iu_cause = IU_CAUSE_USER_INACTIVITY });
}

static void on_cs_inactive(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	request_release(container_of(timer, struct visit, domains[DOMAIN_CS].inactivity),
			DOMAIN_CS);
}

static void on_ps_inactive(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	request_release(container_of(timer, struct visit, domains[DOMAIN_PS].inactivity),
			DOMAIN_PS);
}

void visit_expect_release(struct visit *visit, enum cn_domain domain)
{
	timer_start(&visit->cell->ran->sim->runtime, &visit->domains[domain].inactivity,
		    INACTIVITY_MS, domain == DOMAIN_CS ? on_cs_inactive : on_ps_inactive);
}

struct rab_end visit_own_end(const struct visit *visit, enum cn_domain domain)
{
	return (struct rab_end){ visit->domains[domain].rab_id,
				 domain == DOMAIN_CS ? voice_transport(&visit->voice)
						     : tunnel_transport(&visit->tunnel) };
}

struct rab_end visit_far_end(const struct visit *visit, enum cn_domain domain)
{
	struct transport voice = { visit->voice.peer.address, visit->voice.peer.port, false };

	return (struct rab_end){ visit->domains[domain].rab_id,
				 domain == DOMAIN_CS ? voice : visit->tunnel.peer };
}

static void confirm_bearer(struct visit *visit, enum cn_domain domain)
{
	struct message response = { .type = IU_RAB_RESPONSE, .domain = domain };

	response.rabs[domain] = visit_own_end(visit, domain);
	visit_send_ranap(visit, &response);
	handset_bearer_ready(visit->handset, domain);
}

static void on_initialised(struct voice_port *port, bool acknowledged)
{
	struct visit *visit = container_of(port, struct visit, voice);

	if (!acknowledged)
		HANDSET_FAIL(visit->handset, "no answer to the Iu UP initialisation sent to %s",
			     endpoint_text(&port->peer).text);
	else if (visit->state == VISIT_EXPECTED)
		handover_speech_ready(visit->handset);
	else
		confirm_bearer(visit, DOMAIN_CS);
}

static const struct voice_user voice_user = { on_initialised, traffic_hear };

bool visit_open_bearer(struct visit *visit, enum cn_domain domain, const struct rab_end *rab)
{
	struct cell *cell = visit->cell;

	if (!ip_is_set(&rab->transport.address) ||
	    ip_is_v4(&rab->transport.address) != ip_is_v4(cell->address))
		return HANDSET_FAIL(visit->handset, "RAB %u has no address that %s can reach",
				    rab->id, ip_text(cell->address).text);
	close_bearer(visit, domain);
	visit->domains[domain].rab_id = rab->id;
	if (domain == DOMAIN_PS) {
		tunnel_open(&visit->tunnel, cell->tunnels, traffic_receive);
		visit->tunnel.peer = rab->transport;
		return true;
	}
	if (!voice_open(&visit->voice, cell->ran->sim, cell->address, cell_lane(cell), &voice_user))
		return false;
	visit->voice.peer = (struct endpoint){ rab->transport.address, rab->transport.id };
	visit->voice.mux = udp_is_open(&cell->mux.udp) ? &cell->mux : NULL;
	visit->voice.rfcis = rfci_set_from(0);
	return true;
}

/* Like real cells, this one answers for speech only once Iu UP is initialised. */
static void on_rab_request(struct visit *visit, enum cn_domain domain,
			   const struct message *request)
{
	if (!request->rabs[domain].id || !visit_open_bearer(visit, domain, &request->rabs[domain]))
		return;
	if (domain == DOMAIN_CS)
		voice_initialise(&visit->voice);
	else
		confirm_bearer(visit, domain);
}

static void on_security_command(struct visit *visit, enum cn_domain domain,
				const struct message *command)
{
	const struct aka_vector *keys = &visit->handset->domains[domain].keys;
	struct message complete = *command; /* it chooses the first algorithms permitted */

	if (!bytes_equal(command->integrity_key, bytes_of(keys->ik, sizeof(keys->ik)))) {
		HANDSET_FAIL(visit->handset, "%s",
			     "SECURITY MODE COMMAND has another integrity key than the USIM");
		return;
	}
	complete.type = IU_SECURITY_COMPLETE;
	complete.domain = domain;
	visit_send_ranap(visit, &complete);
	handset_served(visit->handset, domain);
}

static void end_connection(struct visit *visit, enum cn_domain domain, const char *how)
{
	visit->domains[domain].connected = false;
	timer_stop(&visit->domains[domain].inactivity);
	if (visit->state == VISIT_LEFT) {
		handover_source_released(visit, domain);
		return;
	}
	close_bearer(visit, domain);
	handset_released(visit->handset, domain, how);
}

static void on_ranap(struct visit *visit, enum cn_domain domain, const struct message *ranap)
{
	switch (ranap->type) {
	case IU_DIRECT_TRANSFER:
		handset_take_nas(visit->handset, domain, ranap->payload);
		break;
	case IU_SECURITY_COMMAND:
		on_security_command(visit, domain, ranap);
		break;
	case IU_RAB_REQUEST:
		on_rab_request(visit, domain, ranap);
		break;
	case IU_RELEASE_COMMAND:
		cell_send_ranap(visit->cell, IUH_DISCONNECT, visit->context_id,
				&(struct message){ .type = IU_RELEASE_COMPLETE, .domain = domain });
		end_connection(visit, domain, "IU RELEASE COMMAND");
		break;
	case IU_RELOCATION_COMMAND:
		handover_take_command(visit, domain);
		break;
	case IU_RELOCATION_PREPARATION_FAILURE:
	case IU_ERROR_INDICATION:
		HANDSET_FAIL(visit->handset, "received RANAP %s, cause %u",
			     message_name(ranap->type), ranap->iu_cause);
		break;
	default:
		break;
	}
}

void visit_take_rua(struct cell *cell, const struct message *rua, const struct message *ranap)
{
	struct visit *visit = visit_find(cell, rua->context_id);

	if (ranap->type == IU_RELOCATION_REQUEST) {
		handover_take_request(cell, rua->context_id, ranap);
	} else if (!visit || !visit->domains[rua->domain].connected) {
		/* A DISCONNECT may have crossed the cell's own. */
		if (rua->type != IUH_DISCONNECT)
			sim_fail(cell->ran->sim,
				 "cell %u: RUA %s for %s context %u, which it lacks",
				 cell->index + 1, message_name(rua->type), domain_name(rua->domain),
				 rua->context_id);
	} else if (rua->type == IUH_DISCONNECT) {
		struct error how;

		error_set(&how, "RUA DISCONNECT (%s)", message_cause_name(rua));
		end_connection(visit, rua->domain, how.text);
	} else {
		on_ranap(visit, rua->domain, ranap);
	}
}

static void on_deregistered(struct visit *visit, const struct message *message)
{
	if (visit->state != VISIT_LEFT) {
		HANDSET_FAIL(visit->handset, "the gateway sent UE DE-REGISTER: %s",
			     message_cause_name(message));
		return;
	}
	/* Over Iu the releases tell, which travel on another stream and may still be to come. */
	if (visit->handset->handover.route != ROUTE_OVER_IURH)
		return;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		if (visit->domains[domain].connected)
			end_connection(visit, domain, "UE DE-REGISTER");
}

void visit_take_hnbap(struct cell *cell, const struct message *message)
{
	struct handset *handset = ran_find_handset(cell->ran, message->imsi);
	struct visit *visit = visit_find(cell, message->context_id);

	if (message->type == UE_REGISTER_ACCEPT && handset && handset->serving->cell == cell &&
	    handset->serving->state == VISIT_REGISTERING)
		visit_adopt(handset->serving, message->context_id, VISIT_SERVING);
	else if (message->type == UE_DEREGISTER && visit)
		on_deregistered(visit, message);
	else if (message->type == TNL_UPDATE_RESPONSE && visit && visit->state == VISIT_EXPECTED)
		handover_transport_updated(visit->handset);
}
