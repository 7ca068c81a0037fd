/* Where a trace goes. It is opened here, with the user's rights, and emptied by the gateway. */
#pragma once

#include "host/base/error.h"

struct trace_output {
	const char *path;
	int fd;
	bool is_standard; /* so nothing else may be printed there */
	bool is_new;
};

bool trace_output_open(struct trace_output *output, const char *path, struct error *error);
/* Removes a file that was made in vain. */
void trace_output_close(struct trace_output *output, bool is_in_use);
