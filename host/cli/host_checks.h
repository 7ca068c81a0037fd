/* Whether this host suits a configuration. The checks change nothing, and send nothing. */
#pragma once

#include <jansson.h>

#include "host/config/config.h"

enum finding {
	FINDING_OK,
	FINDING_WARNING,
	FINDING_FAULT,
};

struct examination {
	const struct config *config;
	bool is_running; /* a gateway answers on its socket, and holds what it needs */
	json_t *findings;
	unsigned faults;
};

/* The remedy is left out if all is well. */
void find(struct examination *examination, const char *check, enum finding finding,
	  const char *remedy, const char *format, ...) __attribute__((format(printf, 5, 6)));
/* By name, of the transport or the back end. */
bool examination_uses(const struct examination *examination, const char *name);

void examine_host(struct examination *examination);
void examine_network(struct examination *examination);
