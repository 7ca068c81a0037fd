#include "host/management/exposition.h"

#include <inttypes.h>

#include "control/inspect.h"
#include "control/operations/journal.h"
#include "host/management/figures.h"
#include "host/version.h"

static void describe(FILE *out, const char *name, const char *suffix, const char *meaning)
{
	fprintf(out, "# HELP hnbgw_%s%s %s\n# TYPE hnbgw_%s%s %s\n", name, suffix, meaning, name,
		suffix, suffix[0] ? "counter" : "gauge");
}

static void print_figure(FILE *out, struct figure figure, const char *suffix)
{
	describe(out, figure.name, suffix, figure.meaning);
	fprintf(out, "hnbgw_%s%s %" PRIu64 "\n", figure.name, suffix, figure.value);
}

static void print_gauge(void *out, struct figure figure)
{
	print_figure(out, figure, "");
}

static void print_counter(void *out, struct figure figure)
{
	print_figure(out, figure, "_total");
}

/* The configuration allows no character in a name that a label would have to escape. */
static void print_core(FILE *out, const struct gateway *gateway)
{
	struct link_view link;
	struct node_view node;

	describe(out, "link_active", "", "Whether an M3UA link carries traffic");
	for (uint32_t cursor = 0; inspect_next_link(gateway, &cursor, &link);)
		fprintf(out, "hnbgw_link_active{link=\"%s\"} %d\n", link.settings->name,
			strcmp(link.state, "active") == 0);
	describe(out, "link_standby", "",
		 "Whether a link is meant to idle while others are active");
	for (uint32_t cursor = 0; inspect_next_link(gateway, &cursor, &link);)
		fprintf(out, "hnbgw_link_standby{link=\"%s\"} %d\n", link.settings->name,
			link.settings->standby);
	describe(out, "node_ready", "", "Whether an MSC or SGSN takes connections");
	for (uint32_t cursor = 0; inspect_next_node(gateway, &cursor, &node);)
		fprintf(out, "hnbgw_node_ready{node=\"%s\",domain=\"%s\"} %d\n",
			node.settings->name, domain_name(node.domain),
			strcmp(node.state, "ready") == 0);
	describe(out, "node_connections", "", "Signalling connections to an MSC or SGSN");
	for (uint32_t cursor = 0; inspect_next_node(gateway, &cursor, &node);)
		fprintf(out, "hnbgw_node_connections{node=\"%s\",domain=\"%s\"} %u\n",
			node.settings->name, domain_name(node.domain), node.connections);
}

static void print_dataplane(FILE *out, struct driver *driver)
{
	struct driver_stats stats;

	driver_read_stats(driver, &stats);
	print_gauge(out, (struct figure){ "backend_failed",
					  "Whether software has replaced a back end that failed",
					  stats.failed_backend != NULL });
	print_counter(out,
		      (struct figure){ "fast_path_packets", "Packets that the back end forwarded",
				       stats.fast_path_packets });
	print_counter(out, (struct figure){ "slow_path_packets", "Packets that took the slow path",
					    stats.slow_path_packets });
	describe(out, "dropped_packets", "_total", "User-plane packets dropped");
	for (size_t i = 0; i < stats.drop_reasons; i++)
		fprintf(out, "hnbgw_dropped_packets_total{reason=\"%s\"} %" PRIu64 "\n",
			stats.drops[i].reason, stats.drops[i].packets);
}

static void print_use(void *out, struct capacity capacity)
{
	fprintf(out, "hnbgw_pool_used{pool=\"%s\"} %u\n", capacity.name, capacity.used);
}

static void print_limit(void *out, struct capacity capacity)
{
	fprintf(out, "hnbgw_pool_limit{pool=\"%s\"} %u\n", capacity.name, capacity.limit);
}

static void print_events(FILE *out, const struct journal *journal)
{
	describe(out, "events", "_total", "Rejects, failures and releases, by cause");
	for (unsigned event = 0; event < JOURNAL_EVENT_COUNT; event++) {
		const struct journal_tally *tallies = journal->tallies[event];

		for (unsigned i = 0; i < JOURNAL_CAUSES_MAX && tallies[i].cause; i++)
			fprintf(out, "hnbgw_events_total{event=\"%s\",cause=\"%s\"} %" PRIu64 "\n",
				journal_event_names[event], tallies[i].cause, tallies[i].count);
	}
}

static void print_histogram(FILE *out, const char *name, const char *meaning,
			    const struct histogram *histogram, double units_per_second)
{
	uint64_t count = 0;

	fprintf(out, "# HELP hnbgw_%s_seconds %s\n# TYPE hnbgw_%s_seconds histogram\n", name,
		meaning, name);
	for (unsigned i = 0; i < HISTOGRAM_BOUNDS; i++) {
		count += histogram->counts[i];
		fprintf(out, "hnbgw_%s_seconds_bucket{le=\"%g\"} %" PRIu64 "\n", name,
			histogram_bounds[i] / units_per_second, count);
	}
	count += histogram->counts[HISTOGRAM_BOUNDS];
	fprintf(out, "hnbgw_%s_seconds_bucket{le=\"+Inf\"} %" PRIu64 "\n", name, count);
	fprintf(out, "hnbgw_%s_seconds_sum %.6f\n", name,
		(double)histogram->sum / units_per_second);
	fprintf(out, "hnbgw_%s_seconds_count %" PRIu64 "\n", name, count);
}

static void print_latencies(FILE *out, const struct daemon *daemon)
{
#define X(id, name, meaning) \
	print_histogram(out, name, meaning, latency_of(daemon->gateway, LATENCY_##id), 1000);
	LATENCIES(X)
#undef X
	print_histogram(out, "loop_turn",
			"Work between two waits for input, which any message may wait for",
			&daemon->turns, TURN_UNITS_PER_SECOND);
}

void exposition_print(FILE *out, struct daemon *daemon)
{
	describe(out, "build_info", "", "Always 1");
	fputs("hnbgw_build_info{version=\"" HNBGW_VERSION "\"} 1\n", out);
	visit_gauges(daemon, print_gauge, out);
	print_gauge(out, (struct figure){ "restart_needed",
					  "Whether changes of the configuration wait for a restart",
					  daemon->tuning.needs_restart });
	describe(out, "pool_used", "", "How much of a pool is in use");
	visit_capacities(daemon, print_use, out);
	describe(out, "pool_limit", "", "The size of a pool");
	visit_capacities(daemon, print_limit, out);
	print_core(out, daemon->gateway);
	visit_counters(daemon, print_counter, out);
	print_events(out, journal_of(daemon->gateway));
	print_latencies(out, daemon);
	print_dataplane(out, daemon->driver);
}
