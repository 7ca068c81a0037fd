/*
 * usrsctp without its threads and callbacks: packets and time go in, packets and events come out.
 * A peer is a virtual port (see paths.h). The library is one per process, so there is no handle.
 */
#pragma once

#include "host/sctp/stack.h"

#define ENGINE_TICK_MS 100

enum engine_event_type {
	ENGINE_UP,
	ENGINE_RESTART,
	ENGINE_SHUT_DOWN,
	ENGINE_LOST,
	ENGINE_DATA,
	ENGINE_OVERFLOWED, /* in place of SEND_FULL, if that comes too late */
};

struct engine_event {
	enum engine_event_type type;
	uint16_t port;
	uint32_t stack_id;
	uint16_t outbound_streams; /* ENGINE_UP and ENGINE_RESTART */
	/* ENGINE_DATA: a message, or a part of one that is longer than MESSAGE_MAX. */
	bool ends_message;
	uint16_t stream;
	uint32_t ppid;
	void *data; /* the taker's to free */
	size_t size;
};

struct engine_message {
	uint16_t port;
	uint32_t stack_id;
	uint32_t queue_messages; /* that may be unsent, and as many unacknowledged */
	uint32_t ppid;
	uint16_t stream;
	bool more_follows; /* it may wait to share a packet with the next */
	struct bytes data;
};

/* Gets a packet whose ports and checksum are still to be filled in. Must not call the engine. */
typedef void engine_output(void *context, uint16_t port, struct bytes packet);

bool engine_start(const struct transport_config *config, engine_output *output, void *context,
		  struct error *error);
void engine_stop(void);
/* If not, a tick takes time in proportion to the associations. See callouts.h. */
bool engine_has_timer_wheel(void);

/* Rewrites the ports. An INIT is answered with an offer of that many streams. */
void engine_input(uint16_t port, uint16_t streams, uint8_t *packet, size_t size);
void engine_advance(uint32_t elapsed_ms);
/* Any other call may have made events. */
bool engine_next_event(struct engine_event *event);

/* The association's stack id; 0, with errno, on failure. */
uint32_t engine_dial(uint16_t port, uint16_t streams);
enum send_result engine_send(const struct engine_message *message);
/* The messages that wait for the peer to open its window. */
uint32_t engine_unsent(uint16_t port);
void engine_report_overflow(uint16_t port, uint32_t stack_id);
bool engine_shut_down(uint16_t port, uint32_t stack_id);
/* The tag is the one that the peer must put in its packets. */
void engine_abort(uint16_t port, uint32_t stack_id, uint32_t tag);
