/*
 * The control plane in a small simulated world, which the input steers. Each step is an octet for
 * the action, one for who acts, one that seeds the models' choices, and for some actions a piece.
 */
#include <stdlib.h>

#include "control/operations/trace.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/small_world.h"
#include "tests/fuzz/targets.h"

#define CENTRE 1
#define OTHER_LINKS 2	      /* after those of the world */
#define MODEL_MESSAGE_MAX 240 /* fits any SCCP message that the models make */

struct step {
	struct world *world;
	unsigned who;
	struct bytes piece;
	uint32_t *iurh_peers;
};

static unsigned cell_of(const struct step *step)
{
	return step->who % SMALL_WORLD_CELLS;
}

static void cell_acts(const struct step *step)
{
	cells_act(step->world);
}

static void node_acts(const struct step *step)
{
	core_acts(step->world);
}

static void packets_come(const struct step *step)
{
	back_end_acts(step->world);
}

static void time_passes(const struct step *step)
{
	gateway_set_lag(step->world->gateway, percent(step->world, 10) ? step->who : 0);
	world_pass_time(step->world, (uint64_t)step->who * step->who);
}

static void one_message_arrives(const struct step *step)
{
	wires_deliver_one(step->world);
}

static void all_messages_arrive(const struct step *step)
{
	world_quieten(step->world);
}

static void pcrf_speaks(const struct step *step)
{
	const struct pcrf_request *asked = &outsiders.pcrf_request;
	struct gateway *gateway = step->world->gateway;

	if (step->who % 8 < PCRF_RESULT_COUNT)
		gateway_pcrf_answer(gateway, asked->session, asked->number, step->who % 8);
	else if (step->who % 8 == PCRF_RESULT_COUNT)
		gateway_pcrf_release(gateway, asked->session, asked->bearer);
	else
		gateway_pcrf_reachable(gateway, step->who % 2);
}

/* Flips the piece's bits in the next message of a wire, from the offset in its first octet on. */
static void message_is_damaged(const struct step *step)
{
	struct channel *channel =
		&wire_at(step->world, step->who % (SMALL_WORLD_CELLS + LINKS))->to_gateway;
	struct packet *packet = &channel->packets[channel->first % CHANNEL_DEPTH];

	for (size_t i = 1; channel->count && i < step->piece.size; i++)
		packet->data[(step->piece.data[0] + i) % packet->size] ^= step->piece.data[i];
}

static void cell_sends(const struct step *step)
{
	static const uint32_t protocols[] = { PPID_HNBAP, PPID_RUA, PPID_PUA, PPID_SABP };

	wire_send(step->world, &step->world->cells[cell_of(step)].wire,
		  protocols[step->who / SMALL_WORLD_CELLS % ARRAY_SIZE(protocols)], step->piece);
}

static void cell_sends_ranap(const struct step *step)
{
	cell_says(step->world, cell_of(step), step->piece);
}

static void cell_sends_rna(const struct step *step)
{
	struct gateway *gateway = step->world->gateway;
	const struct endpoint from = { cell_address(cell_of(step)), IURH_PORT + cell_of(step) };
	uint32_t *peer = &step->iurh_peers[cell_of(step)];

	if (!pool_find(&gateway->iurh.peers, *peer))
		*peer = gateway_access_up(gateway, ACCESS_IURH, 1 + cell_of(step), &from, NULL);
	gateway_access_message(gateway, ACCESS_IURH, *peer, PPID_RNA, step->piece);
}

static void link_sends(const struct step *step)
{
	wire_send(step->world, &step->world->links[step->who % LINKS], PPID_M3UA, step->piece);
}

static association_id association_of_link(unsigned link)
{
	return 1 + SMALL_WORLD_CELLS + link; /* after those of Iurh */
}

static void other_link_sends(const struct step *step)
{
	struct world *world = step->world;
	unsigned link = LINKS + step->who % OTHER_LINKS;
	bool *is_open = &world->unwired_is_open[association_of_link(link)];

	if (!*is_open && (world->link_is_dialled[link] ||
			  world->settings->core.links[link].role == LINK_LISTEN)) {
		*is_open = true;
		world->link_is_dialled[link] = false;
		gateway_link_up(world->gateway, link, association_of_link(link), 2);
	}
	if (*is_open)
		gateway_link_message(world->gateway, link, step->piece);
}

static void node_sends_ranap(const struct step *step)
{
	if (step->piece.size <= MODEL_MESSAGE_MAX)
		core_says(step->world, step->piece);
}

/* A node, the RNC or the SAS: without a connection, or to open one. */
static void peer_sends(const struct step *step)
{
	uint32_t point_code = 1 + step->who / 2 % SAS_POINT_CODE;
	uint8_t ssn = point_code == SAS_POINT_CODE   ? SSN_PCAP
		      : point_code == RNC_POINT_CODE ? SSN_RNSAP
						     : SSN_RANAP;

	if (step->piece.size <= MODEL_MESSAGE_MAX)
		core_sends_sccp(step->world, 0, point_code, ssn,
				(struct sccp_message){ .type = step->who % 2 ? SCCP_CR : SCCP_UDT,
						       .source = step->who,
						       .data = step->piece });
}

static void centre_sends(const struct step *step)
{
	if (!outsiders.centre_is_up)
		gateway_centre_up(step->world->gateway, CENTRE, &(struct endpoint){ 0 });
	outsiders.centre_is_up = true;
	gateway_centre_data(step->world->gateway, CENTRE, step->piece);
}

static void take_traced(void *context, const struct traced_message *message)
{
	(void)context;
	touch(message->bytes);
}

static void trace_starts(const struct step *step)
{
	const struct model_context *context = step->world->cells[cell_of(step)].contexts;

	trace_stop(step->world->gateway);
	trace_start(step->world->gateway,
		    &(struct trace_filter){ .imsi = subscriber_imsi(context->subscriber) },
		    take_traced, NULL);
}

/* seeds/scripts.py has them in the same order. */
static const struct action {
	void (*act)(const struct step *step);
	bool takes_piece;
} actions[] = {
	{ cell_acts, false },	    { node_acts, false },	    { packets_come, false },
	{ time_passes, false },	    { one_message_arrives, false }, { all_messages_arrive, false },
	{ pcrf_speaks, false },	    { message_is_damaged, true },   { cell_sends, true },
	{ cell_sends_ranap, true }, { cell_sends_rna, true },	    { link_sends, true },
	{ node_sends_ranap, true }, { peer_sends, true },	    { centre_sends, true },
	{ other_link_sends, true }, { trace_starts, false },
};

static void take_step(struct step step, struct bytes *input)
{
	const struct action *action = &actions[take_octet(input) % ARRAY_SIZE(actions)];

	step.who = take_octet(input);
	step.world->chance = hash_mix(step.who << 8 | take_octet(input));
	if (action->takes_piece) {
		step.piece = take_piece(input);
		if (!step.piece.size || step.piece.size > MESSAGE_MAX / 2)
			return;
		step.piece.data = copy_of(step.piece);
		step.world->is_tampered = true;
	}
	action->act(&step);
	free((void *)step.piece.data);
	gateway_run_rings(step.world->gateway);
	check_state(step.world);
}

static void send_outsiders_away(struct world *world, const uint32_t *iurh_peers)
{
	world->calm = true;
	gateway_set_lag(world->gateway, 0);
	gateway_pcrf_reachable(world->gateway, true); /* ended sessions wait for it */
	world_quieten(world);
	for (unsigned i = 0; i < SMALL_WORLD_CELLS; i++)
		gateway_access_down(world->gateway, ACCESS_IURH, iurh_peers[i]);
	for (unsigned link = LINKS; link < LINKS + OTHER_LINKS; link++)
		gateway_link_down(world->gateway, link);
}

/* Each node's last INFORMATION TRANSFER INDICATION is rightly kept, for cells that come later. */
static void forget_shared_networks(struct gateway *gateway)
{
	for (struct node_pool *pool = gateway->node_pools;
	     pool < gateway->node_pools + DOMAIN_COUNT; pool++) {
		for (unsigned i = 0; i < pool->count; i++)
			queue_clear(&gateway->queue_blocks,
				    &pool->nodes[i].shared_network_information);
	}
}

void fuzz_sequence(struct bytes input)
{
	static struct config config;
	uint32_t iurh_peers[SMALL_WORLD_CELLS] = { 0 };
	struct world *world = small_world_new(&config);

	while (input.size)
		take_step((struct step){ .world = world, .iurh_peers = iurh_peers }, &input);
	send_outsiders_away(world, iurh_peers);
	forget_shared_networks(world->gateway);
	world_empty(world);
	world_free(world);
}
