/*
 * The control plane as its host drives it. It takes messages and the time, and answers through
 * struct host_ports and the command ring. It has no socket, clock, thread or file.
 */
#pragma once

#include "control/base/runtime.h"
#include "control/s15/pcrf.h"
#include "drivers/ring/ring.h"

struct gateway;

enum access_port {
	ACCESS_IUH,
	ACCESS_IURH,
};

/* NULL if memory is short. The settings and the rings must outlive the gateway. */
struct gateway *gateway_new(const struct settings *settings, const struct host_ports *host,
			    struct ring_pair *rings, uint64_t now_ms, uint64_t seed);
void gateway_free(struct gateway *gateway);
struct runtime *gateway_runtime(struct gateway *gateway);

/* Starts to bring up the links to the core. */
void gateway_start(struct gateway *gateway);
/* Releases every connection and bearer, for a clean stop. */
void gateway_stop(struct gateway *gateway);

/* Before each batch of input: sets the clock, runs the timers and does a slice of long work. */
void gateway_advance(struct gateway *gateway, uint64_t now_ms);
/* For how long the host has not caught up with its input. Beyond a bound, new work is refused. */
void gateway_set_lag(struct gateway *gateway, uint32_t lag_ms);
/* When gateway_advance() is next needed, or TIMER_NEVER. */
uint64_t gateway_next_ms(const struct gateway *gateway);
/* Takes the driver's events, and fills the command ring if commands were waiting for room. */
void gateway_run_rings(struct gateway *gateway);

/*
 * Associations from cells. The first returns the name by which the host refers to one from then
 * on, or 0 to refuse it. An SCTP restart is a down and a new up.
 */
uint32_t gateway_access_up(struct gateway *gateway, enum access_port port,
			   association_id association, const struct endpoint *peer,
			   const struct ip_address *local);
void gateway_access_message(struct gateway *gateway, enum access_port port, uint32_t peer,
			    uint32_t ppid, struct bytes message);
void gateway_access_down(struct gateway *gateway, enum access_port port, uint32_t peer);

/* Associations of M3UA links, by their index in the settings. */
void gateway_link_up(struct gateway *gateway, unsigned link, association_id association,
		     uint16_t outbound_streams);
void gateway_link_message(struct gateway *gateway, unsigned link, struct bytes message);
void gateway_link_down(struct gateway *gateway, unsigned link);

/* TCP connections with the broadcast centre, by an index that the host chooses. */
#define MAX_CENTRES 16
#define DIALLED_CENTRE 0
void gateway_centre_up(struct gateway *gateway, unsigned index, const struct endpoint *peer);
/* The next octets of the stream, cut anywhere. None: the centre sends no more, but still reads. */
void gateway_centre_data(struct gateway *gateway, unsigned index, struct bytes octets);
void gateway_centre_down(struct gateway *gateway, unsigned index);

/* The PCRF. A name or number that is stale or made up does no harm. */
void gateway_pcrf_reachable(struct gateway *gateway, bool is_up);
void gateway_pcrf_answer(struct gateway *gateway, policy_session_name name, uint32_t number,
			 enum pcrf_result result);
/* It has taken back the resources of the bearer with that id. */
void gateway_pcrf_release(struct gateway *gateway, policy_session_name name, uint32_t id);
bool gateway_pcrf_has_session(const struct gateway *gateway, policy_session_name name);
