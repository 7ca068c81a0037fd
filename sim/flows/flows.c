#include "sim/flows/flows.h"

#include <stdio.h>

#include "control/base/text.h"
#include "sim/flows/steps.h"
#include "sim/peers/peers.h"
#include "sim/ran/traffic.h"

enum needs {
	NEEDS_PAIRS = 1 << 0,
	NEEDS_CALLEES = 1 << 1, /* pairs, unless calls go to the echo */
	NEEDS_PING = 1 << 2,
	NEEDS_NEIGHBOURS = 1 << 3,
	NEEDS_IURH = 1 << 4,
	NEEDS_PEER = 1 << 5, /* which stands beside the simulated core */
	NEEDS_TUNNELS = 1 << 6,
};

#define HANDOVER_NEEDS (NEEDS_CALLEES | NEEDS_PING | NEEDS_NEIGHBOURS)

struct flow {
	const char *name;
	bool (*run)(struct stage *stage);
	unsigned needs;
	const char *help;
};

static void count_handsets(struct stage *stage)
{
	result_add(&stage->result, NULL, "handsets", stage->sim->options->handset_count);
}

static void count_calls(struct stage *stage)
{
	const struct options *options = stage->sim->options;

	result_add(&stage->result, NULL, "calls",
		   options->handset_count / (options->echo_calls ? 1 : 2));
}

static bool flow_register(struct stage *stage)
{
	result_add(&stage->result, NULL, "cells", stage->sim->options->cell_count);
	count_handsets(stage);
	return (!stage->core || iu_server_await_gateway(&stage->core->iu)) && step_switch_on(stage);
}

static bool flow_update_location(struct stage *stage)
{
	count_handsets(stage);
	return step_update_locations(stage);
}

static struct multiplexed {
	uint64_t entries, datagrams;
} take_multiplexed(struct ran *ran)
{
	struct multiplexed sum = { 0 };

	for (uint32_t i = 0; i < ran->sim->options->cell_count; i++) {
		struct multiplexer *mux = &ran->cells[i].mux;

		sum.entries += mux->entries;
		sum.datagrams += mux->datagrams;
		mux->entries = mux->datagrams = 0;
	}
	return sum;
}

static bool count_speech(struct stage *stage)
{
	bool passed = step_count_traffic(stage, DOMAIN_CS);
	struct multiplexed sent = take_multiplexed(&stage->ran);

	if (stage->sim->options->multiplex) {
		result_add(&stage->result, "multiplexed", "packets", sent.entries);
		result_add(&stage->result, "multiplexed", "datagrams", sent.datagrams);
	}
	return passed;
}

static bool flow_call(struct stage *stage)
{
	count_calls(stage);
	if (!step_register_in(stage, DOMAIN_CS) || !step_place_calls(stage))
		return false;
	step_start_traffic(stage, DOMAIN_CS, stage->sim->options->frames);
	return count_speech(stage) && step_clear_calls(stage);
}

static bool flow_sms(struct stage *stage)
{
	result_add(&stage->result, NULL, "messages", stage->sim->options->handset_count / 2);
	return step_register_in(stage, DOMAIN_CS) && step_exchange_sms(stage);
}

static bool flow_data(struct stage *stage)
{
	count_handsets(stage);
	if (!step_register_in(stage, DOMAIN_PS) || !step_activate_data(stage))
		return false;
	step_start_traffic(stage, DOMAIN_PS, stage->sim->options->pings);
	return step_count_traffic(stage, DOMAIN_PS) && step_deactivate_data(stage);
}

static bool hand_over(struct stage *stage, enum handover_route route)
{
	bool moved, talked;

	count_calls(stage);
	if (!step_register_in(stage, DOMAIN_CS) || !step_register_in(stage, DOMAIN_PS) ||
	    !step_activate_data(stage) || !step_place_calls(stage))
		return false;
	step_start_traffic(stage, DOMAIN_CS, TRAFFIC_ENDLESS);
	step_start_traffic(stage, DOMAIN_PS, TRAFFIC_ENDLESS);
	moved = step_hand_over(stage, route);
	for (uint32_t i = 0; i < stage->sim->options->handset_count; i++)
		for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
			traffic_stop(&stage->ran.handsets[i], domain);
	if (!moved)
		return false;
	/* A failure stops the loop, so both kinds of packet must be in before either is judged. */
	step_await_traffic(stage, DOMAIN_PS);
	talked = count_speech(stage);
	return step_count_traffic(stage, DOMAIN_PS) && talked && step_clear_calls(stage) &&
	       step_deactivate_data(stage);
}

static bool flow_handover_iurh(struct stage *stage)
{
	return step_connect_neighbours(stage) && hand_over(stage, ROUTE_OVER_IURH);
}

static bool flow_handover_core(struct stage *stage)
{
	return hand_over(stage, ROUTE_THROUGH_CORE);
}

static bool flow_handover_hidden(struct stage *stage)
{
	return hand_over(stage, ROUTE_HIDDEN);
}

static bool flow_hold(struct stage *stage)
{
	while (sim_turn(stage->sim, LOOP_NEVER))
		continue;
	return !stage->sim->failed;
}

static const struct flow flows[] = {
	{ "location-update", flow_update_location, 0, "with MILENAGE and security mode" },
	{ "call", flow_call, NEEDS_CALLEES, "between pairs of handsets, with numbered speech" },
	{ "sms", flow_sms, NEEDS_PAIRS, "a short message within each pair" },
	{ "data", flow_data, NEEDS_PING, "attach, a PDP context and numbered pings" },
	{ "handover-iurh", flow_handover_iurh, HANDOVER_NEEDS | NEEDS_IURH,
	  "move a call and a data session by RNSAP over Iurh" },
	{ "handover-core", flow_handover_core, HANDOVER_NEEDS, "the same through the core" },
	{ "handover-hidden", flow_handover_hidden, HANDOVER_NEEDS,
	  "the same by RANAP, which the gateway hides from the core" },
	{ "positioning", flow_positioning, NEEDS_PEER, "each cell asks a SAS for a position" },
	{ "iur", flow_iur, NEEDS_PEER | NEEDS_IURH, "each cell exchanges RNSAP with a macro RNC" },
	{ "broadcast", flow_broadcast, NEEDS_PEER, "a broadcast centre warns every cell" },
	{ "policy", flow_policy, NEEDS_PEER | NEEDS_CALLEES | NEEDS_TUNNELS,
	  "a PCRF admits calls, and releases a bearer" },
	{ "hold", flow_hold, 0, "stay registered until interrupted" },
};

#define DEFAULT_FLOW_COUNT 4 /* the first ones */

void flows_describe(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(flows); i++)
		printf("  %-17s %s\n", flows[i].name, flows[i].help);
}

static unsigned flow_count(const struct options *options)
{
	return options->operand_count ? options->operand_count : DEFAULT_FLOW_COUNT;
}

static const struct flow *flow_at(const struct options *options, unsigned position)
{
	if (!options->operand_count)
		return &flows[position];
	for (size_t i = 0; i < ARRAY_SIZE(flows); i++)
		if (strcmp(flows[i].name, options->operands[position]) == 0)
			return &flows[i];
	return NULL;
}

bool flows_check(const struct options *options, struct error *error)
{
	unsigned need_pairs = NEEDS_PAIRS | (options->echo_calls ? 0 : NEEDS_CALLEES);

	for (unsigned i = 0; i < flow_count(options); i++) {
		const struct flow *flow = flow_at(options, i);

		if (!flow)
			return FAIL(error, "there is no flow '%s'", options->operands[i]);
		if (flow->needs & NEEDS_PEER && options->command != COMMAND_RUN)
			return FAIL(error, "%s needs the simulated core: use 'run'", flow->name);
		if (flow->needs & need_pairs && options->handset_count % 2)
			return FAIL(error, "%s needs an even number of --handsets", flow->name);
		if (flow->needs & NEEDS_PING && !ip_is_set(&options->ping_address))
			return FAIL(error, "%s needs --ping: an address behind the GGSN",
				    flow->name);
		if (flow->needs & NEEDS_NEIGHBOURS && options->cell_count < 2)
			return FAIL(error, "%s needs at least two --cells", flow->name);
	}
	return true;
}

static bool run_flow(struct stage *stage, const char *name, bool (*run)(struct stage *stage))
{
	struct sim *sim = stage->sim;
	bool passed;

	stage->result = (struct result){ .name = name };
	passed = run(stage);
	if (!passed && sim->interrupted) {
		sim->failed = false; /* what it waited for was not late */
		sim_fail(sim, "interrupted");
	}
	result_print(&stage->result, sim);
	return passed && !sim->interrupted;
}

static bool any_flow(const struct options *options, enum needs need)
{
	for (unsigned i = 0; i < flow_count(options); i++)
		if (flow_at(options, i)->needs & need)
			return true;
	return false;
}

/* Each flow runs at least once. */
static void run_in_turn(struct stage *stage)
{
	const struct options *options = stage->sim->options;
	uint64_t end_ms = monotonic_ms() + options->repeat_s * 1000ULL;
	unsigned count = flow_count(options);

	for (unsigned turn = 0; turn < count || monotonic_ms() < end_ms; turn++) {
		const struct flow *flow = flow_at(options, turn % count);

		if (!run_flow(stage, flow->name, flow->run))
			return;
	}
}

void flows_run(struct sim *sim)
{
	const struct options *options = sim->options;
	struct core core;
	struct stage stage = { .sim = sim, .core = options->command == COMMAND_RUN ? &core : NULL };
	bool going = ran_open(&stage.ran, sim, any_flow(options, NEEDS_IURH));

	stage.ran.names_tunnels = any_flow(options, NEEDS_TUNNELS);
	sim->has_peers = any_flow(options, NEEDS_PEER);
	if (stage.core)
		going &= core_open(&core, sim);
	if (going) {
		ladder_begin(sim);
		if (run_flow(&stage, "register", flow_register))
			run_in_turn(&stage);
	}
	ran_close(&stage.ran);
	sim_close_sctp(sim);
	if (stage.core)
		core_close(&core);
}

void flows_serve_core(struct sim *sim)
{
	struct endpoint stp = { sim->options->core_address, sim->options->m3ua_port };
	struct core core;
	struct result result = { .name = "core" };
	uint8_t announced = 0;

	if (core_open(&core, sim)) {
		fprintf(stderr, "hnbgw-sim: the STP listens on %s\n", endpoint_text(&stp).text);
		ladder_begin(sim);
	}
	while (sim_turn(sim, LOOP_NEVER)) {
		for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
			if ((core.iu.reset_domains ^ announced) >> domain & 1)
				fprintf(stderr, "hnbgw-sim: the %s has %s\n",
					domain == DOMAIN_CS ? "MSC" : "SGSN",
					announced >> domain & 1 ? "lost its RNC" : "an RNC");
		announced = core.iu.reset_domains;
	}
	result_add(&result, NULL, "relocations", core.relocations);
	result_print(&result, sim);
	core_close(&core);
}
