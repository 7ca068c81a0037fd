/*
 * What a back end implements. The driver takes the commands, checks them, keeps the master copy of
 * every leg and runs the slow path. A back end mirrors the legs, forwards what it can, and lets
 * all else reach the kernel, where the slow path's sockets take it.
 */
#pragma once

#include "dataplane/next_hop.h"
#include "dataplane/verdict.h"
#include "drivers/driver.h"

struct arrival;
struct backend_ops;
struct departure;

/* The first member of each back end's own state. */
struct backend {
	const struct backend_ops *ops;
	/* Set by open(): its table's size, with NEXT_HOP_NONE, up to 65,536. 0: it needs none. */
	uint32_t next_hops;
};

/* A packet, or an entry of a multiplexed one, counts once however many copies leave. */
struct backend_counts {
	uint64_t forwarded;
	uint64_t drops[DROP_REASON_COUNT];
};

/* How RTP and RTCP get from the kernel to the driver. */
enum port_mode {
	PORTS_BOUND,   /* a socket for each port in use */
	PORTS_STEERED, /* the back end steers them all to driver_shared_socket() */
	PORTS_OWNED,   /* not through the kernel: see send() and driver_slow_path() */
	PORTS_NONE,    /* nothing is anchored */
};

/* An operation that a back end doesn't need is left out. */
struct backend_ops {
	const char *name;
	enum port_mode port_mode;

	/* Starts with no legs. NULL on failure, with what is wrong and how to mend it in error. */
	struct backend *(*open)(struct driver *driver, const struct driver_config *config,
				char *error, size_t error_size);
	void (*close)(struct backend *backend);

	/* Atomic. Kind LEG_UNUSED deletes the leg. Its next hops have been written before. */
	void (*write_leg)(struct backend *backend, uint32_t index, const struct leg *leg);
	void (*write_next_hop)(struct backend *backend, uint16_t index, const struct next_hop *hop);
	/* While false, commands wait. The slow path and route changes may still cause writes. */
	bool (*has_room)(struct backend *backend);
	/* Whether every write so far is in force. A barrier waits for it. */
	bool (*is_settled)(struct backend *backend);

	/* Called from every driver_poll(): ten times a second, and see driver_watch(). */
	void (*poll)(struct backend *backend);
	/* First refusal of what the sockets receive. False leaves it to the slow path. */
	bool (*forward)(struct backend *backend, const struct arrival *in);
	/* With PORTS_OWNED, these stand in for sockets_send() and sockets_flush(). */
	void (*send)(struct backend *backend, const struct departure *out, const uint8_t *payload,
		     uint32_t size);
	void (*flush)(struct backend *backend);
	/* Before commands are taken: deals with the packets that wait in queues of its own. */
	void (*catch_up)(struct backend *backend);

	/* Both add to what is there. A leg's figures start at zero when it comes into use. */
	void (*add_counts)(struct backend *backend, struct backend_counts *counts);
	void (*add_leg_stats)(struct backend *backend, uint32_t index,
			      struct driver_leg_stats *stats);
};

/* What the driver does for a back end. */

void driver_log(struct driver *driver, bool is_error, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
/* Makes driver_fd() readable whenever fd is, until fd is closed. */
bool driver_watch(struct driver *driver, int fd);
/* The next driver_poll() closes the back end and moves every leg to the software one. */
void driver_backend_failed(struct driver *driver, const char *why);
/* With PORTS_OWNED: takes a datagram, or one entry of a multiplexed one. */
void driver_slow_path(struct driver *driver, const struct arrival *in);
/* The socket that takes any port of one of the plan's addresses. */
int driver_shared_socket(const struct driver *driver, uint32_t address);
