/* Every key of the configuration file, and the defaults. */
#include "host/config/key.h"

#define MEMBER(name) (((RECORD *)0)->name)
/* Both refer to the struct that RECORD names at that point. */
#define AT(member) .offset = offsetof(RECORD, member), .size = sizeof(MEMBER(member))
#define LIST(items, count, meaning)                                     \
	AT(items[0]), meaning, .count_offset = offsetof(RECORD, count), \
			       .capacity = ARRAY_SIZE(MEMBER(items))
#define LIST_AT(list, meaning) LIST(list.items, list.count, meaning)
#define PORTS 1, UINT16_MAX
#define TABLE(keys)                           \
	{                                     \
		keys, ARRAY_SIZE(keys), false \
	}

static const char *const log_levels[] = { "debug", "info", "warning", "error", NULL };
static const char *const admissions[] = { "any", "provisioned", NULL };
static const char *const bearer_addresses[] = { "any", "own", NULL };
static const char *const address_forms[] = { "raw", "nsap", "nsap-short", NULL };
static const char *const policy_fallbacks[] = { "allow", "refuse", NULL };
static const char *const link_roles[] = { "connect", "listen", NULL };
static const char *const network_indicators[] = { "international", "international-spare",
						  "national", "national-spare", NULL };

/* clang-format off */
#define NAME_KEY \
	{ "name", &name_type, AT(name), "Its name in logs and listings", .required = true }
#define SCCP_ADDRESS_KEYS \
	{ "point_code", &point_code_type, AT(address.point_code), \
	  "Its point code, or that of the STP which translates its global title", \
	  .required = true }, \
	{ "global_title", &global_title_type, AT(address.global_title), \
	  "Routes to it by global title" }

#define RECORD struct cell_quirk
static const struct key quirk_keys[] = {
	{ "identity_contains", &text_type, AT(identity_contains),
	  "Part of the HNB identity of the cells that are meant", .required = true },
	{ "address_form", &choice_type, AT(address_form),
	  "Their form of transport layer address", .choices = address_forms, .required = true },
};
#undef RECORD

#define RECORD struct link_settings
static const struct key link_keys[] = {
	NAME_KEY,
	{ "role", &choice_type, AT(role),
	  "Whether the gateway dials, as the ASP, or the core does", .choices = link_roles },
	{ "addresses", &address_type,
	  LIST_AT(addresses, "The peer's. A listening link without any takes every peer") },
	{ "port", &number_type, AT(port), "The peer's SCTP port, or the one listened on", PORTS },
	{ "local_port", &number_type, AT(local_port), "The SCTP port to dial from", PORTS,
	  .absent = "any" },
	{ "udp_port", &number_type, offsetof(struct config, link_udp_ports), sizeof(uint16_t),
	  "The peer's UDP port, with the udp transport", PORTS, .absent = "sctp.peer_udp_port",
	  .beside = true },
	{ "routing_context", &number_type, AT(routing_context),
	  "Without one, a dialling link registers a routing key", 0, UINT32_MAX, .absent = "none" },
	{ "standby", &flag_type, AT(standby), "Carries traffic only while no other can" },
};
#undef RECORD

#define RECORD struct node_settings
static const struct key node_keys[] = {
	NAME_KEY,
	SCCP_ADDRESS_KEYS,
	{ "nri", &nri_type, LIST_AT(nri, "The NRIs that it owns") },
	{ "plmns", &plmn_type, LIST_AT(plmns, "The PLMNs that it serves"), .absent = "plmn" },
	{ "weight", &number_type, AT(weight),
	  "Its share of the subscribers that belong to no node", 1, 1000, .live = true },
	{ "draining", &flag_type, AT(draining), "Takes no such subscribers", .live = true },
	{ "emergency", &flag_type, AT(emergency),
	  "If any node has this, only such nodes get emergency calls", .live = true },
	{ "max_connect_data", &number_type, AT(max_connect_data),
	  "A longer first message follows an empty connection request", 0, 255 },
	{ "address_form", &choice_type, AT(address_form),
	  "How transport layer addresses are written for it", .choices = address_forms,
	  .live = true },
};
#undef RECORD

#define RECORD struct adjunct_settings
static const struct key rnc_keys[] = {
	NAME_KEY,
	SCCP_ADDRESS_KEYS,
	{ "rnc_id", &number_type, AT(rnc_id), "Its RNC-ID", 0, UINT16_MAX, .required = true },
};

static const struct key sas_keys[] = {
	NAME_KEY,
	SCCP_ADDRESS_KEYS,
	{ "indicator", &number_type, AT(indicator), "The SAS Indicator by which cells choose it",
	  0, UINT8_MAX, .absent = "any that no other has" },
};
#undef RECORD
/* clang-format on */

static const struct key_table quirk_table = TABLE(quirk_keys), link_table = TABLE(link_keys),
			      node_table = TABLE(node_keys), rnc_table = TABLE(rnc_keys),
			      sas_table = TABLE(sas_keys);

static void init_sas(void *record)
{
	*(struct adjunct_settings *)record =
		(struct adjunct_settings){ .indicator = NO_SAS_INDICATOR };
}

static void init_link(void *record)
{
	*(struct link_settings *)record = (struct link_settings){ .port = M3UA_PORT };
}

static void init_msc(void *record)
{
	node_settings_init(record, DOMAIN_CS);
}

static void init_sgsn(void *record)
{
	node_settings_init(record, DOMAIN_PS);
}

/* clang-format off */
#define POOL_KEYS(name, domain, meaning, init) \
	{ "core." name, NULL, \
	  LIST(settings.core.pools[domain].nodes, settings.core.pools[domain].count, meaning), \
	  .fields = &node_table, .init_record = init }, \
	{ "core." name "_pool.nri_bits", &number_type, AT(settings.core.pools[domain].nri_bits), \
	  "The length of an NRI", 0, NRI_MAX_BITS }, \
	{ "core." name "_pool.null_nri", &nri_type, \
	  LIST_AT(settings.core.pools[domain].null_nri, "NRIs that ask for a new node") }

#define DPDK_SIDE_KEYS(name, side) \
	{ "dpdk." name ".device", &text_type, AT(dpdk.sides[side].device), \
	  "A PCI address or a virtual device, with DPDK's arguments for it", \
	  .absent = name ".interface" }, \
	{ "dpdk." name ".vlan", &number_type, AT(dpdk.sides[side].vlan), \
	  "The VLAN that this side is on", 1, 4094, .absent = "untagged" }, \
	{ "dpdk." name ".mtu", &number_type, AT(dpdk.sides[side].mtu), \
	  "Longer IP packets leave in fragments", 1280, 9216, \
	  .absent = "the interface's, or 1500" }, \
	{ "dpdk." name ".gateways", &address_type, \
	  LIST(dpdk.sides[side].gateways, dpdk.sides[side].gateway_count, \
	       "The router to other subnets, one for each IP version"), \
	  .absent = "the kernel's routes on the interface" }, \
	{ "dpdk." name ".ipv4_prefix_length", &number_type, \
	  AT(dpdk.sides[side].ipv4_prefix_length), "Of the subnets that need no gateway", 1, 32 }, \
	{ "dpdk." name ".ipv6_prefix_length", &number_type, \
	  AT(dpdk.sides[side].ipv6_prefix_length), "The same for IPv6", 1, 128 }

#define RECORD struct config
static const struct key top_keys[] = {
	{ "rnc_id", &number_type, AT(settings.rnc_id),
	  "The gateway's RNC-ID. Above 4095 it is an Extended RNC-ID", 0, UINT16_MAX,
	  .required = true },
	{ "plmn", &plmn_type, AT(settings.plmn), "The PLMN of the cells", .required = true },
	{ "shared_plmns", &plmn_type,
	  LIST_AT(settings.shared_plmns, "Other operators that share the cells (MOCN)") },
	{ "state_dir", &text_type, AT(state_dir), "The folder of the store" },
	{ "transport", &choice_type, AT(sctp.kind),
	  "SCTP by usrsctp over raw IP, UDP (RFC 6951), AF_XDP or DPDK, or by the kernel",
	  .choices = transport_names },

	{ "management.socket", &text_type, AT(socket), "Where hnbgwctl connects" },
	{ "management.metrics", &endpoint_type, AT(metrics),
	  "Serves /metrics and /health over HTTP" },

	{ "log.level", &choice_type, AT(log_level), "The least that is logged",
	  .choices = log_levels, .live = true },
	{ "log.lines_per_second", &number_type, AT(log_lines_per_second),
	  "For each topic and level. Further lines are counted. 0: no limit", 0, 1000000,
	  .live = true },

	{ "sctp.udp_port", &number_type, AT(sctp.udp_port),
	  "The local UDP port of the udp transport", PORTS },
	{ "sctp.peer_udp_port", &number_type, AT(peer_udp_port),
	  "The UDP port that links dial. A peer that dials is answered at its own",
	  PORTS },
	{ "sctp.heartbeat_interval", &duration_type, AT(sctp.heartbeat_ms),
	  "Between heartbeats to an idle peer", 100, HOURS(1) },
	{ "sctp.rto_initial", &duration_type, AT(sctp.rto_initial_ms),
	  "The first retransmission timeout", 100, MINUTES(2) },
	{ "sctp.rto_min", &duration_type, AT(sctp.rto_min_ms),
	  "The shortest retransmission timeout", 100, MINUTES(2) },
	{ "sctp.rto_max", &duration_type, AT(sctp.rto_max_ms),
	  "The longest retransmission timeout", 100, MINUTES(2) },
	{ "sctp.max_retransmissions", &number_type, AT(sctp.max_retransmissions),
	  "Unanswered packets or heartbeats in a row before a peer is lost",
	  1, 100 },
	{ "sctp.dial_interval", &duration_type, AT(sctp.dial_interval_ms),
	  "Between the INITs to a peer that is silent", 100, MINUTES(1) },
	{ "sctp.workers", &number_type, AT(sctp.workers),
	  "Processes that run SCTP for the cells, 40,000 each at most. 0: the daemon does",
	  0, MAX_SCTP_WORKERS, .absent = "as limits.cells needs" },
	{ "sctp.dscp", &number_type, AT(sctp.dscp), "The DSCP of signalling", 0, 63 },
	{ "sctp.cell_queue", &number_type, AT(cell_queue),
	  "Messages that may wait for a cell. One more ends its association",
	  16, 1000000 },
	{ "sctp.link_queue", &number_type, AT(link_queue), "The same for a link to the core",
	  16, 10000000 },

	{ "access.interface", &text_type, AT(access_interface),
	  "Toward the cells. Needed by a back end that takes packets from it", .absent = "none" },
	{ "access.addresses", &address_type,
	  LIST_AT(settings.access.addresses, "The gateway's, for Iuh and for bearers"),
	  .required = true },
	{ "access.iuh_port", &number_type, AT(iuh_port), "The SCTP port that cells dial",
	  PORTS },
	{ "access.admission", &choice_type, AT(settings.access.admission),
	  "Which cells may register", .choices = admissions, .live = true },
	{ "access.bearer_addresses", &choice_type, AT(settings.access.bearer_addresses),
	  "Which addresses a cell may name for its bearers", .choices = bearer_addresses,
	  .live = true },
	{ "access.address_form", &choice_type, AT(settings.access.address_form),
	  "How transport layer addresses are written for cells", .choices = address_forms,
	  .live = true },
	{ "access.quirks", NULL,
	  LIST(settings.access.quirks, settings.access.quirk_count,
	       "Exceptions for some cells. The first that matches applies"),
	  .fields = &quirk_table },

	{ "core.interface", &text_type, AT(core_interface),
	  "Toward the core. May be the access interface", .absent = "none" },
	{ "core.addresses", &address_type,
	  LIST_AT(settings.core.addresses, "The gateway's, for M3UA and for bearers"),
	  .required = true },
	{ "core.point_code", &point_code_type, AT(settings.core.address.point_code),
	  "The gateway's point code", .required = true },
	{ "core.global_title", &global_title_type, AT(settings.core.address.global_title),
	  "The gateway's global title" },
	{ "core.network_indicator", &choice_type, AT(settings.core.network_indicator),
	  "The network that the point codes belong to", .choices = network_indicators },
	{ "core.links", NULL, LIST(settings.core.links, settings.core.link_count, "M3UA links"),
	  .fields = &link_table, .init_record = init_link },
	POOL_KEYS("msc", DOMAIN_CS, "The pool of MSCs", init_msc),
	POOL_KEYS("sgsn", DOMAIN_PS, "The pool of SGSNs", init_sgsn),
	{ "core.rnc", NULL,
	  LIST(settings.core.rncs.nodes, settings.core.rncs.count,
	       "Macro RNCs"),
	  .fields = &rnc_table },
	{ "core.sas", NULL, LIST(settings.core.sases.nodes, settings.core.sases.count, "Positioning servers"),
	  .fields = &sas_table, .init_record = init_sas },

	{ "user_plane.backend", &backend_type, AT(backend),
	  "What forwards the bearers. With direct, they bypass the gateway", .live = true },
	{ "user_plane.first_port", &number_type, AT(settings.user_plane.first_port),
	  "The lowest UDP port for RTP and RTCP", 1024, UINT16_MAX },
	{ "user_plane.last_port", &number_type, AT(settings.user_plane.last_port),
	  "The highest", 1024, UINT16_MAX },
	{ "user_plane.mux_port", &number_type, AT(settings.user_plane.mux_port),
	  "The UDP port for multiplexed RTP (TS 25.444)", PORTS, .absent = "none" },
	{ "user_plane.fpga.xclbin", &text_type, AT(fpga.xclbin), "The card's bitstream",
	  .absent = "none" },
	{ "user_plane.fpga.device", &number_type, AT(fpga.device), "XRT's index of the card",
	  0, 255 },
	{ "user_plane.fpga.waveform", &text_type, AT(fpga.waveform),
	  "A file for the simulated card to write its signals to", .absent = "none" },

	DPDK_SIDE_KEYS("access", PORT_ACCESS),
	DPDK_SIDE_KEYS("core", PORT_CORE),
	{ "dpdk.cores", &number_type,
	  LIST(dpdk.cores, dpdk.core_count, "CPUs. Each polls a queue of its own on every port"),
	  .most = 1023, .absent = "one thread, on any CPU" },
	{ "dpdk.busy_poll", &flag_type, AT(dpdk.busy_poll),
	  "Never sleeps. Otherwise a thread with no traffic sleeps for up to 1 ms" },
	{ "dpdk.huge_pages", &flag_type, AT(dpdk.huge_pages), "Takes DPDK's memory from huge pages",
	  .absent = "true with a PCI device" },
	{ "dpdk.eal_arguments", &text_type, AT(dpdk.eal_arguments),
	  "Further arguments for DPDK's EAL, between spaces", .absent = "none" },

	{ "iurh.proxy", &flag_type, AT(settings.iurh_proxy), "Relays Iurh between cells" },
	{ "mobility.hide_relocation", &flag_type, AT(settings.hide_relocation),
	  "Hides relocation between cells from the core (TS 25.467 annex A)" },
	{ "mobility.require_iurh_proxy", &flag_type, AT(settings.require_iurh_proxy),
	  "A cell takes a call over Iurh only if its source has asked it through the gateway",
	  .live = true },
	{ "cell_broadcast.listen", &endpoint_type, AT(cell_broadcast.listen),
	  "Where a cell broadcast centre connects. SABP's port is 3452" },
	{ "cell_broadcast.allow", &address_type,
	  LIST_AT(cell_broadcast.allow, "Who may connect there"), .absent = "anyone" },
	{ "cell_broadcast.connect", &endpoint_type, AT(cell_broadcast.connect),
	  "A cell broadcast centre that the gateway dials" },
	{ "cell_broadcast.broadcast_lac", &number_type, AT(settings.broadcast_lac),
	  "Told to cells that ask for it when they register", 1, UINT16_MAX, .absent = "none" },

	{ "broadband_policy.pcrf", &endpoint_type, AT(broadband_policy.pcrf),
	  "The PCRF or Diameter relay that the gateway dials for S15. Diameter's port is 3868" },
	{ "broadband_policy.pcrf_identity", &name_type, AT(broadband_policy.pcrf_names.identity),
	  "Its Diameter identity" },
	{ "broadband_policy.pcrf_realm", &name_type, AT(broadband_policy.pcrf_names.realm),
	  "The realm of the PCRF", .absent = "pcrf_identity after its first dot" },
	{ "broadband_policy.identity", &name_type, AT(broadband_policy.own_names.identity),
	  "The gateway's Diameter identity" },
	{ "broadband_policy.realm", &name_type, AT(broadband_policy.own_names.realm),
	  "The gateway's realm", .absent = "identity after its first dot" },
	{ "broadband_policy.when_unavailable", &choice_type,
	  AT(settings.broadband_policy.when_unavailable),
	  "What becomes of a new call while the PCRF is down. Emergency calls always go on",
	  .choices = policy_fallbacks },
};
#undef RECORD
/* clang-format on */

const struct key_table config_keys = { top_keys, ARRAY_SIZE(top_keys), true };

bool key_at(const struct key_table *table, size_t index, struct key *key)
{
	if (index < table->count) {
		*key = table->keys[index];
		return true;
	}
	index -= table->count;
	if (!table->has_tunables || index >= TUNABLE_COUNT)
		return false;

	const struct tunable_info *tunable = &tunable_table[index];

	*key = (struct key){
		.name = tunable->key,
		.type = tunable->unit == UNIT_MS ? &duration_type : &number_type,
		.offset = offsetof(struct config, settings.tunables) + index * sizeof(uint32_t),
		.size = sizeof(uint32_t),
		tunable->meaning,
		.least = tunable->least,
		.most = tunable->most,
		.live = tunable->unit != UNIT_CAPACITY,
	};
	return true;
}

void config_init(struct config *config)
{
	*config = (struct config){
		.state_dir = "/var/lib/hnbgw",
		.socket = DEFAULT_SOCKET,
		.log_level = LEVEL_INFO,
		.log_lines_per_second = 200,
		.sctp = transport_defaults(TRANSPORT_RAW),
		.peer_udp_port = SCTP_UDP_PORT,
		.cell_queue = 1024,
		/* Holds a release for every connection at once. */
		.link_queue = 300000,
		.iuh_port = IUH_PORT,
		.backend = "software",
		.dpdk.sides = { DPDK_SIDE_DEFAULTS, DPDK_SIDE_DEFAULTS },
	};
	settings_init(&config->settings);
}
