/* One cell, subscriber or bearer in full, with what the journal has on it. */
#include <stdlib.h>
#include <time.h>

#include "control/operations/actions.h"
#include "control/operations/journal.h"
#include "host/base/text_file.h"
#include "host/config/key.h"
#include "host/management/alarms.h"
#include "host/management/calls.h"
#include "host/management/fields.h"
#include "host/management/listings.h"

#define EVENTS_PER_BOOK 10

static json_t *time_json(const struct daemon *daemon, uint64_t at_ms)
{
	time_t then = time(NULL) - (time_t)((daemon->loop.now_ms - at_ms) / 1000);
	struct tm parts;
	char text[32];

	strftime(text, sizeof(text), "%FT%TZ", gmtime_r(&then, &parts));
	return json_string(text);
}

static json_t *event_json(const struct daemon *daemon, const struct journal_entry *entry)
{
	json_t *row = json_object();

	set(row, "time", time_json(daemon, entry->at_ms));
	set_number(row, "times", entry->times);
	set_text(row, "event", journal_event_names[entry->event]);
	set(row, "hnb", identity_json(bytes_of(entry->identity, entry->identity_size)));
	set_text(row, "address", ip_is_set(&entry->address) ? ip_text(&entry->address).text : NULL);
	set_text(row, "imsi", imsi_text(entry->imsi).text);
	set_text(row, "domain", entry->domain < DOMAIN_COUNT ? domain_name(entry->domain) : NULL);
	set_text(row, "cause", entry->cause);
	set_text(row, "detail", entry->detail);
	return row;
}

/* Events that come while it lists would shift the ages, so the cursor counts from its start. */
static json_t *next_event_row(struct session *session, enum journal_book book)
{
	const struct journal *journal = journal_of(session->daemon->gateway);
	uint32_t written = journal->books[book].written;

	if (!session->cursor)
		session->origin = written;

	const struct journal_entry *entry =
		journal_recent(journal, book, written - session->origin + session->cursor++);

	return entry ? row_filtered(session, event_json(session->daemon, entry)) : NULL;
}

json_t *next_reject_row(struct session *session)
{
	return next_event_row(session, BOOK_REJECTS);
}

json_t *next_release_row(struct session *session)
{
	return next_event_row(session, BOOK_RELEASES);
}

struct found_event {
	const struct journal_entry *entry;
	uint32_t age;
};

static int latest_first(const void *first, const void *second)
{
	const struct found_event *a = first, *b = second;

	if (a->entry->at_ms != b->entry->at_ms)
		return a->entry->at_ms > b->entry->at_ms ? -1 : 1;
	return (a->age > b->age) - (a->age < b->age);
}

/* Puts the latest few of a book at the start of found, which has room for a whole one. */
static size_t find_events(const struct journal *journal, enum journal_book book, uint64_t cell_key,
			  imsi_id imsi, struct found_event *found)
{
	const struct journal_entry *entry;
	size_t count = 0;

	for (uint32_t age = 0; (entry = journal_recent(journal, book, age)); age++) {
		if ((cell_key && entry->cell_key == cell_key) || (imsi && entry->imsi == imsi))
			found[count++] = (struct found_event){ entry, age };
	}
	qsort(found, count, sizeof(*found), latest_first);
	return count < EVENTS_PER_BOOK ? count : EVENTS_PER_BOOK;
}

static json_t *events_json(const struct daemon *daemon, struct bytes identity, imsi_id imsi)
{
	uint64_t cell_key = journal_cell_key(daemon->gateway, identity);
	struct found_event found[JOURNAL_ENTRIES + BOOK_COUNT * EVENTS_PER_BOOK];
	json_t *rows = json_array();
	size_t count = 0;

	for (unsigned book = 0; book < BOOK_COUNT; book++)
		count += find_events(journal_of(daemon->gateway), book, cell_key, imsi,
				     found + count);
	qsort(found, count, sizeof(*found), latest_first);
	for (size_t i = 0; i < count; i++)
		json_array_append_new(rows, event_json(daemon, found[i].entry));
	return rows;
}

static json_t *rows_at(struct daemon *daemon, const struct cursors *cursors,
		       json_t *(*row_at)(struct daemon *daemon, uint32_t cursor))
{
	json_t *rows = json_array();

	for (size_t i = 0; i < cursors->count; i++)
		json_array_append_new(rows, row_at(daemon, cursors->items[i]));
	return rows;
}

json_t *call_show_hnb(struct session *session, struct error *error)
{
	struct daemon *daemon = session->daemon;
	uint8_t octets[HNB_IDENTITY_MAX];
	struct bytes identity =
		bytes_of(octets, call_parse_identity(session_argument(session, 0), octets, error));
	struct cursors ues;
	uint32_t cursor;

	if (!identity.size)
		return NULL;
	if (!locate_cell(daemon->gateway, identity, &cursor))
		return REFUSE(error, "no such cell is registered: 'why' may say why not");

	json_t *view = cell_row_at(daemon, cursor);

	locate_ues_of_cell(daemon->gateway, identity, &ues);
	set(view, "provisioned",
	    json_boolean(locate_standing(daemon->gateway, identity).provisioned));
	set(view, "contexts", rows_at(daemon, &ues, ue_row_at));
	set(view, "events", events_json(daemon, identity, 0));
	return view;
}

static struct ue_view ue_at(const struct daemon *daemon, uint32_t cursor)
{
	struct ue_view ue = { 0 };

	inspect_next_ue(daemon->gateway, &cursor, &ue);
	return ue;
}

static json_t *bearers_of(struct daemon *daemon, const struct cursors *ues)
{
	json_t *rows = json_array();
	struct cursors bearers;

	for (size_t i = 0; i < ues->count; i++) {
		locate_bearers(daemon->gateway, ue_at(daemon, ues->items[i]).context_id, &bearers);
		json_t *some = rows_at(daemon, &bearers, bearer_row_at);

		json_array_extend(rows, some);
		json_decref(some);
	}
	return rows;
}

json_t *call_show_ue(struct session *session, struct error *error)
{
	struct daemon *daemon = session->daemon;
	struct cursors ues;

	if (!call_find_ues(daemon, session_argument(session, 0), &ues, error))
		return NULL;

	json_t *view = ue_row_at(daemon, ues.items[0]);

	set(view, "bearers", bearers_of(daemon, &ues));
	set(view, "events", events_json(daemon, NO_BYTES, ue_at(daemon, ues.items[0]).imsi));
	return view;
}

json_t *call_show_bearer(struct session *session, struct error *error)
{
	struct cursors ues;
	json_t *row, *found = NULL;
	uint64_t rab_id;
	size_t index;

	if (!number_parse(session_argument(session, 1), &rab_id))
		return REFUSE(error, "expected a RAB ID, found '%.40s'",
			      session_argument(session, 1));
	if (!call_find_ues(session->daemon, session_argument(session, 0), &ues, error))
		return NULL;

	json_t *rows = bearers_of(session->daemon, &ues);

	json_array_foreach(rows, index, row) {
		if (!found &&
		    (uint64_t)json_integer_value(json_object_get(row, "rab_id")) == rab_id)
			found = json_incref(row);
	}
	json_decref(rows);
	return found ? found : REFUSE(error, "that UE has no such bearer");
}

/* Empty if nothing is known of such a cell. */
static struct phrase cell_state(const struct daemon *daemon, struct bytes identity)
{
	struct cell_standing standing = locate_standing(daemon->gateway, identity);
	struct cell_view cell;
	uint32_t cursor;

	if (locate_cell(daemon->gateway, identity, &cursor) &&
	    inspect_next_cell(daemon->gateway, &cursor, &cell))
		return phrase("registered from %s, for %us", ip_text(&cell.peer.address).text,
			      (unsigned)(cell.registered_ms / 1000));
	if (standing.blocked)
		return phrase("blocked: 'hnb unblock' lets it in");
	return phrase("%s", standing.provisioned ? "provisioned, but not registered" : "");
}

static struct phrase subscriber_state(const struct daemon *daemon, imsi_id imsi)
{
	char cell[IDENTITY_TEXT_SIZE];
	struct cursors ues;

	locate_ues_of_imsi(daemon->gateway, imsi, &ues);
	if (!ues.count)
		return phrase("not registered at any cell");

	struct ue_view ue = ue_at(daemon, ues.items[0]);

	text_escape(cell, 120, ue.cell_identity);
	return phrase("registered at %s, %s", cell,
		      ue.nodes[DOMAIN_CS] || ue.nodes[DOMAIN_PS] ? "connected" : "idle");
}

/* Digits may be either an IMSI or a cell's identity, so both are looked for. */
json_t *call_why(struct session *session, struct error *error)
{
	struct daemon *daemon = session->daemon;
	const char *subject = session_argument(session, 0);
	uint8_t octets[HNB_IDENTITY_MAX];
	struct bytes identity = bytes_of(octets, call_parse_identity(subject, octets, error));
	imsi_id imsi;

	if (!identity.size)
		return NULL;
	if (!imsi_parse(subject, &imsi))
		imsi = 0;

	struct phrase state = cell_state(daemon, identity);
	json_t *view = json_object();

	if (!state.text[0] && imsi)
		state = subscriber_state(daemon, imsi);
	else if (!state.text[0] && daemon->config->settings.access.admission == ADMIT_PROVISIONED)
		state = phrase("not registered, and has no record: 'hnb add' makes one");
	else if (!state.text[0])
		state = phrase("not registered");
	set(view, "subject", identity_json(identity));
	set_text(view, "state", state.text);
	set(view, "events", events_json(daemon, identity, imsi));
	set(view, "alarms", alarms_json(daemon));
	return view;
}
