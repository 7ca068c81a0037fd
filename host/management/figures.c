#include "host/management/figures.h"

#include "control/operations/actions.h"

unsigned count_ready_nodes(const struct daemon *daemon)
{
	struct node_view node;
	unsigned count = 0;

	for (uint32_t cursor = 0; inspect_next_node(daemon->gateway, &cursor, &node);)
		count += strcmp(node.state, "ready") == 0;
	return count;
}

static unsigned count_active_links(const struct daemon *daemon)
{
	struct link_view link;
	unsigned count = 0;

	for (uint32_t cursor = 0; inspect_next_link(daemon->gateway, &cursor, &link);)
		count += strcmp(link.state, "active") == 0;
	return count;
}

void visit_gauges(struct daemon *daemon, figure_visitor *visit, void *context)
{
	struct status_view status;

	inspect_status(daemon->gateway, &status);

	const struct figure gauges[] = {
		{ "uptime_seconds", "Time since the start",
		  (daemon->loop.now_ms - daemon->started_ms) / 1000 },
		{ "links_active", "M3UA links that carry traffic", count_active_links(daemon) },
		{ "nodes_ready", "MSCs and SGSNs that take connections",
		  count_ready_nodes(daemon) },
		{ "associations", "SCTP associations with cells", status.associations },
		{ "cells", "Registered cells", status.cells },
		{ "ues", "UE contexts", status.ues },
		{ "connections", "Signalling connections of UEs", status.connections },
		{ "sccp_connections", "SCCP connections to the core", status.sccp_connections },
		{ "bearers", "Radio access bearers", status.bearers },
		{ "legs", "Legs in the user plane", status.legs },
		{ "draining", "1 while the gateway drains", operate_is_draining(daemon->gateway) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(gauges); i++)
		visit(context, gauges[i]);
}

void visit_capacities(const struct daemon *daemon,
		      void (*visit)(void *context, struct capacity capacity), void *context)
{
	const uint32_t *limits = daemon->config->settings.tunables;
	struct status_view status;

	inspect_status(daemon->gateway, &status);
	visit(context, (struct capacity){ "cells", status.cells, limits[TUNABLE_MAX_CELLS] });
	visit(context, (struct capacity){ "ues", status.ues, limits[TUNABLE_MAX_UES] });
	visit(context, (struct capacity){ "connections", status.connections,
					  limits[TUNABLE_MAX_CONNECTIONS] });
}

static void visit_table(const struct counter_info *table, const uint64_t *values, size_t count,
			figure_visitor *visit, void *context)
{
	for (size_t i = 0; i < count; i++)
		visit(context, (struct figure){ table[i].name, table[i].meaning, values[i] });
}

static void visit_bypass(struct bypass *bypass, figure_visitor *visit, void *context)
{
	static const struct counter_info table[BYPASS_COUNTER_COUNT] = {
#define X(id, name, meaning) { name, meaning },
		BYPASS_COUNTERS(X)
#undef X
	};
	uint64_t counts[BYPASS_COUNTER_COUNT] = { 0 };

	bypass_add_counts(bypass, counts);
	visit_table(table, counts, BYPASS_COUNTER_COUNT, visit, context);
}

void visit_counters(struct daemon *daemon, figure_visitor *visit, void *context)
{
	visit_table(counter_table, gateway_runtime(daemon->gateway)->counters, COUNTER_COUNT, visit,
		    context);
	visit_table(transport_counter_table, transport_counters(daemon->transport),
		    TRANSPORT_COUNTER_COUNT, visit, context);
	if (daemon->bypass)
		visit_bypass(daemon->bypass, visit, context);
	visit(context, (struct figure){ "log_lines_suppressed", "Log lines left out for their rate",
					daemon->logger.suppressed_ever });
	visit(context, (struct figure){ "log_lines_lost", "Log lines that could not be written",
					daemon->logger.lost_ever });
}
