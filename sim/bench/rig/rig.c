/*
 * The driver without the daemon, for packet vectors and benchmarks. client.py is the other end.
 *
 *   dataplane-rig BACKEND ACCESS CORE TUNNEL_LEGS FIRST_PORT PORT_PAIRS MUX_PORT ADDRESS...
 *
 * It reads one command a line, and writes events and answers as lines of JSON. "-" stands for an
 * interface or address that is not set.
 *
 * For the dpdk back end, an interface may be a virtual device with its arguments, and the addresses
 * are the access side's and the core side's in turn.
 */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "control/base/text.h"
#include "drivers/bypass/bypass.h"
#include "drivers/driver.h"
#include "sim/bench/rig/churn.h"

#define FIXED_ARGUMENTS 8

static struct ring_pair rings;
static struct driver *driver;
static bool is_recording;
static struct bypass *bypass;

static _Noreturn void fail(const char *why)
{
	fprintf(stderr, "%s\n", why);
	driver_close(driver);
	bypass_close(bypass);
	exit(EXIT_FAILURE);
}

static void log_line(void *context, bool is_error, const char *line)
{
	(void)context, (void)is_error;
	fprintf(stderr, "%s\n", line);
}

static const char *next_word(void)
{
	const char *word = strtok(NULL, " ");

	if (!word)
		fail("a command is too short");
	return word;
}

static uint32_t number_of(const char *word)
{
	char *end;
	unsigned long number = strtoul(word, &end, 0);

	if (*end)
		fail("expected a number");
	return number;
}

static uint32_t next_number(void)
{
	return number_of(next_word());
}

static const char *optional(const char *word)
{
	return strcmp(word, "-") == 0 ? NULL : word;
}

static struct ip_address address_of(const char *word)
{
	struct ip_address address = { 0 };

	if (optional(word) && !ip_parse(word, &address))
		fail("expected an address");
	return address;
}

static size_t next_octets(uint8_t *out, size_t capacity)
{
	const char *hex = next_word();
	size_t size = strlen(hex) / 2;

	if (size > capacity)
		fail("too many octets");
	for (size_t i = 0; i < size; i++)
		out[i] = number_of((char[]){ '0', 'x', hex[2 * i], hex[2 * i + 1], '\0' });
	return size;
}

static void print_events(void)
{
	static const char *const names[] = {
		[RING_DONE] = "done",
		[RING_LEG_REFUSED] = "refused",
		[RING_FIRST_PACKET] = "first_packet",
		[RING_IUUP_CONTROL] = "iuup_control",
		[RING_GTPU_ERROR] = "gtpu_error",
	};

	for (const struct ring_descriptor *event; (event = ring_peek(&rings.events));
	     ring_consume(&rings.events)) {
		const struct ring_header *header = &event->header;

		printf("{\"event\": \"%s\", \"leg\": %u, \"path\": %u", names[header->type],
		       header->leg, header->path);
		if (header->type == RING_FIRST_PACKET || header->type == RING_IUUP_CONTROL) {
			printf(", \"source\": \"%s\", \"port\": %u, \"packet\": \"",
			       ip_text(&event->packet.source).text, event->packet.source_port);
			for (unsigned i = 0; i < event->packet.size; i++)
				printf("%02x", event->packet.rtp[i]);
			printf("\"");
		}
		printf("}\n");
	}
}

static struct ring_descriptor *claim(enum ring_command_type type, uint32_t leg)
{
	while (ring_space(&rings.commands) == 0) {
		driver_poll(driver);
		print_events();
	}
	return ring_claim(&rings.commands, type, leg);
}

/* INDEX KIND FLAGS DSCP ADDRESS TEID, for each path SENDER TO PORT TEID ADDRESS PORT, RFCI_MAP */
static void write_leg(void)
{
	uint32_t index = next_number();
	struct leg *leg = &claim(RING_WRITE_LEG, index)->leg;

	*leg = (struct leg){ .kind = next_number() };
	leg->flags = next_number();
	leg->dscp = next_number();
	leg->local_address = next_number();
	leg->teid = next_number();
	for (unsigned path = 0; path < LEG_PATHS; path++) {
		leg->senders[path] = address_of(next_word());
		leg->to[path].address = address_of(next_word());
		leg->to[path].port = next_number();
		leg->to[path].teid = next_number();
		leg->to[path].local_address = next_number();
		leg->to[path].local_port = next_number();
	}
	next_octets(leg->rfci_map, sizeof(leg->rfci_map));
	if (!is_recording)
		ring_publish(&rings.commands);
	else if (!churn_record(index, leg))
		fail("too many legs recorded");
}

/* 1: the legs that follow are kept for churn, not written; 0: no longer */
static void record(void)
{
	is_recording = next_number();
}

/* REPEATS */
static void churn(void)
{
	printf("{\"set_ups\": %ju}\n", (uintmax_t)churn_run(driver, &rings, next_number()));
}

/* INDEX */
static void delete_leg(void)
{
	claim(RING_DELETE_LEG, next_number());
	ring_publish(&rings.commands);
}

/* INDEX PATH PACKET */
static void send_packet(void)
{
	struct ring_descriptor *command = claim(RING_SEND_PACKET, next_number());

	command->header.path = next_number();
	command->packet.size = next_octets(command->packet.rtp, RING_PACKET_MAX);
	ring_publish(&rings.commands);
}

static void barrier(void)
{
	claim(RING_BARRIER, 0);
	ring_publish(&rings.commands);
}

static void print_stats(void)
{
	struct driver_stats stats;

	driver_read_stats(driver, &stats);
	printf("{\"backend\": \"%s\", \"failed\": \"%s\", \"fast\": %ju, \"slow\": %ju, \"drops\": "
	       "{",
	       stats.backend, stats.failed_backend ? stats.failed_backend : "",
	       (uintmax_t)stats.fast_path_packets, (uintmax_t)stats.slow_path_packets);
	for (size_t i = 0; i < stats.drop_reasons; i++)
		printf("%s\"%s\": %ju", i ? ", " : "", stats.drops[i].reason,
		       (uintmax_t)stats.drops[i].packets);
	printf("}}\n");
}

/* INDEX */
static void print_leg_stats(void)
{
	struct driver_leg_stats stats;

	driver_read_leg_stats(driver, next_number(), &stats);
	printf("{\"packets\": %ju, \"bytes\": %ju}\n", (uintmax_t)stats.packets,
	       (uintmax_t)stats.bytes);
}

/* BACKEND */
static void move(void)
{
	char error[512];
	bool moved = driver_move(driver, next_word(), error, sizeof(error));

	if (!moved)
		log_line(NULL, true, error);
	printf("{\"moved\": %s}\n", moved ? "true" : "false");
}

static void run_line(char *line)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} commands[] = {
		{ "write", write_leg }, { "delete", delete_leg }, { "send", send_packet },
		{ "barrier", barrier }, { "stats", print_stats }, { "leg", print_leg_stats },
		{ "move", move },	{ "record", record },	  { "churn", churn },
	};
	const char *name = strtok(line, " ");

	for (size_t i = 0; name && i < ARRAY_SIZE(commands); i++) {
		if (strcmp(name, commands[i].name) == 0) {
			commands[i].run();
			return;
		}
	}
	fail("unknown command");
}

/* False at the end of the input. */
static bool read_commands(void)
{
	static char input[65536];
	static size_t held;
	ssize_t size = read(STDIN_FILENO, input + held, sizeof(input) - held);
	char *line = input;

	if (size <= 0)
		return false;
	held += size;
	for (char *end; (end = memchr(line, '\n', input + held - line)); line = end + 1) {
		*end = '\0';
		run_line(line);
	}
	held -= line - input;
	memmove(input, line, held);
	driver_run_commands(driver);
	return true;
}

static void open_bypass(const struct driver_config *driver_config)
{
	char error[768];
	struct bypass_config config = {
		.dpdk_user_plane = true,
		.interfaces = { driver_config->access_interface, driver_config->core_interface },
		.plan = driver_config->plan,
		.log = log_line,
	};

	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (config.interfaces[side] && strchr(config.interfaces[side], ','))
			snprintf(config.dpdk.sides[side].device, DPDK_TEXT_SIZE, "%s",
				 config.interfaces[side]);
	}
	for (uint32_t i = 0; i < config.plan.address_count; i++)
		config.address_sides[i] = i % PORT_COUNT;
	bypass = bypass_open(&config, error, sizeof(error));
	if (!bypass)
		fail(error);
}

static void open_driver(int count, char **arguments)
{
	if (count < FIXED_ARGUMENTS || count > FIXED_ARGUMENTS + LEG_MAX_LOCAL_ADDRESSES)
		fail("usage: dataplane-rig BACKEND ACCESS CORE TUNNEL_LEGS FIRST_PORT PORT_PAIRS "
		     "MUX_PORT ADDRESS...");

	char error[512];
	struct driver_config config = {
		.backend = arguments[1],
		.access_interface = optional(arguments[2]),
		.core_interface = optional(arguments[3]),
		.plan.tunnel_legs = number_of(arguments[4]),
		.plan.first_port = number_of(arguments[5]),
		.plan.port_pairs = number_of(arguments[6]),
		.plan.mux_port = number_of(arguments[7]),
		.rings = &rings,
		.log = log_line,
	};

	for (int i = FIXED_ARGUMENTS; i < count; i++)
		config.plan.addresses[config.plan.address_count++] = address_of(arguments[i]);
	if (strcmp(config.backend, "dpdk") == 0)
		open_bypass(&config);
	config.bypass = bypass;
	driver = driver_open(&config, error, sizeof(error));
	if (!driver)
		fail(error);
}

int main(int count, char **arguments)
{
	open_driver(count, arguments);

	struct pollfd sources[] = { { STDIN_FILENO, POLLIN, 0 }, { driver_fd(driver), POLLIN, 0 } };

	/* DPDK's tap driver works with signals. */
	while (TEMP_FAILURE_RETRY(poll(sources, ARRAY_SIZE(sources), -1)) >= 0) {
		if (sources[1].revents)
			driver_poll(driver);
		if (sources[0].revents && !read_commands())
			break;
		print_events();
		fflush(stdout);
	}
	driver_close(driver);
	bypass_close(bypass);
	return EXIT_SUCCESS;
}
