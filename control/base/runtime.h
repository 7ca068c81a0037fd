/* What every part of the control plane has at hand: settings, time, counters and the host. */
#pragma once

#include "control/base/bytes.h"
#include "control/base/log.h"
#include "control/base/timer.h"
#include "control/counters.h"
#include "control/settings.h"

/* The host's name for an SCTP association; never 0. A stale one must do no harm. */
typedef uint64_t association_id;

enum sctp_ppid {
	PPID_M3UA = 3,
	PPID_RUA = 19,
	PPID_HNBAP = 20,
	PPID_SABP = 31,
	PPID_RNA = 42,
	PPID_PUA = 55,
};

/* The longest message that the control plane takes or makes. */
#define MESSAGE_MAX 16384

struct pcrf_request;

/* None of these calls back into the control plane before it returns. */
struct host_ports {
	void *context;
	/*
	 * Queues a message, on stream modulo the number that the association has. False if the
	 * peer's queue is full or the peer is gone; the host then ends the association.
	 */
	bool (*send)(void *context, association_id association, uint32_t ppid, uint16_t stream,
		     struct bytes message);
	/* Ends the association after what is queued. The host says no more about it. */
	void (*close)(void *context, association_id association);
	/* One attempt, replacing any under way. Ends in gateway_link_up() or _link_down(). */
	void (*connect_link)(void *context, unsigned link);
	/* The line is printable ASCII and has no newline. */
	void (*log)(void *context, enum log_level level, enum log_topic topic, const char *line);

	/* Only with settings.cell_broadcast. The second is as close() is to an association. */
	void (*send_to_centre)(void *context, unsigned centre, struct bytes message);
	void (*close_centre)(void *context, unsigned centre);
	/* Only with settings.broadband_policy. Ends in gateway_pcrf_answer(), or in silence. */
	void (*ask_pcrf)(void *context, const struct pcrf_request *request);
};

struct runtime {
	const struct settings *settings;
	struct host_ports host;
	uint64_t now_ms;
	uint64_t seed;
	uint8_t log_levels[LOG_TOPIC_COUNT]; /* the least enum log_level that is written */
	uint64_t counters[COUNTER_COUNT];
	struct timer_wheel timers;
};

/* The settings must outlive the runtime. */
void runtime_init(struct runtime *runtime, const struct settings *settings,
		  const struct host_ports *host, uint64_t now_ms, uint64_t seed);

#define COUNT(runtime, name) ((void)(runtime)->counters[COUNTER_##name]++)
#define TUNABLE(runtime, name) ((runtime)->settings->tunables[TUNABLE_##name])
