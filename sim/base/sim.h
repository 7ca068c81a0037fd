/* What all simulated equipment shares: the loop, timers, SCTP, and the first thing that failed. */
#pragma once

#include "sim/base/options.h"

struct capture;

struct sim {
	const struct options *options;
	struct loop loop;
	struct settings no_settings;
	struct runtime runtime; /* for its timer wheel */
	struct sctp_transport *sctp;
	struct capture *capture; /* or NULL */
	void *command_state;	 /* for a command's timers to find */
	struct loop_watch signals;
	uint64_t started_us;
	uint64_t random_state;
	uint16_t last_rtp_port;
	bool has_peers; /* and so the ladder has a lane for them */
	bool interrupted;
	bool failed;
	struct error failure;
};

/* sim_close() is due whether it succeeds or not. */
bool sim_open(struct sim *sim, const struct options *options);
void sim_close(struct sim *sim);
/* Ends every association and listener, which their users must outlive. It may be called again. */
void sim_close_sctp(struct sim *sim);

/* From the address of the cell with that index, which is its tag. 0, and a failure, if it can't. */
association_id sim_dial(struct sim *sim, uint32_t cell, uint16_t port,
			const struct transport_user *user);

/* Keeps the first failure, and returns false. */
bool sim_fail(struct sim *sim, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* To standard error, with whatever is not printable escaped. */
void sim_complain(const char *text);

/* One turn of the loop. False once the deadline has passed, or after a failure or a signal. */
bool sim_turn(struct sim *sim, uint64_t deadline_ms);
bool sim_pause(struct sim *sim, uint64_t duration_ms);
/* When a step that begins now has taken too long. */
uint64_t sim_deadline(const struct sim *sim);

/* Runs the loop until the condition holds, and says whether it does. */
#define SIM_AWAIT(sim, condition)                                \
	({                                                       \
		uint64_t deadline_ = sim_deadline(sim);          \
		while (!(condition) && sim_turn(sim, deadline_)) \
			continue;                                \
		(condition) && !(sim)->failed;                   \
	})

uint64_t sim_clock_us(void);
uint64_t sim_random(struct sim *sim);
/* Zeroed. It ends the program if memory is short. */
void *sim_allocate(size_t count, size_t size);

static inline struct sim *sim_of(struct runtime *runtime)
{
	return container_of(runtime, struct sim, runtime);
}
