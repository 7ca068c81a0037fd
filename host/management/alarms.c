#include "host/management/alarms.h"

#include "control/operations/actions.h"
#include "host/config/key.h"
#include "host/management/figures.h"

#define NEARLY_FULL_PERCENT 90

static void raise_alarm(json_t *alarms, const char *severity, const char *name, struct phrase text)
{
	json_array_append_new(alarms, json_pack("{s:s, s:s, s:s}", "severity", severity, "alarm",
						name, "text", text.text));
}

static void check_core(const struct daemon *daemon, json_t *alarms)
{
	struct link_view link;
	struct node_view node;

	if (!count_ready_nodes(daemon))
		raise_alarm(alarms, "critical", "no_core",
			    phrase("no MSC or SGSN is ready, so no subscriber gets in"));
	for (uint32_t cursor = 0; inspect_next_link(daemon->gateway, &cursor, &link);) {
		if (strcmp(link.state, "active") != 0 &&
		    !(link.settings->standby && strcmp(link.state, "inactive") == 0))
			raise_alarm(alarms, "major", "link_down",
				    phrase("link %s is %s", link.settings->name, link.state));
	}
	for (uint32_t cursor = 0; inspect_next_node(daemon->gateway, &cursor, &node);) {
		const char *name = node.settings->name;

		if (strcmp(node.state, "ready") != 0)
			raise_alarm(alarms, "major", "node_down",
				    phrase("%s is %s", name, node.state));
		if (node.overload_step)
			raise_alarm(alarms, "major", "node_overloaded",
				    phrase("%s reports overload, and is sent less", name));
		if (node.settings->draining)
			raise_alarm(alarms, "minor", "node_draining",
				    phrase("%s is draining, with %u connections left", name,
					   node.connections));
	}
}

static void check_capacity(void *alarms, struct capacity capacity)
{
	if (UINT64_C(100) * capacity.used >= (uint64_t)NEARLY_FULL_PERCENT * capacity.limit)
		raise_alarm(alarms, "major", "nearly_full",
			    phrase("%u of %u %s are in use (limits.%s)", capacity.used,
				   capacity.limit, capacity.name, capacity.name));
}

json_t *alarms_json(struct daemon *daemon)
{
	json_t *alarms = json_array();
	struct driver_stats stats;

	check_core(daemon, alarms);
	visit_capacities(daemon, check_capacity, alarms);
	if (inspect_is_overloaded(daemon->gateway))
		raise_alarm(alarms, "major", "overloaded",
			    phrase("the gateway is turning new connections or pages away"));
	driver_read_stats(daemon->driver, &stats);
	if (stats.failed_backend)
		raise_alarm(alarms, "major", "backend_failed",
			    phrase("the %s back end failed, and %s forwards in its place",
				   stats.failed_backend, stats.backend));
	if (operate_is_draining(daemon->gateway))
		raise_alarm(alarms, "minor", "draining",
			    phrase("the gateway is draining: 'drain stop' ends that"));
	if (daemon->tuning.needs_restart)
		raise_alarm(alarms, "minor", "restart_needed",
			    phrase("some changes of the configuration wait for a restart"));
	return alarms;
}
