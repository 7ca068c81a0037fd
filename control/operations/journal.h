/*
 * What operators ask about afterwards: who was turned away or released, and why. The last events
 * are kept, and all of them are counted by cause.
 */
#pragma once

#include "control/base/identities.h"

/* X(NAME, "name that users see", book) */
#define JOURNAL_EVENTS(X)                                         \
	X(HNB_REJECTED, "hnb_rejected", BOOK_REJECTS)             \
	X(HNB_EVICTED, "hnb_deregistered", BOOK_REJECTS)          \
	X(HNB_LOST, "hnb_lost", BOOK_REJECTS)                     \
	X(HNB_LEFT, "hnb_left", BOOK_RELEASES)                    \
	X(UE_REJECTED, "ue_rejected", BOOK_REJECTS)               \
	X(UE_EVICTED, "ue_deregistered", BOOK_RELEASES)           \
	X(CONNECTION_REFUSED, "connection_refused", BOOK_REJECTS) \
	X(CONNECTION_LOST, "connection_lost", BOOK_REJECTS)       \
	X(CORE_REJECTED, "core_rejected", BOOK_REJECTS)           \
	X(RELEASE_REQUESTED, "release_requested", BOOK_RELEASES)  \
	X(RELEASED, "connection_released", BOOK_RELEASES)         \
	X(BEARER_FAILED, "bearer_failed", BOOK_REJECTS)           \
	X(HANDOVER_FAILED, "handover_failed", BOOK_REJECTS)

/* Apart, so that the everyday ends of calls don't push out the failures. */
enum journal_book {
	BOOK_REJECTS,
	BOOK_RELEASES,
	BOOK_COUNT,
};

enum journal_event {
#define X(id, name, book) JOURNAL_##id,
	JOURNAL_EVENTS(X)
#undef X
	JOURNAL_EVENT_COUNT
};

#define JOURNAL_ENTRIES 4096 /* in each book; a power of two */
#define JOURNAL_IDENTITY_MAX 79
#define JOURNAL_CAUSES_MAX 96 /* of one event: more than any protocol has words for */

struct cell;
struct connection;
struct gateway;
struct ue;

/* The cause and the detail are string literals, so what is counted by cause stays bounded. */
struct journal_entry {
	const char *cause;
	const char *detail; /* may be NULL */
	uint64_t cell_key;  /* of the whole identity; 0: no cell is known */
	imsi_id imsi;
	uint64_t at_ms;	     /* of the last time */
	uint32_t times;	     /* repeats share an entry, so that one cell can't fill a book */
	uint32_t context_id; /* 0: none */
	struct ip_address address;
	uint8_t event;
	uint8_t domain; /* DOMAIN_COUNT: none */
	uint8_t identity_size;
	uint8_t identity[JOURNAL_IDENTITY_MAX]; /* its start, if it is longer */
};

struct journal {
	struct journal_pages {
		uint64_t written;
		uint16_t by_hash[JOURNAL_ENTRIES]; /* where a repeat may find its entry */
		struct journal_entry entries[JOURNAL_ENTRIES];
	} books[BOOK_COUNT];
	struct journal_tally {
		const char *cause; /* NULL after the last */
		uint64_t count;
	} tallies[JOURNAL_EVENT_COUNT][JOURNAL_CAUSES_MAX];
};

extern const char *const journal_event_names[JOURNAL_EVENT_COUNT];

/* Whom an event is about. Each part is optional, and follows from the one after it if it can. */
struct journal_subject {
	struct bytes identity;
	const struct cell *cell;
	imsi_id imsi;
	const struct ue *ue;
	const struct connection *connection;
};

void journal_add(struct gateway *gateway, enum journal_event event, const char *cause,
		 const char *detail, struct journal_subject subject);

/* JOURNAL(gateway, UE_REJECTED, "cause", NULL, .cell = cell, .imsi = imsi) */
#define JOURNAL(gateway, event, cause, detail, ...)          \
	journal_add(gateway, JOURNAL_##event, cause, detail, \
		    (struct journal_subject){ __VA_ARGS__ })

const struct journal *journal_of(const struct gateway *gateway);
/* The entry that was begun so many entries ago, or NULL. */
const struct journal_entry *journal_recent(const struct journal *journal, enum journal_book book,
					   uint32_t age);
uint64_t journal_cell_key(const struct gateway *gateway, struct bytes identity);
