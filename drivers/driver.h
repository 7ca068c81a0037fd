/* The user plane as the daemon sees it: one interface in front of every back end. */
#pragma once

#include <stddef.h>

#include "drivers/ring/ring.h"

#define DRIVER_MAX_DROP_REASONS 32
#define DRIVER_PATH_SIZE 256

struct bypass;
struct driver;

/* An empty path is one that is not set. */
struct fpga_config {
	char xclbin[DRIVER_PATH_SIZE];
	uint32_t device;		 /* XRT's index of the card */
	char waveform[DRIVER_PATH_SIZE]; /* for the simulated card to write */
};

struct driver_config {
	const char *backend;
	const char *access_interface; /* NULL if not configured */
	const char *core_interface;   /* may be the same as the access one */
	struct leg_plan plan;
	struct ring_pair *rings;
	struct fpga_config fpga;
	struct bypass *bypass; /* NULL unless a transport or the dpdk back end has the ports */
	/* Takes one line, without a newline. */
	void (*log)(void *context, bool is_error, const char *line);
	void *log_context;
};

struct driver_stats {
	const char *backend;	    /* the one that is forwarding now */
	const char *failed_backend; /* one that stopped and was replaced; else NULL */
	uint64_t fast_path_packets;
	uint64_t slow_path_packets;
	uint32_t next_hops; /* that legs use now */
	size_t drop_reasons;
	struct {
		const char *reason;
		uint64_t packets;
	} drops[DRIVER_MAX_DROP_REASONS];
};

struct driver_leg_stats {
	uint64_t packets;
	uint64_t bytes; /* of UDP payload */
};

/* The names that driver_config.backend may have in this build; NULL after the last. */
const char *driver_backend_name(size_t index);

/* NULL on failure, with what is wrong and how to mend it in error. */
struct driver *driver_open(const struct driver_config *config, char *error, size_t error_size);
void driver_close(struct driver *driver);

/* Moves every leg to another back end. If that can't start, software has them, and error why. */
bool driver_move(struct driver *driver, const char *backend, char *error, size_t error_size);

/* Readable when driver_poll() has work to do; -1 if it never has. */
int driver_fd(const struct driver *driver);
/* Does a bounded amount of work, and may post events. True if more sockets wait than it served. */
bool driver_poll(struct driver *driver);
/* Takes the commands that are in the ring, and may post events. */
void driver_run_commands(struct driver *driver);

/* Both are current when read. A leg's figures start at zero when it comes into use. */
void driver_read_stats(struct driver *driver, struct driver_stats *stats);
void driver_read_leg_stats(struct driver *driver, uint32_t leg, struct driver_leg_stats *stats);
