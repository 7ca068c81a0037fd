#include <uchar.h>

#include "control/base/text.h"
#include "host/config/key.h"
#include "tests/unit/host/scratch.h"
#include "tests/unit/host/unit.h"

#define TOP "rnc_id: 23\nplmn: 001-01\n"
#define ACCESS "access: {addresses: [198.18.1.1]}\n"
/* Six lines. What follows goes on with the core section if it is indented. */
#define BASE TOP ACCESS "core:\n  addresses: [198.18.2.1]\n  point_code: 0.23.5\n"

static struct config config;
static struct error error;
static char warnings[2048];

static void note_warning(void *context, const char *line)
{
	size_t used = strlen(warnings);

	(void)context;
	snprintf(warnings + used, sizeof(warnings) - used, "%s\n", line);
}

static bool load_bytes(const void *content, size_t size)
{
	warnings[0] = '\0';
	return config_load(&config, scratch_file("g.yaml", content, size), note_warning, NULL,
			   &error);
}

static void load(const char *text)
{
	if (!load_bytes(text, strlen(text)))
		fail_msg("%s", error.text);
}

static void every_documented_section_loads(void **state)
{
	const struct settings *settings = &config.settings;

	(void)state;
	load(TOP
	     "state_dir: /srv/state\n"
	     "transport: udp\n"
	     "management: {socket: /run/x.sock, metrics: \"[::1]:9169\"}\n"
	     "access: {interface: acc0, addresses: [198.18.1.1, fd00::1], admission: provisioned}\n"
	     "core:\n"
	     "  interface: core0\n"
	     "  addresses: [198.18.2.1]\n"
	     "  point_code: \"0.23.5\"\n"
	     "  links:\n"
	     "    - {name: stp, addresses: [198.18.2.2], routing_context: 0}\n"
	     "    - {name: in, role: listen, port: 2906, udp_port: 9900, standby: yes}\n"
	     "  msc:  [{name: msc0, point_code: \"0.23.1\", nri: [\"0-511\", 600]}]\n"
	     "  sgsn: [{name: sgsn0, point_code: 188}]\n"
	     "  rnc:  [{name: macro, point_code: \"0.23.7\", rnc_id: 7}]\n"
	     "  sas:  [{name: sas0, point_code: \"0.23.6\"}]\n"
	     "user_plane: {backend: xdp, mux_port: 9444}\n"
	     "iurh: {proxy: true}\n"
	     "mobility: {hide_relocation: true}\n"
	     "cell_broadcast: {listen: \"198.18.2.1:3452\", broadcast_lac: 0x1234}\n"
	     "sctp: {heartbeat_interval: 1.5min, rto_max: 500ms}\n"
	     "limits: {cells: 100}\n");
	assert_string_equal(plmn_text(settings->plmn).text, "001-01");
	assert_string_equal(endpoint_text(&config.metrics).text, "[::1]:9169");
	assert_string_equal(ip_text(&settings->access.addresses.items[1]).text, "fd00::1");
	assert_int_equal(settings->access.admission, ADMIT_PROVISIONED);
	assert_int_equal(config.sctp.kind, TRANSPORT_UDP);
	assert_true(settings->core.links[0].has_routing_context);
	assert_false(settings->core.links[1].has_routing_context);
	assert_int_equal(settings->core.links[0].port, M3UA_PORT);
	assert_int_equal(config.link_udp_ports[0], SCTP_UDP_PORT);
	assert_int_equal(config.link_udp_ports[1], 9900);
	assert_int_equal(settings->core.pools[DOMAIN_CS].nodes[0].nri.items[1].first, 600);
	assert_int_equal(settings->core.pools[DOMAIN_CS].nodes[0].address_form, ADDRESS_NSAP);
	assert_int_equal(settings->core.pools[DOMAIN_PS].nodes[0].address_form, ADDRESS_RAW);
	assert_int_equal(settings->core.rncs.nodes[0].rnc_id, 7);
	assert_int_equal(settings->broadcast_lac, 4660);
	assert_int_equal(settings->tunables[TUNABLE_MAX_CELLS], 100);
	assert_int_equal(config.sctp.heartbeat_ms, 90000);
	assert_int_equal(config.sctp.rto_initial_ms, 500);
	assert_int_equal(settings->core.sases.nodes[0].indicator, NO_SAS_INDICATOR);
}

static void direct_back_end_anchors_nothing(void **state)
{
	(void)state;
	load(BASE);
	assert_true(config.settings.user_plane.anchored);
	load(BASE "user_plane: {backend: direct}");
	assert_false(config.settings.user_plane.anchored);
}

static void every_tunable_has_a_key_that_takes_its_limits(void **state)
{
	char text[512];

	(void)state;
	for (unsigned i = 0; i < TUNABLE_COUNT; i++) {
		const struct tunable_info *info = &tunable_table[i];
		int section = (int)strcspn(info->key, ".");

		for (uint64_t value = info->most; value <= info->most + 1ULL; value++) {
			snprintf(text, sizeof(text), BASE "%.*s: {%s: %llu%s}", section, info->key,
				 info->key + section + 1, (unsigned long long)value,
				 info->unit == UNIT_MS ? "ms" : "");
			assert_int_equal(load_bytes(text, strlen(text)), value == info->most);
			assert_true(value > info->most || config.settings.tunables[i] == value);
		}
	}
}

static void encodings_and_line_ends_make_no_difference(void **state)
{
	static const char16_t wide[] = u"\ufeff# B\u00fcro\r\n" BASE;

	(void)state;
	load("\xef\xbb\xbfrnc_id: 24\r\nplmn: 001-01\r" ACCESS
	     "core: {addresses: 198.18.2.1, point_code: 1}\x1a");
	assert_int_equal(config.settings.rnc_id, 24);
	assert_true(load_bytes(wide, sizeof(wide) - sizeof(wide[0])));
	assert_int_equal(config.settings.rnc_id, 23);
}

#define MSC(more) "  msc:\n  - {name: a, point_code: 1, nri: [0-9]}\n  - {" more "}\n"

static const char *const mistakes[][2] = {
	{ "", ":1: rnc_id: missing; expected a number from 0 to 65535" },
	{ "rnc_id: 65536", ":1: rnc_id: expected a number from 0 to 65535, found '65536'" },
	{ "rnc_id:\n", ":1: rnc_id: expected a number from 0 to 65535, found nothing" },
	{ "rnc_id: \"\\e[2J\"", "found '\\x1b[2J'" },
	{ "rnc_id: \"2\\03\"", "found '2\\x003'" },
	{ "- a", ":1: expected keys with values" },
	{ TOP "rnc_id: 5", ":3: rnc_id: expected only once, but it is also on line 1" },
	{ TOP "access:\n\taddresses: [1.2.3.4]", ":4: not valid YAML: expected spaces" },
	{ TOP "access: {addresses: [1.2.3.4}", ":3: not valid YAML" },
	{ "rnc_id:\u00a023\nplmn: 001-01", ":1: not valid YAML: expected a space after ':'" },
	{ TOP "# B\xfcro", "line 3: the byte 0xfc is not UTF-8" },
	{ TOP "access: {addresses: [0.0.0.0]}", ":3: access.addresses[0]: expected an IPv4" },
	{ TOP "access: {addresses: ['::']}", "no wildcard" },
	{ TOP "access: {addresses: []}", ":3: access.addresses: expected at least one" },
	{ TOP "access: {addresses: [1.2.3.4, 1.2.3.4]}", "expected '1.2.3.4' only once" },
	{ TOP "access: {adresses: []}",
	  ":3: access.adresses: unknown key; expected one of: interface, addresses," },
	{ TOP "access: &a {quirks: [*a]}", "access.quirks[0].quirks: unknown key" },
	{ TOP ACCESS "core:\n  addresses: [1.2.3.4]", ":4: core.point_code: missing" },
	{ BASE "---\nrnc_id: 1", ":7: expected one YAML document" },
	{ BASE "transport: tcp",
	  ":7: transport: expected raw, udp, kernel, af_xdp or dpdk, found 'tcp'" },
	{ BASE "sctp: {rto_min: 500}", ":7: sctp.rto_min: expected a time from 100ms to 2min" },
	{ BASE "sctp: {rto_min: 2s, rto_max: 1s}", "sctp.rto_min: expected at most" },
	{ BASE "management: {metrics: localhost}",
	  "management.metrics: expected an address and a port" },
	{ BASE "shared_plmns: [001-01]", "expected other PLMNs" },
	{ BASE "shared_plmns: [001-02, 001-03, 001-04, 001-05, 001-06, 001-07, 001-08]",
	  "at most 6" },
	{ BASE "user_plane: {backend: xdp}", ":3: access.interface: missing" },
	{ BASE "user_plane: {backend: fast}", "user_plane.backend: expected software" },
	{ BASE "user_plane: {mux_port: 20000}",
	  ":7: user_plane.mux_port: expected a port outside" },
	{ BASE "user_plane: {first_port: 2000}", "without GTP-U's port" },
	{ BASE "user_plane: {first_port: 40000}", "room for two pairs" },
	{ BASE "transport: udp\nuser_plane: {first_port: 9000}",
	  "sctp.udp_port: expected a port outside" },
	{ BASE "  links: [{name: a}]", ":7: core.links[0].addresses: missing" },
	{ BASE "  links: [{name: a, addresses: [fd00::2]}]", "IP version that core.addresses has" },
	{ BASE "  links: [{name: a, role: listen}, {name: a, role: listen}]",
	  "core.links[1].name" },
	{ BASE MSC("name: a, point_code: 2"), ":9: core.msc[1].name: expected a name of its own" },
	{ BASE MSC("name: b, point_code: 0.0.1"),
	  ":9: core.msc[1].point_code: expected a point code of its own" },
	{ BASE MSC("name: b, point_code: 0.23.5"), "but core.point_code is also 0.23.5" },
	{ BASE MSC("name: b, point_code: 0.23.8"),
	  "core.msc[1].point_code: expected a point code:" },
	{ BASE MSC("name: b, point_code: 2, nri: [9-20]"), "but 9 also belongs to a" },
	{ BASE MSC("name: b, point_code: 2, plmns: [262-01]"),
	  "expected plmn or one of shared_plmns" },
	{ BASE MSC("name: b, point_code: 2") "  msc_pool: {nri_bits: 3}",
	  ":8: core.msc[0].nri[0]: expected NRIs up to 7" },
	{ BASE MSC("name: b, point_code: 2") "  msc_pool: {null_nri: 0}", "0 also belongs to a" },
	{ BASE "  rnc: [{name: a, point_code: 2, rnc_id: 23}]", "23 is taken" },
};

static void a_mistake_names_line_key_and_expectation(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
		if (load_bytes(mistakes[i][0], strlen(mistakes[i][0])))
			fail_msg("no error for: %s", mistakes[i][1]);
		assert_contains(error.text, "g.yaml:");
		assert_contains(error.text, mistakes[i][1]);
		assert_string_equal(warnings, "");
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_documented_section_loads),
		cmocka_unit_test(direct_back_end_anchors_nothing),
		cmocka_unit_test(every_tunable_has_a_key_that_takes_its_limits),
		cmocka_unit_test(encodings_and_line_ends_make_no_difference),
		cmocka_unit_test(a_mistake_names_line_key_and_expectation),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
