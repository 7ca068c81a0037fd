/* What the next word of a command may be, for the shell of hnbgwctl and for bash. */
#pragma once

#include "host/cli/invocation.h"

typedef void completion_taker(void *context, const char *word);

/* The last word is the one being typed. Keys, nodes, cells and IMSIs come from the gateway. */
void complete(const char *socket_path, char *const *words, unsigned count, completion_taker *take,
	      void *context);
