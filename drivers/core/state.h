/* The driver's own state, shared by its parts and by the software back end. */
#pragma once

#include "dataplane/forward.h"
#include "drivers/backend.h"
#include "drivers/core/fail.h"
#include "drivers/slow/held.h"
#include "drivers/slow/tunnels.h"

#define DRIVER_TICK_MS 100

struct leg_state {
	/* Forwarded through the sockets, or by a back end that has since been closed. */
	struct driver_leg_stats stats;
	struct leg leg;
};

struct driver {
	struct driver_config config;
	struct backend *backend;
	struct backend software; /* part of the driver, so that falling back on it cannot fail */
	const char *failed_backend;
	char failure[160]; /* not empty: the back end is to be replaced */

	struct leg_state *legs;
	uint32_t legs_touched; /* one more than the highest index written */
	struct sockets *sockets;
	struct next_hops *next_hops; /* NULL unless the back end needs them */

	int epoll_fd;
	int tick_fd;
	int wake_fd; /* readable while work is left over */
	bool awake;
	uint64_t ticks;
	uint64_t datagrams_received;
	uint64_t received_while_commands_wait;

	struct held_queue held;
	struct tunnel_index tunnels;
	uint32_t error_indications_left; /* in this tick */

	struct backend_counts counts; /* as in leg_state.stats, and the slow path's drops */
	uint64_t slow_path_packets;
};

/* driver.c */
bool driver_watch_routes(struct driver *driver);

/* backends.c */
bool backend_start(struct driver *driver, const char *name, char *error, size_t error_size);
void backend_stop(struct driver *driver);
void backend_replace_failed(struct driver *driver);

/* legs.c */
bool legs_write(struct driver *driver, uint32_t index, const struct leg *leg);
void legs_delete(struct driver *driver, uint32_t index);
/* Tells the back end of a change to the master copy. */
void legs_mirror(struct driver *driver, uint32_t index);
/* Gives every leg to a back end that has just started. */
void legs_restore(struct driver *driver);

/* commands.c. False if some must wait. */
bool commands_run(struct driver *driver);
/* A slot for an event that a packet caused, or NULL. Such events leave room for completions. */
struct ring_descriptor *event_claim(struct driver *driver, enum ring_event_type type, uint32_t leg,
				    uint8_t path);

/* relay.c: the way in and out for all that the driver itself carries. */
void relay_receive(void *context, const struct arrival *in);
/* Queues a copy, which leaves by the next relay_flush() at the latest. */
void relay_queue(struct driver *driver, const struct departure *out, const uint8_t *payload,
		 uint32_t size);
void relay_flush(struct driver *driver);
void relay_send(struct driver *driver, struct leg_state *state, const struct arrival *in,
		const struct departure out[LEG_PATHS]);
