#include "sim/base/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"
#include "sim/base/option_values.h"

#define MAX_CELLS 30000		     /* in one instance of SCTP */
#define LOAD_CELLS_PER_ADDRESS 50000 /* each takes a port */
#define LOAD_MAX_HANDSETS 2000000
#define LAST_CELL_ID 0x0fffffffU
#define FIRST_OPTION_CODE 256
/* Inside the tunnel only: the simulated SGSN answers for any address. */
#define SIMULATED_PING_ADDRESS "10.45.0.1"

#define WITH_CELLS (1 << COMMAND_RUN | 1 << COMMAND_CELLS | 1 << COMMAND_REPLAY | 1 << COMMAND_LOAD)
#define WITH_CORE (1 << COMMAND_RUN | 1 << COMMAND_CORE | 1 << COMMAND_REPLAY | 1 << COMMAND_LOAD)

#define AT(member) .offset = offsetof(struct options, member)
#define PORT .least = 1, .most = UINT16_MAX

/* clang-format off */
static const struct option_row rows[] = {
	{ .name = "Network" },
	{ "gateway", &address_value, AT(gateway), NULL, "the gateway's Iuh address",
	  .required_by = WITH_CELLS },
	{ "cell-address", &addresses_value, AT(cell_addresses), NULL,
	  "a local address for cells; repeat it for more", .required_by = WITH_CELLS },
	{ "core-address", &address_value, AT(core_address), NULL, "the local address of the core",
	  .required_by = WITH_CORE },
	{ "transport", &transport_value, AT(transport), "raw",
	  "SCTP over IP, as root, or over UDP" },
	{ "udp-port", &number_value, AT(udp_port), "9899",
	  "the local port for SCTP over UDP", PORT },
	{ "gateway-udp-port", &number_value, AT(gateway_udp_port), "9899", "the gateway's", PORT },
	{ "iuh-port", &number_value, AT(iuh_port), "29169",
	  "the gateway's SCTP port for Iuh", PORT },
	{ "m3ua-port", &number_value, AT(m3ua_port), "2905", "the SCTP port of the STP", PORT },
	{ "msc", &point_code_value, AT(point_codes[DOMAIN_CS]), "0.23.1", "the MSC's point code" },
	{ "sgsn", &point_code_value, AT(point_codes[DOMAIN_PS]), "0.23.4",
	  "the SGSN's point code" },

	{ .name = "The other interfaces" },
	{ "sas", &point_code_value, AT(sas_point_code), "0.23.6",
	  "the positioning server's point code" },
	{ "rnc", &point_code_value, AT(macro_point_code), "0.23.7", "the macro RNC's point code" },
	{ "rnc-id", &number_value, AT(macro_rnc_id), "7", "its RNC-ID", .most = UINT16_MAX },
	{ "broadcast", &address_value, AT(broadcast_address), NULL,
	  "where the broadcast centre dials; without it, it listens" },
	{ "pcrf-identity", &apn_value, AT(pcrf_identity), "pcrf.example.net",
	  "the PCRF's Diameter identity" },

	{ .name = "Cells" },
	{ "cells", &number_value, AT(cell_count), "2", "how many", .least = 1,
	  .most = MAX_SIDE_ADDRESSES * LOAD_CELLS_PER_ADDRESS },
	{ "cell-id", &number_value, AT(first_cell_id), "1", "the first one's cell identity",
	  .most = 0x0fff0000 },
	{ "plmn", &plmn_value, AT(plmn), "001-01", "their network" },
	{ "lac", &number_value, AT(lac), "1", "their location area", .least = 1, .most = 65533 },
	{ "rac", &number_value, AT(rac), "1", "their routing area", .most = 255 },
	{ "multiplex", &flag_value, AT(multiplex), NULL, "multiplex uplink speech (TS 25.444)" },

	{ .name = "Handsets, and the subscribers that the core knows" },
	{ "handsets", &number_value, AT(handset_count), "2", "how many", .least = 1,
	  .most = LOAD_MAX_HANDSETS },
	{ "imsi", &digits_value, AT(first_imsi), "001010000000001",
	  "the first IMSI", IMSI_MIN_DIGITS, .most = IMSI_MAX_DIGITS },
	{ "msisdn", &digits_value, AT(first_msisdn), "1001", "the first number", 1, .most = 15 },
	{ "key", &key_value, AT(secrets.key), "000102030405060708090a0b0c0d0e0f", "MILENAGE K" },
	{ "opc", &key_value, AT(secrets.opc), "101112131415161718191a1b1c1d1e1f", "MILENAGE OPc" },
	{ "apn", &apn_value, AT(apn), "internet", "the access point to ask for" },
	{ "ping", &ipv4_value, AT(ping_address), NULL, "whom handsets ping; a real core needs it" },

	{ .name = "Flows" },
	{ "frames", &number_value, AT(frames), "50", "speech frames from each talker", 1,
	  .most = 1000000 },
	{ "pings", &number_value, AT(pings), "10", "pings from each handset", 1, .most = 1000000 },
	{ "ping-size", &number_value, AT(ping_size), "1500", "octets in a ping's IP packet", 36,
	  .most = 1500 },
	{ "ring-time", &number_value, AT(ring_ms), "700", "milliseconds before a handset answers",
	  .most = 60000 },
	{ "echo", &flag_value, AT(echo_calls), NULL,
	  "call the simulated MSC's echo, not each other" },
	{ "handovers", &number_value, AT(handovers), "2", "moves in a handover flow", 1,
	  .most = 10000000 },
	{ "at-once", &number_value, AT(handovers_at_once), "16", "how many may be under way", 1,
	  .most = 1000 },
	{ "radio-gap", &number_value, AT(radio_gap_ms), "50",
	  "milliseconds until the target reports an arrival", .most = 10000 },
	{ "target-rnc-id", &number_value, AT(target_rnc_id), NULL,
	  "what handover-core names in place of the gateway's RNC-ID", 1, .most = UINT16_MAX },
	{ "repeat-time", &number_value, AT(repeat_s), "0", "seconds for which the flows go round",
	  .most = 259200 },
	{ "allow-loss", &flag_value, AT(allows_loss), NULL,
	  "count lost frames and pings, but pass" },

	{ .name = "Load" },
	{ "operations", &number_value, AT(operations), "1000",
	  "calls, messages or the like in a phase", 1, .most = 100000000 },
	{ "rate", &number_value, AT(rate), "0",
	  "how many begin in a second; 0: as the window allows", .most = 10000000 },
	{ "window", &number_value, AT(window), "64",
	  "how many may await the gateway", 1, .most = 100000 },
	{ "hold-time", &number_value, AT(hold_ms), "1000",
	  "milliseconds that a call lasts, on average", .most = 86400000 },
	{ "incoming", &number_value, AT(incoming_percent), "50",
	  "percent of calls that begin with a page", .most = 100 },
	{ "emergency", &number_value, AT(emergency_percent), "0",
	  "percent of calls that are emergencies", .most = 100 },
	{ "overload", &flag_value, AT(overload), NULL,
	  "count what the gateway sheds, and don't fail for it" },
	{ "idle-time", &number_value, AT(idle_s), "60",
	  "seconds of the idle phase", 1, .most = 31536000 },

	{ .name = "Output" },
	{ "timeout", &number_value, AT(timeout_s), "15", "seconds to wait for any one step", 1,
	  .most = 3600 },
	{ "ladder", &flag_value, AT(ladder), NULL, "print every signalling message" },
	{ "json", &flag_value, AT(json), NULL, "print each result as a line of JSON" },
	{ "capture", &file_value, AT(capture), NULL,
	  "write the simulator's packets to a pcap file" },
	{ "capture-interface", &name_value, AT(capture_interface), NULL,
	  "take them from an interface, or any, as root" },
};
/* clang-format on */

static const char *const command_names[COMMAND_COUNT] = { "run", "cells", "core", "replay",
							  "load" };

static void print_row(const struct option_row *row)
{
	char left[64];

	if (!row->type) {
		printf("\n%s:\n", row->name);
		return;
	}
	snprintf(left, sizeof(left), "--%s %s", row->name,
		 row->type->placeholder ? row->type->placeholder : "");
	printf("  %-25s %s", left, row->help);
	if (row->preset)
		printf(" [%s]", row->preset);
	putchar('\n');
}

static void print_help(void (*describe)(void))
{
	puts("Usage: hnbgw-sim COMMAND [OPTION]...\n"
	     "Simulates the cells, handsets and core network around a Home NodeB gateway.\n"
	     "\n"
	     "Commands:\n"
	     "  run [FLOW]...     cells, handsets and a core, on both sides of the gateway\n"
	     "  cells [FLOW]...   cells and handsets, for a gateway with a real core\n"
	     "  core              an STP, an MSC and an SGSN, until interrupted\n"
	     "  replay FILE       both ends of an Iuh capture, reporting what fails to cross\n"
	     "  load [PHASE]...   signalling from very many cells and handsets, and a core");
	describe();
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		print_row(&rows[i]);
	puts("\nExample:\n"
	     "  hnbgw-sim run --transport udp --gateway 127.0.1.1 --cell-address 127.0.1.2 \\\n"
	     "      --core-address 127.0.2.2 --ladder call\n"
	     "\n"
	     "Exits with 0 if all went well, 1 if something failed, 2 for a wrong command line.");
}

static bool set_option(struct options *options, const struct option_row *row, const char *text,
		       struct error *error)
{
	if (row->type->parse(row, text, (char *)options + row->offset))
		return true;
	if (row->most)
		return FAIL(error, "--%s: expected %s from %u to %u, not '%s'", row->name,
			    row->type->expected, row->least, row->most, text);
	return FAIL(error, "--%s: expected %s, not '%s'", row->name, row->type->expected, text);
}

static bool read_options(struct options *options, int argc, char **argv, bool *given,
			 void (*describe)(void), struct error *error)
{
	struct option known[ARRAY_SIZE(rows) + 2] = { { "help", no_argument, NULL, 'h' } };
	size_t count = 1;
	int code;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		if (!rows[i].type)
			continue;
		known[count++] = (struct option){ rows[i].name, rows[i].type != &flag_value, NULL,
						  FIRST_OPTION_CODE + i };
		if (rows[i].preset)
			set_option(options, &rows[i], rows[i].preset, error);
	}
	while ((code = getopt_long(argc, argv, ":h", known, NULL)) != -1) {
		if (code == 'h') {
			print_help(describe);
			exit(EXIT_SUCCESS);
		}
		if (code == ':')
			return FAIL(error, "%s needs a value", argv[optind - 1]);
		if (code < FIRST_OPTION_CODE && optopt > 0 && optopt < FIRST_OPTION_CODE)
			return FAIL(error, "there is no option -%c", optopt);
		if (code < FIRST_OPTION_CODE)
			return FAIL(error, "there is no option %s", argv[optind - 1]);
		if (!set_option(options, &rows[code - FIRST_OPTION_CODE], optarg, error))
			return false;
		given[code - FIRST_OPTION_CODE] = true;
	}
	return true;
}

static bool read_command(struct options *options, int argc, char **argv, struct error *error)
{
	if (optind == argc)
		return FAIL(error, "expected a command: run, cells, core, replay or load");
	while (strcmp(argv[optind], command_names[options->command]) != 0)
		if (++options->command == COMMAND_COUNT)
			return FAIL(error, "there is no command '%s'", argv[optind]);
	options->operands = argv + optind + 1;
	options->operand_count = argc - optind - 1;
	if (options->command == COMMAND_REPLAY && options->operand_count != 1)
		return FAIL(error, "replay takes one capture file");
	if (options->command == COMMAND_CORE && options->operand_count)
		return FAIL(error, "core takes no flows");
	return true;
}

static bool has_room_to_count(const char *first, uint32_t count)
{
	unsigned long long last = strtoull(first, NULL, 10) + count - 1;

	return (size_t)snprintf(NULL, 0, "%llu", last) <= strlen(first);
}

static bool check_counts(const struct options *options, struct error *error)
{
	if (options->cell_count - 1 > LAST_CELL_ID - options->first_cell_id)
		return FAIL(error, "--cell-id is too high for %u cells", options->cell_count);
	if (options->command != COMMAND_LOAD && options->cell_count > MAX_CELLS)
		return FAIL(error, "--cells: only load takes more than %u", MAX_CELLS);
	if (options->command != COMMAND_LOAD && options->handset_count > MAX_HANDSETS)
		return FAIL(error, "--handsets: only load takes more than %u", MAX_HANDSETS);
	if (options->command != COMMAND_LOAD)
		return true;
	if (options->cell_count > options->cell_addresses.count * LOAD_CELLS_PER_ADDRESS)
		return FAIL(error, "--cells: give a --cell-address for every %u",
			    LOAD_CELLS_PER_ADDRESS);
	return !options->ladder || FAIL(error, "load prints no ladder");
}

static bool check_together(const struct options *options, struct error *error)
{
	for (unsigned i = 0; i < options->cell_addresses.count; i++)
		if (ip_is_set(&options->gateway) &&
		    ip_is_v4(&options->cell_addresses.items[i]) != ip_is_v4(&options->gateway))
			return FAIL(error, "--cell-address and --gateway differ in IP version");
	if (options->point_codes[DOMAIN_CS] == options->point_codes[DOMAIN_PS])
		return FAIL(error, "--msc and --sgsn need different point codes");
	if (!has_room_to_count(options->first_imsi, options->handset_count) ||
	    (options->command != COMMAND_LOAD &&
	     !has_room_to_count(options->first_msisdn, options->handset_count)))
		return FAIL(error, "--imsi or --msisdn has too few digits for %u handsets",
			    options->handset_count);
	if (options->capture_interface && !options->capture)
		return FAIL(error, "--capture-interface needs --capture");
	if (options->json && options->ladder)
		return FAIL(error, "--json and --ladder exclude each other");
	return true;
}

bool options_parse(struct options *options, int argc, char **argv, void (*describe)(void),
		   struct error *error)
{
	bool given[ARRAY_SIZE(rows)] = { false };

	*options = (struct options){ 0 };
	if (!read_options(options, argc, argv, given, describe, error) ||
	    !read_command(options, argc, argv, error))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		if (rows[i].required_by >> options->command & 1 && !given[i])
			return FAIL(error, "%s needs --%s: %s", command_names[options->command],
				    rows[i].name, rows[i].help);
	if (options->command == COMMAND_RUN && !ip_is_set(&options->ping_address))
		ip_parse(SIMULATED_PING_ADDRESS, &options->ping_address);
	return check_counts(options, error) && check_together(options, error);
}
