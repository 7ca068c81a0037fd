/* Mistakes that show only when keys are held against each other. */
#include "control/base/text.h"
#include "host/base/sockets.h"
#include "host/config/source.h"

static const char *const pool_names[DOMAIN_COUNT] = { "core.msc", "core.sgsn" };

/* The gateway and every node that it talks SCCP to. */
struct roster {
	unsigned count;
	struct roster_entry {
		struct phrase path;
		const char *name;
		const struct sccp_node_address *address;
	} entries[1 + (DOMAIN_COUNT + 2) * MAX_POOL_NODES];
};

static bool enrol(struct roster *roster, const struct source *source, struct phrase path,
		  const char *name, const struct sccp_node_address *address)
{
	for (unsigned i = 0; i < roster->count; i++) {
		const struct roster_entry *other = &roster->entries[i];

		if (strcmp(name, other->name) == 0)
			return source_fail(source, phrase("%s.name", path.text).text,
					   "expected a name of its own, but %s is also called '%s'",
					   other->path.text, name);
		/* Nodes with different global titles may stand behind one STP. */
		if (address->point_code == other->address->point_code &&
		    (i == 0 || strcmp(address->global_title, other->address->global_title) == 0))
			return source_fail(
				source, phrase("%s.point_code", path.text).text,
				"expected a point code of its own, but %s.point_code is also %s",
				other->path.text, point_code_text(address->point_code).text);
	}
	roster->entries[roster->count++] = (struct roster_entry){ path, name, address };
	return true;
}

static bool enrol_peers(struct roster *roster, const struct source *source, const char *list,
			const struct adjunct_list *peers)
{
	for (unsigned i = 0; i < peers->count; i++) {
		if (!enrol(roster, source, phrase("%s[%u]", list, i), peers->nodes[i].name,
			   &peers->nodes[i].address))
			return false;
	}
	return true;
}

static bool check_identities(const struct config *config, const struct source *source)
{
	struct roster roster = { 1, { { { "core" }, "", &config->settings.core.address } } };

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct pool_settings *pool = &config->settings.core.pools[domain];

		for (unsigned i = 0; i < pool->count; i++) {
			if (!enrol(&roster, source, phrase("%s[%u]", pool_names[domain], i),
				   pool->nodes[i].name, &pool->nodes[i].address))
				return false;
		}
	}
	return enrol_peers(&roster, source, "core.rnc", &config->settings.core.rncs) &&
	       enrol_peers(&roster, source, "core.sas", &config->settings.core.sases);
}

static bool check_rnc_ids(const struct config *config, const struct source *source)
{
	for (unsigned i = 0; i < config->settings.core.rncs.count; i++) {
		uint16_t id = config->settings.core.rncs.nodes[i].rnc_id;
		bool taken = id == config->settings.rnc_id;

		for (unsigned other = 0; other < i; other++)
			taken |= id == config->settings.core.rncs.nodes[other].rnc_id;
		if (taken)
			return source_fail(source, phrase("core.rnc[%u].rnc_id", i).text,
					   "expected an RNC-ID of its own, but %u is taken", id);
	}
	return true;
}

static bool has_plmn(const struct plmn_list *list, plmn_id plmn)
{
	for (unsigned i = 0; i < list->count; i++) {
		if (list->items[i] == plmn)
			return true;
	}
	return false;
}

static bool check_plmns(const struct settings *settings, const struct source *source,
			const char *path, const struct plmn_list *plmns)
{
	for (unsigned i = 0; i < plmns->count; i++) {
		plmn_id plmn = plmns->items[i];

		if (plmn != settings->plmn && !has_plmn(&settings->shared_plmns, plmn))
			return source_fail(source, phrase("%s.plmns[%u]", path, i).text,
					   "expected plmn or one of shared_plmns, found %s",
					   plmn_text(plmn).text);
	}
	return true;
}

static bool take_nris(const struct source *source, struct phrase list, const struct nri_list *nris,
		      uint32_t bits, const char *name, const char *owners[])
{
	for (unsigned i = 0; i < nris->count; i++) {
		struct phrase path = phrase("%s[%u]", list.text, i);

		if (nris->items[i].last >> bits)
			return source_fail(source, path.text,
					   "expected NRIs up to %u, since nri_bits is %u",
					   (1U << bits) - 1, bits);
		for (unsigned nri = nris->items[i].first; nri <= nris->items[i].last; nri++) {
			if (owners[nri])
				return source_fail(source, path.text,
						   "expected NRIs that don't overlap, but %u also "
						   "belongs to %s",
						   nri, owners[nri]);
			owners[nri] = name;
		}
	}
	return true;
}

static bool check_pool(const struct settings *settings, const struct source *source,
		       enum cn_domain domain)
{
	const struct pool_settings *pool = &settings->core.pools[domain];
	const char *owners[1 << NRI_MAX_BITS] = { NULL };

	for (unsigned i = 0; i < pool->count; i++) {
		const struct node_settings *node = &pool->nodes[i];
		struct phrase path = phrase("%s[%u]", pool_names[domain], i);

		if (!check_plmns(settings, source, path.text, &node->plmns) ||
		    !take_nris(source, phrase("%s.nri", path.text), &node->nri, pool->nri_bits,
			       node->name, owners))
			return false;
	}
	return take_nris(source, phrase("%s_pool.null_nri", pool_names[domain]), &pool->null_nri,
			 pool->nri_bits, "null_nri", owners);
}

static bool share_an_address(const struct address_list *a, const struct address_list *b)
{
	for (unsigned i = 0; i < a->count; i++) {
		if (address_list_has(b, &a->items[i]))
			return true;
	}
	return false;
}

static bool check_link_against(const struct source *source, const char *path,
			       const struct link_settings *link, const struct link_settings *other)
{
	if (strcmp(link->name, other->name) == 0)
		return source_fail(source, phrase("%s.name", path).text,
				   "expected a name of its own, but another link is called '%s'",
				   link->name);
	if (link->local_port && link->local_port == other->local_port &&
	    link->port == other->port && share_an_address(&link->addresses, &other->addresses))
		return source_fail(source, phrase("%s.local_port", path).text,
				   "expected another port than link '%s' has to the same peer",
				   other->name);
	return true;
}

static bool check_link(const struct config *config, const struct source *source, unsigned index)
{
	const struct settings *settings = &config->settings;
	const struct link_settings *link = &settings->core.links[index];
	struct phrase path = phrase("core.links[%u]", index);

	if (link->role == LINK_CONNECT && link->addresses.count == 0)
		return source_fail(source, phrase("%s.addresses", path.text).text,
				   "missing; expected the addresses to dial");
	if (link->role == LINK_LISTEN && link->local_port)
		return source_fail(
			source, phrase("%s.local_port", path.text).text,
			"expected only on a link that dials; this one listens on 'port'");
	if (link->role == LINK_LISTEN && link->port == config->iuh_port &&
	    share_an_address(&settings->core.addresses, &settings->access.addresses))
		return source_fail(source, phrase("%s.port", path.text).text,
				   "expected another port than access.iuh_port");
	for (unsigned i = 0; i < link->addresses.count; i++) {
		if (!address_list_has_version(&settings->core.addresses, &link->addresses.items[i]))
			return source_fail(
				source, phrase("%s.addresses[%u]", path.text, i).text,
				"expected an address of an IP version that core.addresses has");
	}
	for (unsigned i = 0; i < index; i++) {
		if (!check_link_against(source, path.text, link, &settings->core.links[i]))
			return false;
	}
	return true;
}

static bool check_port_is_free(const struct config *config, const struct source *source,
			       const char *path, uint16_t port)
{
	uint16_t first = config->settings.user_plane.first_port;
	uint16_t last = config->settings.user_plane.last_port;

	if (port >= first && port <= last)
		return source_fail(source, path,
				   "expected a port outside user_plane.first_port to last_port (%u "
				   "to %u), found %u",
				   first, last, port);
	return port != GTPU_PORT || source_fail(source, path, "expected another port than GTP-U's");
}

static bool check_ports(const struct config *config, const struct source *source)
{
	unsigned first = config->settings.user_plane.first_port;
	unsigned last = config->settings.user_plane.last_port;
	uint16_t mux_port = config->settings.user_plane.mux_port;
	const char *range = source_line(source, "user_plane.first_port") ? "user_plane.first_port"
									 : "user_plane.last_port";

	/* A call takes an even and an odd port on each side. */
	if (last < first + first % 2 + 3)
		return source_fail(source, range,
				   "expected room for two pairs of ports, found %u to %u", first,
				   last);
	if (first <= GTPU_PORT && last >= GTPU_PORT)
		return source_fail(source, range, "expected a range without GTP-U's port, %u",
				   GTPU_PORT);
	if (mux_port && !check_port_is_free(config, source, "user_plane.mux_port", mux_port))
		return false;
	if (config->sctp.kind != TRANSPORT_UDP)
		return true;
	if (mux_port == config->sctp.udp_port)
		return source_fail(source, "user_plane.mux_port",
				   "expected another port than sctp.udp_port");
	return check_port_is_free(config, source, "sctp.udp_port", config->sctp.udp_port);
}

static bool check_user_plane(const struct config *config, const struct source *source)
{
	bool takes_frames =
		strcmp(config->backend, "xdp") == 0 || strcmp(config->backend, "fpga-sim") == 0;

	if (takes_frames && (!config->access_interface[0] || !config->core_interface[0]))
		return source_fail(
			source, config->access_interface[0] ? "core.interface" : "access.interface",
			"missing; expected an interface name for the %s back end", config->backend);
	return !config->settings.user_plane.anchored || check_ports(config, source);
}

static bool check_timeouts(const struct transport_config *sctp, const struct source *source)
{
	if (sctp->rto_min_ms > sctp->rto_max_ms)
		return source_fail(source, "sctp.rto_min", "expected at most sctp.rto_max, %ums",
				   sctp->rto_max_ms);
	if (sctp->rto_initial_ms < sctp->rto_min_ms || sctp->rto_initial_ms > sctp->rto_max_ms)
		return source_fail(source, "sctp.rto_initial",
				   "expected a time from sctp.rto_min to rto_max, %ums to %ums",
				   sctp->rto_min_ms, sctp->rto_max_ms);
	return true;
}

static bool check_diameter_names(const struct source *source, const char *whose,
				 const struct diameter_names *names)
{
	if (!names->identity[0])
		return source_fail(
			source, phrase("broadband_policy.%sidentity", whose).text,
			"missing; expected a Diameter identity, such as host.example.net");
	return names->realm[0] ||
	       source_fail(source, phrase("broadband_policy.%srealm", whose).text,
			   "missing; expected a realm, since '%s' has no domain", names->identity);
}

static bool check_policy(const struct config *config, const struct source *source)
{
	const struct policy_config *policy = &config->broadband_policy;
	const uint32_t *tunables = config->settings.tunables;

	if (!policy->pcrf.port)
		return !source_line(source, "broadband_policy") ||
		       source_fail(source, "broadband_policy.pcrf", "missing; expected %s",
				   endpoint_type.expected);
	/* A call that waits that long is ended, whatever when_unavailable says. */
	if (tunables[TUNABLE_POLICY_ANSWER] >= tunables[TUNABLE_LEG_SETUP])
		return source_fail(source, "timers.policy_answer",
				   "expected less than timers.leg_setup, %ums",
				   tunables[TUNABLE_LEG_SETUP]);
	return check_diameter_names(source, "", &policy->own_names) &&
	       check_diameter_names(source, "pcrf_", &policy->pcrf_names);
}

bool config_check(const struct config *config, const struct source *source)
{
	const struct settings *settings = &config->settings;

	if (has_plmn(&settings->shared_plmns, settings->plmn))
		return source_fail(source, "shared_plmns", "expected other PLMNs than plmn, %s",
				   plmn_text(settings->plmn).text);
	for (unsigned i = 0; i < settings->core.link_count; i++) {
		if (!check_link(config, source, i))
			return false;
	}
	return check_identities(config, source) && check_rnc_ids(config, source) &&
	       check_pool(settings, source, DOMAIN_CS) && check_pool(settings, source, DOMAIN_PS) &&
	       config_check_bypass(config, source) && check_user_plane(config, source) &&
	       check_policy(config, source) && check_timeouts(&config->sctp, source);
}
