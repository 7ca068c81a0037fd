/* A call has the Iuh and Iu signalling of a real one, without authentication and security mode. */
#include <stdlib.h>

#include "sim/base/numbering.h"
#include "sim/load/load.h"

#define CLASSMARK_2 NAS_OCTETS(0x53, 0x58, 0xa6)
#define NO_KEY 7
#define CONNECTION_ID_MASK 0x7fffff
#define PAGE_PATIENCE_MS 2000 /* under --overload, where pages are dropped without a word */

static const char *const awaited[] = {
	[HANDSET_REGISTERING] = "UE REGISTER ACCEPT",
	[HANDSET_PAGED] = "its page",
	[HANDSET_CONNECTING] = "the SGSN's answer",
	[HANDSET_EXCHANGING] = "the SGSN's answer",
	[HANDSET_CALLED] = "its page",
	[HANDSET_CALLING] = "its call",
	[HANDSET_HANGING_UP] = "IU RELEASE COMMAND",
};

static uint32_t index_of(const struct load *load, const struct load_handset *handset)
{
	return handset - load->handsets;
}

static uint32_t cell_of(const struct load *load, const struct load_handset *handset)
{
	return index_of(load, handset) % load->sim->options->cell_count;
}

static uint64_t key_of(uint32_t cell, uint32_t context_id)
{
	return (uint64_t)cell << 32 | context_id;
}

static struct load_handset *find_by_context(struct load *load, uint32_t cell, uint32_t context_id)
{
	hash_for_each(handset, &load->by_context, key_of(cell, context_id), struct load_handset,
		      by_context) {
		if (handset->context_id == context_id && cell_of(load, handset) == cell)
			return handset;
	}
	return NULL;
}

static struct load_handset *find_by_imsi(struct load *load, uint32_t cell, imsi_id imsi)
{
	const struct options *options = load->sim->options;
	uint32_t index;

	if (!numbering_index(options, options->first_imsi, imsi_text(imsi).text, &index) ||
	    index % options->cell_count != cell)
		return NULL;
	return &load->handsets[index];
}

static void set_step(struct load *load, struct load_handset *handset, enum handset_step step)
{
	load->calls_up += (step >= HANDSET_TALKING) - (handset->step >= HANDSET_TALKING);
	if (load->calls_up > load->tally.most_calls)
		load->tally.most_calls = load->calls_up;
	handset->step = step;
}

static void fail(struct load *load, struct load_handset *handset, const char *what,
		 const char *detail)
{
	set_step(load, handset, HANDSET_IDLE);
	operation_fail(load, &handset->operation, "handset %u: %s %s", index_of(load, handset) + 1,
		       what, detail);
}

static void finish(struct load *load, struct load_handset *handset)
{
	set_step(load, handset, HANDSET_IDLE);
	operation_finish(load, &handset->operation);
}

static bool is_shed(struct load *load, struct load_handset *handset)
{
	if (!operation_shed(load, &handset->operation))
		return false;
	set_step(load, handset, HANDSET_IDLE);
	return true;
}

static void on_expired(struct runtime *runtime, struct timer *timer)
{
	struct load_handset *handset = container_of(timer, struct load_handset, operation.timer);
	bool awaits_page = handset->step == HANDSET_PAGED || handset->step == HANDSET_CALLED;

	if (!awaits_page || !is_shed(load_of(runtime), handset))
		fail(load_of(runtime), handset, "waited in vain for", awaited[handset->step]);
}

/* NULL if it is busy. */
static struct load_handset *begin(struct load *load, uint32_t index, enum handset_step step)
{
	struct load_handset *handset = &load->handsets[index];

	if (handset->step != HANDSET_IDLE)
		return NULL;
	set_step(load, handset, step);
	operation_start(load, &handset->operation, on_expired);
	return handset;
}

static void send_ranap(struct load *load, const struct load_handset *handset,
		       enum message_type carrier, struct message ranap)
{
	load_cell_send_ranap(load, cell_of(load, handset), carrier, handset->context_id, &ranap);
}

static void send_nas(struct load *load, const struct load_handset *handset, enum cn_domain domain,
		     const struct nas_writer *nas)
{
	send_ranap(load, handset, IUH_DIRECT_TRANSFER,
		   (struct message){ .type = IU_DIRECT_TRANSFER,
				     .domain = domain,
				     .payload = nas_written(nas) });
}

static void open_connection(struct load *load, const struct load_handset *handset,
			    enum nas_type type)
{
	uint32_t index = index_of(load, handset);
	enum cn_domain domain = type == GMM_SERVICE_REQUEST ? DOMAIN_PS : DOMAIN_CS;
	struct nas_identity identity = { .type = IDENTITY_TMSI, .tmsi = index + 1 };
	struct nas_writer nas = nas_begin(type, 0);

	nas_put_octet(&nas, type == MM_SERVICE_REQUEST ? NO_KEY << 4 | SERVICE_CALL : NO_KEY);
	if (domain == DOMAIN_CS)
		nas_put_lv(&nas, CLASSMARK_2);
	nas_put_identity(&nas, &identity);
	send_ranap(load, handset, IUH_CONNECT,
		   (struct message){ .type = IU_INITIAL_MESSAGE,
				     .domain = domain,
				     .emergency = handset->operation.is_emergency,
				     .connection_id = (2 * index + domain) & CONNECTION_ID_MASK,
				     .payload = nas_written(&nas) });
}

static void page(struct load *load, struct load_handset *handset)
{
	if (load->sim->options->overload)
		timer_start(&load->sim->runtime, &handset->operation.timer, PAGE_PATIENCE_MS,
			    on_expired);
	load_core_page(load, numbering_imsi(load->sim->options, index_of(load, handset)),
		       load_cell_area(load, cell_of(load, handset)));
}

bool load_handset_register(struct load *load, uint32_t index)
{
	struct load_handset *handset = begin(load, index, HANDSET_REGISTERING);

	if (!handset)
		return false;
	list_remove(&handset->by_context);
	load_cell_send(load, cell_of(load, handset),
		       &(struct message){ .type = UE_REGISTER_REQUEST,
					  .imsi = numbering_imsi(load->sim->options, index) });
	return true;
}

bool load_handset_page(struct load *load, uint32_t index)
{
	struct load_handset *handset = begin(load, index, HANDSET_PAGED);

	if (handset)
		page(load, handset);
	return handset;
}

bool load_handset_connect(struct load *load, uint32_t index)
{
	struct load_handset *handset = begin(load, index, HANDSET_CONNECTING);

	if (handset)
		open_connection(load, handset, GMM_SERVICE_REQUEST);
	return handset;
}

bool load_handset_exchange(struct load *load, uint32_t index)
{
	struct load_handset *handset = begin(load, index, HANDSET_EXCHANGING);
	struct nas_writer nas = nas_begin(SM_DEACTIVATE_REQUEST, 0);

	nas_put_octet(&nas, SM_CAUSE_REGULAR);
	if (handset)
		send_nas(load, handset, DOMAIN_PS, &nas);
	return handset;
}

bool load_handset_call(struct load *load, uint32_t index)
{
	const struct options *options = load->sim->options;
	bool is_emergency = sim_random(load->sim) % 100 < options->emergency_percent;
	bool is_called = !is_emergency && sim_random(load->sim) % 100 < options->incoming_percent;
	struct load_handset *handset =
		begin(load, index, is_called ? HANDSET_CALLED : HANDSET_CALLING);

	if (!handset)
		return false;
	handset->operation.is_emergency = is_emergency;
	if (is_called)
		page(load, handset);
	else
		open_connection(load, handset, MM_SERVICE_REQUEST);
	return true;
}

static void hang_up(struct runtime *runtime, struct timer *timer)
{
	struct load_handset *handset = container_of(timer, struct load_handset, operation.timer);
	struct load *load = load_of(runtime);
	struct nas_writer nas = nas_begin(CC_DISCONNECT, 0);

	nas_put_call_cause(&nas, CC_CAUSE_NORMAL);
	send_nas(load, handset, DOMAIN_CS, &nas);
	set_step(load, handset, HANDSET_HANGING_UP);
	timer_start(runtime, timer, SECONDS(load->sim->options->timeout_s), on_expired);
}

static void talk(struct load *load, struct load_handset *handset)
{
	uint32_t mean_ms = load->sim->options->hold_ms;

	operation_finish(load, &handset->operation);
	set_step(load, handset, HANDSET_TALKING);
	timer_start(&load->sim->runtime, &handset->operation.timer,
		    mean_ms / 2 + sim_random(load->sim) % (mean_ms + 1), hang_up);
}

static void on_nas(struct load *load, struct load_handset *handset, enum nas_type type)
{
	struct nas_writer setup = nas_begin(CC_SETUP, 0);

	if ((type == GMM_SERVICE_ACCEPT && handset->step == HANDSET_CONNECTING) ||
	    (type == SM_DEACTIVATE_ACCEPT && handset->step == HANDSET_EXCHANGING))
		finish(load, handset);
	else if (type == MM_SERVICE_ACCEPT && handset->step == HANDSET_CALLING)
		send_nas(load, handset, DOMAIN_CS, &setup);
	else if (type == CC_CONNECT && handset->step == HANDSET_CALLING)
		talk(load, handset);
}

static void confirm_bearer(struct load *load, const struct load_handset *handset)
{
	const struct address_list *locals = &load->sim->options->cell_addresses;
	struct transport end = { locals->items[cell_of(load, handset) % locals->count],
				 load_rtp_port(index_of(load, handset) / locals->count), false };

	send_ranap(load, handset, IUH_DIRECT_TRANSFER,
		   (struct message){ .type = IU_RAB_RESPONSE,
				     .rabs[DOMAIN_CS] = { LOAD_RAB_ID, end } });
}

static void on_release(struct load *load, struct load_handset *handset, enum cn_domain domain)
{
	send_ranap(load, handset, IUH_DISCONNECT,
		   (struct message){ .type = IU_RELEASE_COMPLETE, .domain = domain });
	if (handset->step == HANDSET_HANGING_UP)
		finish(load, handset);
	else
		fail(load, handset, "the gateway refused its bearer, or released its",
		     "connection");
}

static void on_connected(struct load *load, struct load_handset *handset, const struct message *rua,
			 const struct message *ranap)
{
	if (rua->type == IUH_DISCONNECT && rua->cause.group == CAUSE_MISC &&
	    rua->cause.value == MISC_PROCESSING_OVERLOAD && is_shed(load, handset))
		return;
	if (rua->type == IUH_DISCONNECT)
		fail(load, handset, "the gateway sent RUA DISCONNECT:", message_cause_name(rua));
	else if (ranap->type == IU_DIRECT_TRANSFER)
		on_nas(load, handset, nas_open(ranap->payload).type);
	else if (ranap->type == IU_RAB_REQUEST)
		confirm_bearer(load, handset);
	else if (ranap->type == IU_RELEASE_COMMAND)
		on_release(load, handset, rua->domain);
}

static void on_paged(struct load *load, struct load_handset *handset)
{
	if (handset->step == HANDSET_PAGED) {
		finish(load, handset);
	} else if (handset->step == HANDSET_CALLED) {
		set_step(load, handset, HANDSET_CALLING);
		timer_start(&load->sim->runtime, &handset->operation.timer,
			    SECONDS(load->sim->options->timeout_s), on_expired);
		open_connection(load, handset, RR_PAGING_RESPONSE);
	}
}

static void on_registration(struct load *load, struct load_handset *handset,
			    const struct message *answer)
{
	if (handset->step != HANDSET_REGISTERING)
		return;
	if (answer->type == UE_REGISTER_REJECT) {
		fail(load, handset,
		     "the gateway sent UE REGISTER REJECT:", message_cause_name(answer));
		return;
	}
	handset->context_id = answer->context_id;
	hash_add(&load->by_context, key_of(cell_of(load, handset), answer->context_id),
		 &handset->by_context);
	finish(load, handset);
}

void load_handsets_receive(struct load *load, uint32_t cell, const struct message *message,
			   const struct message *ranap)
{
	bool is_answer = message->type == UE_REGISTER_ACCEPT || message->type == UE_REGISTER_REJECT;
	struct load_handset *handset = is_answer ? find_by_imsi(load, cell, message->imsi)
				       : ranap->type == IU_PAGING
					       ? find_by_imsi(load, cell, ranap->imsi)
					       : find_by_context(load, cell, message->context_id);

	if (!handset)
		return;
	if (is_answer)
		on_registration(load, handset, message);
	else if (ranap->type == IU_PAGING)
		on_paged(load, handset);
	else if (message->type == UE_DEREGISTER)
		fail(load, handset,
		     "the gateway sent UE DE-REGISTER:", message_cause_name(message));
	else if (message->type == IUH_DIRECT_TRANSFER || message->type == IUH_DISCONNECT)
		on_connected(load, handset, message, ranap);
}
