#include "control/operations/journal.h"

#include "control/iu/connection.h"
#include "control/state.h"

const char *const journal_event_names[JOURNAL_EVENT_COUNT] = {
#define X(id, name, book) name,
	JOURNAL_EVENTS(X)
#undef X
};

static const enum journal_book book_of[JOURNAL_EVENT_COUNT] = {
#define X(id, name, book) book,
	JOURNAL_EVENTS(X)
#undef X
};

const struct journal *journal_of(const struct gateway *gateway)
{
	return &gateway->operations.journal;
}

uint64_t journal_cell_key(const struct gateway *gateway, struct bytes identity)
{
	return identity.size ? hash_bytes(&gateway->registry.cells_by_identity, identity) | 1 : 0;
}

static void count(struct journal_tally *tallies, const char *cause)
{
	struct journal_tally *tally = tallies;

	while (tally < tallies + JOURNAL_CAUSES_MAX - 1 && tally->cause && tally->cause != cause &&
	       strcmp(tally->cause, cause) != 0)
		tally++;
	if (!tally->cause)
		tally->cause = cause;
	tally->count++;
}

static void describe(const struct gateway *gateway, struct journal_entry *entry,
		     struct journal_subject subject)
{
	const struct ue *ue = subject.connection ? subject.connection->ue : subject.ue;
	const struct cell *cell = ue ? ue->cell : subject.cell;
	struct bytes identity =
		cell && !subject.identity.size ? cell_identity(cell) : subject.identity;

	entry->domain = subject.connection ? subject.connection->domain : DOMAIN_COUNT;
	entry->imsi = ue ? ue->imsi : subject.imsi;
	entry->context_id = ue ? ue->context_id : 0;
	if (cell)
		entry->address = cell->peer.address;
	if (!identity.size)
		return;
	entry->cell_key = journal_cell_key(gateway, identity);
	entry->identity_size =
		identity.size < JOURNAL_IDENTITY_MAX ? identity.size : JOURNAL_IDENTITY_MAX;
	memcpy(entry->identity, identity.data, entry->identity_size);
}

static bool repeats(const struct journal_entry *entry, const struct journal_entry *old)
{
	return entry->event == old->event && entry->cause == old->cause &&
	       entry->detail == old->detail && entry->cell_key == old->cell_key &&
	       entry->imsi == old->imsi && entry->domain == old->domain;
}

/* Not by the addresses of its strings, which would differ from one run of a seed to the next. */
static uint64_t hash_of(const struct journal_entry *entry)
{
	return hash_mix(entry->cell_key ^ hash_mix(entry->imsi) ^ strlen(entry->cause) << 16 ^
			entry->event << 8 ^ entry->domain);
}

void journal_add(struct gateway *gateway, enum journal_event event, const char *cause,
		 const char *detail, struct journal_subject subject)
{
	struct journal *journal = &gateway->operations.journal;
	struct journal_pages *book = &journal->books[book_of[event]];
	struct journal_entry entry = {
		.event = event,
		.cause = cause,
		.detail = detail,
		.at_ms = gateway->runtime.now_ms,
		.times = 1,
	};

	count(journal->tallies[event], cause);
	describe(gateway, &entry, subject);

	uint16_t *place = &book->by_hash[hash_of(&entry) % JOURNAL_ENTRIES];

	if (repeats(&entry, &book->entries[*place]))
		entry.times += book->entries[*place].times;
	else
		*place = book->written++ % JOURNAL_ENTRIES;
	book->entries[*place] = entry;
}

const struct journal_entry *journal_recent(const struct journal *journal, enum journal_book book,
					   uint32_t age)
{
	const struct journal_pages *pages = &journal->books[book];

	if (age >= pages->written || age >= JOURNAL_ENTRIES)
		return NULL;
	return &pages->entries[(pages->written - 1 - age) % JOURNAL_ENTRIES];
}
