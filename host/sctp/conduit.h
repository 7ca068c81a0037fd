/*
 * What the daemon and an SCTP worker share: a single-producer ring of records each way. A socket
 * pair beside it carries wake-ups, and tells each of the other's end.
 */
#pragma once

#include <stdalign.h>
#include <stdatomic.h>

#include "control/base/bytes.h"

#define CONDUIT_SIZE (1U << 20)
#define CONDUIT_CACHE_LINE 64

enum record_type {
	/* To the worker */
	ORDER_PACKET,
	ORDER_DIAL,
	ORDER_SEND,
	ORDER_SHUT_DOWN,
	ORDER_FORGET, /* ends whatever the path has, without a word to the peer */
	/* From the worker */
	REPORT_PACKET,
	REPORT_EVENT,
};

struct record {
	uint32_t path;
	uint32_t ppid;
	union {
		uint32_t queue_messages; /* ORDER_SEND */
		uint32_t tag;		 /* REPORT_EVENT: of the packet that caused it */
	};
	uint16_t size; /* of the data that follows */
	uint16_t stream, streams;
	uint8_t type;
	uint8_t event;
	uint8_t ends_message;
	uint8_t restarts; /* of the peer, as far as the daemon knew: older orders are void */
};

#define RECORD_LENGTH(size) ((sizeof(struct record) + (size) + 7) & ~(size_t)7)

/* The counts are of octets, and wrap. Zeroed memory is an empty ring. */
struct conduit {
	alignas(CONDUIT_CACHE_LINE) _Atomic uint32_t produced;
	alignas(CONDUIT_CACHE_LINE) _Atomic uint32_t consumed;
	alignas(CONDUIT_CACHE_LINE) atomic_bool consumer_awake;
	/* A record runs on past the end instead of wrapping. */
	alignas(CONDUIT_CACHE_LINE) uint8_t data[CONDUIT_SIZE + RECORD_LENGTH(UINT16_MAX)];
};

static inline uint32_t conduit_used(const struct conduit *conduit)
{
	return atomic_load_explicit(&conduit->produced, memory_order_acquire) -
	       atomic_load_explicit(&conduit->consumed, memory_order_acquire);
}

/* False if there is no room. */
bool conduit_put(struct conduit *conduit, const struct record *record, const uint8_t *data);
/* After a batch of records: wakes the consumer, unless it is awake. */
void conduit_wake(struct conduit *conduit, int socket);

/*
 * Copies the oldest record and returns its data, which lasts until conduit_consume(); NULL if there
 * is none. It stays in bounds whatever a failing producer has written.
 */
uint8_t *conduit_peek(struct conduit *conduit, struct record *record);
void conduit_consume(struct conduit *conduit, const struct record *record);
/* Asks to be woken. False if a record has come meanwhile. */
bool conduit_may_sleep(struct conduit *conduit);
/* Takes the wake-ups from a socket that is readable. False if the other process has ended. */
bool conduit_take_wake_ups(int socket);
