#include "host/management/views.h"

#include <malloc.h>

#include "control/inspect.h"
#include "host/management/calls.h"
#include "host/management/fields.h"
#include "host/management/figures.h"
#include "host/management/listings.h"
#include "host/version.h"

static void set_figure(void *object, struct figure figure)
{
	set_number(object, figure.name, figure.value);
}

static void fill_status(struct daemon *daemon, json_t *view)
{
	set_text(view, "version", HNBGW_VERSION);
	set_number(view, "rnc_id", daemon->config->settings.rnc_id);
	set_text(view, "plmn", plmn_text(daemon->config->settings.plmn).text);
	set_text(view, "transport", transport_names[daemon->config->sctp.kind]);
	set(view, "config_file", foreign_json(daemon->tuning.full_path));
	visit_gauges(daemon, set_figure, view);
}

static void fill_counters(struct daemon *daemon, json_t *view)
{
	visit_counters(daemon, set_figure, view);
}

static json_t *link_json(const struct link_view *link, const struct link *association)
{
	json_t *row = json_object();

	set_text(row, "name", link->settings->name);
	set_text(row, "role", link->settings->role == LINK_LISTEN ? "listen" : "connect");
	set_text(row, "state", link->state);
	set_text(row, "peer",
		 ip_is_set(&association->peer) ? ip_text(&association->peer).text : NULL);
	set_number(row, "port", link->settings->port);
	set_optional(row, "routing_context", link->has_routing_context, link->routing_context);
	set(row, "standby", json_boolean(link->settings->standby));
	return row;
}

static json_t *node_json(const struct node_view *node)
{
	json_t *row = json_object();

	set_text(row, "name", node->settings->name);
	set_text(row, "domain", domain_name(node->domain));
	set_text(row, "point_code", point_code_text(node->settings->address.point_code).text);
	set_text(row, "state", node->state);
	set_number(row, "connections", node->connections);
	set_number(row, "weight", node->settings->weight);
	set(row, "draining", json_boolean(node->settings->draining));
	set_number(row, "overload_step", node->overload_step);
	return row;
}

static void fill_core(struct daemon *daemon, json_t *view)
{
	const struct settings *settings = &daemon->config->settings;
	json_t *links = json_array(), *nodes = json_array();
	struct link_view link;
	struct node_view node;

	for (uint32_t cursor = 0; inspect_next_link(daemon->gateway, &cursor, &link);)
		json_array_append_new(
			links,
			link_json(&link,
				  &daemon->links.items[link.settings - settings->core.links]));
	for (uint32_t cursor = 0; inspect_next_node(daemon->gateway, &cursor, &node);)
		json_array_append_new(nodes, node_json(&node));
	set_text(view, "point_code", point_code_text(settings->core.address.point_code).text);
	set(view, "links", links);
	set(view, "nodes", nodes);
}

static json_t *adjunct_json(const struct adjunct_view *node, const char *key, json_t *value)
{
	json_t *row = json_object();

	set_text(row, "name", node->settings->name);
	set_text(row, "point_code", point_code_text(node->settings->address.point_code).text);
	set(row, key, value);
	set_text(row, "state", node->reachable ? "reachable" : "unreachable");
	set(row, "connections", json_integer(node->connections));
	return row;
}

static void fill_positioning(struct daemon *daemon, json_t *view)
{
	json_t *servers = json_array();
	struct adjunct_view sas;

	for (uint32_t cursor = 0; inspect_next_sas(daemon->gateway, &cursor, &sas);) {
		uint16_t indicator = sas.settings->indicator;

		json_array_append_new(servers, adjunct_json(&sas, "indicator",
							    indicator == NO_SAS_INDICATOR
								    ? json_null()
								    : json_integer(indicator)));
	}
	set(view, "transactions", json_integer(inspect_pcap_transactions(daemon->gateway)));
	set(view, "servers", servers);
}

static void fill_iur(struct daemon *daemon, json_t *view)
{
	json_t *rncs = json_array();
	struct adjunct_view rnc;
	struct iurh_view iurh;

	for (uint32_t cursor = 0; inspect_next_rnc(daemon->gateway, &cursor, &rnc);)
		json_array_append_new(
			rncs, adjunct_json(&rnc, "rnc_id", json_integer(rnc.settings->rnc_id)));
	inspect_iurh(daemon->gateway, &iurh);
	set(view, "iurh_associations", json_integer(iurh.associations));
	set(view, "iurh_connections", json_integer(iurh.dialogues));
	set(view, "rncs", rncs);
}

static json_t *centre_json(const struct centre_view *centre)
{
	json_t *row = json_object();

	set_text(row, "address", ip_text(&centre->peer.address).text);
	set_number(row, "port", centre->peer.port);
	set_text(row, "role", centre->was_dialled ? "connect" : "listen");
	set_number(row, "uptime_seconds", centre->connected_ms / 1000);
	return row;
}

static void fill_broadcast(struct daemon *daemon, json_t *view)
{
	json_t *centres = json_array();
	struct broadcast_view broadcast;

	inspect_broadcast(daemon->gateway, &broadcast);
	for (unsigned i = 0; i < broadcast.centre_count; i++)
		json_array_append_new(centres, centre_json(&broadcast.centres[i]));
	set(view, "enabled", json_boolean(daemon->config->settings.cell_broadcast));
	set_number(view, "areas", broadcast.areas);
	set_number(view, "abandoned_areas", broadcast.abandoned_areas);
	set_number(view, "unreported_areas", broadcast.unreported_areas);
	set_number(view, "requests", broadcast.requests);
	set_number(view, "awaited_cells", broadcast.awaited_cells);
	set(view, "centres", centres);
}

static void fill_policy(struct daemon *daemon, json_t *view)
{
	const struct endpoint *pcrf = &daemon->config->broadband_policy.pcrf;
	struct policy_view policy;

	inspect_policy(daemon->gateway, &policy);
	set(view, "enabled", json_boolean(pcrf->port));
	set_text(view, "pcrf", pcrf->port ? endpoint_text(pcrf).text : NULL);
	set_text(view, "state", policy.pcrf_is_up ? "up" : "down");
	set_number(view, "cells", policy.cells);
	set_number(view, "sessions", policy.sessions);
	set_number(view, "bearers", policy.bearers);
	set_number(view, "requests", policy.requests);
}

static void fill_dataplane(struct daemon *daemon, json_t *view)
{
	json_t *drops = json_object();
	struct driver_stats stats;

	driver_read_stats(daemon->driver, &stats);
	for (size_t i = 0; i < stats.drop_reasons; i++)
		set_number(drops, stats.drops[i].reason, stats.drops[i].packets);
	set_text(view, "backend", stats.backend);
	set_text(view, "failed_backend", stats.failed_backend);
	set_number(view, "fast_path_packets", stats.fast_path_packets);
	set_number(view, "slow_path_packets", stats.slow_path_packets);
	set_number(view, "next_hops", stats.next_hops);
	set(view, "drops", drops);
}

/* This walks the allocator's free lists, so it is no gauge for every scrape. */
static void fill_memory(struct daemon *daemon, json_t *view)
{
	struct mallinfo2 heap = mallinfo2();

	(void)daemon;
	set_number(view, "used_bytes", heap.uordblks);
	set_number(view, "free_bytes", heap.fordblks);
	set_number(view, "reserved_bytes", heap.hblkhd);
}

static const struct view {
	const char *command;
	void (*fill)(struct daemon *daemon, json_t *view);
	row_source *next_row;
} views[] = {
	{ "show status", fill_status, NULL },
	{ "show hnbs", NULL, next_cell_row },
	{ "show ues", NULL, next_ue_row },
	{ "show bearers", NULL, next_bearer_row },
	{ "show busiest", NULL, next_busiest_row },
	{ "show rejects", NULL, next_reject_row },
	{ "show releases", NULL, next_release_row },
	{ "show core", fill_core, NULL },
	{ "show positioning", fill_positioning, NULL },
	{ "show iur", fill_iur, NULL },
	{ "show broadcast", fill_broadcast, NULL },
	{ "show policy", fill_policy, NULL },
	{ "show dataplane", fill_dataplane, NULL },
	{ "show counters", fill_counters, NULL },
	{ "show memory", fill_memory, NULL },
};

void view_show(struct session *session)
{
	const struct view *view = views;

	while (view < views + ARRAY_SIZE(views) &&
	       strcmp(view->command, session->command->name) != 0)
		view++;
	if (view == views + ARRAY_SIZE(views)) {
		session_fail(session, "there is no such view");
	} else if (view->next_row) {
		session_list(session, view->next_row);
	} else {
		json_t *object = json_object();

		view->fill(session->daemon, object);
		session_succeed(session, object);
	}
}
