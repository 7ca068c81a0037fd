/* The program of an SCTP worker: an engine that takes its orders from a conduit. */
#pragma once

#include "host/sctp/conduit.h"
#include "host/sctp/transport.h"

#define WORKER_NAME "hnbgw-sctp"
#define WORKER_ARGUMENT "--sctp-worker"

enum worker_descriptor {
	WORKER_SOCKET = 3,
	WORKER_MEMORY,
	WORKER_FIRST_CLOSED,
};

struct worker_memory {
	struct transport_config config; /* its pointers are the daemon's */
	struct conduit orders, reports;
};

/*
 * A worker is the same executable started anew, so a program that uses workers calls this first in
 * main(). In a worker it doesn't return.
 */
void worker_process_take_over(int argc, char **argv);
