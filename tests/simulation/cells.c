/* Cells that mostly follow the protocols, at moments of their own choosing. */
#include <stdio.h>

#include "control/ranap/build.h"
#include "tests/simulation/world.h"

/* A cell, and one of its contexts and domains. */
struct actor {
	struct world *world;
	unsigned index;
	struct model_context *context;
	enum cn_domain domain;
};

struct ip_address cell_address(unsigned index)
{
	const uint8_t octets[] = { 198, 18, 0, 10 + index / 2 }; /* two behind each */

	return ip_from_v4(octets);
}

uint32_t cell_identity_of(unsigned index)
{
	return 23U << 16 | (index + 1);
}

unsigned pick_cell(struct world *world)
{
	return below(world, percent(world, 80) ? BUSY_CELLS : CELLS_MAX) % world->cell_count;
}

static struct model_cell *cell_of(const struct actor *actor)
{
	return &actor->world->cells[actor->index];
}

static struct message about(const struct actor *actor, enum message_type type)
{
	struct message message = {
		.type = type,
		.domain = actor->domain,
		.area = { actor->world->settings->plmn, 1 + actor->index % 3, 1 },
		.rnc_id = actor->world->settings->rnc_id,
		.cell_id = cell_identity_of(actor->index),
		.from_rnc = true,
		.emergency = actor->world->step % 32 == 0,
		.iu_cause = IU_CAUSE_RADIO_REASONS,
	};

	if (actor->context) {
		message.context_id = actor->context->id;
		message.imsi = subscriber_imsi(actor->context->subscriber);
	}
	return message;
}

static void say(const struct actor *actor, struct message message)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	wire_send(actor->world, &cell_of(actor)->wire,
		  message_protocol_of(message.type) == SPEAKS_HNBAP ? PPID_HNBAP : PPID_RUA,
		  message_write(&message, buffer, sizeof(buffer)));
}

static void say_ranap(const struct actor *actor, enum message_type carrier, struct message ranap)
{
	struct message message = about(actor, carrier);
	uint8_t buffer[SIM_MESSAGE_MAX];

	message.payload = message_write(&ranap, buffer, sizeof(buffer));
	say(actor, message);
}

static void transfer(const struct actor *actor, enum message_type type)
{
	say_ranap(actor, IUH_DIRECT_TRANSFER, about(actor, type));
}

static struct rab_end own_end(const struct actor *actor, enum cn_domain domain)
{
	return (struct rab_end){
		RAB_ID,
		subscriber_transport(actor->context->subscriber, domain,
				     cell_address(actor->index)),
	};
}

static struct model_context *find_context(struct model_cell *cell, uint32_t id)
{
	for (unsigned i = 0; i < CONTEXTS_PER_CELL; i++) {
		if (cell->contexts[i].id == id)
			return &cell->contexts[i];
	}
	return NULL;
}

/* A full cell forgets one without a word, as real ones do. */
static void adopt(struct actor *actor, uint32_t id, unsigned subscriber)
{
	struct model_cell *cell = cell_of(actor);

	actor->context = find_context(cell, id);
	if (actor->context && actor->context->subscriber == subscriber)
		return;
	if (!actor->context)
		actor->context = find_context(cell, 0);
	if (!actor->context)
		actor->context = &cell->contexts[below(actor->world, CONTEXTS_PER_CELL)];
	*actor->context = (struct model_context){ .id = id, .subscriber = subscriber };
}

static void close_connection(const struct actor *actor)
{
	struct model_context *context = actor->context;

	context->open[actor->domain] = context->has_rab[actor->domain] = false;
	context->arriving[actor->domain] = false;
}

void cell_is_lost(struct world *world, unsigned index)
{
	struct model_cell *cell = &world->cells[index];

	if (cell->wire.association)
		gateway_access_down(world->gateway, ACCESS_IUH, cell->peer);
	wire_cut(&cell->wire);
}

static void register_cell(struct actor *actor)
{
	struct message request = about(actor, HNB_REGISTER_REQUEST);
	char identity[32];

	snprintf(identity, sizeof(identity), "cell-%u", actor->index);
	request.identity = identity;
	memset(cell_of(actor)->contexts, 0, sizeof(cell_of(actor)->contexts));
	say(actor, request);
}

static void start_cell(struct actor *actor)
{
	struct world *world = actor->world;
	struct model_cell *cell = cell_of(actor);
	association_id association = wire_new_association(world, actor->index);
	const struct endpoint endpoint = { cell_address(actor->index), IUH_PORT + actor->index };

	cell->peer = gateway_access_up(world->gateway, ACCESS_IUH, association, &endpoint,
				       &world->settings->access.addresses.items[0]);
	if (!cell->peer)
		return;
	cell->wire.association = association;
	register_cell(actor);
}

static void lose_cell(struct actor *actor)
{
	cell_is_lost(actor->world, actor->index);
}

static void reset(struct actor *actor)
{
	for (unsigned i = 0; i < CONTEXTS_PER_CELL; i++) {
		actor->context = &cell_of(actor)->contexts[i];
		close_connection(actor);
	}
	say_ranap(actor, IUH_CONNECTIONLESS, about(actor, IU_RESET));
}

static void register_ue(struct actor *actor)
{
	struct message request = about(actor, UE_REGISTER_REQUEST);

	request.imsi = subscriber_imsi(1 + below(actor->world, SUBSCRIBERS));
	say(actor, request);
}

static void deregister_ue(struct actor *actor)
{
	say(actor, about(actor, UE_DEREGISTER));
	*actor->context = (struct model_context){ 0 };
}

static void speak(struct actor *actor)
{
	bool opens = !actor->context->open[actor->domain] || percent(actor->world, 2);
	struct message message = about(actor, opens ? IU_INITIAL_MESSAGE : IU_DIRECT_TRANSFER);
	uint8_t nas[4];

	if (opens)
		close_connection(actor);
	actor->context->open[actor->domain] = true;
	message.payload = subscriber_nas(actor->context->subscriber, nas);
	say_ranap(actor, opens ? IUH_CONNECT : IUH_DIRECT_TRANSFER, message);
}

static void drop_connection(struct actor *actor)
{
	struct message message = about(actor, IUH_DISCONNECT);

	message.cause = CAUSE(MISC, MISC_UNSPECIFIED);
	close_connection(actor);
	say(actor, message);
}

static void ask_to_relocate(struct actor *actor)
{
	const bool *open = actor->context->open;
	struct message required = about(actor, IU_RELOCATION_REQUIRED);

	required.cell_id = cell_identity_of(pick_cell(actor->world));
	required.target_rnc_id = required.rnc_id;
	required.iu_instances = open[DOMAIN_CS] + open[DOMAIN_PS];
	for (actor->domain = DOMAIN_CS; actor->domain < DOMAIN_COUNT; actor->domain++) {
		if (open[actor->domain])
			say_ranap(actor, IUH_DIRECT_TRANSFER, required);
	}
}

static void cancel_relocation(struct actor *actor)
{
	transfer(actor, IU_RELOCATION_CANCEL);
}

/* What the source would tell the target over Iurh, it here tells it directly. */
static void relocate_by_rnsap(struct actor *actor)
{
	const struct model_context leaving = *actor->context;
	struct actor target = { .world = actor->world, .index = pick_cell(actor->world) };

	if (target.index == actor->index ||
	    !(leaving.has_rab[DOMAIN_CS] || leaving.has_rab[DOMAIN_PS]))
		return;
	adopt(&target, leaving.id, leaving.subscriber);
	*target.context = leaving;
	target.context->arriving_by_rnsap = true;

	struct message update = about(&target, TNL_UPDATE_REQUEST);

	for (enum cn_domain domain = DOMAIN_CS; domain < DOMAIN_COUNT; domain++) {
		if (leaving.has_rab[domain])
			update.rabs[domain] = own_end(&target, domain);
	}
	say(&target, update);
}

static void ue_arrives(struct actor *actor)
{
	struct model_context *context = actor->context;

	if (context->arriving_by_rnsap)
		say(actor, about(actor, HNB_RELOCATION_COMPLETE));
	context->arriving_by_rnsap = false;
	for (actor->domain = DOMAIN_CS; actor->domain < DOMAIN_COUNT; actor->domain++) {
		if (!context->arriving[actor->domain] || percent(actor->world, 10))
			continue;
		transfer(actor, IU_RELOCATION_DETECT);
		if (percent(actor->world, 80))
			transfer(actor, IU_RELOCATION_COMPLETE);
	}
}

/* As a cell would that is broken or hostile. */
static void name_anothers_context(struct actor *actor)
{
	const struct model_cell *other = &actor->world->cells[pick_cell(actor->world)];
	struct model_context forged = other->contexts[below(actor->world, CONTEXTS_PER_CELL)];

	if (!forged.id || find_context(cell_of(actor), forged.id))
		return;
	forged.subscriber = SUBSCRIBERS + 1;
	forged.open[actor->domain] = true;
	actor->context = &forged;

	/* Unless it is one that this cell has forgotten, and so is its own after all. */
	const struct ue *ue = pool_find(&actor->world->gateway->registry.ues, forged.id);

	if (ue && ue->cell->id != cell_of(actor)->peer && !ue->iu.relocation &&
	    !cell_of(actor)->wire.to_gateway.count) {
		struct message message = about(actor, IU_DIRECT_TRANSFER);
		uint8_t nas[4];

		message.payload = subscriber_nas(forged.subscriber, nas);
		say_ranap(actor, IUH_DIRECT_TRANSFER, message);
	}
	actor->context = NULL;
}

static const struct {
	unsigned weight;
	bool needs_context;
	void (*act)(struct actor *actor);
} actions[] = {
	{ 1, false, lose_cell },
	{ 1, false, register_cell },
	{ 1, false, reset },
	{ 40, false, register_ue },
	{ 10, false, name_anothers_context },
	{ 5, true, deregister_ue },
	{ 150, true, speak },
	{ 5, true, drop_connection },
	{ 60, true, ask_to_relocate },
	{ 10, true, cancel_relocation },
	{ 40, true, relocate_by_rnsap },
	{ 200, true, ue_arrives },
};

void cells_act(struct world *world)
{
	struct actor actor = { world, pick_cell(world), NULL, DOMAIN_CS };
	unsigned total = 0, action = 0;

	actor.domain = below(world, DOMAIN_COUNT);
	if (!cell_of(&actor)->wire.association) {
		start_cell(&actor);
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		total += actions[i].weight;
	for (unsigned drawn = below(world, total); drawn >= actions[action].weight; action++)
		drawn -= actions[action].weight;
	for (unsigned tries = 0; actions[action].needs_context && tries < CONTEXTS_PER_CELL;
	     tries++) {
		actor.context = &cell_of(&actor)->contexts[below(world, CONTEXTS_PER_CELL)];
		if (actor.context->id)
			break;
	}
	(actor.context && !actor.context->id ? register_ue : actions[action].act)(&actor);
}

void cell_proceeds(struct world *world, unsigned index)
{
	struct actor actor = { world, index, &world->cells[index].contexts[0], DOMAIN_CS };

	actor.domain = actor.context->open[DOMAIN_CS] ? DOMAIN_PS : DOMAIN_CS;
	if (!cell_of(&actor)->wire.association)
		start_cell(&actor);
	else
		(actor.context->id ? speak : register_ue)(&actor);
}

void cell_says(struct world *world, unsigned index, struct bytes ranap)
{
	struct actor actor = { world, index, &world->cells[index].contexts[below(world, 2)],
			       DOMAIN_CS };
	uint8_t buffer[MESSAGE_MAX];

	actor.domain = below(world, DOMAIN_COUNT);

	bool *open = &actor.context->open[actor.domain];
	struct message message = about(&actor, !actor.context->id ? IUH_CONNECTIONLESS
					       : *open		  ? IUH_DIRECT_TRANSFER
								  : IUH_CONNECT);

	*open = actor.context->id;
	message.payload = ranap;
	wire_send(world, &cell_of(&actor)->wire, PPID_RUA,
		  message_write(&message, buffer, sizeof(buffer)));
}

static void answer_for_rab(const struct actor *actor, const struct message *request,
			   enum message_type type)
{
	struct message answer = about(actor, type);

	if (request->rabs[DOMAIN_CS].id || request->rabs[DOMAIN_PS].id) {
		answer.rabs[actor->domain] = own_end(actor, actor->domain);
		actor->context->has_rab[actor->domain] = true;
	}
	say_ranap(actor, IUH_DIRECT_TRANSFER, answer);
}

static void fail_assignment(const struct actor *actor, const struct message *request)
{
	struct message message = about(actor, IUH_DIRECT_TRANSFER);
	uint8_t buffer[MESSAGE_MAX];

	message.payload =
		ranap_build_assignment_failure(buffer, &request->pdu, RANAP_CAUSE_NO_RESOURCE);
	say(actor, message);
}

static void take_relocation_request(struct actor *actor, uint32_t context_id,
				    const struct message *request)
{
	adopt(actor, context_id, subscriber_of_imsi(request->imsi));
	if (percent(actor->world, 10)) {
		say_ranap(actor, IUH_DISCONNECT, about(actor, IU_RELOCATION_FAILURE));
		return;
	}
	actor->context->open[actor->domain] = actor->context->arriving[actor->domain] = true;
	answer_for_rab(actor, request, IU_RELOCATION_ACKNOWLEDGE);
}

static void take_ranap(struct actor *actor, const struct message *carrier)
{
	struct world *world = actor->world;
	struct message ranap = { .domain = actor->domain };

	if (!message_read(SPEAKS_RANAP, carrier->payload, &ranap)) {
		FAIL_IF_UNTOUCHED(world, "cell %u got RANAP that it can't read", actor->index);
		return;
	}
	if (ranap.type == IU_RELOCATION_REQUEST) {
		take_relocation_request(actor, carrier->context_id, &ranap);
		return;
	}
	if (!actor->context)
		return;
	if (ranap.type == IU_DIRECT_TRANSFER &&
	    subscriber_of_nas(ranap.payload) != actor->context->subscriber)
		FAIL_IF_UNTOUCHED(world, "a message for subscriber %u reached subscriber %u",
				  subscriber_of_nas(ranap.payload), actor->context->subscriber);
	if (!world->calm && percent(world, 3))
		return;
	if (ranap.type == IU_RAB_REQUEST && percent(world, 10)) {
		fail_assignment(actor, &ranap);
	} else if (ranap.type == IU_RAB_REQUEST) {
		answer_for_rab(actor, &ranap, IU_RAB_RESPONSE);
	} else if (ranap.type == IU_RELEASE_COMMAND) {
		close_connection(actor);
		say_ranap(actor, IUH_DISCONNECT, about(actor, IU_RELEASE_COMPLETE));
	}
}

void cell_receives(struct world *world, unsigned index, uint32_t ppid, struct bytes bytes)
{
	struct message message = { 0 };

	if (!message_read(ppid == PPID_HNBAP ? SPEAKS_HNBAP : SPEAKS_RUA, bytes, &message)) {
		FAIL_IF_UNTOUCHED(world, "cell %u got a message that it can't read", index);
		return;
	}

	struct actor actor = { world, index, NULL, message.domain };

	if (message.context_id)
		actor.context = find_context(cell_of(&actor), message.context_id);
	if (message.type == HNB_REGISTER_REJECT)
		cell_is_lost(world, index);
	else if (message.type == UE_REGISTER_ACCEPT)
		adopt(&actor, message.context_id, subscriber_of_imsi(message.imsi));
	else if (message.type == IUH_CONNECT || message.type == IUH_DIRECT_TRANSFER)
		take_ranap(&actor, &message);
	else if (message.type == IUH_DISCONNECT && actor.context)
		close_connection(&actor);
	else if ((message.type == UE_DEREGISTER || message.type == TNL_UPDATE_FAILURE) &&
		 actor.context)
		*actor.context = (struct model_context){ 0 };
}
