#include "tests/codec/probe.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"

static const struct {
	const char *name;
	probe_command *run;
} commands[] = {
	{ "range", probe_range },
	{ "error-indication", probe_error_indication },
	{ "hnbap", probe_hnbap },
	{ "rua", probe_rua },
	{ "rna", probe_rna },
	{ "connectionless", probe_connectionless },
	{ "ranap-build", probe_ranap_build },
	{ "initial-ue", probe_initial_ue },
	{ "rabs", probe_rabs },
	{ "nas", probe_nas },
	{ "relocation", probe_relocation },
};

void say(const char *name, int64_t number)
{
	printf("%s=%" PRId64 " ", name, number);
}

void say_text(const char *name, const char *text)
{
	printf("%s=t%s ", name, text);
}

void say_bytes(const char *name, struct bytes bytes)
{
	printf("%s=x", name);
	for (size_t i = 0; i < bytes.size; i++)
		printf("%02x", bytes.data[i]);
	putchar(' ');
}

void say_address(const char *name, const struct ip_address *address)
{
	size_t skipped = ip_is_v4(address) ? IP_V4_OFFSET : 0;

	say_bytes(name, ip_is_set(address) ? bytes_of(address->octets + skipped, 16 - skipped)
					   : NO_BYTES);
}

void say_ruling(enum ruling ruling, const struct reception *reception)
{
	static const char *const names[] = {
		[RULING_ACCEPT] = "accept", [RULING_ACCEPT_AND_INDICATE] = "accept-and-indicate",
		[RULING_FAIL] = "fail",	    [RULING_INDICATE] = "indicate",
		[RULING_DROP] = "drop",
	};

	say_text("ruling", names[ruling]);
	say("undecodable", ruling != RULING_ACCEPT && reception->cause.group == CAUSE_PROTOCOL &&
				   reception->cause.value == PROTOCOL_TRANSFER_SYNTAX_ERROR);
	for (unsigned i = 0; i < reception->diagnostics.count; i++)
		say("diagnosed", reception->diagnostics.ies[i].id);
}

static void serve(char *line)
{
	const char *name = strsep(&line, " ");
	const char *hex = line ? strsep(&line, " ") : "";
	size_t size = strlen(hex) / 2;
	uint8_t *octets = size ? malloc(size) : NULL;
	struct probe_request request = { .bytes = bytes_of(octets, size) };

	for (size_t i = 0; octets && i < size; i++)
		octets[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], '\0' }, NULL, 16);
	for (unsigned i = 0; line && i < PROBE_MAX_NUMBERS; i++)
		request.numbers[i] = strtoul(line, &line, 10);
	for (unsigned i = 0; i < ARRAY_SIZE(commands); i++) {
		if (strcmp(commands[i].name, name) == 0)
			commands[i].run(&request);
	}
	free(octets);
}

int main(void)
{
	char *line = NULL;
	size_t room = 0;

	while (getline(&line, &room, stdin) > 0) {
		serve(line);
		putchar('\n');
		fflush(stdout);
	}
	free(line);
	return 0;
}
