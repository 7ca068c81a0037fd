/* The one trace that may be running: from the control plane's selection to a file or a pipe. */
#pragma once

#include "control/operations/trace.h"
#include "host/base/error.h"
#include "host/base/loop.h"

#define TRACING_HELD_MAX 1024

struct daemon;

/* What is told of a trace stays until the next one starts. */
struct tracing {
	bool is_selecting;
	struct spool *spool; /* NULL once the trace is over, and its output closed */
	int fd;
	struct loop_task check;
	uint64_t close_by_ms;
	uint32_t sequence;

	struct trace_filter filter;
	char output[256];
	uint64_t messages, dropped;
	const char *failure; /* why the output is not whole; else NULL */

	/* The last messages of contexts whose IMSI is still to be learnt. */
	unsigned next_held;
	struct held_block *held[TRACING_HELD_MAX];
};

/* Takes the descriptor if it succeeds, and only then empties the file. */
bool tracing_start(struct daemon *daemon, const struct trace_filter *filter, int fd,
		   const char *output, struct error *error);
/* The output is closed once what is waiting has been written, or after a few seconds. */
void tracing_stop(struct daemon *daemon);
/* At the daemon's end. */
void tracing_close(struct daemon *daemon);
