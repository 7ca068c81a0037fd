/*
 * Lets pytest call the codecs. A request is a line "COMMAND HEX NUMBER...", and its answer a line
 * of "name=value" words, where a name that is repeated makes a list.
 */
#pragma once

#include "control/codec/envelope.h"
#include "dataplane/address.h"

#define PROBE_MAX_NUMBERS 8

struct probe_request {
	struct bytes bytes; /* in a block of its own, so that ASan sees a read past the end */
	uint32_t numbers[PROBE_MAX_NUMBERS];
};

void say(const char *name, int64_t number);
void say_text(const char *name, const char *text);
void say_bytes(const char *name, struct bytes bytes);
void say_address(const char *name, const struct ip_address *address);
void say_ruling(enum ruling ruling, const struct reception *reception);

typedef void probe_command(const struct probe_request *request);

probe_command probe_range, probe_error_indication, probe_hnbap, probe_rua;
probe_command probe_connectionless, probe_ranap_build, probe_initial_ue, probe_rabs, probe_nas;
probe_command probe_relocation, probe_rna;
