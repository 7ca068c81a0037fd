#include "host/management/listings.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "control/inspect.h"
#include "host/management/fields.h"

#define BUSIEST_CELLS 32
#define CELLS_PER_STEP 8

union view {
	struct cell_view cell;
	struct ue_view ue;
	struct bearer_view bearer;
	json_t *row;
};

/* A whole row, or only the column that a filter asks about: most rows fail, and cost no more. */
struct row {
	struct daemon *daemon;
	const char *only;
	size_t only_size;
	json_t *made;
};

typedef void describer(struct row *row, const union view *view);

#define COLUMN(name, value)                                                                        \
	do {                                                                                       \
		if (!row->only)                                                                    \
			set(row->made, name, value);                                               \
		else if (row->only_size == strlen(name) && !memcmp(row->only, name, strlen(name))) \
			row->made = (value);                                                       \
	} while (0)

static void describe_cell(struct row *row, const union view *view)
{
	const struct cell_view *cell = &view->cell;

	COLUMN("identity", identity_json(cell->identity));
	COLUMN("address", text_json(ip_text(&cell->peer.address).text));
	COLUMN("port", number_json(cell->peer.port));
	COLUMN("plmn", text_json(plmn_text(cell->plmn).text));
	COLUMN("cell_id", number_json(cell->cell_id));
	COLUMN("lac", number_json(cell->lac));
	COLUMN("rac", number_json(cell->rac));
	COLUMN("sac", number_json(cell->sac));
	COLUMN("mode", text_json(cell->access_mode));
	COLUMN("csg", cell->has_csg ? number_json(cell->csg) : json_null());
	COLUMN("ues", number_json(cell->ues));
	COLUMN("uptime_seconds", number_json(cell->registered_ms / 1000));
}

static void describe_ue(struct row *row, const union view *view)
{
	const struct ue_view *ue = &view->ue;

	COLUMN("context_id", number_json(ue->context_id));
	COLUMN("hnb", identity_json(ue->cell_identity));
	COLUMN("imsi", text_json(imsi_text(ue->imsi).text));
	COLUMN("identity", identity_json(bytes_of(ue->identity, strlen(ue->identity))));
	COLUMN("emergency", json_boolean(ue->emergency));
	COLUMN("msc", text_json(ue->nodes[DOMAIN_CS]));
	COLUMN("sgsn", text_json(ue->nodes[DOMAIN_PS]));
}

static json_t *end_json(enum cn_domain domain, const struct bearer_end_view *end)
{
	if (!ip_is_set(&end->address))
		return json_null();
	return json_pack("{s:s, s:I}", "address", ip_text(&end->address).text,
			 domain == DOMAIN_CS ? "port" : "teid", (json_int_t)end->port_or_teid);
}

static json_t *traffic_json(struct driver *driver, uint32_t leg)
{
	struct driver_leg_stats stats = { 0 };

	if (leg)
		driver_read_leg_stats(driver, leg, &stats);
	return json_pack("{s:I, s:I}", "packets", (json_int_t)stats.packets, "bytes",
			 (json_int_t)stats.bytes);
}

static void describe_bearer(struct row *row, const union view *view)
{
	const struct bearer_view *bearer = &view->bearer;

	COLUMN("context_id", number_json(bearer->context_id));
	COLUMN("hnb", identity_json(bearer->cell_identity));
	COLUMN("imsi", text_json(imsi_text(bearer->imsi).text));
	COLUMN("domain", text_json(domain_name(bearer->domain)));
	COLUMN("rab_id", number_json(bearer->rab_id));
	COLUMN("state", text_json(bearer->state));
	COLUMN("cell", end_json(bearer->domain, &bearer->cell));
	COLUMN("access_local", end_json(bearer->domain, &bearer->access_local));
	COLUMN("core_local", end_json(bearer->domain, &bearer->core_local));
	COLUMN("core", end_json(bearer->domain, &bearer->core));
	COLUMN("uplink", traffic_json(row->daemon->driver, bearer->uplink_leg));
	COLUMN("downlink", traffic_json(row->daemon->driver, bearer->downlink_leg));
}

static void describe_made_row(struct row *row, const union view *view)
{
	const char *key;
	json_t *value;

	json_object_foreach(view->row, key, value)
		COLUMN(key, json_incref(value));
}

static json_t *whole_row(struct daemon *daemon, describer *describe, const union view *view)
{
	struct row row = { .daemon = daemon, .made = json_object() };

	describe(&row, view);
	return row.made;
}

/* By the text that a table shows. An end of a bearer goes by its address. */
static bool matches(const json_t *value, const char *pattern)
{
	const char *text = json_string_value(value);
	char digits[24];

	if (json_is_object(value))
		return matches(json_object_iter_value(json_object_iter((json_t *)value)), pattern);
	if (json_is_integer(value)) {
		snprintf(digits, sizeof(digits), "%lld", json_integer_value(value));
		text = digits;
	} else if (json_is_boolean(value)) {
		text = json_is_true(value) ? "yes" : "no";
	} else if (!text) {
		text = "-";
	}
	return strcmp(pattern, text) == 0 || fnmatch(pattern, text, FNM_NOESCAPE) == 0;
}

static json_t *fail_filter(struct session *session, describer *describe, const union view *view,
			   const char *filter)
{
	json_t *row = whole_row(session->daemon, describe, view), *value;
	char columns[400] = "";
	struct error error;
	const char *key;

	json_object_foreach(row, key, value)
		snprintf(strchr(columns, '\0'), sizeof(columns) - strlen(columns), "%s%s",
			 columns[0] ? ", " : "", key);
	json_decref(row);
	error_set(&error, "'%.60s': expected COLUMN=PATTERN, with one of: %s", filter, columns);
	session_fail(session, error.text);
	return NULL;
}

static json_t *filtered(struct session *session, describer *describe, const union view *view)
{
	const char *filter;

	for (size_t i = 0; (filter = session_argument(session, i)); i++) {
		struct row row = { session->daemon, filter, strcspn(filter, "="), NULL };

		if (filter[row.only_size])
			describe(&row, view);
		if (!row.made)
			return fail_filter(session, describe, view, filter);

		bool passes = matches(row.made, filter + row.only_size + 1);

		json_decref(row.made);
		if (!passes)
			return ROW_PASSED_OVER;
	}
	return session->rows_to_skip ? json_true() : whole_row(session->daemon, describe, view);
}

json_t *row_filtered(struct session *session, json_t *row)
{
	json_t *result = filtered(session, describe_made_row, &(union view){ .row = row });

	json_decref(row);
	return result;
}

#define LISTING(kind)                                                                              \
	json_t *next_##kind##_row(struct session *session)                                         \
	{                                                                                          \
		union view view;                                                                   \
                                                                                                   \
		return inspect_next_##kind(session->daemon->gateway, &session->cursor, &view.kind) \
			       ? filtered(session, describe_##kind, &view)                         \
			       : NULL;                                                             \
	}                                                                                          \
                                                                                                   \
	json_t *kind##_row_at(struct daemon *daemon, uint32_t cursor)                              \
	{                                                                                          \
		union view view;                                                                   \
                                                                                                   \
		return inspect_next_##kind(daemon->gateway, &cursor, &view.kind)                   \
			       ? whole_row(daemon, describe_##kind, &view)                         \
			       : NULL;                                                             \
	}

LISTING(cell)
LISTING(ue)
LISTING(bearer)

struct ranking {
	bool is_complete;
	unsigned count, told;
	struct ranked {
		struct cell_view view;
		uint8_t identity[HNB_IDENTITY_MAX];
	} cells[BUSIEST_CELLS];
};

static bool is_busier(const struct cell_view *a, const struct cell_view *b)
{
	return a->messages_per_second != b->messages_per_second
		       ? a->messages_per_second > b->messages_per_second
		       : a->ues > b->ues;
}

static void rank(struct ranking *ranking, const struct cell_view *cell)
{
	unsigned place = ranking->count;

	while (place && is_busier(cell, &ranking->cells[place - 1].view))
		place--;
	if (place == BUSIEST_CELLS)
		return;
	ranking->count += ranking->count < BUSIEST_CELLS;
	memmove(ranking->cells + place + 1, ranking->cells + place,
		(ranking->count - 1 - place) * sizeof(struct ranked));
	ranking->cells[place].view = *cell;
	memcpy(ranking->cells[place].identity, cell->identity.data, cell->identity.size);
}

static json_t *ranked_json(const struct ranked *cell)
{
	json_t *row = json_object();

	set(row, "identity", identity_json(bytes_of(cell->identity, cell->view.identity.size)));
	set_text(row, "address", ip_text(&cell->view.peer.address).text);
	set_number(row, "ues", cell->view.ues);
	set(row, "messages_per_second",
	    json_real((double)(uint64_t)(cell->view.messages_per_second * 10 + 0.5) / 10));
	return row;
}

json_t *next_busiest_row(struct session *session)
{
	struct cell_view cell;

	if (!session->scratch)
		session->scratch = calloc(1, sizeof(struct ranking));

	struct ranking *ranking = session->scratch;

	if (!ranking) {
		session_fail(session, "out of memory");
		return NULL;
	}
	if (ranking->is_complete)
		return ranking->told < ranking->count
			       ? ranked_json(&ranking->cells[ranking->told++])
			       : NULL;
	for (unsigned i = 0; i < CELLS_PER_STEP && !ranking->is_complete; i++) {
		if (inspect_next_cell(session->daemon->gateway, &session->cursor, &cell))
			rank(ranking, &cell);
		else
			ranking->is_complete = true;
	}
	return ROW_PASSED_OVER;
}
