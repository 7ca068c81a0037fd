/* Joins the control plane to the Diameter plug-in, which is loaded only if there is a PCRF. */
#pragma once

#include "host/base/loop.h"
#include "host/diameter/plugin.h"

struct daemon;

struct pcrf {
	const struct diameter_plugin *plugin; /* once it has started */
	struct loop_watch events;
	int commands;
};

bool pcrf_open(struct daemon *daemon, struct error *error);
void pcrf_close(struct pcrf *pcrf);

/* For struct host_ports. The context is the daemon. */
void pcrf_ask(void *context, const struct pcrf_request *request);
