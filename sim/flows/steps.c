#include "sim/flows/steps.h"

#include "sim/base/numbering.h"
#include "sim/ran/cell.h"
#include "sim/ran/handset.h"
#include "sim/ran/traffic.h"

/* How many cells or handsets are at one step together. */
#define WINDOW 64

struct errand {
	void (*start)(struct ran *ran, uint32_t index);
	bool (*is_done)(struct ran *ran, uint32_t index);
};

/* Returns the index of the first that didn't finish, or the count. */
static uint32_t run_errands(struct ran *ran, uint32_t count, struct errand errand)
{
	uint32_t started = 0;

	for (uint32_t oldest = 0; oldest < count; oldest++) {
		for (; started < count && started < oldest + WINDOW; started++)
			errand.start(ran, started);
		if (!SIM_AWAIT(ran->sim, errand.is_done(ran, oldest)))
			return oldest;
	}
	return count;
}

static bool for_cells(struct ran *ran, struct errand errand)
{
	uint32_t late = run_errands(ran, ran->sim->options->cell_count, errand);

	return late == ran->sim->options->cell_count ||
	       sim_fail(ran->sim, "cell %u: timed out waiting for %s", late + 1,
			cell_awaited(&ran->cells[late]));
}

static bool for_handsets(struct ran *ran, struct errand errand)
{
	uint32_t late = run_errands(ran, ran->sim->options->handset_count, errand);
	struct handset *handset = &ran->handsets[late];

	if (late == ran->sim->options->handset_count)
		return true;
	/* A caller waits in vain because of what its callee waits for. */
	if (handset->call == CALL_DIALLING && handset->serving->domains[DOMAIN_CS].rab_id)
		handset = handset->far_end;
	return HANDSET_FAIL(handset, "timed out waiting for %s", handset_awaited(handset));
}

static void switch_on(struct ran *ran, uint32_t index)
{
	cell_switch_on(&ran->cells[index]);
}

static bool is_serving(struct ran *ran, uint32_t index)
{
	return ran->cells[index].state == CELL_SERVING &&
	       ran->cells[index].iurh_is_up == ran->uses_iurh;
}

static void camp(struct ran *ran, uint32_t index)
{
	handset_camp(&ran->handsets[index]);
}

static bool is_camped(struct ran *ran, uint32_t index)
{
	return ran->handsets[index].serving->state == VISIT_SERVING;
}

bool step_switch_on(struct stage *stage)
{
	return for_cells(&stage->ran, (struct errand){ switch_on, is_serving }) &&
	       for_handsets(&stage->ran, (struct errand){ camp, is_camped });
}

static void greet_neighbour(struct ran *ran, uint32_t index)
{
	struct cell *cell = &ran->cells[index];

	if (!cell->knows_neighbour)
		cell_send(cell,
			  &(struct message){ .type = IURH_SETUP_REQUEST,
					     .cell_id = cell_identity(cell_neighbour(cell)) });
}

static bool knows_neighbour(struct ran *ran, uint32_t index)
{
	return ran->cells[index].knows_neighbour;
}

bool step_connect_neighbours(struct stage *stage)
{
	return for_cells(&stage->ran, (struct errand){ greet_neighbour, knows_neighbour });
}

static void update_location(struct ran *ran, uint32_t index)
{
	handset_update_location(&ran->handsets[index]);
}

static bool is_cs_idle(struct ran *ran, uint32_t index)
{
	return handset_is_idle(&ran->handsets[index], DOMAIN_CS);
}

bool step_update_locations(struct stage *stage)
{
	return for_handsets(&stage->ran, (struct errand){ update_location, is_cs_idle });
}

static void attach(struct ran *ran, uint32_t index)
{
	handset_attach(&ran->handsets[index]);
}

static bool is_ps_idle(struct ran *ran, uint32_t index)
{
	return handset_is_idle(&ran->handsets[index], DOMAIN_PS);
}

static bool step_attach(struct stage *stage)
{
	return for_handsets(&stage->ran, (struct errand){ attach, is_ps_idle });
}

static struct short_text number_of(const struct ran *ran, uint32_t index)
{
	return numbering_digits(ran->sim->options->first_msisdn, index);
}

static struct error sms_text(const struct ran *ran, uint32_t sender)
{
	struct error text;

	error_set(&text, "Message %u from %s", ran->handsets[sender].outgoing_sms.reference,
		  number_of(ran, sender).text);
	return text;
}

static void send_sms(struct ran *ran, uint32_t index)
{
	if (index % 2)
		return;
	ran->handsets[index + 1].received_sms = (struct sms){ 0 };
	handset_send_sms(&ran->handsets[index], number_of(ran, index + 1).text,
			 sms_text(ran, index).text);
}

static bool has_exchanged_sms(struct ran *ran, uint32_t index)
{
	return is_cs_idle(ran, index) &&
	       (index % 2 == 0 || ran->handsets[index].received_sms.kind == SMS_DELIVER);
}

bool step_exchange_sms(struct stage *stage)
{
	struct ran *ran = &stage->ran;

	if (!for_handsets(ran, (struct errand){ send_sms, has_exchanged_sms }))
		return false;
	for (uint32_t i = 0; i < stage->sim->options->handset_count; i += 2) {
		const struct sms *received = &ran->handsets[i + 1].received_sms;

		if (!sms_content_equal(&received->content,
				       &ran->handsets[i].outgoing_sms.content) ||
		    strcmp(received->number, number_of(ran, i).text) != 0)
			return HANDSET_FAIL(&ran->handsets[i + 1],
					    "the short message from %s is not the one sent",
					    received->number);
	}
	return true;
}

static bool is_caller(const struct ran *ran, uint32_t index)
{
	return ran->sim->options->echo_calls || index % 2 == 0;
}

static void place_call(struct ran *ran, uint32_t index)
{
	bool to_echo = ran->sim->options->echo_calls;
	uint32_t other = to_echo ? index : index ^ 1;

	ran->handsets[index].far_end = &ran->handsets[other];
	ran->handsets[other].far_end = &ran->handsets[index];
	if (is_caller(ran, index))
		handset_dial(&ran->handsets[index],
			     to_echo ? ECHO_NUMBER : number_of(ran, other).text);
}

static bool is_in_call(struct ran *ran, uint32_t index)
{
	return ran->handsets[index].call == CALL_ACTIVE;
}

static void say_hello(struct ran *ran, uint32_t index)
{
	traffic_start(&ran->handsets[index], DOMAIN_CS, TRAFFIC_ENDLESS);
}

static bool was_heard(struct ran *ran, uint32_t index)
{
	if (!ran->handsets[index].streams[DOMAIN_CS].delivered)
		return false;
	traffic_stop(&ran->handsets[index], DOMAIN_CS);
	return true;
}

/* A media gateway may join the bearers a moment after the answer, so counting starts later. */
bool step_place_calls(struct stage *stage)
{
	struct ran *ran = &stage->ran;
	uint32_t count = stage->sim->options->handset_count, unheard;

	if (!for_handsets(ran, (struct errand){ place_call, is_in_call }))
		return false;
	unheard = run_errands(ran, count, (struct errand){ say_hello, was_heard });
	return unheard == count ||
	       HANDSET_FAIL(&ran->handsets[unheard],
			    "none of its %u speech frames reached the far end whole",
			    stream_sent(&ran->handsets[unheard].streams[DOMAIN_CS]));
}

static void hang_up(struct ran *ran, uint32_t index)
{
	if (is_caller(ran, index))
		handset_hang_up(&ran->handsets[index]);
}

bool step_clear_calls(struct stage *stage)
{
	return for_handsets(&stage->ran, (struct errand){ hang_up, is_cs_idle });
}

static void activate(struct ran *ran, uint32_t index)
{
	handset_activate_pdp(&ran->handsets[index]);
}

static bool has_data_bearer(struct ran *ran, uint32_t index)
{
	const struct handset *handset = &ran->handsets[index];

	return handset->pdp == PDP_ACTIVE && handset->serving->domains[DOMAIN_PS].rab_id;
}

bool step_activate_data(struct stage *stage)
{
	return for_handsets(&stage->ran, (struct errand){ activate, has_data_bearer });
}

static void deactivate(struct ran *ran, uint32_t index)
{
	handset_deactivate_pdp(&ran->handsets[index]);
}

bool step_deactivate_data(struct stage *stage)
{
	return for_handsets(&stage->ran, (struct errand){ deactivate, is_ps_idle });
}

bool step_register_in(struct stage *stage, enum cn_domain domain)
{
	if (stage->ran.handsets[0].domains[domain].is_registered)
		return true;
	return domain == DOMAIN_CS ? step_update_locations(stage) : step_attach(stage);
}
